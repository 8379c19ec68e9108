"""Have the browser print a deck, or the whole book."""

from pathlib import Path

from playwright.sync_api import Page

from .volume import bind

FOOTER = '<div class="pageNumber" style="font: 8pt sans-serif; text-align: center; width: 100%"></div>'


def print_deck(page: Page, deck: Path, pdf: Path) -> None:
    """One page for each slide, with all its steps showing."""
    _open(page, f"{deck.as_uri()}?print")
    page.pdf(path=pdf, prefer_css_page_size=True)


def print_book(page: Page, site: Path, pdf: Path) -> None:
    volume = site / "volume.html"  # beside the pictures and the fonts
    volume.write_text(bind(site), encoding="utf-8")
    try:
        _open(page, volume.as_uri())
        page.evaluate("fitToPaper()")
        page.pdf(
            path=pdf,
            prefer_css_page_size=True,
            display_header_footer=True,
            header_template="<div></div>",
            footer_template=FOOTER,
            outline=True,
            tagged=True,  # the outline is made from the tags
        )
    finally:
        volume.unlink()


def _open(page: Page, address: str) -> None:
    page.emulate_media(media="print")
    page.goto(address, timeout=0)
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready }")
