"""Save a recording as CSV or WFDB, whole or not at all."""

from __future__ import annotations

import csv
import json
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from math import floor, log10
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Array, as_array, positive
from ..record import Record
from .atomic import atomically
from .text.titles import TIME_TITLE, own_title
from .wfdb_header import LABELS, plain_labels

SAMPLES_AT_ONCE = 200_000  # more would take memory, and fewer would take time
DIGITS = 7  # significant, in CSV: as many as a 24-bit converter has
LARGEST_COUNT = 32_767  # in 16-bit WFDB. One below its negative marks a missing sample
LARGEST_BASELINE = 2e9  # counts: it must fit 32 bits


def output_files(path: Path) -> list[Path]:
    """The files that `write(path, ...)` makes, or an error if it cannot."""
    if path.suffix.lower() == ".csv":
        return [path]
    if path.suffix not in (".hea", ".dat", ""):
        raise ValueError(f"{path} must end in .csv, or in .hea for WFDB.")
    if not re.fullmatch(r"[\w-]+", path.stem, re.ASCII):
        raise ValueError(f"{path}: a WFDB record's name may hold only plain letters, digits, _ and -.")
    return [path.with_suffix(".dat"), path.with_suffix(".hea")]


def write(path: str | os.PathLike[str], record: Record) -> None:
    """Write a recording as CSV or WFDB, whole or not at all.

    Parameters
    ----------
    path : str or path-like
        NAME.csv for text. NAME.hea, NAME.dat or NAME for WFDB, which makes both files. The folder must
        exist. A file of the same name is replaced.
    record : Record
        What to write. `read` opens either format again.

    Raises
    ------
    ValueError
        If the path has another ending, or a WFDB name holds more than plain letters, digits, _ and -.
        Also if the record is empty, holds an infinity, or lacks a name and a unit for each column.
    OSError
        If the file cannot be written, as when it is open in Excel.

    Notes
    -----
    CSV has a column of seconds, keeps seven significant digits, and leaves a missing sample's cell empty.
    WFDB keeps 16 bits a sample. `read` gives back the same rate, names, units and gaps, except that
    voltages come back in mV, and that CSV turns a line break in a name into a blank. Annotations are not
    written.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> record = ek.data.Record(np.array([[0.1], [np.nan], [1.25]]), 250.0, ("II",), ("mV",))
    >>> with TemporaryDirectory() as folder:
    ...     ek.data.write(Path(folder, "ecg.csv"), record)
    ...     print(Path(folder, "ecg.csv").read_text(), end="")
    time (s),II (mV)
    0.000000,0.1
    0.004000,
    0.008000,1.25
    """
    files = output_files(Path(path))
    record = _checked(record)
    # The header goes last, since a record without one does not count as being there.
    with atomically(files[0].parent, order=lambda file: file.suffix == ".hea") as scratch:
        (_write_csv if len(files) == 1 else _write_wfdb)(scratch / files[-1].name, record)


def _checked(record: Record) -> Record:
    signal = as_array(record.signal, "record.signal", missing=True)
    signal = signal[:, None] if signal.ndim == 1 else signal
    if signal.ndim != 2 or not signal.size or not signal.shape[1] == len(record.leads) == len(record.units):
        raise ValueError(
            f"record.signal has shape {signal.shape}, with {len(record.leads)} names and {len(record.units)} "
            "units. It needs samples, and one column for each name and unit."
        )
    return replace(record, signal=signal, fs=positive(record.fs, "record.fs"))


def _blocks(signal: Array) -> Iterator[tuple[int, Array]]:
    rows = SAMPLES_AT_ONCE // signal.shape[1] + 2
    return ((start, signal[start : start + rows]) for start in range(0, len(signal), rows))


def _extent(x: Array) -> tuple[float, float, bool]:
    """The lowest and the highest sample, and whether all are whole numbers."""
    low, high = float(np.fmin.reduce(x)), float(np.fmax.reduce(x))
    whole = not any((part % 1 > 0).any() for _, part in _blocks(x[:, None]))
    return (0.0, 0.0, True) if np.isnan(low) else (low, high, whole)


def _digits(x: Array) -> int:
    """More than DIGITS where those would cut a count short, or go to an offset."""
    low, high, whole = _extent(x)
    size = max(-low, high)
    if whole:
        return 17
    return min(DIGITS + max(floor(log10(size / (high - low or size))), 0), 17)


def _write_csv(path: Path, record: Record) -> None:
    titles = [own_title(lead, unit) for lead, unit in zip(record.leads, record.units, strict=True)]
    row = "%.6f" + "".join(f",%.{_digits(x)}g" for x in record.signal.T) + "\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow([TIME_TITLE, *titles])
        for start, part in _blocks(record.signal):
            table = np.column_stack([(start + np.arange(len(part))) / record.fs, part])
            text = (row * len(table) % tuple(table.ravel().tolist())).replace("nan", "")
            if start == 0:  # the second stamp has all its digits, so that it gives the rate exactly
                step = np.format_float_positional(1 / record.fs, min_digits=6)
                text = re.sub(r"\n[\d.]+,", f"\n{step},", text, count=1)
            file.write(text)


def _scale(x: Array) -> tuple[float, int]:
    """The gain and the baseline that spread a lead over 16 bits. Counts that fit are kept exactly."""
    low, high, whole = _extent(x)
    room, size = 2 * (LARGEST_COUNT - 1), max(-low, high)
    if whole and high - low <= room and size <= LARGEST_BASELINE:
        gain = 1.0
    else:
        gain = min(room / (high - low or size), LARGEST_BASELINE / size, float(np.finfo(float).max))
    return gain, -round((low + high) / 2 * gain)


def _write_wfdb(path: Path, record: Record) -> None:
    gains, baselines = zip(*map(_scale, record.signal.T), strict=True)

    def counts(part: Array) -> NDArray[np.int16]:
        return np.nan_to_num(np.round(part * gains + baselines), nan=-LARGEST_COUNT - 1).astype("<i2")

    sums = np.zeros(len(gains), np.int16)  # a checksum overflows by design
    with path.with_suffix(".dat").open("wb") as file:
        for _, part in _blocks(record.signal):
            file.write((block := counts(part)).tobytes())
            sums += block.sum(axis=0, dtype=np.int16)
    labels = list(zip(record.leads, record.units, strict=True))
    plain = [plain_labels(name, unit, j) for j, (name, unit) in enumerate(labels)]
    first = counts(record.signal[0])
    lines = [
        f"{path.stem} {len(labels)} {np.format_float_positional(record.fs, trim='-')} {len(record.signal)}"
    ]
    lines += [
        f"{path.stem}.dat 16 {gains[j]}({baselines[j]})/{unit} 16 0 {first[j]} {sums[j]} 0 {name}"
        for j, (name, unit) in enumerate(plain)
    ]
    if plain != labels:
        lines.append(LABELS + json.dumps(labels))
    path.write_bytes("".join(f"{line}\n" for line in lines).encode("ascii"))
