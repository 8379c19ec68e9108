"""Set the course up and run it. Needs only Python 3.11 to 3.15, and PyPI or a mirror on the first run."""

import sys

# This file parses on Python 3.6. An older one stops at the message, and so shows it too.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"The course needs Python 3.11 to 3.15, not {sys.version.split()[0]}. Get one from python.org.")

import argparse
import ast
import hashlib
import os
import platform
import re
import subprocess
import sysconfig
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UV = "uv==0.13.15"  # not in requirements.txt, so that pip can install those where uv is not to be had

# The machines for which every pin has a wheel: the oldest macOS or glibc, and the newest Python.
# scripts/wheels.py checks this table with a resolver.
MACHINES = {
    ("Windows", "x86_64"): ((0, 0), (3, 15)),
    ("macOS", "aarch64"): ((12, 0), (3, 15)),
    ("macOS", "x86_64"): ((11, 0), (3, 14)),
    ("Linux", "x86_64"): ((2, 28), (3, 15)),
    ("Linux", "aarch64"): ((2, 28), (3, 15)),
}

# uv does not read pip's configuration. These are pip's settings, uv's variables, and what joins a list there.
UV_VARIABLES = {
    "index-url": ("UV_DEFAULT_INDEX", None),
    "extra-index-url": ("UV_INDEX", " "),
    "find-links": ("UV_FIND_LINKS", ","),
    "trusted-host": ("UV_INSECURE_HOST", " "),
    "constraint": ("UV_CONSTRAINT", " "),
    "cert": ("SSL_CERT_FILE", None),
    "client-cert": ("SSL_CLIENT_CERT", None),
    "proxy": ("ALL_PROXY", None),
}


def attempt(*command: object, **variables: str) -> int:
    """Run a command in the course's environment, and return its status."""
    environment = {
        "OPENBLAS_NUM_THREADS": "1",  # the matrices are tiny, so threads only get in each other's way
        **os.environ,
        "PATH": f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}",
        "PYTHONUTF8": "1",
        **variables,
    }
    return subprocess.call([str(word) for word in command], cwd=ROOT, env=environment)


def run(*command: object) -> None:
    """Run a command in the course's environment, and stop if it fails."""
    status = attempt(*command)
    if status:
        sys.exit(f"Failed with status {status}: {' '.join(map(str, command))}")


def this_machine() -> tuple[str, str, tuple[int, ...]]:
    """The system, the processor that this Python was built for, and the version of macOS or glibc."""
    system, processor, version = platform.system().replace("Darwin", "macOS"), platform.machine(), "0.0"
    if system == "Windows":
        processor = sysconfig.get_platform().partition("-")[2]  # an x64 Python also runs on ARM
    elif system == "macOS":
        version = platform.mac_ver()[0].replace("10.16", "99.0")  # what any later one tells an old program
    elif platform.libc_ver()[0] == "glibc":
        version = platform.libc_ver()[1]
    processor = {"amd64": "x86_64", "arm64": "aarch64"}.get(processor, processor)
    return system, processor, (*map(int, re.findall(r"\d+", version)), 0, 0)[:2]


def obstacle() -> str:
    """Why set-up cannot work here, and what to install. It is empty if nothing is in the way."""
    system, processor, version = this_machine()
    elsewhere = "or use Binder or Colab (docs/publishing.md)."
    if platform.python_implementation() != "CPython" or sysconfig.get_config_var("Py_GIL_DISABLED"):
        return "The packages are not built for this kind of Python. Install the standard one from python.org."
    if system == "Windows" and (system, processor) not in MACHINES:
        return "Install the 64-bit (x64) Python from python.org, also on an ARM computer, and use that one."
    if (system, processor) not in MACHINES or sys.maxsize < 2**32:
        return f"The packages need 64-bit Windows, macOS or Linux, on x86 or ARM. Install one, {elsewhere}"
    oldest, newest = MACHINES[system, processor]
    if version < oldest and system == "macOS":
        return f"The packages need macOS {oldest[0]} or later. Install that, {elsewhere}"
    if version < oldest:
        return f"The packages need glibc 2.{oldest[1]} or later. Install Debian or Ubuntu, {elsewhere}"
    if sys.version_info[:2] > newest:
        return f"This Python is too new for the packages. Install Python 3.{newest[1]} from python.org."
    if not (find_spec("venv") and find_spec("ensurepip")) and not has_pip():
        package = f"python3.{sys.version_info[1]}-venv"
        return f"This Python lacks venv or ensurepip. On Debian or Ubuntu: sudo apt install {package}"
    return ""


