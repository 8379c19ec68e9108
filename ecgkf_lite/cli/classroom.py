"""The commands that a teacher uses for the mini-projects: assign and grade."""

import argparse
from pathlib import Path


def _assign(arguments: argparse.Namespace) -> None:
    from ..course._grading.masters import assign  # here, so that the other commands need no Jupyter

    for path in assign(arguments.project, arguments.student, arguments.output, arguments.master):
        print(path)


def _grade(arguments: argparse.Namespace) -> None:
    from ..course._grading.batch import grade
    from ..course._grading.grader import Settings
    from ..course._grading.reports import feedback_folder

    settings = Settings(arguments.master, arguments.timeout, arguments.memory, arguments.seed)
    grades = grade(arguments.submissions, arguments.output, settings, arguments.jobs)
    troubled = sum(grade.status != "ok" for grade in grades)
    print(f"Wrote {arguments.output} and {feedback_folder(arguments.output)}.")
    print(f"Submissions: {len(grades)}. With a status other than ok: {troubled}.")


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add these commands and their flags to the parser."""
    master = "a private master notebook, or a folder of them (default: instructor/ in the checkout)"
    command = commands.add_parser("assign", help="write a mini-project's hand-out for each student")
    add = command.add_argument
    add("project", metavar="PROJECT", help="scalar, notch, ekf2, intervals, ensemble, or your own")
    add("--student", required=True, nargs="+", action="extend", metavar="ID", help="the ID seeds the data")
    add("-o", "--output", type=Path, default=Path(), metavar="DIR", help="no file in it is overwritten")
    add("--master", type=Path, help=master)
    command.set_defaults(run=_assign)

    warning = (
        "Grading runs the students' code with your rights. It is not a sandbox: see docs/instructors.md."
    )
    command = commands.add_parser("grade", help="grade mini-projects with nbval", description=warning)
    add = command.add_argument
    add("submissions", type=Path, metavar="DIR", help="a folder of notebooks, or one notebook")
    add("-o", "--output", type=Path, default=Path("grades.csv"), metavar="CSV", help="default: grades.csv")
    add("--master", type=Path, help=master)
    add("--jobs", type=int, default=2, help="submissions to grade at once (default: 2)")
    add("--timeout", type=float, default=120, metavar="SECONDS", help="for each submission (default: 120)")
    add("--memory", type=float, default=2000, metavar="MB", help="for each submission (default: 2000)")
    add("--seed", metavar="SECRET", help="any text; gives the whole class the same hidden inputs")
    command.set_defaults(run=_grade)
