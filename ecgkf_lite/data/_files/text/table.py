"""Read the samples of a text file."""

import bz2
import csv
import gzip
import lzma
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...._arrays import Array
from ...record import Record, is_ecg_lead, millivolts_per
from .. import limits
from ..columns import ROUGH, is_time, record_from_columns
from ..foreign import refuse_foreign, refuse_markup
from ..limits import check_size
from .header import Header, read_header
from .layout import FEWEST_DIGITS, Layout, encoding_of, find_layout
from .reshape import refuse_lists_in_cells, titles_in, unlabelled, upright, usual_labels
from .rows import read_rows
from .titles import TIME_TITLE, split_own_title, split_title

PACKED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
SNIFFED_BYTES = 1 << 16  # read to find the encoding: enough to pass any header
SNIFFED_LINES = 3000  # read to find the layout: a header, and the lines that `find_layout` judges
LONGEST_START = 1 << 26  # characters in those lines, or in any one: ten million samples in a row
MICROVOLT = 1e-3  # in mV
FILLED = 0.1  # the share of rows with a number that makes a lead of a column which starts empty


def read_text(path: Path, fs: float | None) -> Record:
    """One column for each lead, or one long row."""
    with path.open("rb") as raw:
        start = raw.read(8)
    opener = next((opener for magic, opener in PACKED.items() if start.startswith(magic)), open)
    with opener(path, "rb") as raw:
        head = raw.read(SNIFFED_BYTES)
    refuse_foreign(head, path.suffix.lower())
    encoding = encoding_of(head)
    text = head.decode(encoding, "replace")
    if opener is not open and "\x00" in text.rstrip("\x00"):
        raise ValueError("it is packed, and what it holds is not text. Unpack it, and open that.")
    refuse_markup(text)
    with opener(path, "rt", encoding=encoding, errors="replace") as file:
        return read_lines(_lines_of(file), fs)


def _lines_of(file: IO[str]) -> Iterator[str]:
    size = 0
    while line := file.readline(LONGEST_START):
        if len(line) == LONGEST_START:
            raise ValueError("it has a line that is too long. Put each sample on a line of its own.")
        if (size := size + len(line)) > limits.MOST_BYTES:  # a packed file shows its size only now
            check_size(size=size)
        yield line


def read_lines(lines: Iterator[str], fs: float | None) -> Record:
    """The recording in these lines of a table."""
    first, size = [], 0
    for line in islice(lines, SNIFFED_LINES):
        first.append(line)
        if (size := size + len(line)) > LONGEST_START:
            raise ValueError("its lines are too long. Give each lead a column, and each sample a line.")
    if own := _as_written(first):
        layout, header = own
    else:
        if len(first) < SNIFFED_LINES:
            refuse_lists_in_cells(first)
            first = upright(first)
        labelled, labels = usual_labels(first)
        if labels:
            first, lines = list(unlabelled(first, labels)), unlabelled(lines, labels)
        layout = find_layout(first[:SNIFFED_LINES])
        header = read_header(first[: layout.start], layout)
        for j, title in titles_in(labelled, layout.separator).items():
            header.names[j], header.units[j] = split_title(title)
    table, numbers = read_rows(chain(first[layout.start :], lines), layout, len(header.names))
    read = layout.columns + layout.blanks
    columns = sorted(j for i, j in enumerate(read) if _is_wanted(j, table[:, i], layout, header))
    if columns != read:
        table = table[:, [read.index(j) for j in columns]]
    if not own and _starts_with_lengths(table, bool(header.interval_rates)):
        table, numbers = table[1:], numbers[1:]
    if layout.notes and all(is_time(header.names[j], header.units[j]) or j in layout.clocks for j in columns):
        raise ValueError(f"it holds no column of samples. {layout.notes[-1]}")
    notes = layout.notes
    if len(columns) > 1 and not header.names[columns[-1]] and _is_split_at_commas(table[:, -2:]):
        # A spreadsheet stores ,05 and ,5 alike, so the fractions are lost. In µV they do not matter.
        split = "a spreadsheet seems to have split each sample in two at its decimal comma"
        shared = header.common_unit or header.units[columns[-1]]  # "Unit;µV" may have passed for titles
        scale = millivolts_per(shared or header.units[columns[-2]])
        if scale and scale > MICROVOLT:
            raise ValueError(f"{split}. Open the file as the device exported it.")
        if scale and shared:
            table, columns, header = table[:, :-1], columns[:-1], replace(header, common_unit=shared)
            notes += (f"Only the whole {shared} were read, since {split}.",)
    names = ["time" if j in layout.clocks else header.names[j] for j in columns]
    units = ["clock" if j in layout.clocks else header.units[j] for j in columns]
    record = record_from_columns(
        table,
        names,
        units,
        fs,
        header.rates,
        numbers,
        header.common_unit,
        [0] if own else None,
        header.interval_rates,
    )
    return replace(record, notes=notes + record.notes)


def _as_written(lines: list[str]) -> tuple[Layout, Header] | None:
    """Where the file is laid out as `write` does it, nothing need be guessed."""
    if len(lines) < 2 or not lines[0].startswith(f"{TIME_TITLE},") or not lines[1].startswith("0.000000,"):
        return None
    names, units = zip(*map(split_own_title, next(csv.reader(lines[:1]))), strict=True)
    row = re.compile(rf"[\d.]+(,[\d.e+-]*){{{len(names) - 1}}}\n")
    if not all(map(row.fullmatch, lines[1:])):
        return None
    return Layout(",", ".", len(names), list(range(len(names))), [], 1), Header(list(names), list(units))


def _is_wanted(j: int, column: Array, layout: Layout, header: Header) -> bool:
    if header.signals is not None:
        return header.names[j] in header.signals
    named = is_ecg_lead(header.names[j]) or millivolts_per(header.units[j])
    return bool(j in layout.columns or named or (~np.isnan(column)).mean() > FILLED)


def _is_split_at_commas(table: Array) -> bool:
    """Whether a signal in whole numbers has only random digits beside it."""
    start = np.nan_to_num(table[:SNIFFED_LINES])
    whole, digits = start.T
    if (start % 1).any() or digits.min(initial=0) < 0 or len(set(digits)) <= FEWEST_DIGITS:
        return False
    is_clock = (np.diff(whole) >= 0).all()
    return not is_clock and bool(np.var(np.diff(digits)) > 3 * ROUGH * np.var(digits))


def _starts_with_lengths(table: Array, described: bool) -> bool:
    """Whether the first row only says how many samples each column has."""
    if len(table) < 3:
        return False
    unstamped = table.shape[1] > 1 and np.isnan(table[0, 0]) and not np.isnan(table[1, 0])
    lengths = table[0, int(unstamped) :]
    if unstamped and table[1, 0] == 0:  # a sample there would come before the start
        return bool((lengths % 1 == 0).all())
    return (unstamped or described) and bool((lengths == len(table) - 1).any())
