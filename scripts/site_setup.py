"""A Sphinx extension with what _config.yml cannot hold: the repository's address, frames and slides."""

import os
import re
import subprocess
from pathlib import Path, PurePosixPath
from typing import Any

from docutils import nodes

from . import colab, pictures
from .slides.write import write_deck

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


def _link_slides(app: Any, tree: Any, page: str) -> None:
    if _is_chapter(page):
        address = "../" * page.count("/") + f"slides/{PurePosixPath(page).name}.html"
        link = f'<p class="slides-link"><a href="{address}">Slides for this chapter</a></p>'
        next(tree.findall(nodes.section)).insert(1, nodes.raw("", link, format="html"))


def _write_slides(app: Any, error: Exception | None) -> None:
    # The copies that the build has just run hold the sliders' frames, which the stored notebooks do not.
    for page in filter(_is_chapter, [] if error else app.env.found_docs):
        write_deck(Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb", Path(app.outdir))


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
    app.connect("doctree-resolved", _link_slides)
    app.connect("html-page-context", _move_pictures_out)
    app.connect("build-finished", _write_slides)
    app.connect("build-finished", _address_downloads)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
