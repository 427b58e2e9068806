"""An MkDocs hook: it warns of what a reader would find broken, so that a strict build fails."""

import logging
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.nav import Navigation
from mkdocs.structure.pages import Page

log = logging.getLogger("mkdocs.site_checks")

# In these, a dollar sign or a backslash is the reader's own text.
_VERBATIM = r'<code\b.*?</code>|<script>.*?</script>|<div class="output">.*?</div>'
_FAULTS = {
    "a picture has no alt text": r'<img\b(?![^>]* alt="\s*[^\s"])',
    "a formula is left raw": r'class="arithmatex"|>[^<]*(?:\$|\\[a-zA-Z])',
    "an example has collapsed into prose": r"(?:<blockquote>\s*){3}",
    "it needs another host": r'<(?:script|link|img)\b[^>]* (?:src|href)="(?:https?:)?//',
}


def on_nav(nav: Navigation, config: MkDocsConfig, **_: object) -> None:
    pages = {page.file.src_uri for page in nav.pages}
    for path in Path(config.docs_dir).with_name("notebooks").glob("*.ipynb"):
        if f"notebooks/{path.stem}.md" not in pages:
            log.warning("%s is missing from the site", path.name)


def on_post_page(output: str, page: Page, **_: object) -> None:
    html = re.sub(_VERBATIM, "", output, flags=re.DOTALL)
    for fault, pattern in _FAULTS.items():
        if found := re.search(pattern, html):
            log.warning("%s: %s: %.80s", page.file.src_uri, fault, html[found.start() :])
