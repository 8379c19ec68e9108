"""Who sent a file, from the name that Moodle or Canvas gave it in a bulk download."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

MOODLE = re.compile(r"(?P<name>.*?)_(?P<id>\d+)_assignsubmission_[a-z]+(_|$)", re.S)
# The second number is the upload's. A typed answer or a link has none.
CANVAS = re.compile(
    r"(?!\d+_)(?:(?P<name>\S*?)_)??(?P<late>(?:LATE|late)_)?(?P<id>(?<=_)\d+|anon_[A-Za-z0-9]+)"
    r"_(?:\d+_.+|text\.html|link\.html)",
    re.S,
)


@dataclass(frozen=True)
class Sender:
    platform: str
    id: str  # Moodle's participant number, which differs between assignments, or Canvas's user ID
    name: str
    upload: str  # what the platform called the file, or the folder that holds it
    late: bool = False


def senders(paths: Sequence[tuple[str, ...]]) -> list[Sender | None]:
    """The sender of each file, if a platform named it."""
    moodle, canvas = [_moodle(path) for path in paths], [_canvas(path) for path in paths]
    named = [sender.upload for sender in canvas if sender]
    # `notch_2026_03_ada.ipynb` looks like Canvas's, but its neighbours will not, or will share its numbers.
    numbers = {tuple(re.findall(r"_(\d+)(?=_)", upload)[:2]) or upload for upload in named}
    most = len(named) > max(len(paths) / 2, sum(map(bool, moodle)))
    return canvas if most and 2 * len(numbers) > len(set(named)) else moodle


def _moodle(path: tuple[str, ...]) -> Sender | None:
    found = next(filter(None, map(MOODLE.match, path)), None)
    return found and Sender("Moodle", found["id"], found["name"], found.string)


def _canvas(path: tuple[str, ...]) -> Sender | None:
    files = [part for part in path[:-1] if part.lower().endswith(".zip")] + [path[-1]]
    found = next(filter(None, map(CANVAS.fullmatch, files)), None)
    return found and Sender("Canvas", found["id"], found["name"] or "", found.string, bool(found["late"]))
