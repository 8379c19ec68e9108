"""Read the samples of a text file."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Array
from ...record import Record
from ..columns import record_from_columns
from ..limits import check_size
from .cells import tidy, value
from .header import read_header
from .layout import COMMENT, Layout, encoding_of, find_layout, rows_of

SNIFFED_BYTES = 1 << 16  # read to find the encoding: enough to pass any header
SNIFFED_LINES = 3000  # read to find the layout: a header, and the lines that `find_layout` judges
CHUNK = 200_000  # lines converted at once: more would take memory, and fewer would take time
MOST_LEADS = 50  # columns. A table with more, and wider than it is long, has its leads in rows
MOST_STRAYS = 1000  # cells that are no numbers, kept for each column of a chunk: this bounds the memory
QUOTED_LENGTH = 40  # characters of a bad cell that an error quotes, so that it stays one line

Stray = tuple[int, str, str]  # where a number belongs: the row, its first cell, and what stands there


def read_text(path: Path, fs: float | None) -> Record:
    """One column for each lead, or one long row."""
    with path.open("rb") as raw:
        head = raw.read(SNIFFED_BYTES)
    encoding = encoding_of(head)
    if re.search(r"[\x00-\x08]", head.decode(encoding, "replace").rstrip("\x00")):
        raise ValueError("it is not text, nor WFDB, EDF, MATLAB or .npy. Export it as one of those.")
    with path.open(encoding=encoding, errors="replace") as file:
        first = list(islice(file, SNIFFED_LINES))
        layout = find_layout(first)
        file.seek(0)
        header = read_header(list(islice(file, layout.start)), layout)
        table, lines, blank = _read_rows(file, layout)
    if table.shape[1] > max(len(table), MOST_LEADS):
        table = table[~blank].T
        unnamed = [""] * table.shape[1]
        return record_from_columns(table, unnamed, unnamed, fs or header.fs)
    keep = [
        i for i, j in enumerate(layout.columns) if header.signals is None or header.names[j] in header.signals
    ]
    columns = [layout.columns[i] for i in keep]
    names = ["time" if j in layout.clocks else header.names[j] for j in columns]
    units = ["clock" if j in layout.clocks else header.units[j] for j in columns]
    # In a single column an empty line is a missing sample, unless the whole file is double-spaced.
    if len(layout.columns) == 1 and not (blank[1::2].all() or blank[::2].all()):
        blank[:] = False
    return record_from_columns(table[~blank][:, keep], names, units, fs or header.fs, lines[~blank])


def _read_rows(file: Iterable[str], layout: Layout) -> tuple[Array, Array, NDArray[np.bool_]]:
    """The numbers, the line that each row came from, and which rows are empty lines."""
    table, blank, strays = _convert(rows_of(file, layout.separator), layout)
    for k, first_cell, _ in strays:
        if first_cell and value(first_cell, layout.decimal) is None and layout.columns[0] == 0:
            table[k] = np.nan  # a comment or a footer, even if it holds a number
    end = np.flatnonzero(~np.isnan(table).all(axis=1)).max(initial=-1) + 1
    for k, first_cell, cell in sorted(strays):
        if COMMENT.match(first_cell):
            blank[k] = True
            table[k] = np.nan
        elif k < end:
            raise ValueError(
                f"line {layout.start + k + 1} holds {cell[:QUOTED_LENGTH]!r} where a number belongs. "
                "Correct it, or empty the cell to mark the sample as missing."
            )
    return table[:end], layout.start + 1.0 + np.arange(end), blank[:end]


def _convert(rows: Iterator[list[str]], layout: Layout) -> tuple[Array, NDArray[np.bool_], list[Stray]]:
    """The cells as numbers, which rows are empty lines, and the cells that hold something else."""
    chunks = []
    blanks = []
    strays: list[Stray] = []
    count = 0
    while chunk := list(islice(rows, CHUNK)):
        numbers = np.full((len(chunk), len(layout.columns)), np.nan)
        for i, j in enumerate(layout.columns):
            cells = [row[j] if j < len(row) else "" for row in chunk]
            numbers[:, i], unread = _numbers(cells, layout.decimal)
            strays += [(count + k, tidy(chunk[k][0]), cells[k]) for k in unread[:MOST_STRAYS]]
        strays += [
            (count + k, "", layout.separator.join(row))
            for k, row in enumerate(chunk)
            if len(row) > layout.width and any(map(tidy, row[layout.width :]))
        ][:MOST_STRAYS]
        chunks.append(numbers)
        blanks.append([not row or (len(row) == 1 and not row[0].strip()) for row in chunk])
        count += len(chunk)
        check_size(count * len(layout.columns))
    return np.concatenate(chunks), np.concatenate(blanks), strays


def _numbers(cells: list[str], decimal: str) -> tuple[Array, list[int]]:
    """A column as numbers, and the positions of the cells that hold something else."""
    try:
        plain = cells if decimal == "." else [cell.replace(".", "x").replace(",", ".") for cell in cells]
        numbers = np.array(plain, dtype=float)
        return numbers, np.flatnonzero(np.isinf(numbers)).tolist()
    except ValueError:
        values = [value(cell, decimal) for cell in cells]
        return np.array(values, dtype=float), [k for k, v in enumerate(values) if v is None]
