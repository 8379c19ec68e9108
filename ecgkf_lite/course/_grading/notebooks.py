"""The hand-out format. All that matters is in the source of code cells, which every editor keeps."""

import ast
import json
import re
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from ...data._files.text.layout import encoding_of

FORMAT = 2  # laid out as format 1 is, but the course's own projects have other open tasks
HEADER = re.compile(r"^# ecgkf hand-out: format (\d{1,6}), project ([a-z0-9_-]{1,40})\b", re.M)
STUDENT = re.compile(r"^STUDENT\s*=\s*(.*)$", re.M)
ANSWER = re.compile(r"^# Answer (\d{1,6})\b", re.M)
PERCENT = re.compile(r"^# ?%%(?=\s|$)(.*)$", re.M)  # starts a cell for VS Code, Spyder and Jupytext
PROSE = re.compile(r"\[(markdown|md|raw)\]")
PROMPT = re.compile(r"^# In\[[ \d]*\]:$", re.M)  # starts a cell in JupyterLab's export
CELL_MAGIC = re.compile(r"get_ipython\(\)\.run_cell_magic(\(.*\))")
LINE_MAGIC = re.compile(r"^([ \t]*)get_ipython\(\)\.(system|run_line_magic)\((.*)\)$", re.M)
# Without such marks, a cell starts at one of the hand-out's own first lines, or at prose in triple quotes.
UNMARKED = re.compile(
    r'^(?=# (?:ecgkf hand-out|(?:Given|Figure|Answer \d+|Check \d+)(?::|$))|(?<=\n\n)""")', re.M
)
HEAD = 2**16  # bytes that are enough to tell a file's encoding
ID_LENGTH = 60  # characters of an ID in a file's name, since systems limit the length of a path
HASH_LENGTH = 6  # hex digits that tell altered IDs apart: 17 million values, for one class

Cells = tuple[tuple[str, str], ...]  # the type and the source of each


@dataclass(frozen=True)
class Notebook:
    """A master, a hand-out or a submission."""

    project: str
    student: str
    cells: Cells
    format: int = 1

    @property
    def code(self) -> dict[int, str]:
        """The code cells, by their place among all the cells, from 1."""
        return {place: text for place, (kind, text) in enumerate(self.cells, 1) if kind == "code"}


def read_notebook(path: Path) -> Notebook:
    """Outputs, ids and metadata are ignored, so it does not matter what an editor has done to them."""
    return parse_notebook(path.read_bytes(), path.name)


def parse_notebook(content: bytes, name: str) -> Notebook:
    """A notebook, or a script exported from one. Browsers add `.txt` or `.json`, so the content decides."""
    encoding = encoding_of(content[:HEAD])
    if name.lower().endswith(".ipynb") or content[:HEAD].decode(encoding, "replace").lstrip().startswith("{"):
        cells = _stored_cells(content, name)
    else:
        cells = _script_cells(content.decode(encoding, "replace").replace("\r\n", "\n"))
    header = next((found for _, text in cells if (found := HEADER.search(text))), None)
    if not header:
        raise ValueError(f"{name} has no '# ecgkf hand-out' cell. Copy it back from the hand-out.")
    if int(header[1]) > FORMAT:
        raise ValueError(f"{name} is in format {header[1]}, from a later release. Upgrade ecgkf-lite.")
    try:
        student = ast.literal_eval(STUDENT.findall(header.string)[0])
    except (ValueError, SyntaxError, IndexError, TypeError, MemoryError, RecursionError):
        student = None
    if not isinstance(student, str | int):
        raise ValueError(f'{name} does not name its student. Its first cell needs STUDENT = "the ID".')
    return Notebook(header[2], str(student), cells, int(header[1]))


def _stored_cells(content: bytes, name: str) -> Cells:
    try:
        stored = json.loads(content)["cells"]
        sources = [(str(cell["cell_type"]), "".join(cell.get("source", ""))) for cell in stored]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise ValueError(f"{name} is not a Jupyter notebook, or is damaged. Save it again.") from None
    return tuple((kind, text.replace("\r\n", "\n")) for kind, text in sources)


def _script_cells(script: str) -> Cells:
    """Each code cell gets back its exact text, by which the grader knows the given cells and the checks."""
    if len(PERCENT.findall(script)) > len(PROMPT.findall(script)):
        first, *rest = PERCENT.split(script)
        kinds = ["markdown" if PROSE.search(title) else "code" for title in rest[::2]]
        cells = [("code", first), *zip(kinds, rest[1::2], strict=True)]
    elif PROMPT.search(script):
        cells = [("code", _without_magic(_without_prose(text))) for text in PROMPT.split(script)]
    else:
        cells = [("code", text) for text in UNMARKED.split(script)]
    return tuple((kind, text.strip("\n")) for kind, text in cells if text.strip())


def _without_prose(text: str) -> str:
    """nbconvert appends the Markdown that follows a cell, as comments after two blank lines."""
    code, gap, tail = text.rstrip("\n").rpartition("\n\n\n")
    return code if gap and all(line[:1] in ("", "#") for line in tail.split("\n")) else text


def _without_magic(text: str) -> str:
    """nbconvert turns magics into calls, and a cell under `%%time` into a string. They are put back."""
    if cell := CELL_MAGIC.fullmatch(text.strip()):
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            name, options, body = ast.literal_eval(cell[1])
            return f"%%{name} {options}\n{body}"
    return LINE_MAGIC.sub(_as_typed, text)


def _as_typed(call: re.Match[str]) -> str:
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        words = ast.literal_eval(f"[{call[3]}]")
        return call[1] + ("!" if call[2] == "system" else "%") + " ".join(words)
    return call[0]


def file_stem(project: str, student: str) -> str:
    """A name that is safe on any system. IDs that differ only in unsafe letters still get different names."""
    safe = re.sub(r"[^A-Za-z0-9_.@-]", "_", student)[:ID_LENGTH]
    return f"{project}-{safe}" + (
        "" if safe == student else f"-{sha256(ascii(student).encode()).hexdigest()[:HASH_LENGTH]}"
    )
