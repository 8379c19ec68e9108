"""The API reference in the built site."""

import re

import pytest
from playwright.sync_api import expect

from scripts.api_reference import exported, home
from tests.book.pages import ROOT, SITE

pytestmark = pytest.mark.skipif(
    not (SITE / "index.html").exists(), reason="The site is not built. Run `python run.py book` first."
)
PAGES = sorted((ROOT / "book" / "appendix" / "api").glob("*.md"))


@pytest.mark.parametrize("source", PAGES, ids=lambda path: path.stem)
def test_every_name_has_a_summary_that_leads_to_its_entry(page, source):
    module = re.search(r"public-names:: (\S+)", source.read_text(encoding="utf-8"))[1]
    paths = [f"{home(module, name)}.{name}" for name in exported(module)]
    page.goto((SITE / source.relative_to(ROOT)).with_suffix(".html").as_uri())
    links = page.locator(".autosummary td:first-child a").evaluate_all("links => links.map(a => a.hash)")
    assert links == [f"#{path}" for path in paths]
    assert all(text.strip() for text in page.locator(".autosummary td:last-child").all_inner_texts())
    entries = page.locator("section > dl.py > dt").evaluate_all("entries => entries.map(dt => dt.id)")
    assert entries == [path for path in paths if path.rpartition(".")[0] == module]


@pytest.mark.parametrize("path", ["filters.kalman_filter", "ecg.denoise", "course.projects.patient"])
def test_the_search_finds_a_name(page, path):
    page.goto(f"{(SITE / 'search.html').as_uri()}?q={path.rpartition('.')[2]}")
    page.locator("#search-results").get_by_role("link", name=f"ecgkf_lite.{path}", exact=True).click()
    expect(page.locator(f'[id="ecgkf_lite.{path}"]')).to_be_in_viewport()
    assert not page.outside
