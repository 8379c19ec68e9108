"""Run the quick tests side by side on the lowest versions in pyproject.toml, and on a second Python."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from run import MACHINES, PYTHON, ROOT, VENV, this_machine, uv_settings

# These bring all that the quick tests import besides the package and its `course` extra.
TOOLS = ["hypothesis", "jupyter-book", "nbconvert", "nbval", "playwright", "psutil", "pytest"]


def second_python() -> str | None:
    """The newest Python that the course accepts, other than this one, from pyenv or from PATH."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    _, (_, newest) = MACHINES[this_machine()[:2]]
    for minor in range(newest, 10, -1):
        found = [
            *map(str, pyenv.glob(f"versions/3.{minor}.*[0-9]/bin/python")),
            shutil.which(f"python3.{minor}"),
        ]
        for python in filter(None, found if minor != sys.version_info.minor else []):
            if not subprocess.run([python, "--version"], capture_output=True).returncode:  # a shim may fail
                return python
    return None


def quick_tests(python: str, options: list[str]) -> tuple[bool, str]:
    """Install with these options into a new environment and test there. Whether all passed, and the log."""
    with TemporaryDirectory() as folder:
        inside = Path(folder, "venv", PYTHON.relative_to(VENV))
        uv = [sys.executable, "-m", "uv", "--quiet"]
        install = [*uv, "pip", "install", "--python", str(inside)]
        tests = ["-q", "-m", "not slow", "-p", "no:cacheprovider", "--disable-warnings", *sys.argv[1:]]
        environment = os.environ | (uv_settings(sys.executable) or sys.exit("pip has no package index."))
        environment |= {"NUMBA_CACHE_DIR": folder, "OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}
        for command in (
            [*uv, "venv", "--python", python, str(Path(folder, "venv"))],
            [*install, "--only-binary=:all:", "-r", "pyproject.toml", "--extra", "course", *options],
            [str(inside), "-m", "pytest", *tests],
        ):
            result = subprocess.run(
                command,
                cwd=ROOT,
                env=environment | {"PYTHONPATH": str(ROOT)},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
            )
            if result.returncode:
                break
    return not result.returncode, result.stdout


def main() -> None:
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    tools = re.findall(rf"^(?:{'|'.join(TOOLS)})==.*", pins, re.MULTILINE)
    runs = {"the lowest versions": (sys.executable, ["--resolution", "lowest-direct", *tools])}
    if python := second_python():
        runs[python] = python, ["-c", "requirements.txt", *tools]
    else:
        print("This machine has no second Python.")
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda job: quick_tests(*job), runs.values()))
    for name, (_, log) in zip(runs, results, strict=True):
        print(f"The quick tests on {name}:\n{log}")
    sys.exit(not all(passed for passed, _ in results))


if __name__ == "__main__":
    main()