def has_pip() -> bool:
    return (
        PYTHON.exists() and not subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode
    )


def uv_settings(python: Path | str = PYTHON) -> dict[str, str] | None:
    """Variables that send uv where this Python's pip would go. None if only pip can follow its settings."""
    listing = subprocess.run(
        [python, "-X", "utf8", "-m", "pip", "config", "list"], capture_output=True, encoding="utf-8"
    )
    found = re.findall(r"^(global|install|:env:)\.([\w-]+)=(.+)$", listing.stdout, re.MULTILINE)
    found.sort(key=lambda line: ("global", "install", ":env:").index(line[0]))  # the last one counts
    pip = {name: ast.literal_eval(value) for _, name, value in found}
    if listing.returncode or pip.get("no-index", "").lower() not in ("", "0", "false", "no", "off"):
        return None
    # Like pip, take a version from whichever index has it, and trust the system's certificates.
    settings = {"UV_INDEX_STRATEGY": "unsafe-best-match", "UV_SYSTEM_CERTS": "1"}
    for name, (variable, joint) in UV_VARIABLES.items():
        if pip.get(name):
            settings[variable] = joint.join(pip[name].split()) if joint else pip[name]
    return {**settings, "UV_PYTHON_DOWNLOADS": "never"}


def install(*arguments: str) -> None:
    """Install into .venv with uv, which is several times as quick, or else with pip."""
    settings = uv_settings()
    if settings and sys.dont_write_bytecode:
        settings["UV_COMPILE_BYTECODE"] = "1"  # as pip does, or every kernel would compile NumPy afresh
    if settings and not attempt(PYTHON, "-m", "uv", "pip", "install", "-p", PYTHON, *arguments, **settings):
        return
    print("Using pip, since uv does not work here. This can take a few minutes.", flush=True)
    if attempt(PYTHON, "-m", "pip", "install", *arguments):
        sys.exit(
            "The install failed. Check the network and the free disk space, and run this again. Behind a "
            "mirror or a proxy, set it with `pip config`. If another Python made .venv, delete that folder."
        )


def setup() -> None:
    """make .venv and install the pinned packages"""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    digest, stamp = hashlib.sha256(recipe + bytes(ROOT)).hexdigest(), VENV / "installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == digest:
        return
    if obstacle():
        sys.exit(f"Cannot set up with Python {platform.python_version()} on this machine.\n{obstacle()}")
    print("[1/3] Making .venv, and fetching the installer.", flush=True)
    if not has_pip():
        for link in PYTHON.parent.glob("python*"):  # they may lead to a Python that is gone
            if not link.exists():
                link.unlink()
        run(sys.executable, "-m", "venv", VENV)
    attempt(PYTHON, "-m", "pip", "install", "--quiet", "--only-binary=:all:", UV)
    print("[2/3] Installing the pinned packages.", flush=True)
    install("--only-binary=:all:", "-r", "requirements.txt")
    print("[3/3] Installing the course's own package.", flush=True)
    install("--no-deps", "-e", ".")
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
    install("-c", "requirements.txt", "-e", ".[benchmarks]")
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
            options.add_argument("--quick", action="store_true", help="leave out the slow tests")
    flags = vars(parser.parse_args())
    command, names = flags.pop("command"), flags.pop("names")
    try:
        setup()
        command(*names, **flags)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
