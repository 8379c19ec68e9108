"""What one cell of a table can say."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from math import isfinite

import numpy as np

from ..stamps import DAY

# The "!" is what the usual Arduino sketch prints while an electrode is off.
MISSING = {"", "-", "--", "–", "?", "!", "na", "n/a", "#n/a", "#nv", "nan", "-nan", "null", "none"}
LEAD_OFF = re.compile(r"leads?[ _-]?off!?", re.I)
NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.I)
# The time of day, or since the start. A date before it is of no use to us: only the steps matter.
CLOCK = re.compile(
    r"\[?(?:\d[\w./-]{5,10},?[ T_]|\d+ days?,? )?"
    r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d*|:\d{3})?)(?:\s?([AP])M)?(?: [\d/]+)?\]?",
    re.I,
)
LONGEST_CELL = 100  # characters: no number or date is longer


def tidy(cell: str) -> str:
    """The cell without its padding and its quotes."""
    return cell.strip().strip("\"'").strip()


def value(cell: str, decimal: str) -> float | None:
    """The number or the time in a cell, NaN if it is marked as missing, and None for anything else."""
    return clock(cell) if ":" in cell else number(cell, decimal)


def number(cell: str, decimal: str) -> float | None:
    """As `value`, where a time does not belong."""
    text = tidy(cell)
    if text.lower() in MISSING or LEAD_OFF.fullmatch(text):
        return np.nan
    if len(text) > LONGEST_CELL:
        return None
    thousands = "." if decimal == "," else ","
    text = re.sub(rf"(?<=\d)[{thousands}'’\xa0\u202f ](?=\d{{3}}(?!\d))", "", text).replace("−", "-")
    if thousands not in text and NUMBER.fullmatch(text := text.replace(",", ".")):
        return float(text) if isfinite(float(text)) else None
    return None


def clock(cell: str) -> float | None:
    """A time such as 1:02.500 or 2024-03-01T09:00:00.250Z, in seconds."""
    text = tidy(cell)
    if ":" not in text or len(text) > LONGEST_CELL:
        return None
    if match := CLOCK.fullmatch(text):
        hours = int(match[1] or 0)
        if match[4]:
            hours = hours % 12 + 12 * (match[4].upper() == "P")
        return 3600 * hours + 60 * int(match[2]) + float(re.sub("[,:]", ".", match[3]))
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() % DAY
    return None


def decimal_mark(cells: list[str]) -> str:
    """ "." or ",", whichever these cells use before their fractions."""
    numbers = [
        text for text in map(tidy, cells) if re.fullmatch(r"[+−-]?[\d.,'’\xa0\u202f ]+([eE][+-]?\d+)?", text)
    ]
    marked = [text for text in numbers if "." in text or "," in text]
    if not marked:
        return "."
    commas = sum(text.rfind(",") > text.rfind(".") for text in marked)
    last, other = (",", ".") if commas > len(marked) / 2 else (".", ",")
    # 1,250 among 875 and 990 is twelve hundred and fifty.
    grouped = all(re.fullmatch(rf"[+−-]?[1-9]\d{{0,2}}([{last}]\d{{3}})+", text) for text in marked)
    plain = [len(text.lstrip("+−-")) for text in numbers if last not in text]
    return other if grouped and max(plain, default=0) == 3 else last
