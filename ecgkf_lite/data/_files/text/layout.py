"""Find out from its first lines how a table is written, and where its samples begin."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from ...record import millivolts_per
from .cells import clock, decimal_mark, number, tidy, value
from .titles import UNIT

SPACES, WHOLE_LINE = " ", "\x1f"  # as separators: any run of blanks, and none at all
COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]?$)")  # but not a spreadsheet's #N/A or #DIV/0!
ARROW = re.compile(r"^([\d:.]+) -> ")  # after the stamp that Arduino's serial monitor puts before a line

ZERO_BYTES = 1 / 3  # the share above which text is UTF-16, where digits make it a half; in UTF-8 it is 0
HEADER_LINES = 100  # lines with a digit that are passed over, so as to judge the layout past any header
JUDGED_LINES = 2000  # lines that the layout is judged on: more are surer, and slower
CLOCK_LINES = 20  # lines searched for a time of day; more than one, since a stamp may be missing
CLOCK_RISES = 0.9  # the share of steps that rise in a clock or a counter, which may start again
FEWEST_DIGITS = 4  # different ones after a comma, above which they may be tenths and not a marker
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
    blanks: list[int] = field(default_factory=list)  # empty in the first lines, so they may yet hold numbers
    notes: tuple[str, ...] = ()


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
        if " -> " in line:
            line = ARROW.sub(rf"\1{separator}", line)
        if separator == SPACES:
            yield (
                re.findall(r"\S+(?: [(\[][^\s)\]]*[)\]])?", line)
                if "(" in line or "[" in line
                else line.split()
            )
        elif '"' in line and len(line) < csv.field_size_limit():
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            yield line.split(separator)


def find_layout(lines: list[str]) -> Layout:
    """The layout of a file that begins with these lines."""
    filled = [line for line in lines if re.search(r"\d", line) and not line.lstrip().startswith("#")]
    sample = filled[min(len(filled) // 2, HEADER_LINES) :][:JUDGED_LINES]
    unstamped = [ARROW.sub("", line) for line in sample]
    notes: tuple[str, ...] = ()
    for separator in ("\t", ";", "|", ",", SPACES, WHOLE_LINE):
        bare = _usual_rows(unstamped, separator)
        if not bare or (len(bare[0]) < 2 and separator != WHOLE_LINE):
            continue
        if separator == ",":
            if any(re.search(r"\d +-?\d+$", cell[-99:]) and clock(cell) is None for cell in bare[0]):
                continue  # blanks part the numbers, and the commas are decimal marks
            _refuse_commas_within_numbers(bare, ragged=len(bare) < len(unstamped))
            decimal_commas = _commas_are_decimal(bare, _has_two_titles(lines))
            if decimal_commas is None:
                notes = (f"A line such as {','.join(bare[0])} was read as one number with a decimal comma.",)
            if decimal_commas is not False:
                continue
        rows = _usual_rows(sample, separator)
        cells = list(zip(*rows, strict=True))
        decimal = decimal_mark([cell for row in rows for cell in row])
        if columns := [j for j, column in enumerate(cells) if _holds_numbers(column, decimal)]:
            clocks = [j for j in columns if any(clock(cell) is not None for cell in cells[j][:CLOCK_LINES])]
            blanks = [j for j, column in enumerate(cells) if j not in columns and _is_blank(column, decimal)]
            notes += _passed_over([(j, cells[j]) for j in range(len(cells)) if j not in columns + blanks])
            start = _start(lines, separator, decimal, columns, clocks)
            return Layout(separator, decimal, len(cells), columns, clocks, start, blanks, notes)
    raise ValueError("it holds no column of numbers. Export the samples as CSV, EDF or WFDB.")


def _usual_rows(lines: list[str], separator: str) -> list[list[str]]:
    """The rows that have the commonest number of cells."""
    rows = list(rows_of(lines, separator))
    widths = Counter(map(len, rows)).most_common(1)
    return [row for row in rows if len(row) == widths[0][0]]


def _is_blank(cells: Sequence[str], decimal: str) -> bool:
    return all(value(cell, decimal) is not None for cell in set(cells))


def _holds_numbers(cells: Sequence[str], decimal: str) -> bool:
    values = [value(cell, decimal) for cell in cells]
    return sum(v is not None and not np.isnan(v) for v in values) > sum(v is None for v in values)


def _passed_over(columns: list[tuple[int, Sequence[str]]]) -> tuple[str, ...]:
    """Notes on columns of words, where to pass over one in silence would be to misread the file."""
    notes = []
    for j, cells in columns:
        kinds = set(map(tidy, cells))
        period = len(kinds)
        if 1 < period <= len(cells) / SAMPLE_RUN and cells[period:] == cells[:-period]:
            raise ValueError(
                f"its rows take turns, as column {j + 1} shows ({cells[0][:20]}, {cells[1][:20]}, ...). "
                "Give each signal a column of its own, as a spreadsheet's pivot table does."
            )
        if sum(bool(re.search(r"\d", cell)) for cell in kinds) > FEWEST_DIGITS:
            notes.append(f"Column {j + 1} was passed over, since {cells[0][:40]!r} is no plain number.")
    return tuple(notes)


def _refuse_commas_within_numbers(rows: list[list[str]], ragged: bool) -> None:
    """In 0,004,1,05 and in 0.004,1,050, only some of the commas part the columns."""
    columns = list(zip(*rows, strict=True))
    if len(columns) < 3 or not all(cell.rstrip().isdigit() for cell in columns[-1]):
        return
    whole = [all(re.fullmatch(r"\s*[+−-]?\d+\s*", cell) for cell in column) for column in columns]
    paired = all(whole) and len(columns) % 2 == 0 and not any(map(_has_leading_zero, columns[::2]))
    if (
        _has_leading_zero(columns[-1])
        and not _has_leading_zero(columns[-2])
        and (paired or (ragged and whole[-2]))
    ):
        raise ValueError(
            f"in lines such as {','.join(rows[0])[:40]} the comma seems both to part the columns and to "
            "stand within numbers. Export it with semicolons or tabs between the columns."
        )


def _has_leading_zero(cells: Sequence[str]) -> bool:
    """Only the digits after a mark begin with 0, as in 3,05; unless all the numbers are padded."""
    return any(re.match(r"0\d", cell) for cell in cells)


def _has_two_titles(lines: list[str]) -> bool:
    """Whether the line above the samples is like "ECG,EMG", and not like "Unit,µV" or "Rate,512 hertz"."""
    above = takewhile(lambda line: not re.fullmatch(r"[\s\d,+−-]*\d\s*", ARROW.sub("", line)[:99]), lines)
    titles = (ARROW.sub("", line) for line in above)
    rows = [list(map(tidy, row)) for row in rows_of(titles, ",") if re.search(r"\w", "".join(row))]
    rows = [row for row in rows if not re.search("[:=]", row[0])]
    if not rows or len(rows[-1]) != 2:
        return False
    key, cell = rows[-1]
    is_unit = millivolts_per(cell) and cell.upper() != "V" and not re.fullmatch(UNIT, key, re.I)
    is_rate = re.match(r"\d{2}", cell) and not key[:1].isdigit()
    return not (is_unit or is_rate or re.fullmatch("name|units?", key, re.I) or cell.startswith(f"{key} I"))


def _commas_are_decimal(rows: list[list[str]], two_titles: bool) -> bool | None:
    """Whether lines like -375,25 hold one number, and not two. None if that is likely, but not sure."""
    if not all(
        len(row) == 2 and re.fullmatch(r"\s*[+−-]?\d{1,20},\d{1,20}\s*", ",".join(row)) for row in rows
    ):
        return False
    columns = list(zip(*rows, strict=True))
    zeros = list(map(_has_leading_zero, columns))
    minus_zero = any(re.fullmatch(r"[−-]0", cell.strip()) for cell in columns[0])
    if two_titles and not (minus_zero and zeros[1]):
        return False
    if zeros[1] and not zeros[0]:
        return True
    first, second = np.array([[number(cell, ".") for cell in column] for column in columns], dtype=float)
    if len(rows) < 3 or (np.diff(first) > 0).mean() > CLOCK_RISES:  # a clock or a counter
        return False
    # Fractions that never begin with 0 are tenths, or halves, quarters and eighths. A marker has few values.
    tenths = second.max() <= 9 and len(set(second)) > FEWEST_DIGITS
    halves = set(second) <= {0, 5, 25, 50, 75, 125, 250, 375, 500, 625, 750, 875} and len(set(second)) > 1
    # And a second signal would be smooth.
    rough = np.var(np.diff(second)) >= np.var(second) / 2
    return None if (tenths or halves) and (rough or minus_zero) else False


def _start(lines: list[str], separator: str, decimal: str, columns: list[int], clocks: list[int]) -> int:
    """The first line of the first run of SAMPLE_RUN lines of samples, or of all that are left."""
    start = run = 0
    for at, row in enumerate(rows_of(lines, separator)):
        values = [(value if j in clocks else number)(row[j], decimal) for j in columns if j < len(row)]
        empty = not any(map(tidy, row))
        short = len(values) < len(columns)
        # A row with a number in it is a sample with a spoilt cell, unless it reads as a key and its value.
        numbered = any(v is not None and not np.isnan(v) for v in values[len(clocks) :])
        keyed = (
            bool(row) and re.fullmatch(r"\W*(?!inf)[a-z]{2}[^\d]*", row[0][:99], re.I) and row[0][0] != "#"
        )
        comment = bool(row) and COMMENT.match(row[0])
        if comment or (None in values and (keyed or not numbered)):
            start = at + 1
            run = 0
        elif run == 0 and (empty or short):
            start = at + 1
        elif not empty and (run := run + 1) == SAMPLE_RUN:
            break
    return start
