"""An MkDocs hook: a code host needs a backslash before a bar in a table, and MkDocs shows it."""

import re


def on_page_content(html: str, **_: object) -> str:
    return re.sub(r"<td\b.*?</td>", lambda cell: cell[0].replace(r"\|", "|"), html)
