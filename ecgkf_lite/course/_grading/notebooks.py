"""The hand-out format. All that matters is in the source of code cells, which every editor keeps."""

import ast
import json
import re
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

FORMAT = 2  # laid out as format 1 is, but the course's own projects have other open tasks
HEADER = re.compile(r"^# ecgkf hand-out: format (\d{1,6}), project ([a-z0-9_-]{1,40})\b", re.M)
STUDENT = re.compile(r"^STUDENT\s*=\s*(.*)$", re.M)
ANSWER = re.compile(r"^# Answer (\d{1,6})\b", re.M)
ID_LENGTH = 60  # characters of an ID in a file's name, since systems limit the length of a path
HASH_LENGTH = 6  # hex digits that tell altered IDs apart: 17 million values, for one class


@dataclass(frozen=True)
class Notebook:
    """A master, a hand-out or a submission."""

    project: str
    student: str
    cells: tuple[tuple[str, str], ...]  # the type and the source of each
    format: int = 1

    @property
    def code(self) -> dict[int, str]:
        """The code cells, by their place among all the cells, from 1."""
        return {place: text for place, (kind, text) in enumerate(self.cells, 1) if kind == "code"}


def read_notebook(path: Path) -> Notebook:
    """Outputs, ids and metadata are ignored, so it does not matter what an editor has done to them."""
    try:
        stored = json.loads(path.read_bytes())["cells"]
        sources = [(str(cell["cell_type"]), "".join(cell.get("source", ""))) for cell in stored]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise ValueError(f"{path.name} is not a Jupyter notebook, or is damaged. Save it again.") from None
    cells = tuple((kind, text.replace("\r\n", "\n")) for kind, text in sources)
    header = next((found for _, text in cells if (found := HEADER.search(text))), None)
    if not header:
        raise ValueError(f"{path.name} has no '# ecgkf hand-out' cell. Copy it back from the hand-out.")
    if int(header[1]) > FORMAT:
        raise ValueError(f"{path.name} is in format {header[1]}, from a later release. Upgrade ecgkf-lite.")
    try:
        student = ast.literal_eval(STUDENT.findall(header.string)[0])
    except (ValueError, SyntaxError, IndexError, TypeError, MemoryError, RecursionError):
        student = None
    if not isinstance(student, str | int):
        raise ValueError(f'{path.name} does not name its student. Its first cell needs STUDENT = "the ID".')
    return Notebook(header[2], str(student), cells, int(header[1]))


def file_stem(project: str, student: str) -> str:
    """A name that is safe on any system. IDs that differ only in unsafe letters still get different names."""
    safe = re.sub(r"[^A-Za-z0-9_.@-]", "_", student)[:ID_LENGTH]
    return f"{project}-{safe}" + (
        "" if safe == student else f"-{sha256(ascii(student).encode()).hexdigest()[:HASH_LENGTH]}"
    )
