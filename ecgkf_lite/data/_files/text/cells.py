"""What one cell of a table can say."""

import re
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from ..columns import DAY

MISSING = {"", "-", "--", "–", "?", "na", "n/a", "#n/a", "#nv", "nan", "null", "none"}
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I)
# The time of day, or since the start. A date before it is of no use to us: only the steps matter.
CLOCK = re.compile(r"\[?(?:[\d./-]{6,10}[ T])?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d*)?)(?: [\d/]+)?\]?")


def tidy(cell: str) -> str:
    """The cell without its padding and its quotes."""
    return cell.strip().strip("\"'").strip()


def value(cell: str, decimal: str) -> float | None:
    """The number in a cell, NaN if it is marked as missing, and None if it holds anything else."""
    text = tidy(cell)
    if text.lower() in MISSING:
        return np.nan
    thousands = "." if decimal == "," else ","
    text = re.sub(rf"(?<=\d)[{thousands}'’\xa0\u202f ](?=\d{{3}}(?!\d))", "", text).replace("−", "-")
    if thousands not in text and NUMBER.fullmatch(text := text.replace(",", ".")):
        return float(text)
    return clock(cell)


def clock(cell: str) -> float | None:
    """A time such as 1:02.500 or 2024-03-01T09:00:00.250Z, in seconds."""
    text = tidy(cell)
    if ":" not in text:
        return None
    if match := CLOCK.fullmatch(text):
        return 3600 * int(match[1] or 0) + 60 * int(match[2]) + float(match[3].replace(",", "."))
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
