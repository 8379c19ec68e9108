"""Grade submissions. This runs the students' code with your rights: it is not a sandbox."""

from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from threading import Event

from .graft import lift, trusted_copy
from .masters import Master, Task, master_for
from .notebooks import Notebook, read_notebook
from .reports import Grade, Mark
from .supervise import Clock, Events, supervise


@dataclass(frozen=True)
class Settings:
    master: Path | None = None
    timeout: float = 120.0  # seconds for a submission
    memory: float = 2000.0  # MB for a submission
    seed: str | None = None


def grade_file(path: Path, settings: Settings, stop: Event | None = None) -> Grade:
    """Whatever is wrong with the file goes into its grade, so that the batch carries on."""
    blank = Grade(student=path.stem, project="", file=path.name, status="unreadable")
    try:
        submission = read_notebook(path)
        blank = replace(blank, student=submission.student, project=submission.project, status="not graded")
        master = master_for(submission, settings.master)
        marks = _marks(submission, master, settings, stop or Event())
    except (ValueError, OSError, RecursionError) as error:
        return replace(blank, note=str(error))
    status = next((mark.status for mark in marks if mark.status != "ok"), "ok")
    # A student could claim an earlier format to get its easier tasks, so the teacher is told.
    earlier = master.path.parent.name == f"format{submission.format}"
    note = f"Marked by the tasks of hand-out format {submission.format}." if earlier else ""
    return replace(blank, marks=marks, status=status, note=note)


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
        notebook = trusted_copy(master, submission.student, answers, waiting, seed, marks)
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
