"""Read an Excel workbook, by handing the rows of its longest sheet to the reader of text."""

import warnings
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ..record import Record
from .limits import check_size
from .text.table import read_lines


def read_workbook(path: Path, fs: float | None) -> Record:
    """Of a formula, the value that was saved with it is read."""
    import openpyxl

    with ZipFile(path) as archive:
        check_size(size=sum(member.file_size for member in archive.infolist()))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and other things that we skip
        with closing(openpyxl.load_workbook(path, read_only=True, data_only=True)) as book:
            sheet = max(book.worksheets, key=_rows)
            sheet.reset_dimensions()  # some programs state too few rows, and the rest would be lost
            rows = sheet.iter_rows(values_only=True)
            record = read_lines(("".join(f"{_text(cell)}\t" for cell in row) for row in rows), fs)
    if len(book.worksheets) == 1:
        return record
    return replace(record, notes=(f"Only the longest sheet, {sheet.title!r}, was read.", *record.notes))


def _rows(sheet: Any) -> int:
    if (sheet.max_row or 0) > 1:
        return sheet.max_row
    sheet.reset_dimensions()
    return sum(1 for _ in sheet.iter_rows(values_only=True))


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes:.0f}:{seconds:09.6f}"
    return "" if cell is None else " ".join(str(cell).split())
