"""A Sphinx extension with what _config.yml cannot hold: the repository's address, frames and slides."""

import os
import re
import subprocess
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat
from docutils import nodes
from jupyter_cache import get_cache
from sphinx.addnodes import pending_xref

from . import colab, pictures
from .pdf import BOOK_PDF, link_when_printed
from .slides.write import write_deck, write_index

CACHE = ".jupyter_cache"  # where Jupyter Book looks for outputs
KERNEL_ENVIRONMENT = {
    "ECGKF_STATIC": "1",  # `explore` then emits ready-made frames
    "PYTHONSTARTUP": str(Path(__file__).with_name("kernel_startup.py")),
}


def repository_url() -> str | None:
    """The course's page on GitHub: ECGKF_REPOSITORY, else the git remote, else unknown."""
    remote = os.environ.get("ECGKF_REPOSITORY") or _git("remote", "get-url", "origin")
    # Only the owner and the name are kept: a remote can hold a password.
    match = re.search(r"(?:^|[/@])github\.com[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?$", remote)
    return f"https://github.com/{match[1]}" if match else None


def _git(*words: str) -> str:
    try:
        return subprocess.run(["git", *words], capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""


def theme_options() -> dict[str, Any]:
    """Links to the repository and launch buttons, or neither while the address is unknown."""
    url = repository_url()
    launch = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}
    launch["colab_url"] = "https://colab.research.google.com"
    if hub := os.environ.get("ECGKF_JUPYTERHUB"):
        launch["jupyterhub_url"] = hub
    return {
        "repository_url": url or "",
        "repository_branch": _git("branch", "--show-current") or "main",
        "use_repository_button": bool(url),
        "launch_buttons": launch if url else {},
    }


def _is_chapter(page: str) -> bool:
    return PurePosixPath(page).name[0].isdigit()


def _allow_tags(app: Any, tree: Any) -> None:
    """Sphinx wraps an equation of several rows in `split`, where a tag is an error."""
    for equation in tree.findall(nodes.math_block):
        if r"\tag" in equation.astext():
            equation["nowrap"] = equation["no-wrap"] = True
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]


def _unlink_dropped_pages(app: Any, tree: Any) -> None:
    """A link to a page that exists, but was left out of the contents, keeps only its words."""
    for link in list(tree.findall(pending_xref)):
        if link.get("refdomain") == "doc" and link["reftarget"] not in app.env.found_docs:
            link.replace_self(nodes.inline("", "", *link.children))


def _link_slides(app: Any, tree: Any, page: str) -> None:
    top, name = "../" * page.count("/"), PurePosixPath(page).name
    if _is_chapter(page):
        links = f'<a href="{top}slides/{name}.html">Slides for this chapter</a>'
        links += link_when_printed(f"{top}pdf/{name}.pdf", "The slides as a PDF")
    elif page == app.config.root_doc:
        links = f'<a href="{top}slides/index.html">Slides for every chapter</a>'
        links += link_when_printed(f"{top}pdf/{BOOK_PDF}", "The book as a PDF")
    else:
        return
    paragraph = nodes.raw("", f'<p class="slides-link">{links}</p>', format="html")
    next(tree.findall(nodes.section)).insert(1, paragraph)


def _write_slides(app: Any, error: Exception | None) -> None:
    if error:
        return
    site, course = Path(app.outdir), app.config.html_title
    executed = [site.parent / "jupyter_execute" / f"{page}.ipynb" for page in app.env.found_docs]
    chapters = sorted((path for path in executed if _is_chapter(path.name)), key=lambda path: path.name)
    for path in chapters:  # the build's outputs hold the sliders' frames, and the stored ones do not
        nbformat.write(get_cache(site.parent / CACHE).merge_match_into_file(str(path))[1], path)
    write_index({path.stem: write_deck(path, site, course) for path in chapters}, site, course)


def _move_pictures_out(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if "body" in context:
        context["body"] = pictures.move_out(context["body"], Path(app.outdir), page.count("/"))


def _address_downloads(app: Any, error: Exception | None) -> None:
    if url := repository_url():
        for path in Path(app.outdir, "_sources").rglob("*.ipynb"):
            colab.write_address(path, url)


def setup(app: Any) -> dict[str, bool]:
    os.environ.update(KERNEL_ENVIRONMENT)
    app.connect("config-inited", lambda app, config: config.html_theme_options.update(theme_options()))
    app.connect("doctree-read", _allow_tags)
    app.connect("doctree-read", _unlink_dropped_pages)
    app.connect("doctree-resolved", _link_slides)
    app.connect("html-page-context", _move_pictures_out)
    app.connect("build-finished", _write_slides)
    app.connect("build-finished", _address_downloads)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
