"""An MkDocs hook: the LaTeX that Arithmatex has marked becomes MathML, which needs no script."""

import re
from html import unescape

from latex2mathml.converter import convert


def on_page_content(html: str, **_: object) -> str:
    def typeset(match: re.Match[str]) -> str:
        return convert(unescape(match[2]), display="block" if match[1] == "div" else "inline")

    return re.sub(r'<(div|span) class="arithmatex">(.*?)</\1>', typeset, html, flags=re.DOTALL)
