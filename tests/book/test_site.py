"""The built site, opened from disk with no network."""

import re

import pytest
from playwright.sync_api import expect

from tests.book.pages import CHAPTERS, LISTED, ROOT, SITE

pytestmark = pytest.mark.skipif(
    not (SITE / "index.html").exists(), reason="The site is not built. Run `python run.py book` first."
)
FLAGSHIP = "book/ecg/09-ekf2"


def visit(page, name):
    page.goto((SITE / f"{name}.html").as_uri())
    page.evaluate("window.MathJax?.startup?.promise")


@pytest.mark.parametrize("name", LISTED)
def test_a_page_renders_whole_and_fits_a_phone(page, name):
    visit(page, name)
    assert page.locator("article .math").count() == page.locator("article .math mjx-container").count()
    assert page.locator("mjx-merror").count() == 0
    prose = page.evaluate(
        """() => { const copy = document.querySelector("article").cloneNode(true);
        copy.querySelectorAll("pre, code, script, style, .math").forEach(e => e.remove());
        // Python's own stars, as in **options.
        copy.querySelectorAll(".sig-param, .field-list strong").forEach(e => e.remove());
        return copy.textContent }"""
    )
    assert not re.findall(r".{0,30}(?:\$|\\[a-z]{2,}|\*\*|```|\]\().{0,30}", prose)
    assert page.evaluate("[...document.querySelectorAll('article img')].every(i => i.naturalWidth && i.alt)")
    assert not page.outside
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=5000)


def test_maths_is_drawn(page):
    visit(page, FLAGSHIP)
    assert page.locator("div.math mjx-container").first.bounding_box()["height"] > 20


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_slider_changes_its_picture(page, path):
    visit(page, path.relative_to(ROOT).with_suffix("").as_posix())
    assert page.locator(".explore").count()
    for box in page.locator(".explore").all():
        for slider in box.locator("input").all():
            start, pictures = slider.input_value(), set()
            for key in ("Home", "End"):
                slider.press(key)
                pictures.add(box.locator("img").get_attribute("src"))
            assert len(pictures) == 2
            slider.fill(start)


def test_an_arrow_key_moves_the_slider_and_not_the_page(page):
    visit(page, FLAGSHIP)
    label = page.locator(".explore label").first
    before = label.locator("output").inner_text()
    label.locator("input").press("ArrowRight")
    expect(label.locator("output")).not_to_have_text(before)
    assert FLAGSHIP in page.url


def test_a_solution_unfolds(page):
    visit(page, FLAGSHIP)
    solution = page.locator(".exercise details", has_text="Solution").first
    expect(solution.locator("p").first).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator("p").first).to_be_visible()


def test_the_menu_opens_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, FLAGSHIP)
    link = page.locator(".bd-sidebar-primary").get_by_role("link", name="Notation", include_hidden=True)
    expect(link).not_to_be_in_viewport()
    page.locator(".bd-header-article .primary-toggle").click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Notation")
