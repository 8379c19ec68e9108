"""Turn the lines of a table into numbers, once its layout is known."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Array, Indices
from ..limits import check_size
from .cells import number, tidy, value
from .layout import COMMENT, Layout, rows_of

CHUNK = 400_000  # cells converted at once: more would take memory, and fewer would take time
LONGEST_FOOTER = 100  # lines of words after the samples. More are samples that could not be read
QUOTED_LENGTH = 40  # characters of a bad cell that an error quotes, so that it stays one line

SAMPLE, SHORT, EMPTY_LINE, EMPTY_CELLS, REMARK = range(5)  # the kinds of row


def read_rows(lines: Iterable[str], layout: Layout, titles: int) -> tuple[Array, Indices]:
    """The numbers in the layout's columns and then its blanks, and the line that each row came from."""
    rows = rows_of(lines, layout.separator)
    tables, kinds = [], []
    strays: list[tuple[int, str]] = []  # the row, and what stands where a number belongs
    count = 0
    while chunk := list(islice(rows, CHUNK // layout.width + 1)):
        table, kind, found = _convert(chunk, layout, max(titles, layout.width))
        tables.append(table)
        kinds.append(kind)
        strays += [(count + k, cell) for k, cell in found]
        count += len(chunk)
        check_size(count * len(layout.columns))
        if len(strays) > LONGEST_FOOTER:
            break
    if not tables:
        raise ValueError("it holds no column of samples.")
    table, kind = np.concatenate(tables), np.concatenate(kinds)
    tables.clear()
    last_number = np.flatnonzero(~np.isnan(table).all(axis=1)).max(initial=-1)
    if strays and (strays[0][0] <= last_number or len(strays) > LONGEST_FOOTER):
        k, cell = strays[0]
        raise ValueError(
            f"line {layout.start + k + 1} holds {cell[:QUOTED_LENGTH]!r} where a number belongs. "
            "Correct it, or empty the cell to mark the sample as missing."
        )
    samples = np.flatnonzero(kind[: strays[0][0] if strays else None] == SAMPLE)
    kind = kind[: samples.max(initial=-1) + 1]  # a short row at the end was cut off as it was written
    keep = (kind != EMPTY_LINE) & (kind != REMARK)
    # In a single column an empty line is a missing sample, unless the whole file is double-spaced.
    if len(layout.columns) == 1 and keep[1::2].any() and keep[::2].any():
        keep |= kind == EMPTY_LINE
    kept = np.flatnonzero(keep)
    return table[: len(kept)] if keep.all() else table[kept], layout.start + 1 + kept


def _convert(
    rows: list[list[str]], layout: Layout, width: int
) -> tuple[Array, NDArray[np.int8], list[tuple[int, str]]]:
    """The cells as numbers, the kind of each row, and the rows where something else stands."""
    columns = layout.columns + layout.blanks
    table = np.full((len(rows), len(columns)), np.nan)
    strays: dict[int, str] = {}
    for i, j in enumerate(columns):
        cells = [row[j] if j < len(row) else "" for row in rows]
        table[:, i], unread = _numbers(cells, layout.decimal, j in layout.clocks)
        if j not in layout.blanks:  # which may turn out to hold remarks
            strays = {k: cells[k] for k in unread} | strays
    for k, row in enumerate(rows):
        extra = [cell for cell in map(tidy, row[width:]) if cell] if len(row) > width else None
        if extra and not extra[0].startswith("#"):
            strays.setdefault(k, layout.separator.join(row))
    short = np.fromiter(map(len, rows), int) <= layout.columns[:2][-1]  # with not even a time and a sample
    kind = np.where(short, SHORT, SAMPLE).astype(np.int8)
    for k in {*strays, *np.flatnonzero(np.isnan(table).all(axis=1)).tolist()}:
        row = rows[k]
        if not any(map(tidy, row)):
            kind[k] = EMPTY_CELLS if len(row) > 1 else EMPTY_LINE
        elif COMMENT.match(row[0]):
            kind[k], table[k] = REMARK, np.nan
            strays.pop(k, None)
        elif layout.columns[0] == 0 and value(row[0], layout.decimal) is None:
            table[k] = np.nan  # it may be a footer, even if it holds a number
    return table, kind, sorted(strays.items())


def _numbers(cells: list[str], decimal: str, times: bool) -> tuple[Array, list[int]]:
    """A column as numbers, and the positions of the cells that hold something else."""
    try:
        plain = cells if decimal == "." else [cell.replace(".", "x").replace(",", ".") for cell in cells]
        numbers = np.array([cell or "nan" for cell in plain], dtype=float)
        return numbers, np.flatnonzero(np.isinf(numbers)).tolist()
    except ValueError:
        values = [(value if times else number)(cell, decimal) for cell in cells]
        return np.array(values, dtype=float), [k for k, v in enumerate(values) if v is None]
