"""Set the course up and run it. Needs only Python 3.11 or later, and PyPI on the first run."""

import argparse
import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command: object) -> None:
    """Run a command in the course's environment, and stop if it fails."""
    words = [str(word) for word in command]
    environment = {
        "OPENBLAS_NUM_THREADS": "1",  # the matrices are tiny, so threads only get in each other's way
        **os.environ,
        "PATH": f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}",
        "PYTHONUTF8": "1",
    }
    status = subprocess.call(words, cwd=ROOT, env=environment)
    if status:
        sys.exit(f"Failed with status {status}: {' '.join(words)}")


def setup() -> None:
    """make .venv and install the pinned packages"""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    digest, stamp = hashlib.sha256(recipe + bytes(ROOT)).hexdigest(), VENV / "installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == digest:
        return
    print("Installing into .venv. The first time takes a few minutes.", flush=True)
    run(sys.executable, "-m", "venv", VENV)
    run(PYTHON, "-m", "pip", "install", "--quiet", "-r", "requirements.txt")
    run(PYTHON, "-m", "pip", "install", "--quiet", "--no-deps", "-e", ".")
    stamp.write_text(digest, encoding="utf-8")


def build(page: str) -> None:
    run(PYTHON, "-m", "scripts.build")
    print(f"\nOpen {(ROOT / '_build' / 'html' / page).as_uri()}")


def book() -> None:
    """run the chapters and build the site"""
    build("index.html")


def slides() -> None:
    """build the site, and with it a deck of slides for each chapter"""
    build("slides/index.html")


def pdf() -> None:
    """build the site, and print the book and each deck as PDFs"""
    run(PYTHON, "-m", "scripts.build")
    run(PYTHON, "-m", "scripts.pdf")


def test(*paths: str, quick: bool = False) -> None:
    """run the linter, the type checker, the tests and nbval, or only the tests in PATH"""
    if not paths:
        run(PYTHON, "-m", "ruff", "check", ".")
        run(PYTHON, "-m", "ruff", "format", "--check", ".")
        run(PYTHON, "-m", "mypy")
    options = ["-m", "not slow"] if quick else ["--nbval"]
    # A worker takes whole files, so a single file gains nothing from workers.
    if len(paths) != 1 or Path(located(paths[0])).is_dir():
        options += ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
    run(PYTHON, "-m", "pytest", *options, *map(located, paths))


def located(name: str) -> str:
    """A path, or pytest's PATH::TEST, from the caller's folder or else the course's, made absolute."""
    path, separator, rest = name.partition("::")
    for folder in (Path.cwd(), ROOT):
        if (folder / path).exists():
            return f"{(folder / path).resolve()}{separator}{rest}"
    sys.exit(f"There is no file or folder {path}. Give one such as tests/filters or book/linear.")


def lab() -> None:
    """open the book in JupyterLab"""
    settings = ROOT / "scripts" / "jupyterlab"  # they show Markdown pages rendered, not as source
    run(
        PYTHON,
        "-m",
        "jupyterlab",
        "book/intro.ipynb",
        "--notebook-dir",
        ROOT,
        f"--LabApp.app_settings_dir={settings}",
    )


def refresh(*notebooks: str) -> None:
    """run one notebook, or all, and store the outputs that nbval compares with"""
    run(PYTHON, "scripts/refresh.py", *(Path(n).resolve() if Path(n).is_file() else n for n in notebooks))


def benchmark(*names: str) -> None:
    """rerun one benchmark, or all, and rewrite the tables that the book shows"""
    run(PYTHON, "-m", "pip", "install", "--quiet", "-c", "requirements.txt", "-e", ".[benchmarks]")
    tables = {path.stem for path in (ROOT / "benchmarks" / "results").glob("*.csv")}
    for name in names or sorted(tables & {path.stem for path in (ROOT / "benchmarks").glob("*.py")}):
        run(PYTHON, "-m", f"benchmarks.{name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="command")
    for command in (book, test, setup, slides, pdf, lab, refresh, benchmark):
        options = commands.add_parser(command.__name__, help=command.__doc__)
        options.set_defaults(command=command, names=[])
        if command in (refresh, benchmark):
            options.add_argument("names", nargs="*", metavar="NOTEBOOK" if command is refresh else "NAME")
        if command is test:
            options.add_argument("names", nargs="*", metavar="PATH", help="a folder, test file or notebook")
            options.add_argument("--quick", action="store_true", help="no notebooks, browser or grader")
    flags = vars(parser.parse_args())
    command, names = flags.pop("command"), flags.pop("names")
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    try:
        setup()
        command(*names, **flags)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
