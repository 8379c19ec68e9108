"""The built site as PDFs: `python -m scripts.pdf` prints them, and then shows the site's links to them."""

import re
from pathlib import Path

BOOK_PDF = "book.pdf"
HIDDEN_LINK = re.compile(r"<!--pdf (.*?)-->")


def link_when_printed(address: str, words: str) -> str:
    """A link that stays a comment until its PDF exists."""
    return f'<!--pdf <a href="{address}">{words}</a>-->'


def show_links(site: Path) -> None:
    for path in site.rglob("*.html"):
        text, found = HIDDEN_LINK.subn(r"\1", path.read_text(encoding="utf-8"))
        if found:
            path.write_text(text, encoding="utf-8")
