"""Find out from its first lines how a table is written, and where its samples begin."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .cells import clock, decimal_mark, tidy, value

SPACES, WHOLE_LINE = " ", "\x1f"  # as separators: any run of blanks, and none at all
COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]?$)")  # but not a spreadsheet's #N/A or #DIV/0!

ZERO_BYTES = 1 / 3  # the share above which text is UTF-16, where digits make it a half; in UTF-8 it is 0
HEADER_LINES = 100  # lines with a digit that are passed over, so as to judge the layout past any header
JUDGED_LINES = 2000  # lines that the layout is judged on: more are surer, and slower
CLOCK_LINES = 20  # lines searched for a time of day; more than one, since a stamp may be missing
CLOCK_RISES = 0.9  # the share of steps that rise in a clock or a counter, which may start again
SAMPLE_RUN = 5  # lines of numbers in a row that end the header, which may hold a few itself


@dataclass(frozen=True)
class Layout:
    """`columns` are the positions that hold numbers; the first `start` lines hold none of the samples."""

    separator: str
    decimal: str
    width: int
    columns: list[int]
    clocks: list[int]
    start: int


def encoding_of(head: bytes) -> str:
    """By the byte-order mark, else by what the bytes allow. Only the labels depend on a code page."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.count(0) > ZERO_BYTES * len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = head.decode("utf-8", "replace")
    broken = text[:-1].count("\ufffd")
    return "cp1252" if broken > sum(c > "~" for c in text) - broken else "utf-8-sig"


def rows_of(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """The cells of each line. A stray quote never swallows the lines after it."""
    for line in lines:
        line = line.rstrip("\r\n\x1a\x00")
        if separator == SPACES:
            yield (
                re.findall(r"\S+(?: [(\[][^\s)\]]*[)\]])?", line)
                if "(" in line or "[" in line
                else line.split()
            )
        elif '"' in line:
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            yield line.split(separator)


def find_layout(lines: list[str]) -> Layout:
    """The layout of a file that begins with these lines."""
    filled = [line for line in lines if re.search(r"\d", line) and not line.lstrip().startswith("#")]
    sample = filled[min(len(filled) // 2, HEADER_LINES) :][:JUDGED_LINES]
    for separator in ("\t", ";", "|", ",", SPACES, WHOLE_LINE):
        rows = list(rows_of(sample, separator))
        width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        if width < (1 if separator == WHOLE_LINE else 2):
            continue
        rows = [row for row in rows if len(row) == width]
        decimal = decimal_mark([cell for row in rows for cell in row])
        columns = [j for j in range(width) if _holds_numbers([row[j] for row in rows], decimal)]
        spaced = any(re.search(r"\d +-?\d+$", cell) and clock(cell) is None for cell in rows[0])
        if separator == "," and (spaced or _commas_are_decimal(rows)):
            continue  # the commas are decimal marks
        if columns:
            clocks = [j for j in columns if any(clock(row[j]) is not None for row in rows[:CLOCK_LINES])]
            return Layout(
                separator, decimal, width, columns, clocks, _start(lines, separator, decimal, columns)
            )
    raise ValueError("it holds no column of numbers. Export the samples as CSV, EDF or WFDB.")


def _holds_numbers(cells: list[str], decimal: str) -> bool:
    values = [value(cell, decimal) for cell in cells]
    return sum(v is not None and not np.isnan(v) for v in values) > sum(v is None for v in values)


def _commas_are_decimal(rows: list[list[str]]) -> bool:
    """Whether lines like -375,25 hold one number, and not two."""
    if not all(
        len(row) == 2 and re.fullmatch(r"\s*[+−-]?\d+", row[0]) and row[1].strip().isdigit() for row in rows
    ):
        return False
    if any(re.fullmatch(r"[−-]0", row[0].strip()) or re.match(r"0\d", row[1]) for row in rows):
        return True
    first, second = np.array([[value(cell, ".") for cell in row] for row in rows], dtype=float).T
    if (np.diff(first) > 0).mean() > CLOCK_RISES:  # a clock or a counter
        return False
    # A second signal would be smooth. The digits after a comma are not.
    return bool(np.var(np.diff(second)) >= np.var(second))


def _start(lines: list[str], separator: str, decimal: str, columns: list[int]) -> int:
    """The first line of the first run of SAMPLE_RUN lines of samples, or of all that are left."""
    start = run = 0
    for number, row in enumerate(rows_of(lines, separator)):
        values = [value(row[j], decimal) for j in columns if j < len(row)]
        empty = not any(map(tidy, row))
        short = len(values) < len(columns)
        # A row with a number in it is a sample with a spoilt cell, unless it reads as a key and its value.
        numbered = any(v is not None and not np.isnan(v) for v in values)
        keyed = bool(row) and re.fullmatch(r"\W*(?!inf)[a-z]{2}[^\d]*", row[0], re.I) and row[0][0] != "#"
        comment = bool(row) and COMMENT.match(row[0])
        if comment or (None in values and (keyed or not numbered)):
            start = number + 1
            run = 0
        elif run == 0 and (empty or short):
            start = number + 1
        elif not empty and (run := run + 1) == SAMPLE_RUN:
            break
    return start
