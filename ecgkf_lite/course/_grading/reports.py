"""The table of grades and the feedback pages. Whatever a student wrote stays text in both."""

import csv
import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

from ...data._files.atomic import write_atomically
from .notebooks import file_stem

LISTED = 4  # names in a sentence, before "and 3 more"
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em }}
table {{ border-collapse: collapse; width: 100% }}
th, td {{ border-bottom: 1px solid #ccc; padding: .5em; text-align: left; vertical-align: top }}
td {{ white-space: nowrap }}
td:last-child {{ white-space: pre-wrap; overflow-wrap: anywhere }}
</style>
<h1>{title}</h1>
{body}
</html>
"""


@dataclass(frozen=True)
class Mark:
    task: int
    names: tuple[str, ...]
    points: int
    out_of: int
    comment: str
    status: str = "ok"


@dataclass(frozen=True)
class Grade:
    student: str
    project: str
    file: str
    status: str
    marks: tuple[Mark, ...] = ()
    note: str = ""  # why there are no marks
    flags: tuple[str, ...] = ()  # for the teacher only
    name: str = ""
    platform_id: str = ""

    @property
    def score(self) -> int:
        return sum(mark.points for mark in self.marks)

    @property
    def max_score(self) -> int:
        return sum(mark.out_of for mark in self.marks)


def feedback_folder(output: Path) -> Path:
    return output.with_name(f"{output.stem}-feedback")


def write_reports(grades: Sequence[Grade], output: Path) -> Path:
    """One row and one page for each submission. Returns where the table went."""
    folder = feedback_folder(output)
    tasks = [f"task_{n + 1}" for n in range(max(len(grade.marks) for grade in grades))]
    text = io.StringIO()
    table = csv.writer(text)
    last = ["file", "feedback", "note", "name", "platform_id"]
    table.writerow(["student", "project", "score", "max_score", "status", *tasks, *last])
    taken: set[str] = set()
    for grade in grades:
        link = ""
        if grade.file:
            stem = file_stem(grade.project or "unreadable", grade.student)
            if stem.lower() in taken:
                stem += f"+{len(taken)}"
            taken.add(stem.lower())
            page = save(folder / f"{stem}.html", as_page(grade))
            link = f"{folder.name}/{page.name}" if page.parent == folder else str(page)
        points = [mark.points for mark in grade.marks] + [""] * (len(tasks) - len(grade.marks))
        row = [grade.student, grade.project, grade.score, grade.max_score, grade.status, *points]
        row += [grade.file, link, remarks(grade), grade.name, grade.platform_id]
        table.writerow(map(_inert, row))
    return save(output, text.getvalue().encode())


def save(path: Path, content: bytes) -> Path:
    """Windows cannot replace a file that is open in Excel. A finished run then takes the next free name."""
    names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    for place in (path, next(name for name in names if not name.exists())):
        with suppress(OSError):
            place.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(place, content)
            return place
    place = Path(mkdtemp(prefix="ecgkf-")) / path.name
    place.write_bytes(content)
    return place


def remarks(grade: Grade) -> str:
    return " ".join((grade.note, *grade.flags)).strip()


def listed(names: Sequence[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:LISTED]) + (f" and {len(names) - LISTED} more" if len(names) > LISTED else "")


def printable(text: str) -> str:
    """One line, with nothing that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _inert(value: object) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    text = printable(str(value))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def as_text(grade: Grade) -> str:
    """The marks for each task, and what its check said."""
    if not grade.marks:
        return printable(f"{grade.file} could not be graded. {grade.note}")
    lines = [f"{grade.student}: {grade.project}"]
    for mark in grade.marks:
        lines.append(f"Task {mark.task} ({', '.join(mark.names)}): {mark.points} of {mark.out_of}")
        lines += [f"    {line}" for line in mark.comment.splitlines()]
    lines.append(f"Total: {grade.score} of {grade.max_score} points for {grade.file}")
    return "\n".join(map(printable, lines))


def as_page(grade: Grade) -> bytes:
    if not grade.marks:
        body = f"<p>This file could not be graded. {escape(grade.note)}</p>"
    else:
        rows = [
            f"<tr><td>{mark.task}. <code>{escape(', '.join(mark.names))}</code></td>"
            f"<td>{mark.points} of {mark.out_of}</td><td>{escape(mark.comment)}</td></tr>"
            for mark in grade.marks
        ]
        body = (
            f"<p><strong>{grade.score} of {grade.max_score} points</strong> for {escape(grade.file)}. "
            "The checks of your notebook were run on inputs that you had not seen.</p>\n"
            "<table><tr><th>Task</th><th>Points</th><th>What the check said</th></tr>\n"
        )
        body += "\n".join(rows) + "</table>"
    title = escape(f"{grade.student}: {grade.project or grade.file}")
    return PAGE.format(title=title, body=body).encode("utf-8", "replace")
