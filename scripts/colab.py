"""The first code cell of a notebook, which installs the package on Colab and does nothing elsewhere.

Colab reads a notebook straight from GitHub and does not tell it from where. So the cell asks for the address,
unless `python -m scripts.colab https://github.com/OWNER/NAME` has written it into the notebooks.
"""

import re
import sys
from pathlib import Path
from typing import Any

import nbformat

TAG = "colab"
ADDRESS = re.compile(r"https://github\.com/[\w.-]+/[\w.-]+")
CELL = """\
# On Colab, this installs the course's package. Elsewhere it does nothing.
import subprocess
import sys

if "google.colab" in sys.modules:
    address = {address}
    wanted = f"ecgkf-lite[course] @ git+{{address.strip()}}"
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", wanted], check=True)"""
ASK = 'input("The course\'s address, as https://github.com/OWNER/NAME: ")'


def add_cell(notebook: Any) -> None:
    """Put the cell before the first code cell, or bring it up to date. It keeps the address that it has."""
    cell = _find(notebook)
    if cell is None:
        first = next((i for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"), None)
        if first is None:
            return
        cell = nbformat.v4.new_code_cell(id=TAG)
        notebook.cells.insert(first, cell)
    cell.metadata.update(tags=[TAG, "remove-cell"], jupyter={"source_hidden": True})
    known = re.search(f'address = ("{ADDRESS.pattern}")', cell.source)
    cell.source = CELL.format(address=known[1] if known else ASK)


def write_address(path: Path, address: str) -> None:
    """Write the repository's address into a notebook that has the cell."""
    notebook = nbformat.read(path, as_version=4)
    if cell := _find(notebook):
        cell.source = CELL.format(address=f'"{address}"')
        nbformat.write(notebook, path)


def _find(notebook: Any) -> Any:
    return next((cell for cell in notebook.cells if TAG in cell.metadata.get("tags", [])), None)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not ADDRESS.fullmatch(sys.argv[1]):
        sys.exit("Give the repository's address: python -m scripts.colab https://github.com/OWNER/NAME")
    for path in (Path(__file__).parents[1] / "book").rglob("*.ipynb"):
        write_address(path, sys.argv[1])
