"""Write the numbers of sections and figures into a chapter, so that every viewer shows the same ones."""

import ast
import re
import subprocess
import sys
from itertools import count
from pathlib import Path
from typing import Any

from myst_parser.mdit_to_docutils.base import default_slugify

UNNUMBERED = ("What to remember", "Three quick questions", "Further reading")
NUMBER = r"\d+\.\d+ "
FENCE_OR_HEADING = re.compile(rf"^```.*?^```|^## (?:{NUMBER})?([^\n]+)", re.M | re.S)
SHOWS_A_FIGURE = re.compile(r"show|explore|live\.\w+")
RUFF_SETTINGS = Path(__file__).parents[1] / "book" / "ruff.toml"


def chapter_of(path: Path) -> int | None:
    """The number that starts a chapter's file name."""
    digits = re.match(r"\d+", path.name)
    return int(digits[0]) if digits else None


def slug(heading: str) -> str:
    """A heading's anchor on the site. It leaves the number out, so that renumbering breaks no link."""
    return default_slugify(re.sub(f"^{NUMBER}", "", heading))


def number(notebook: Any, chapter: int) -> None:
    """Number the `##` headings, and give each call that shows a figure its `figure_number`."""
    sections, figures = count(1), count(1)

    def heading(match: re.Match[str]) -> str:
        if not match[1] or match[1].startswith(UNNUMBERED):
            return match[0]
        return f"## {chapter}.{next(sections)} {match[1]}"

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = FENCE_OR_HEADING.sub(heading, cell.source)
        elif cell.cell_type == "code":
            calls = [(call, f"{chapter}.{next(figures)}") for call in _figure_calls(cell.source)]
            source = cell.source
            for call, label in reversed(calls):  # from the end, so that the earlier positions still hold
                source = _with_number(source, call, label)
            if source != cell.source:
                cell.source = _formatted(source)


def _figure_calls(source: str) -> list[ast.Call]:
    """Only a cell's own statements: a call in a loop or a function has no one number."""
    values = [statement.value for statement in ast.parse(source).body if isinstance(statement, ast.Expr)]
    return [v for v in values if isinstance(v, ast.Call) and SHOWS_A_FIGURE.fullmatch(ast.unparse(v.func))]


def _with_number(source: str, call: ast.Call, label: str) -> str:
    text = source.encode()  # ast counts columns in bytes

    def offset(line: Any, column: Any) -> int:
        return sum(map(len, text.splitlines(keepends=True)[: line - 1])) + column

    old = next((keyword for keyword in call.keywords if keyword.arg == "figure_number"), None)
    new = f'figure_number="{label}"'
    arguments: list[ast.expr | ast.keyword] = [*call.args, *call.keywords]
    if old:
        start, end = offset(old.lineno, old.col_offset), offset(old.end_lineno, old.end_col_offset)
    elif arguments:
        start = max(offset(argument.end_lineno, argument.end_col_offset) for argument in arguments)
        # The last argument's own brackets end after it does.
        tail = text[start : offset(call.end_lineno, call.end_col_offset) - 1]
        start = end = start + re.sub(rb"#.*", lambda comment: b" " * len(comment[0]), tail).rfind(b")") + 1
        new = f", {new}"
    else:
        start = end = offset(call.end_lineno, call.end_col_offset) - 1
    return (text[:start] + new.encode() + text[end:]).decode()


def _formatted(source: str) -> str:
    command = [sys.executable, "-m", "ruff", "format", "--config", str(RUFF_SETTINGS), "-"]
    done = subprocess.run(command, input=source, capture_output=True, encoding="utf-8", check=True)
    return done.stdout.rstrip("\n")


def equation_faults(prose: str, chapter: int) -> list[str]:
    r"""Each `\tag` that is out of order, and each reference like (9.2) to this chapter that has no tag."""
    tags = re.findall(r"\\tag\{(.*?)\}", prose)
    due = [f"{chapter}.{i + 1}" for i in range(len(tags))]
    words = re.sub(r"```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$", "", prose, flags=re.S)
    # In chapter 0, (0.05) and (0.25) are quantities.
    named = re.findall(rf"(?<![\w\]])\(({chapter}\.(?:[1-9]|1\d))\)", words)
    return [
        f"the tag {tag} should be {right}" for tag, right in zip(tags, due, strict=True) if tag != right
    ] + [f"there is no equation ({name})" for name in named if name not in tags]
