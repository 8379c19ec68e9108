"""Build the site: run the notebooks side by side, keep their outputs, and then call Jupyter Book."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from hashlib import sha256
from pathlib import Path
from typing import Any

import nbformat
import yaml
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from sphinx_external_toc.parsing import parse_toc_yaml
from tqdm import tqdm

from .site_setup import CACHE, KERNEL_ENVIRONMENT, theme_options

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "_build"
MOST_KERNELS = 4  # each takes some 400 MB
QUIET_KERNEL = ["--log-level=ERROR"]  # or its notes break up the progress bar
BEHIND_OUTPUTS = ("ecgkf_lite", "benchmarks/results", "requirements.txt", "scripts/kernel_startup.py")
BEHIND_PAGES = ("book", "scripts", "_config.yml", "_toc.yml")


def digest(names: Iterable[str]) -> str:
    """A fingerprint of these files and folders."""
    total = sha256()
    for name in names:
        for path in sorted([ROOT / name, *(ROOT / name).rglob("*")]):
            if path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts):
                total.update(path.relative_to(ROOT).as_posix().encode() + path.read_bytes())
    return total.hexdigest()


def unchanged(stamp: Path, fingerprint: str) -> bool:
    return stamp.exists() and stamp.read_text(encoding="utf-8") == fingerprint


def notebooks_to_run(settings: dict[str, Any]) -> list[Path]:
    """Those in the contents, apart from the ones whose stored outputs are shown."""
    paths = (ROOT / f"{page.removesuffix('.ipynb')}.ipynb" for page in parse_toc_yaml(ROOT / "_toc.yml"))
    stored = settings.get("exclude_patterns", [])
    return [path for path in paths if path.exists() and not any(map(path.match, stored))]


def execute(path: Path, timeout: int) -> Any:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, timeout=timeout, record_timing=False, extra_arguments=QUIET_KERNEL)
    try:
        return client.execute(cwd=str(path.parent))
    except CellExecutionError as error:
        raise RuntimeError(f"{error}\nA cell of {path.name} failed.") from None


def run_notebooks(fingerprint: str) -> None:
    """Fill the cache from which Jupyter Book takes its outputs. It knows a notebook by its code cells."""
    settings = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))["execute"]
    cache, stamp = get_cache(BUILD / CACHE), BUILD / "outputs.sha256"
    if not unchanged(stamp, fingerprint):
        cache.clear_cache()
        stamp.write_text(fingerprint, encoding="utf-8")
    waiting = [path for path in notebooks_to_run(settings) if not is_cached(cache, path)]
    waiting.sort(key=lambda path: -path.stat().st_size)  # the longest first, so that all finish together
    os.environ.update(KERNEL_ENVIRONMENT)
    with ProcessPoolExecutor(min(os.cpu_count() or 1, MOST_KERNELS)) as pool:
        jobs = {pool.submit(execute, path, settings["timeout"]): path for path in waiting}
        try:
            for job in tqdm(as_completed(jobs), "Running the notebooks", len(jobs), unit="notebook"):
                bundle = CacheBundleIn(job.result(), str(jobs[job]))
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
        finally:
            pool.shutdown(cancel_futures=True)


def is_cached(cache: Any, path: Path) -> bool:
    try:
        cache.match_cache_file(str(path))
    except KeyError:
        return False
    return True


def build() -> None:
    BUILD.mkdir(exist_ok=True)
    outputs, stamp = digest(BEHIND_OUTPUTS), BUILD / "html" / ".sha256"
    everything = f"{outputs} {digest(BEHIND_PAGES)} {theme_options()}"
    if unchanged(stamp, everything):
        print("Nothing has changed since the last build.")
        return
    run_notebooks(outputs)
    for folder in ("html", ".doctrees"):  # so that no dropped page or outdated PDF stays behind
        shutil.rmtree(BUILD / folder, ignore_errors=True)
    print("Writing the pages and the slides.", flush=True)
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    options = ["--warningiserror", "--keep-going", "--quiet"]
    # Its warnings go to stderr. The rest is a banner.
    if subprocess.call([*jupyter_book, "build", str(ROOT), *options], stdout=subprocess.DEVNULL):
        raise RuntimeError("Jupyter Book failed.")
    stamp.write_text(everything, encoding="utf-8")


if __name__ == "__main__":
    try:
        build()
    except RuntimeError as error:
        sys.exit(str(error))
