"""What the teacher should look at before the marks go back. It changes no mark, and no student sees it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from .copies import alike, shapes
from .graft import lift
from .masters import master_for
from .notebooks import Notebook
from .reports import listed
from .roster import Person, Roster
from .submissions import READER, Submission

MASTER = -1  # stands among the places of the submissions
SENTENCES = 3  # about copies, in one note: the closest matches


def flags(
    submissions: Sequence[Submission],
    authors: Sequence[Person | None],
    roster: Roster | None,
    master: Path | None,
) -> list[list[str]]:
    """Some sentences for each submission. `authors` are those on the roster who sent them."""
    sent = Counter((one.owner, one.notebook.project) for one in submissions if one.notebook)
    found = []
    for one, author, copied in zip(submissions, authors, _copies(submissions, master), strict=True):
        said = [*_identity(one, submissions), *_renamed(one, master), *copied]
        if roster and not author:
            said.append(f"Not found in {roster.sheet.name}.")
        if roster and one.notebook and (named := roster.known_as(one.student)) and named != author:
            said.append(f"This is the hand-out of {named}.")
        if one.notebook and sent[one.owner, one.notebook.project] > 1:
            said.append("This student has more than one submission.")
        if one.sender and one.sender.late:
            said.append("Late.")
        if one.others:
            said.append(f"Also sent, and not graded: {listed(one.others)}.")
        found.append(said)
    return found


def _label(submission: Submission) -> str:
    """Enough to tell two students of one name apart."""
    sender = submission.sender
    return f"{sender.name} ({sender.id})".lstrip() if sender else submission.file


def _identity(one: Submission, everyone: Sequence[Submission]) -> Iterator[str]:
    if not one.notebook:
        return
    if one.student == READER:
        yield "This is the book's 'reader' copy, not a personal hand-out."
        return
    sharing = [o for o in everyone if o.notebook and o.student == one.student and o.owner != one.owner]
    if sharing:
        yield f"The ID {one.student} is also in the work of {listed([_label(o) for o in sharing])}."


def _renamed(one: Submission, master: Path | None) -> Iterator[str]:
    """Right code under another name earns nothing, which the teacher may wish to overrule."""
    with suppress(ValueError, RecursionError):  # its row will say so
        answers = lift(one.notebook, master_for(one.notebook, master)) if one.notebook else {}
        if absent := [name for name, code in answers.items() if not code]:
            yield f"No function is called {listed(absent)}: renamed or deleted?"


def _copies(submissions: Sequence[Submission], master: Path | None) -> list[list[str]]:
    found: list[list[str]] = [[] for _ in submissions]
    editions: dict[tuple[str, int], dict[int, Notebook]] = defaultdict(dict)
    for place, one in enumerate(submissions):
        if one.notebook:
            editions[one.notebook.project, one.notebook.format][place] = one.notebook
    for notebooks in editions.values():
        try:
            source = master_for(next(iter(notebooks.values())), master)
        except ValueError:
            continue  # their rows will say that they have no master
        work = {MASTER: shapes(source.notebook, source)}
        for place, notebook in notebooks.items():
            with suppress(RecursionError):  # its row will say so
                work[place] = shapes(notebook, source)
        for place, matches in alike(work).items():
            if place != MASTER:
                found[place] = _said(submissions[place], matches, submissions)
    return found


def _said(one: Submission, matches: dict[int, list[int]], everyone: Sequence[Submission]) -> list[str]:
    who = defaultdict(list)
    for other, tasks in sorted(matches.items(), key=lambda match: -len(match[1])):
        if other == MASTER or everyone[other].owner != one.owner:
            which = f"task{'s' * (len(tasks) > 1)} {', '.join(map(str, tasks))}"
            who[which].append("the master" if other == MASTER else _label(everyone[other]))
    said = [f"Same code in {which} as {listed(who[which])}, apart from names and comments." for which in who]
    return said[:SENTENCES]
