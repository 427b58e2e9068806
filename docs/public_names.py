"""An MkDocs hook: the API page shows the names that each package lists as public."""

import re

from grbalgos._support.catalogue import public_names


def on_page_markdown(markdown: str, **_: object) -> str:
    def members(match: re.Match[str]) -> str:
        package = match[1]
        names = [name for name, module in public_names(package).items() if module != package]
        names = [name for name in names if name != "limits"]  # it has a section of its own
        names.sort(key=lambda name: (name.endswith("Error"), name[0].isupper(), name))
        return f"members: {names}"  # functions, then classes, then errors

    return re.sub(r"members: public names of (\S+)", members, markdown)
