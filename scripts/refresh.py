"""Number notebooks, run them and store their outputs. A notebook that fails is left as it was."""

import sys
from base64 import b64decode
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from ecgkf_lite.data._files.atomic import atomically
from ecgkf_lite.data._physionet.labs import LAB_RECORDS, absent

sys.path.append(str(Path(__file__).resolve().parents[1]))  # run as a file, this cannot see `scripts`
from scripts import colab, numbering
from scripts.build import QUIET_KERNEL

BOOK = Path(__file__).resolve().parents[1] / "book"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def find(name: str) -> Path:
    """A notebook by its path, or by the start of its name: "09" will do."""
    if Path(name).is_file() and name.endswith(".ipynb"):
        return Path(name)
    matches = [path for path in notebooks() if path.name.startswith(name)]
    if len(matches) != 1:
        sys.exit(
            f"{name!r} names {len(matches)} notebooks. Choose from: {', '.join(p.stem for p in notebooks())}"
        )
    return matches[0]


def notebooks() -> list[Path]:
    return sorted(path for path in BOOK.glob("**/*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def prepare(notebook: nbformat.NotebookNode, path: Path) -> None:
    """Write into the source what no author should have to: the numbers, and the cell for Colab."""
    if (chapter := numbering.chapter_of(path)) is not None:
        numbering.number(notebook, chapter)
    if path.parent.name != "projects":  # those are copies of the hand-outs
        colab.add_cell(notebook)


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    prepare(notebook, path)
    client = NotebookClient(notebook, timeout=600, kernel_name="python3", coalesce_streams=True)
    client.extra_arguments = QUIET_KERNEL
    client.record_timing = client.store_widget_state = False
    client.execute(cwd=str(path.parent))
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        if {"hide-input", "remove-input"} & set(cell.metadata.get("tags", [])):
            cell.metadata["jupyter"] = {"source_hidden": True}  # folded in JupyterLab as on the site
        if "readme-picture" in cell.metadata.get("tags", []):
            (BOOK / "_static" / "ekf2.png").write_bytes(b64decode(cell.outputs[0].data["image/png"]))
        for output in cell.get("outputs", []):
            # A stored widget is dead. Without it, viewers fall back on its first frame.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    with atomically(path.parent) as scratch:
        nbformat.write(notebook, scratch / path.name)


if __name__ == "__main__":
    for path in [find(name) for name in sys.argv[1:]] or notebooks():
        if missing := absent(LAB_RECORDS.get(path.stem, [])):
            print(f"Skipping {path.name}. It needs: ecgkf fetch {' '.join(missing)}")
            continue
        print(f"Running {path.name}", flush=True)
        try:
            refresh(path)
        except CellExecutionError as error:
            sys.exit(f"{error}\n{path.name} failed, and was left as it was.")
