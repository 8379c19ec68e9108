"""What a WFDB header says.

The wfdb package's own parser misreads without a word: to it "µV" is "V", and a rate of 1e3 is 1.
"""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

DEFAULT_RATE, DEFAULT_GAIN, DEFAULT_UNIT = 250.0, 200.0, "mV"  # fixed by the format
LONGEST_HEADER = 1 << 24  # bytes; a header of a hundred thousand segments is shorter
STORAGE = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")  # format, samples a frame, skew, offset
SCALE = re.compile(r"([^(/]+)(?:\((-?\d+)(?:\.0*)?\))?(?:/(.*))?")  # gain, baseline, unit
LABELS = "# ecgkf labels: "  # begins a comment that holds the names and units which the fields cannot


@dataclass(frozen=True)
class Signal:
    """One signal's line. A count c stands for (c - baseline) / gain units."""

    file: str
    format: str
    per_frame: int
    skew: int
    offset: int
    gain: float  # 0 if the signal is not calibrated
    baseline: int
    unit: str
    first: int
    checksum: int
    name: str


@dataclass(frozen=True)
class Header:
    """A record has either signals, or segments: the name of each, and its length in frames."""

    path: Path
    fs: float  # frames a second
    frames: int  # 0 if it is not stated
    signals: list[Signal]
    segments: list[tuple[str, int]]


def read_header(path: Path) -> Header:
    """Parse one .hea file. Its date and time are passed over."""
    lines, comments = _lines(path)
    (name, count, *rest), *rows = lines
    expected = int(name.partition("/")[2] or count)
    if len(rows) < expected:
        raise ValueError(f"{path.name} is cut short: it announces {expected} lines, and has {len(rows)}.")
    rows = rows[:expected]
    try:
        fs = float(rest[0].partition("/")[0]) if rest else DEFAULT_RATE
        frames = int(rest[1]) if len(rest) > 1 else 0
        if not 0 < fs < float("inf") or frames < 0:
            raise ValueError("its rate or its length is impossible")
        if "/" in name:
            return Header(path, fs, frames, [], [(row[0], int(row[1])) for row in rows])
        signals = [_signal(row, j) for j, row in enumerate(rows)]
    except (ValueError, IndexError) as error:
        raise ValueError(f"the header {path.name} is damaged ({error}).") from None
    return Header(path, fs, frames, _with_labels(signals, comments), [])


def files_named_in(header: Path) -> list[str]:
    """The signal files that a header lists or, for a multi-segment record, the headers of its segments."""
    lines, _ = _lines(header)
    ending = ".hea" if "/" in lines[0][0] else ""
    return list(dict.fromkeys(line[0] + ending for line in lines[1:] if line[0] != "~"))


def plain_labels(name: str, unit: str, j: int) -> tuple[str, str]:
    """The name and the unit of signal `j` as any WFDB program can read them."""
    name = " ".join(re.sub(r"[^\s!-~]", "?", name).split())
    unit = re.sub(r"[^\w/%^-]", "", re.sub("[µμ]", "u", unit), flags=re.ASCII)
    return name or f"column {j + 1}", unit or "adu"  # no unit at all would mean mV


def _lines(path: Path) -> tuple[list[list[str]], list[str]]:
    """The fields of each line, of which a signal's name is the ninth and last, and the comments."""
    with path.open("rb") as file:
        raw = file.read(LONGEST_HEADER)
    try:
        text = raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", "replace")
    filled = [line.strip() for line in re.split(r"[\r\n\x1a]", text) if line.strip()]
    lines = [line.split(maxsplit=8) for line in filled if not line.startswith("#")]
    if not lines or len(lines[0]) < 2 or not re.fullmatch(r"[^/]+(/\d+)? \d+", " ".join(lines[0][:2])):
        raise ValueError(f"{path.name} is not a WFDB header.")
    return lines, [line for line in filled if line.startswith("#")]


def _signal(fields: list[str], j: int) -> Signal:
    storage, scale = STORAGE.fullmatch(fields[1]), SCALE.fullmatch(fields[2] if len(fields) > 2 else "0")
    if not storage or not scale or not abs(float(scale[1])) < float("inf"):
        raise ValueError(f"the format or the gain of signal {j + 1} makes no sense")
    # Five numbers may follow, and then the name. Some programs leave out numbers and still give a name.
    rest = fields[3:]
    numbers: list[int] = []
    while rest and len(numbers) < 5 and re.fullmatch(r"[+-]?\d+", rest[0]):
        numbers.append(int(rest.pop(0)))
    _, zero, first, checksum = (numbers + [0] * 4)[:4]
    return Signal(
        file=fields[0],
        format=storage[1],
        per_frame=int(storage[2] or 0) or 1,
        skew=int(storage[3] or 0),
        offset=int(storage[4] or 0),
        gain=float(scale[1]),
        baseline=int(scale[2] or zero),
        unit=scale[3] or DEFAULT_UNIT,
        first=first if len(numbers) > 2 else zero,
        checksum=checksum,
        name=" ".join(rest) or f"column {j + 1}",
    )


def _with_labels(signals: list[Signal], comments: list[str]) -> list[Signal]:
    """Restore the labels that `write` kept in a comment, but not over a field that was edited since."""
    for comment in comments:
        if comment.startswith(LABELS):
            with suppress(ValueError, TypeError):
                labels = json.loads(comment.removeprefix(LABELS))
                return [
                    replace(s, name=name, unit=unit) if plain_labels(name, unit, j) == (s.name, s.unit) else s
                    for j, (s, (name, unit)) in enumerate(zip(signals, labels, strict=True))
                ]
    return signals
