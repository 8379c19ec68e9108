"""The built site, opened from disk with no network."""

import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

from ecgkf_lite.course.figures import DPI, WIDTH
from tests.book.pages import CHAPTERS, LISTED, ROOT, SITE

pytestmark = pytest.mark.skipif(
    not (SITE / "index.html").exists(), reason="The site is not built. Run `python run.py book` first."
)
FLAGSHIP = "book/ecg/09-ekf2"
FAINT_TEXT = (Path(__file__).parent / "faint_text.js").read_text(encoding="utf-8")
OVERFLOWING = (
    "found => found.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent.slice(0, 60))"
)
HEAVIEST_PAGE = 1.5e6  # bytes, without the theme and MathJax, which all pages share


def visit(page, name):
    page.goto((SITE / f"{name}.html").as_uri())
    page.evaluate("window.MathJax?.startup?.promise")


@pytest.mark.parametrize("name", LISTED)
def test_a_page_is_whole_light_and_legible_and_fits_a_phone(page, name):
    loaded = set()
    page.on("request", lambda request: loaded.add(Path(url2pathname(urlsplit(request.url).path))))
    page.set_viewport_size({"width": 1280, "height": 800})
    page.emulate_media(reduced_motion="reduce")
    visit(page, name)
    assert sum(path.stat().st_size for path in loaded if "_static" not in path.parts) < HEAVIEST_PAGE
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
    page.add_style_tag(content=".bd-article .cell_input pre { white-space: pre !important }")  # nor wrapped
    page.locator("article details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    assert page.locator(".cell_input pre, .highlight-python pre").evaluate_all(OVERFLOWING) == []

    page.add_style_tag(content="* { transition: none !important }")
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        assert page.evaluate(FAINT_TEXT) == [], scheme

    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate("async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame) }")
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=5000)
    rights = "found => found.map(e => e.getBoundingClientRect().right)"
    equations = page.locator("article .math:not(.scrolls, table *) mjx-math")  # a wide table scrolls whole
    assert max(equations.evaluate_all(rights), default=0) <= 390
    assert all(slider.bounding_box()["width"] > 300 for slider in page.locator(".explore input").all())


def test_faint_text_is_found(page):
    page.set_content("<article style='background: #ddd'><p style='color: #999'>a</p><p>b</p></article>")
    assert page.evaluate(FAINT_TEXT) == ["2.1 p. a"]


def test_maths_is_drawn(page):
    visit(page, FLAGSHIP)
    assert page.locator("div.math mjx-container").first.bounding_box()["height"] > 20


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_slider_changes_its_picture(page, path):
    visit(page, path.relative_to(ROOT).with_suffix("").as_posix())
    assert page.locator(".explore, .live .stage").count()
    for box in page.locator(".explore").all():
        for slider in box.locator("input").all():
            start, pictures = slider.input_value(), set()
            for key in ("Home", "End"):
                slider.press(key)
                pictures.add(box.locator("img").get_attribute("src"))
                expect(box.locator("img")).to_have_js_property("naturalWidth", WIDTH * DPI)
            assert len(pictures) == 2
            slider.fill(start)
        for button in box.get_by_role("button").all():
            before = box.locator("img").get_attribute("src")
            button.click()
            expect(box.locator("img")).not_to_have_attribute("src", before)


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
