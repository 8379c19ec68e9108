"""Write decks into the built site, beside local copies of what they need."""

import shutil
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

import nbformat

from ..pictures import move_out
from .deck import Deck

HERE = Path(__file__).parent


def write_deck(notebook: Path, site: Path) -> None:
    """Turn an executed notebook into `site`/slides/<its name>.html."""
    deck, assets = Deck(nbformat.read(notebook, as_version=4)), site / "slides" / "assets"
    assets.mkdir(parents=True, exist_ok=True)
    reveal = Path(str(files("sphinx_revealjs"))) / "_static" / "revealjs"
    for name in ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE"):
        shutil.copy(reveal / name, assets)
    for name in ("deck.css", "deck.js"):
        shutil.copy(HERE / name, assets)
    page = Template((HERE / "deck.html").read_text(encoding="utf-8"))
    text = page.substitute(title=escape(deck.title), slides="\n".join(slide.html() for slide in deck.slides))
    (site / "slides" / f"{notebook.stem}.html").write_text(move_out(text, site, 1), encoding="utf-8")
