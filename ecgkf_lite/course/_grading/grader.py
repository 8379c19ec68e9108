"""Grade submissions. This runs the students' code with your rights: it is not a sandbox."""

import math
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from tqdm import tqdm

from .graft import lift, trusted_copy
from .masters import Master, Task, find_master, read_master
from .notebooks import Notebook, read_notebook
from .reports import Grade, Mark, write_reports
from .supervise import Clock, Events, supervise


@dataclass(frozen=True)
class Settings:
    master: Path | None = None
    timeout: float = 120.0  # seconds for a submission
    memory: float = 2000.0  # MB for a submission
    seed: str | None = None


def grade(path: Path, output: Path, settings: Settings, jobs: int = 1) -> list[Grade]:
    """Grade one notebook, or all those under a folder. Write the table, and a page for each beside it."""
    _check_options(output, settings, jobs)
    files = _submissions(path)
    _check_master(settings.master)
    output.parent.mkdir(parents=True, exist_ok=True)

    stop = Event()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            futures = [pool.submit(grade_file, file, settings, stop) for file in files]
            for _ in tqdm(as_completed(futures), "Grading", len(files), unit="notebook"):
                pass
        finally:  # after Ctrl-C too, so that no Jupyter kernel outlives us
            stop.set()
            pool.shutdown(cancel_futures=True)
    root = path if path.is_dir() else path.parent
    grades = [
        replace(future.result(), file=file.relative_to(root).as_posix())
        for file, future in zip(files, futures, strict=True)
    ]
    write_reports(grades, output)
    return grades


def _check_options(output: Path, settings: Settings, jobs: int) -> None:
    for name, value in [("jobs", jobs), ("timeout", settings.timeout), ("memory", settings.memory)]:
        if not 0 < value < math.inf:
            raise ValueError(f"--{name} must be a positive number, not {value}.")
    if not find_spec("nbval"):
        raise ValueError('Grading needs nbval. In the checkout, run: pip install ".[course,test]"')
    if output.is_dir() or output.suffix.lower() == ".ipynb":
        raise ValueError(f"-o must name the table to write, such as grades.csv, not {output}.")


def _check_master(master: Path | None) -> None:
    """Say once, and at once, that the masters are missing or unsound."""
    if master is None:
        find_master("scalar")
    elif not master.is_dir():
        read_master(master)


def _submissions(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    files = [
        file
        for file in sorted(path.rglob("*"))
        if file.suffix.lower() == ".ipynb"
        and file.is_file()
        and not any(
            p in (".ipynb_checkpoints", "__MACOSX") or p.startswith("._")
            for p in file.relative_to(path).parts
        )
    ]
    if not files:
        raise ValueError(f"There is no notebook at {path}. Give a .ipynb file, or a folder that holds some.")
    return files


def grade_file(path: Path, settings: Settings, stop: Event | None = None) -> Grade:
    """Whatever is wrong with the file goes into its grade, so that the batch carries on."""
    blank = Grade(student=path.stem, project="", file=path.name, status="unreadable")
    try:
        submission = read_notebook(path)
        blank = replace(blank, student=submission.student, project=submission.project, status="not graded")
        master = find_master(submission.project, settings.master)
        marks = _marks(submission, master, settings, stop or Event())
    except (ValueError, OSError, RecursionError) as error:
        return replace(blank, note=str(error))
    return replace(blank, marks=marks, status=next((m.status for m in marks if m.status != "ok"), "ok"))


def _marks(submission: Notebook, master: Master, settings: Settings, stop: Event) -> tuple[Mark, ...]:
    answers = lift(submission, master)
    # Inputs that depend on the code are the same at every regrading, yet cannot be written into that code.
    seed = (
        settings.seed
        or sha256(ascii([[code for _, code in a] for a in answers.values()]).encode()).hexdigest()
    )
    clock = Clock(settings.timeout, master.tasks[-1].number)
    marks: list[Mark] = []
    while waiting := master.tasks[len(marks) :]:
        notebook = trusted_copy(master, submission.student, answers, waiting, seed)
        events, status, why = supervise(notebook, clock, settings.memory, stop)
        failed = [event["said"] for event in events if "task" not in event and event.get("passed") is False]
        if failed or not any("task" in event for event in events):
            cause = failed[0] if failed else status
            raise ValueError(f"The master's own cells did not run ({cause}). The student is not at fault.")
        for task in waiting:
            mark = _mark(task, events)
            marks.append(mark or Mark(task.number, task.names, 0, sum(task.points), why, status))
            if not mark:
                break  # the rest get a new Jupyter kernel
    return tuple(marks)


def _mark(task: Task, events: Events) -> Mark | None:
    """None if the run was stopped before nbval had judged all of this task."""
    ended = [event for event in events if event.get("task") == task.number and "passed" in event]
    if len(ended) <= len(task.points) or not all(level["said"] for level in ended[1:]):
        return None
    check, *levels = ended
    earned = sum(points for points, level in zip(task.points, levels, strict=True) if level["passed"])
    return Mark(
        task.number, task.names, earned, sum(task.points), check["said"] or "Your code was interrupted."
    )
