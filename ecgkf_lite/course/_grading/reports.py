"""The table of grades and the feedback pages. Whatever a student wrote stays text in both."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from ...data._files.atomic import write_atomically
from .notebooks import file_stem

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
    note: str = ""

    @property
    def score(self) -> int:
        return sum(mark.points for mark in self.marks)

    @property
    def max_score(self) -> int:
        return sum(mark.out_of for mark in self.marks)


def feedback_folder(output: Path) -> Path:
    return output.with_name(f"{output.stem}-feedback")


def write_reports(grades: Sequence[Grade], output: Path) -> None:
    """One row and one page for each submission. Two from the same student are both kept, with a note."""
    folder = feedback_folder(output)
    folder.mkdir(exist_ok=True)
    tasks = [f"task_{n + 1}" for n in range(max(len(grade.marks) for grade in grades))]
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["student", "project", "score", "max_score", "status", *tasks, "file", "feedback", "note"])
    copies = Counter((grade.project, grade.student) for grade in grades)
    taken = set()
    for grade in grades:
        stem = file_stem(grade.project or "unreadable", grade.student)
        while stem.lower() in taken:
            stem += "+"
        taken.add(stem.lower())
        _write(folder / f"{stem}.html", _page(grade))
        twice = (
            "This student has more than one submission." if copies[grade.project, grade.student] > 1 else ""
        )
        points = [mark.points for mark in grade.marks] + [""] * (len(tasks) - len(grade.marks))
        row = [grade.student, grade.project, grade.score, grade.max_score, grade.status, *points]
        row += [grade.file, f"{folder.name}/{stem}.html", f"{grade.note} {twice}".strip()]
        table.writerow(map(_inert, row))
    _write(output, text.getvalue())


def _inert(value: object) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _page(grade: Grade) -> str:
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
    return PAGE.format(title=escape(f"{grade.student}: {grade.project or grade.file}"), body=body)


def _write(path: Path, text: str) -> None:
    write_atomically(path, text.encode("utf-8", "replace"))
