"""Read a record in PhysioNet's WFDB format from disk: its segments, on one clock and in one unit a lead."""

from collections.abc import Iterable
from math import ceil
from pathlib import Path

import numpy as np

from ..._arrays import Array
from ..record import Annotations, Record, is_ecg_lead, millivolts_per
from .limits import check_size
from .wfdb_header import DEFAULT_GAIN, Header, Signal, read_header
from .wfdb_samples import frames_on_disk, missing_count, read_counts, read_marks, stored

Segment = tuple[Header, int, int]  # its header, its first frame in the record, and its number of frames
Key = tuple[str, int]  # a signal's name, and how many of that name come before it in its segment


def read_wfdb(
    path: Path, annotators: Iterable[str] = (), start: float = 0.0, stop: float | None = None
) -> Record:
    """The record with this header, from `start` to `stop` in seconds, and the annotation files that exist."""
    header = read_header(path)
    segments, frames = _segments(header)
    leads = _leads(segments)
    ecgs = [signal for signal in leads.values() if is_ecg_lead(signal.name)]
    per_frame = max(signal.per_frame for signal in ecgs or leads.values())
    fs, n = header.fs * per_frame, frames * per_frame
    first, last = round(start * fs), n if stop is None else round(stop * fs)
    if not 0 <= first < last <= n:
        raise ValueError(f"start and stop must lie in order within the {n / fs:g} s of {path.stem}.")
    check_size((last - first) * len(leads))
    # One frame more than is asked for, to interpolate towards.
    begin, end = first // per_frame, min(ceil(last / per_frame) + 1, frames)
    signal = np.full(((end - begin) * per_frame, len(leads)), np.nan)
    notes = []
    for segment, at, length in segments:
        a, b = max(begin, at), min(end, at + length)
        if a < b and stored(segment):
            rows = signal[(a - begin) * per_frame : (b - begin) * per_frame]
            notes += _fill(rows, list(leads), segment, length, a - at, b - at)
    marks = {}
    for key, file in _annotation_files(path, annotators).items():
        found = read_marks(file, header.fs, fs)
        inside = (found.samples >= first) & (found.samples < last)
        marks[key] = Annotations(found.samples[inside] - first, found.symbols[inside])
    names, units = zip(*((signal.name, _unit(signal)) for signal in leads.values()), strict=True)
    signal = signal[first - begin * per_frame : last - begin * per_frame]
    return Record(signal, fs, names, units, marks, tuple(dict.fromkeys(notes)))


def check_whole(path: Path, annotators: Iterable[str]) -> None:
    """Raise unless every file can be read to its end, without loading the record."""
    header = read_header(path)
    for segment, _, length in _segments(header)[0]:
        if length and stored(segment):
            read_counts(segment, length, length - 1, length)
    for file in _annotation_files(path, annotators).values():
        read_marks(file, header.fs, header.fs)


def _annotation_files(path: Path, annotators: Iterable[str]) -> dict[str, Path]:
    return {key: file for key in annotators if (file := path.with_suffix(f".{key}")).is_file()}


def _segments(header: Header) -> tuple[list[Segment], int]:
    """The segments that have headers, and the frames in all. An ordinary record is its own one segment."""
    if not header.segments:
        frames = header.frames or frames_on_disk(header)
        if not frames:
            raise ValueError("it holds no samples, or its header does not say how many.")
        return [(header, 0, frames)], frames
    segments, frames = [], 0
    for name, length in header.segments:
        if name != "~":  # which is a gap
            segment = read_header(header.path.parent / f"{name}.hea")
            if segment.segments or segment.fs != header.fs or segment.frames not in (0, length):
                raise ValueError(f"its segment {name} differs in rate or length from what its header states.")
            segments.append((segment, frames, length))
        frames += length
    return segments, frames


def _keys(header: Header) -> list[Key]:
    names = [signal.name for signal in header.signals]
    return [(name, names[:j].count(name)) for j, name in enumerate(names)]


def _leads(segments: list[Segment]) -> dict[Key, Signal]:
    """Each signal that any segment has, as the segment that samples it fastest describes it."""
    leads: dict[Key, Signal] = {}
    for segment, _, _ in segments:
        for key, signal in zip(_keys(segment), segment.signals, strict=True):
            known = leads.setdefault(key, signal)
            if signal not in stored(segment):
                continue
            listed_only = known.format == "0" or known.file == "~"
            if not listed_only and _unit(known) != _unit(signal):
                raise ValueError(
                    f"{signal.name} is in {known.unit} in one segment, and in {signal.unit} in "
                    f"{segment.path.name}. Read the segments one by one."
                )
            if listed_only or signal.per_frame > known.per_frame:
                leads[key] = signal
    if not leads:
        raise ValueError("it holds no signals.")
    return leads


def _unit(signal: Signal) -> str:
    return "mV" if millivolts_per(signal.unit) else signal.unit


def _fill(rows: Array, leads: list[Key], segment: Header, frames: int, first: int, last: int) -> list[str]:
    """Put a segment's frames from `first` to `last` into `rows`. Returns what the user should know."""
    notes = []
    signals = stored(segment)
    keys = [key for key, signal in zip(_keys(segment), segment.signals, strict=True) if signal in signals]
    for key, s, counts in zip(keys, signals, read_counts(segment, frames, first, last), strict=True):
        # Many programs write 0 for a checksum, and a skewed signal is not read as it was summed.
        if last - first == frames and s.checksum and not s.skew and (int(counts.sum()) - s.checksum) % 2**16:
            notes.append(f"The samples of {s.name} fail their checksum: {s.file} may have been changed.")
        if not s.gain:
            notes.append(f"{s.name} is not calibrated. WFDB's default, 200 counts a {s.unit}, is assumed.")
        x = counts.astype(float)
        x[counts == missing_count(s)] = np.nan
        x -= s.baseline
        x /= s.gain or DEFAULT_GAIN
        x *= millivolts_per(s.unit) or 1.0
        if len(x) != len(rows):
            fs = segment.fs * len(rows) / (last - first)
            notes.append(f"{s.name} is stored at {segment.fs * s.per_frame:g} Hz, and brought to {fs:g} Hz.")
            x = _resampled(x, len(rows))
        rows[:, leads.index(key)] = x
    return notes


def _resampled(x: Array, n: int) -> Array:
    """Averaged if that gives `n` samples, and else joined by straight lines."""
    if len(x) % n == 0:
        return x.reshape(n, -1).mean(axis=1)
    return np.interp(np.arange(n) * len(x) / n, np.arange(len(x)), x)
