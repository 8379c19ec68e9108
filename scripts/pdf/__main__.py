"""Print the book and every deck into the site's `pdf` folder."""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright
from tqdm import tqdm

from ..browser import launch
from . import BOOK_PDF, show_links
from .printing import print_book, print_deck

SITE = Path(__file__).resolve().parents[2] / "_build" / "html"

with sync_playwright() as playwright:
    try:
        page = launch(playwright).new_page()
    except FileNotFoundError as error:
        sys.exit(str(error))
    for deck in tqdm(sorted(SITE.glob("slides/[0-9]*.html")), "Printing the slides", unit="deck"):
        print_deck(page, deck, SITE / "pdf" / f"{deck.stem}.pdf")
    print("Printing the book.", flush=True)
    print_book(page, SITE, SITE / "pdf" / BOOK_PDF)
show_links(SITE)
print(f"The PDFs are in {SITE / 'pdf'}")
