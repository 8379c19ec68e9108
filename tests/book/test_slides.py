"""The decks, at 1280 × 720 with no network."""

from pathlib import Path

import pytest
from nbformat import v4, write
from playwright.sync_api import expect

from scripts.slides.write import write_deck
from tests.book.pages import CHAPTERS, ROOT, SITE

pytestmark = pytest.mark.skipif(
    not (SITE / "slides").exists(), reason="The site is not built. Run `python run.py book` first."
)
FAULTS = (Path(__file__).parent / "slide_faults.js").read_text(encoding="utf-8")


def present(page, deck):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto(deck.as_uri())
    page.wait_for_function("window.Reveal?.isReady()")


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_slide_fits_and_every_slider_works(page, path):
    chapter = (SITE / path.relative_to(ROOT)).with_suffix(".html").read_text(encoding="utf-8")
    assert f'href="../../slides/{path.stem}.html"' in chapter
    present(page, SITE / "slides" / f"{path.stem}.html")
    assert page.evaluate(FAULTS) == []
    assert page.locator("aside.notes p").count() > 20 and not page.outside
    assert page.locator(".explore").count() == chapter.count('class="explore"')
    for box in page.locator(".explore").all():
        number = box.evaluate("box => Reveal.getIndices(box.closest('section')).h")
        page.evaluate("number => Reveal.slide(number, 0, 99)", number)
        pictures = set()
        for key in ("Home", "End"):
            box.locator("input").first.press(key)
            pictures.add(box.locator("img").get_attribute("src"))
        assert len(pictures) == 2 and page.evaluate("Reveal.getIndices().h") == number


@pytest.fixture
def deck_of(page, tmp_path):
    def make(text):
        write(v4.new_notebook(cells=[v4.new_markdown_cell(f"# 1. Title\n\n{text}")]), tmp_path / "a.ipynb")
        write_deck(tmp_path / "a.ipynb", tmp_path)
        deck = tmp_path / "slides" / "a.html"
        text = deck.read_text(encoding="utf-8").replace("../_static", (SITE / "_static").as_uri())
        deck.write_text(text, encoding="utf-8")
        present(page, deck)

    return make


def test_a_derivation_appears_row_by_row_and_the_prose_is_in_the_notes(page, deck_of):
    rows = r"a &= \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix} \\ &= b"
    deck_of(f"<!-- slide: One -->\n\nSaid aloud.\n\n$$\n\\begin{{aligned}}{rows}\\end{{aligned}}\n$$")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".row-0").last).to_be_visible()
    expect(page.locator(".row-1").last).to_be_hidden()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".row-1").last).to_be_visible()
    assert "Said aloud." in page.evaluate("Reveal.getSlideNotes()") and page.evaluate(FAULTS) == []


def test_a_solution_is_hidden_until_the_lecturer_asks(page, deck_of):
    folds = "".join(
        f"<details><summary>{n}</summary>\n\nThe {n}.\n\n</details>\n" for n in ("Hint", "Solution")
    )
    deck_of(f'<div class="alert alert-info exercise">\n\n**Exercise 1.1, on paper.** Why?\n\n{folds}</div>')
    page.keyboard.press("ArrowRight")
    solution = page.locator(".sheet").get_by_text("The Solution.")
    expect(solution).to_be_hidden()
    page.keyboard.press("a")
    expect(solution).to_be_visible()
    assert "The Hint." in page.evaluate("Reveal.getSlideNotes()")


@pytest.mark.parametrize(
    ("marks", "fault"),
    [
        ("<!-- point: a -->\n" * 14, "too tall"),
        (f"<!-- point: {'a' * 200} -->", "too wide"),
        ("<!-- point: **a -->", "raw markup"),
        (r"<!-- point: $\nonsense$ -->", "maths error"),
        (f"$$\n{'a + ' * 80} b\n$$", "too small"),
        ("Only notes.", "empty"),
    ],
)
def test_the_check_finds_a_bad_slide(page, deck_of, marks, fault):
    deck_of(f"<!-- slide: One -->\n\n{marks}")
    assert fault in " ".join(page.evaluate(FAULTS))
