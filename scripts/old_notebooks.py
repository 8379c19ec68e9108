"""Run the notebooks of an earlier release against today's package, since students hold copies of them."""

import argparse
import io
import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from ecgkf_lite.data.labs import LAB_RECORDS, absent

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "17d663f"
CELL_TIMEOUT = 600  # seconds: the first cell to call a filter may have to compile it


def extract(release: str, folder: Path) -> list[Path]:
    """The release's notebooks, beside the tables that they read but without its package."""
    command = ["git", "archive", "--format=zip", release, "book", "benchmarks/results"]
    archive = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=False)
    if archive.returncode:
        sys.exit(f"git could not read {release}. A shallow clone needs: git fetch --unshallow")
    ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    return sorted(folder.glob("book/**/*.ipynb"))


def first_error(path: Path) -> str | None:
    """What stopped the notebook, if anything did. Outputs are not compared: a better method changes them."""
    client = NotebookClient(nbformat.read(path, as_version=4), timeout=CELL_TIMEOUT, kernel_name="python3")
    try:
        client.execute(cwd=str(path.parent), env=os.environ | {"PYTHONPATH": str(ROOT)})
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        return re.sub(r"\x1b\[[\d;]*m", "", str(error))  # without the traceback's colours
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="how a notebook's name starts, such as 09")
    parser.add_argument("--release", default=RELEASE, metavar="COMMIT", help=f"default: {RELEASE}")
    arguments = parser.parse_args()
    outcomes: dict[str, list[str]] = {"ran": [], "skipped": [], "failed": []}
    with TemporaryDirectory() as folder:
        paths = extract(arguments.release, Path(folder))
        for name in arguments.names:
            if not any(path.name.startswith(name) for path in paths):
                sys.exit(f"{name!r} names no notebook. Choose from: {', '.join(p.stem for p in paths)}")
        for path in paths:
            if not path.name.startswith(tuple(arguments.names) or ""):
                continue
            if missing := absent(LAB_RECORDS.get(path.stem, [])):
                outcome, detail = "skipped", f". It needs: ecgkf fetch {' '.join(missing)}"
            elif error := first_error(path):
                outcome, detail = "failed", f"\n{error}"
            else:
                outcome, detail = "ran", ""
            outcomes[outcome].append(path.stem)
            print(f"{path.stem}: {outcome}{detail}", flush=True)
    print(", ".join(f"{len(names)} {outcome}" for outcome, names in outcomes.items()))
    if outcomes["failed"]:
        sys.exit(f"Failed: {', '.join(outcomes['failed'])}")


if __name__ == "__main__":
    main()
