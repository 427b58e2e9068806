"""An MkDocs hook: each notebook is a page of the part Start, with the outputs that it holds."""

import json
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files


def on_files(files: Files, config: MkDocsConfig) -> Files:
    start = next(part["Start"] for part in config["nav"] if "Start" in part)
    for path in sorted(Path(config.docs_dir).with_name("notebooks").glob("*.ipynb")):
        cells = json.loads(path.read_bytes())["cells"]
        text = "\n\n".join(block for cell in cells for block in _blocks(cell))
        files.append(page := File.generated(config, f"notebooks/{path.stem}.md", content=text))
        start.append(page.src_uri)
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """The manual links to a notebook as the clone has it, outside `docs/`."""
    return re.sub(r"\]\(\.\./(notebooks/[\w-]+)\.ipynb", r"](\1.md", markdown)


def _blocks(cell: dict[str, Any]) -> Iterator[str]:
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        yield re.sub(r"\]\(([\w-]+)\.ipynb", r"](\1.md", source).replace("](../docs/", "](../")
        return
    yield _fenced(source, "python")
    listed = cell["metadata"].get("alt", [])
    alts = iter([listed] if isinstance(listed, str) else listed)
    for output in cell.get("outputs", []):
        data = {kind: "".join(value) for kind, value in output.get("data", {}).items()}
        if "image/png" in data:
            alt = output["metadata"].get("image/png", {}).get("alt", next(alts, ""))
            picture = f"data:image/png;base64,{data['image/png']}"
            yield f'<p><img alt="{escape(alt)}" src="{picture}"></p>'
        elif "text/html" in data:
            yield f'<div class="output">{data["text/html"]}</div>'
        else:
            yield _fenced(data["text/plain"] if data else "".join(output["text"]), "output")


def _fenced(text: str, language: str) -> str:
    fence = "```" + max(re.findall("`+", text), key=len, default="")
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"
