"""Sort the files that came in into submissions, so that whoever sent anything gets a row."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from .archives import MB, File, files_in
from .notebooks import Notebook, parse_notebook
from .platforms import Sender, senders
from .reports import listed

CODE_SIZE = 2 * MB  # a hundred times a finished project. The grader parses it outside any memory limit
READER = "reader"  # the ID in the book's own copy of each project
WANTED = "Hand in the .ipynb file, a ZIP of it, or its export as a .py script."


@dataclass(frozen=True)
class Submission:
    path: tuple[str, ...]
    notebook: Notebook | None = None
    problem: str = ""  # why there is no notebook. Empty for a file that never claimed to be one
    litter: bool = False
    sender: Sender | None = None
    others: tuple[str, ...] = ()  # the names of the files that came with it

    @property
    def file(self) -> str:
        return "/".join(self.path)

    @property
    def student(self) -> str:
        if self.notebook:
            return self.notebook.student
        return (self.sender.name or self.sender.id) if self.sender else PurePosixPath(self.path[-1]).stem

    @property
    def owner(self) -> tuple[str, str]:
        """The same for all that one person sent. The platform knows better than the notebook."""
        if self.sender:
            return self.sender.platform, self.sender.id
        return ("ID", self.student) if self.notebook and self.student != READER else ("file", self.file)


def collect(path: Path, skip: Collection[Path] = ()) -> list[Submission]:
    """Each notebook, sound or not, and one submission for each person who sent none."""
    files = [_opened(file) for file in files_in(path, skip)] if path.exists() else []
    # Litter counts only where it is all that someone sent to Moodle.
    paths = [file.path for file in files if not file.litter or "_assignsubmission_" in file.file]
    sender_of = dict(zip(paths, senders(paths), strict=True))
    sent = defaultdict(list)
    for file in files:
        if sender := sender_of.get(file.path):
            sent[sender.id].append(replace(file, sender=sender))
    loose = [file for file in files if not file.litter and not sender_of[file.path]]
    found = [one for bundle in (*sent.values(), *_bundles(loose)) for one in _submissions(bundle)]
    if not found:
        raise ValueError(f"There is no notebook at {path}. Give a .ipynb file, a folder or a ZIP.")
    return found


def _opened(file: File) -> Submission:
    if file.content is None:
        return Submission(file.path, problem=file.problem, litter=file.litter)
    name = file.path[-1]
    try:
        notebook = parse_notebook(file.content, name)
    except ValueError as error:
        meant = name.lower().endswith(".ipynb") or b"# Answer " in file.content
        return Submission(file.path, problem=str(error) if meant else "")
    if sum(map(len, notebook.code.values())) > CODE_SIZE:
        return Submission(file.path, problem=f"{name} has more code than the limit of {CODE_SIZE // MB} MB.")
    return Submission(file.path, notebook)


def _bundles(files: Sequence[Submission], depth: int = 0) -> Iterator[list[Submission]]:
    """Where no platform names the sender, a folder or a ZIP is one person's until it shows two IDs."""
    groups = defaultdict(list)
    for file in files:
        groups[file.path[: depth + 1]].append(file)
    for start, group in groups.items():
        if len(start) > depth and len({file.owner for file in group if file.notebook}) > 1:
            yield from _bundles(group, depth + 1)
        else:
            yield group


def _submissions(bundle: Sequence[Submission]) -> list[Submission]:
    attempts = [file for file in bundle if file.notebook or file.problem]
    others = [file for file in bundle if not (file.notebook or file.problem or file.litter)]
    if attempts:
        return [replace(file, others=tuple(other.path[-1] for other in others)) for file in attempts]
    names = listed([file.path[-1] for file in others or bundle])
    return [replace((others or bundle)[0], problem=f"There is no hand-out in {names}. {WANTED}")]
