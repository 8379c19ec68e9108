"""Find and read a master, and make hand-outs from it."""

import ast
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .notebooks import ANSWER, HEADER, STUDENT, Notebook, file_stem, read_notebook

CHECKOUT = Path(__file__).parents[3]
BLOCK = re.compile(r"^( *)# BEGIN (SOLUTION|HIDDEN) *\n(?:(?! *# BEGIN ).*\n)*? *# END \2 *$(\n?)", re.M)
MARK = re.compile(r"#+\s*(BEGIN|END)\s*(SOLUTION|HIDDEN)", re.I)


@dataclass(frozen=True)
class Task:
    number: int
    names: tuple[str, ...]  # the functions that the student writes
    points: tuple[int, ...]  # one entry, or one for each threshold
    check: str  # the source of its check cell


@dataclass(frozen=True)
class Master:
    notebook: Notebook
    tasks: tuple[Task, ...]
    path: Path

    @property
    def given(self) -> list[str]:
        """The cells that the checks rely on."""
        return [text for text in self.notebook.code.values() if text.startswith("# Given")]


def find_master(project: str, master: Path | None = None) -> Master:
    """The master of a project. `master` is a notebook, or a folder of them; by default, the course's own."""
    if master is None:
        roots = [root for root in (CHECKOUT, Path.cwd()) if (root / "ecgkf_lite").is_dir()]
        master = next((root / "instructor" for root in roots if (root / "instructor").is_dir()), None)
    if master is None:
        raise ValueError(
            "The masters are not installed with the package. Run this in a checkout of the course, "
            "or give its instructor folder with --master."
        )
    if not master.exists():
        raise ValueError(f"The master {master} does not exist. Give a notebook, or a folder of them.")
    if master.is_dir():
        known = sorted(path.stem for path in master.glob("*.ipynb"))
        if project not in known:
            raise ValueError(f"There is no project {project!r}. Choose from {known}, or give --master.")
        master = master / f"{project}.ipynb"
    found = read_master(master)
    if found.notebook.project != project:
        raise ValueError(f"{master.name} is the master of {found.notebook.project!r}, not of {project!r}.")
    return found


def master_for(submission: Notebook, master: Path | None = None) -> Master:
    """The master whose tasks this student was set. One of an earlier format is in a folder beside today's."""
    found = find_master(submission.project, master)
    if found.notebook.format == submission.format:
        return found
    earlier = found.path.parent / f"format{submission.format}" / found.path.name
    if not earlier.is_file():
        raise ValueError(
            f"This hand-out claims format {submission.format}, but {found.path.name} is in format "
            f"{found.notebook.format}. Give the master that it was made from."
        )
    return find_master(submission.project, earlier)


def read_master(path: Path) -> Master:
    """Refuses a master from which a solution could leak, or whose tasks cannot be read."""
    notebook = read_notebook(path)
    tasks = []
    answers = []
    for place, text in notebook.code.items():
        where = f"Cell {place} of {path.name}"
        if MARK.search(BLOCK.sub("", text)):
            raise ValueError(f"{where} has a stray mark. Pair each '# BEGIN SOLUTION' with '# END SOLUTION'.")
        if found := ANSWER.search(text):
            if "# BEGIN SOLUTION" not in text:
                raise ValueError(f"{where} is an answer with no '# BEGIN SOLUTION'. Is this really a master?")
            answers.append(int(found[1]))
        elif re.search(r"^@project\.task\(", text, re.M):
            tasks.append(_task(text, where))
    if not tasks or not [task.number for task in tasks] == answers == list(range(1, len(tasks) + 1)):
        raise ValueError(f"{path.name} needs one '# Answer N' cell and one check for each N = 1, 2, ...")
    return Master(notebook, tuple(tasks), path)


def _task(text: str, where: str) -> Task:
    try:
        (check,) = (n for n in ast.parse(text).body if isinstance(n, ast.FunctionDef) and n.decorator_list)
        call: Any = check.decorator_list[0]
        given = dict(zip(["number", "points"], call.args, strict=False)) | {
            k.arg: k.value for k in call.keywords
        }
        number, points = ast.literal_eval(given["number"]), ast.literal_eval(given["points"])
    except (ValueError, SyntaxError, KeyError):
        raise ValueError(
            f"{where} must hold one check, under @project.task(N, points=...) in figures."
        ) from None
    names = tuple(argument.arg for argument in check.args.args[:-1])
    return Task(number, names, tuple(points.values()) if isinstance(points, dict) else (points,), text)


def blanked(text: str) -> str:
    """A cell without its solutions and its hidden checks."""

    def blank(block: re.Match[str]) -> str:
        return f"{block[1]}raise NotImplementedError{block[3]}" if block[2] == "SOLUTION" else ""

    return BLOCK.sub(blank, text)


def handout(master: Master, student: str) -> dict[str, Any]:
    """The student's notebook, as JSON. It is built from the master's source, so no output can leak."""
    cells: list[dict[str, Any]] = []
    for place, (kind, text) in enumerate(master.notebook.cells, 1):
        if HEADER.search(text):
            text = STUDENT.sub(lambda _: f"STUDENT = {json.dumps(student, ensure_ascii=False)}", text)
        cell = {"cell_type": kind, "id": f"cell-{place:03}", "metadata": {}, "source": blanked(text)}
        if text.startswith("# Figure"):
            cell["metadata"] = {"tags": ["hide-input"], "jupyter": {"source_hidden": True}}
        cells.append(cell | ({"execution_count": None, "outputs": []} if kind == "code" else {}))
    kernelspec = {"display_name": "Python 3", "language": "python", "name": "python3"}
    return {"cells": cells, "metadata": {"kernelspec": kernelspec}, "nbformat": 4, "nbformat_minor": 5}


def assign(project: str, students: Sequence[str], folder: Path, master: Path | None = None) -> list[Path]:
    """Write a hand-out for each student. If one of the files exists, none is written."""
    found = find_master(project, master)
    for student in students:
        if not student.strip() or not student.isprintable():
            raise ValueError(f"--student must be one line of text that is not blank, not {student!r}.")
    paths = [folder / f"{file_stem(project, student)}.ipynb" for student in students]
    if len({path.name.lower() for path in paths}) < len(paths):
        raise ValueError("--student names someone twice. IDs must differ in more than their capitals.")
    for path in paths:
        if path.exists():
            raise ValueError(f"{path} exists, and may hold a student's work. Move it, or use another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for student, path in zip(students, paths, strict=True):
        text = json.dumps(handout(found, student), indent=1, ensure_ascii=False) + "\n"
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    return paths
