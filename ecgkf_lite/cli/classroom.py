"""The commands that a teacher uses for the mini-projects: assign and grade."""

import argparse
import sys
from pathlib import Path


def _assign(arguments: argparse.Namespace) -> None:
    from ..course._grading.masters import assign  # here, so that the other commands need no Jupyter
    from ..course._grading.roster import read_roster

    students = arguments.student or []
    if arguments.roster:
        roster = read_roster(arguments.roster)
        students = [person.id for person in roster.students] + students
        column = roster.header[roster.column] or roster.column + 1
        print(f"The IDs are those in column {column!r} of {roster.sheet.name}.", file=sys.stderr)
    if not students:
        raise ValueError("Name the students with --student ID, or list them in a file for --roster.")
    for path in assign(arguments.project, students, arguments.output, arguments.master):
        print(path)


def _grade(arguments: argparse.Namespace) -> None:
    from ..course._grading.batch import Paperwork, grade_class
    from ..course._grading.grader import Settings
    from ..course._grading.reports import as_text, printable, remarks

    settings = Settings(arguments.master, arguments.timeout, arguments.memory, arguments.seed)
    papers = Paperwork(arguments.roster, arguments.gradebook, arguments.column, arguments.gradescope)
    outcome = grade_class(arguments.submissions, arguments.output, settings, arguments.jobs, papers)
    grades = outcome.grades
    if len(grades) == 1:
        notes = [grades[0].note] if grades[0].marks else []  # otherwise it is in the text already
        print(as_text(grades[0]), *map(printable, filter(None, [*notes, *grades[0].flags])), sep="\n")
    else:
        for grade in grades:
            if grade.status != "ok" or remarks(grade):
                who = (
                    f"{grade.name} ({grade.student})"
                    if grade.name not in ("", grade.student)
                    else grade.student
                )
                print(printable(f"{who}: {grade.status}. {remarks(grade)}".strip()))
    if arguments.roster or arguments.gradebook:
        print(printable(f"Missing: {'; '.join(map(str, outcome.missing)) or 'nobody'}."))
    print(*outcome.written, sep="\n")
    troubled = sum(grade.status != "ok" for grade in grades)
    print(f"Submissions: {len(grades)}. With a status other than ok: {troubled}.")


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add these commands and their flags to the parser."""
    master = "a private master notebook, or a folder of them (default: instructor/ in the checkout)"
    roster = "the class: one ID a line, a CSV with a column 'id', or a sheet from Moodle or Canvas"
    command = commands.add_parser("assign", help="write a mini-project's hand-out for each student")
    add = command.add_argument
    add("project", metavar="PROJECT", help="scalar, notch, ekf2, intervals, ensemble, or your own")
    add("--student", nargs="+", action="extend", metavar="ID", help="the ID seeds the data")
    add("--roster", type=Path, metavar="FILE", help=roster)
    add("-o", "--output", type=Path, default=Path(), metavar="DIR", help="no file in it is overwritten")
    add("--master", type=Path, help=master)
    command.set_defaults(run=_assign)

    warning = (
        "Grading runs the students' code with your rights. It is not a sandbox: see docs/instructors.md."
    )
    command = commands.add_parser("grade", help="grade mini-projects with nbval", description=warning)
    add = command.add_argument
    add(
        "submissions",
        type=Path,
        metavar="PATH",
        help="a ZIP from Moodle or Canvas, a folder, or one notebook",
    )
    add("-o", "--output", type=Path, default=Path("grades.csv"), metavar="CSV", help="default: grades.csv")
    add("--master", type=Path, help=master)
    add("--roster", type=Path, metavar="FILE", help=f"{roster}. Lists who is missing")
    add(
        "--gradebook",
        type=Path,
        metavar="FILE",
        help="Moodle's worksheet or Canvas's export, to fill a copy of",
    )
    add("--column", metavar="TITLE", help="the gradebook's column, if the project's name does not find it")
    add(
        "--gradescope",
        type=Path,
        metavar="JSON",
        help="write one student's marks as Gradescope's results.json",
    )
    add("--jobs", type=int, default=2, help="submissions to grade at once (default: 2)")
    add("--timeout", type=float, default=120, metavar="SECONDS", help="for each submission (default: 120)")
    add("--memory", type=float, default=2000, metavar="MB", help="for each submission (default: 2000)")
    add("--seed", metavar="SECRET", help="any text; gives the whole class the same hidden inputs")
    command.set_defaults(run=_grade)
