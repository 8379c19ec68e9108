"""Bind the site's pages into one document that suits paper."""

import posixpath
from html import escape
from pathlib import Path
from string import Template
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag

HERE = Path(__file__).parent
ONLY_ON_SCREEN = "script, style, .headerlink, .viewcode-link, .slides-link, .toctree-wrapper, details.hide"


def bind(site: Path) -> str:
    """The markup of the whole book, for a file at the top of the built `site`."""
    root = site.parents[1]
    settings = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    front_page = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))["root"]
    pages, contents = [], []
    for entry in _read(site, front_page).select(".bd-docs-nav :is(p.caption, li > a)"):
        words = escape(entry.get_text(strip=True))
        if entry.name == "p":
            contents.append(f"<p class='part'>{words}</p>")
            continue
        link = str(entry["href"])
        page = front_page if link == "#" else _resolve(front_page, link).removesuffix(".html")
        depth = len(entry.find_parents("li"))
        contents.append(f"<p class='depth-{depth}'><a href='#{page}'>{words}</a></p>")
        pages.append(_for_paper(site, page))
    return Template((HERE / "volume.html").read_text(encoding="utf-8")).substitute(
        title=escape(settings["title"]),
        author=escape(settings.get("author", "")),
        licence=settings.get("html", {}).get("extra_footer", ""),
        contents="\n".join(contents),
        pages="\n".join(pages),
    )


def _read(site: Path, page: str) -> BeautifulSoup:
    return BeautifulSoup((site / f"{page}.html").read_text(encoding="utf-8"), "html.parser")


def _resolve(page: str, address: str) -> str:
    """An address on a page, as seen from the top of the site."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), address))


def _for_paper(site: Path, page: str) -> str:
    soup = _read(site, page)
    article = soup.select("article.bd-article")[0]
    for element in article.select(ONLY_ON_SCREEN):
        element.extract()
    for link in article.select("a.image-reference"):
        link.unwrap()
    for slider in article.select(".explore .slider"):
        label, value = (slider.select(name)[0].get_text() for name in ("span", "output"))
        slider.string = f"{label}: {value}"
    _move_answers_to_the_end(soup, article)
    for fold in article.select("details"):
        fold["open"] = ""
    _readdress(article, page)
    return f'<article id="{page}">{article.decode_contents()}</article>'


def _move_answers_to_the_end(soup: BeautifulSoup, article: Tag) -> None:
    """Paper has no folds, and an answer under its question would be read too soon."""
    boxes = article.select("div:is(.exercise, .question):has(details)")
    if not boxes:
        return
    answers = soup.new_tag("section", attrs={"class": "answers"})
    answers.append(soup.new_tag("h2", string="Hints and solutions"))
    for box in boxes:
        name = box.select("strong")[0].get_text().partition(",")[0].rstrip(".")
        for fold in box.select(":scope > details"):
            summary = fold.select("summary")[0]
            summary.string = f"{name}: {summary.get_text().lower()}"
            answers.append(fold)
    article.append(answers)


def _readdress(article: Tag, page: str) -> None:
    """All the pages now share one file, so each anchor takes its page's name."""
    for element in article.select("[id]"):
        element["id"] = f"{page}--{element['id']}"
    for picture in article.select("img"):
        picture["src"] = _resolve(page, str(picture["src"]))
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        if not address.scheme:
            target = _resolve(page, address.path).removesuffix(".html") if address.path else page
            link["href"] = f"#{target}--{address.fragment}" if address.fragment else f"#{target}"
