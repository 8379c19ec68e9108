"""Grade a whole class, from what the platform gave to what it takes back."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from tqdm import tqdm

from .flags import flags
from .gradebook import Gradebook, check_belongs, read_gradebook
from .grader import Settings, grade_file
from .masters import find_master, read_master
from .reports import Grade, feedback_folder, save, write_reports
from .roster import Person, Roster, read_roster
from .submissions import READER, Submission, collect
from .uploads import feedback_zip, gradescope_results


@dataclass(frozen=True)
class Paperwork:
    roster: Path | None = None
    gradebook: Path | None = None
    column: str | None = None  # of the gradebook
    gradescope: Path | None = None


@dataclass(frozen=True)
class Outcome:
    grades: list[Grade]  # one for each submission
    missing: list[Person]
    written: list[str]  # a sentence for each file


def grade(path: Path, output: Path, settings: Settings, jobs: int = 1) -> list[Grade]:
    """Grade a notebook, a folder or a ZIP. Write the table, and a page for each submission beside it."""
    return grade_class(path, output, settings, jobs, Paperwork()).grades


def grade_class(path: Path, output: Path, settings: Settings, jobs: int, papers: Paperwork) -> Outcome:
    """All that can be refused is refused before the first notebook runs."""
    _check_options(settings, jobs, papers)
    inputs = [given for given in (path, papers.roster, papers.gradebook, settings.master) if given]
    _check_outputs(output, papers.gradescope, inputs)
    sheet, zipped = (output.with_name(f"{output.stem}-{end}") for end in ("gradebook.csv", "feedback.zip"))
    ours = [output, feedback_folder(output), sheet, zipped, papers.gradescope or output]
    submissions = collect(path, skip=[*inputs[1:], *ours])
    _check_master(settings.master)
    if papers.gradescope:
        _check_one_student(submissions)
    project, gradebook = _main_project(submissions), None
    if papers.gradebook:
        gradebook = read_gradebook(papers.gradebook, project, papers.column)
        check_belongs(gradebook, submissions)
    roster = read_roster(papers.roster) if papers.roster else (gradebook.roster if gradebook else None)
    authors = _authors(submissions, roster, gradebook)
    said = flags(submissions, authors, roster, settings.master)
    output.parent.mkdir(parents=True, exist_ok=True)
    TemporaryDirectory(dir=output.parent).cleanup()  # fails now if the folder is read-only

    grades = _run(submissions, settings, jobs)

    written = []
    if gradebook:
        content, count, remarks = gradebook.enter(submissions, grades)
        said = [[*words, remark] if remark else words for words, remark in zip(said, remarks, strict=True)]
        what = f". Marks entered in {gradebook.title!r}, out of {gradebook.maximum:g}: {count}"
        written.append(_wrote(save(sheet, content), sheet, what))
    grades = [_described(*row) for row in zip(grades, submissions, authors, said, strict=True)]
    missing = [person for person in roster.students if person not in authors] if roster else []
    absent = [Grade(p.id, "", "", "missing", name=p.name, platform_id=p.platform_id) for p in missing]
    table = write_reports(grades + absent if papers.roster else grades, output)
    written.insert(0, _wrote(table, output, f" and {feedback_folder(output)}"))
    # Feedback is on the submission that counts: the best one of the class's project.
    ranked = sorted(
        zip(submissions, grades, strict=True),
        key=lambda pair: (pair[1].project != project, not pair[1].marks, -pair[1].score),
    )
    if sent := [(one.sender, grade) for one, grade in ranked if one.sender]:
        written.append(_wrote(save(zipped, feedback_zip(sent)), zipped, ", to upload as feedback"))
    if papers.gradescope:
        written.append(_wrote(save(papers.gradescope, gradescope_results(ranked[0][1])), papers.gradescope))
    return Outcome(grades, missing, written)


def _check_options(settings: Settings, jobs: int, papers: Paperwork) -> None:
    for name, value in [("jobs", jobs), ("timeout", settings.timeout), ("memory", settings.memory)]:
        if not 0 < value < math.inf:
            raise ValueError(f"--{name} must be a positive number, not {value}.")
    if papers.column and not papers.gradebook:
        raise ValueError("--column names a column of the gradebook, so it needs --gradebook.")
    if not find_spec("nbval"):
        raise ValueError('Grading needs nbval. In the checkout, run: pip install ".[course,test]"')


def _check_outputs(output: Path, results: Path | None, inputs: Sequence[Path]) -> None:
    if output.is_dir() or output.suffix.lower() in (".ipynb", ".py", ".zip", ".xlsx"):
        raise ValueError(f"-o must name the table to write, such as grades.csv, not {output}.")
    if results and (results.is_dir() or results.suffix.lower() != ".json"):
        raise ValueError(f"--gradescope must name the file to write, such as results.json, not {results}.")
    for target, given in product(filter(None, (output, results)), inputs):
        if target.exists() and given.exists() and target.samefile(given):
            raise ValueError(f"{target} is an input, and would be overwritten. Name another output with -o.")


def _check_master(master: Path | None) -> None:
    """Say once, and at once, that the masters are missing or unsound."""
    if master is None:
        find_master("scalar")
    elif not master.is_dir():
        read_master(master)


def _check_one_student(submissions: Sequence[Submission]) -> None:
    owners = {one.owner for one in submissions if one.sender or (one.notebook and one.student != READER)}
    if len(owners) > 1:
        raise ValueError(f"--gradescope writes one student's results, but this is the work of {len(owners)}.")


def _main_project(submissions: Sequence[Submission]) -> str:
    projects = Counter(one.notebook.project for one in submissions if one.notebook)
    return projects.most_common(1)[0][0] if projects else ""


def _authors(
    submissions: Sequence[Submission], roster: Roster | None, gradebook: Gradebook | None
) -> list[Person | None]:
    """Who on the roster sent each submission. The gradebook links a platform's IDs to the roster's."""
    if not roster:
        return [None] * len(submissions)
    found: dict[tuple[str, str], Person] = {}
    for one in submissions:
        listed = gradebook and gradebook.roster.author(one)
        aliases = [listed.id, *sorted(listed.aliases)] if listed else []
        if person := next(filter(None, map(roster.known_as, aliases)), None) or roster.likely_author(one):
            found.setdefault(one.owner, person)
    return [found.get(one.owner) for one in submissions]


def _run(submissions: Sequence[Submission], settings: Settings, jobs: int) -> list[Grade]:
    stop = Event()
    with TemporaryDirectory(prefix="ecgkf-") as scratch, ThreadPoolExecutor(jobs) as pool:
        try:
            futures = [
                pool.submit(_grade, one, Path(scratch, f"{place}.ipynb"), settings, stop)
                for place, one in enumerate(submissions)
            ]
            for _ in tqdm(as_completed(futures), "Grading", len(futures), unit="notebook", disable=None):
                pass
        finally:  # after Ctrl-C too, so that no Jupyter kernel outlives us
            stop.set()
            pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def _grade(one: Submission, scratch: Path, settings: Settings, stop: Event) -> Grade:
    """The file's name is ours, so nothing that a student chose decides where anything is written."""
    if not one.notebook:
        return Grade(one.student, "", one.file, "unreadable", note=one.problem)
    try:
        cells = [{"cell_type": kind, "source": text} for kind, text in one.notebook.cells]
        scratch.write_text(json.dumps({"cells": cells}), encoding="utf-8")
        return replace(grade_file(scratch, settings, stop), file=one.file)
    except Exception as error:  # a fault of ours on one notebook must not lose the marks of the rest
        note = f"The grader failed with {error!r}. The student is not at fault."
        return Grade(one.student, one.notebook.project, one.file, "not graded", note=note)


def _described(grade: Grade, one: Submission, author: Person | None, said: Sequence[str]) -> Grade:
    return replace(
        grade,
        student=author.id if author and not one.notebook else one.student,
        flags=tuple(said),
        name=(author.name if author else "") or (one.sender.name if one.sender else ""),
        platform_id=one.sender.id if one.sender else "",
    )


def _wrote(place: Path, wanted: Path, what: str = "") -> str:
    moved = f" {wanted} could not be replaced: is it open in another program?" if place != wanted else ""
    return f"Wrote {place}{what}.{moved}"
