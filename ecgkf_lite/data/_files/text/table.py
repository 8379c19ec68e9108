"""Read the samples of a text file."""

import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Array
from ...record import Record
from ..columns import record_from_columns
from ..limits import check_size
from .cells import tidy, value
from .header import Header, read_header
from .layout import COMMENT, Layout, encoding_of, find_layout, rows_of

SNIFFED, CHUNK = 3000, 200_000  # lines


def read_text(path: Path, fs: float | None) -> Record:
    """One column for each lead, or one long row."""
    with path.open("rb") as raw:
        head = raw.read(1 << 16)
    encoding = encoding_of(head)
    if re.search(r"[\x00-\x08]", head.decode(encoding, "replace").rstrip("\x00")):
        raise ValueError("it is not text, nor WFDB, EDF, MATLAB or .npy. Export it as one of those.")
    with path.open(encoding=encoding, errors="replace") as file:
        first = list(islice(file, SNIFFED))
        layout = find_layout(first)
        file.seek(0)
        header = read_header(list(islice(file, layout.start)), layout)
        table, lines, blank = _read_rows(file, layout)
    if table.shape[1] > max(len(table), 50):  # the leads are rows
        table = table[~blank].T
        header, blank = (
            Header([""] * table.shape[1], [""] * table.shape[1], header.fs),
            np.zeros(len(table), bool),
        )
        return record_from_columns(table, header.names, header.units, fs or header.fs)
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
    rows, chunks, blanks, words = rows_of(file, layout.separator), [], [], []
    count = 0
    while chunk := list(islice(rows, CHUNK)):
        numbers = np.full((len(chunk), len(layout.columns)), np.nan)
        for i, j in enumerate(layout.columns):
            cells = [row[j] if j < len(row) else "" for row in chunk]
            numbers[:, i], unread = _numbers(cells, layout.decimal)
            words += [(count + k, tidy(chunk[k][0]), cells[k]) for k in unread[:1000]]
        words += [
            (count + k, "", layout.separator.join(row))
            for k, row in enumerate(chunk)
            if len(row) > layout.width and any(map(tidy, row[layout.width :]))
        ][:1000]
        chunks.append(numbers)
        blanks.append([not row or (len(row) == 1 and not row[0].strip()) for row in chunk])
        count += len(chunk)
        check_size(count * len(layout.columns))
    table, blank = np.concatenate(chunks), np.concatenate(blanks)
    for k, first_cell, _ in words:
        if first_cell and value(first_cell, layout.decimal) is None and layout.columns[0] == 0:
            table[k] = np.nan  # a comment or a footer, even if it holds a number
    end = np.flatnonzero(~np.isnan(table).all(axis=1)).max(initial=-1) + 1
    for k, first_cell, cell in sorted(words):
        if COMMENT.match(first_cell):
            blank[k], table[k] = True, np.nan
        elif k < end:
            raise ValueError(
                f"line {layout.start + k + 1} holds {cell[:40]!r} where a number belongs. "
                "Correct it, or empty the cell to mark the sample as missing."
            )
    return table[:end], layout.start + 1.0 + np.arange(end), blank[:end]


def _numbers(cells: list[str], decimal: str) -> tuple[Array, list[int]]:
    """A column as numbers, and the positions of the cells that hold something else."""
    try:
        plain = cells if decimal == "." else [cell.replace(".", "x").replace(",", ".") for cell in cells]
        numbers = np.array(plain, dtype=float)
        return numbers, np.flatnonzero(np.isinf(numbers)).tolist()
    except ValueError:
        values = [value(cell, decimal) for cell in cells]
        return np.array(values, dtype=float), [k for k, v in enumerate(values) if v is None]
