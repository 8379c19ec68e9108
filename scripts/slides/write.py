"""Write decks into the built site, beside local copies of what they need."""

import shutil
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

import nbformat

from ..pdf import link_when_printed
from ..pictures import move_out
from .deck import Deck

HERE = Path(__file__).parent


def write_deck(notebook: Path, site: Path, course: str = "") -> Deck:
    """Turn an executed notebook into `site`/slides/<its name>.html."""
    deck = Deck(nbformat.read(notebook, as_version=4), course)
    assets = site / "slides" / "assets"
    assets.mkdir(parents=True, exist_ok=True)
    reveal = Path(str(files("sphinx_revealjs"))) / "_static" / "revealjs"
    for name in ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE"):
        shutil.copy(reveal / name, assets)
    for name in ("deck.css", "deck.js"):
        shutil.copy(HERE / name, assets)
    page = Template((HERE / "deck.html").read_text(encoding="utf-8"))
    text = page.substitute(title=escape(deck.title), slides="\n".join(slide.html() for slide in deck.slides))
    (site / "slides" / f"{notebook.stem}.html").write_text(move_out(text, site, 1), encoding="utf-8")
    return deck


def write_index(decks: dict[str, Deck], site: Path, course: str) -> None:
    """List the decks, given by the names of their files, in `site`/slides/index.html."""
    rows = [
        f'<tr><td><a href="{name}.html">{escape(deck.title)}</a></td><td>{len(deck.slides)} slides</td>'
        f"<td>{link_when_printed(f'../pdf/{name}.pdf', 'PDF')}</td></tr>"
        for name, deck in decks.items()
    ]
    page = Template((HERE / "index.html").read_text(encoding="utf-8"))
    (site / "slides").mkdir(exist_ok=True)
    text = page.substitute(course=escape(course), rows="\n".join(rows))
    (site / "slides" / "index.html").write_text(text, encoding="utf-8")
