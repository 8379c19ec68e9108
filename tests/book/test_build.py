"""A lecturer's own edition: another title and only two chapters, built and printed."""

import re
import shutil
import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

from scripts.pdf.printing import print_book
from scripts.pdf.volume import bind
from tests.book.pages import ROOT

TITLE = "Filters & <Hearts>"
CONTENTS = """\
format: jb-book
root: book/intro
chapters:
  - file: book/linear/00-ten-minutes
  - file: book/appendix/glossary
"""


def run(module, folder):
    done = subprocess.run([sys.executable, "-m", module], cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def pages(pdf):
    return len(re.findall(rb"/Type /Page\b", pdf.read_bytes()))


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edition")
    for name in ("book", "scripts"):
        shutil.copytree(ROOT / name, folder / name)
    settings = (ROOT / "_config.yml").read_text(encoding="utf-8")
    (folder / "_config.yml").write_text(re.sub("title: .*", f"title: {TITLE}", settings), encoding="utf-8")
    (folder / "_toc.yml").write_text(CONTENTS, encoding="utf-8")
    run("scripts.build", folder)
    return folder


def test_a_link_to_a_dropped_chapter_keeps_its_words(edition):
    site = edition / "_build" / "html"
    article = read(site / "book" / "intro.html").article
    assert "common mistakes" in article.text
    assert {link.text for link in article.select("a")} & {"glossary", "common mistakes"} == {"glossary"}


def test_the_decks_and_their_index_carry_the_title(edition):
    slides = edition / "_build" / "html" / "slides"
    assert read(slides / "00-ten-minutes.html").select_one(".cover p").text == TITLE
    index = read(slides / "index.html")
    assert index.a.text == TITLE
    assert [link["href"] for link in index.select("td:first-child a")] == ["00-ten-minutes.html"]


def test_on_paper_the_answers_come_last_and_every_link_has_a_target(edition):
    book = BeautifulSoup(bind(edition / "_build" / "html"), "html.parser")
    assert book.select_one(".title").text == TITLE
    assert not book.select(".exercise details")
    assert "Exercise 0.1: solution" in book.select_one(".answers").text
    targets = {f"#{element['id']}" for element in book.select("[id]")}
    assert {link["href"] for link in book.select("a[href^='#']")} <= targets


def test_the_printed_book_has_its_maths_drawn_and_nothing_past_the_margin(edition, page, tmp_path):
    print_book(page, edition / "_build" / "html", tmp_path / "book.pdf")
    assert page.locator(".math").count() == page.locator(".math mjx-container").count() > 10
    assert page.evaluate("document.body.scrollWidth <= document.body.clientWidth + 1")
    assert pages(tmp_path / "book.pdf") > 8


def test_the_pdfs_are_linked_only_while_they_are_current(edition, browser):
    site = edition / "_build" / "html"

    def links():
        paths = site.rglob("*.html")
        return {(p.parent / a["href"]).resolve() for p in paths for a in read(p).select("a[href$='.pdf']")}

    assert not links()
    run("scripts.pdf", edition)
    assert "Nothing has changed" in run("scripts.build", edition)
    assert links() == {(site / "pdf" / name).resolve() for name in ("book.pdf", "00-ten-minutes.pdf")}
    slides = read(site / "slides" / "00-ten-minutes.html").select("section")
    assert pages(site / "pdf" / "00-ten-minutes.pdf") == len(slides)

    with (edition / "book" / "appendix" / "glossary.md").open("a", encoding="utf-8") as glossary:
        glossary.write("\nA new last line.\n")
    run("scripts.build", edition)
    assert "A new last line." in read(site / "book" / "appendix" / "glossary.html").text
    assert not links() and not (site / "pdf").exists()
