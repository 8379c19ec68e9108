"""What the lines above the samples say: the names of the columns, their units, and the rate."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from unicodedata import normalize

from .cells import tidy, value
from .layout import SPACES, WHOLE_LINE, Layout, rows_of

UNIT = r"(?:[mµμun] ?)?v|(?:milli|micro)?volts?|[mµμun]?s|m?secs?|(?:milli|micro)?seconds?|mmhg|adc|counts?"
# "ECG (mV)", "ecg_mV", "t / s" or "ECG in mV"; but the V of "Lead V" is no unit.
NAMED_UNIT = re.compile(rf"\s*[(\[]\s*([^()\[\]]+?)\s*[)\]]$|(?:^|\s*/\s*|_| in | (?!v$))({UNIT})$", re.I)
RATE_KEY = (
    r"sampl\w*[ _-]*(?:rate|freq\w*)|abtast\w*|messrate|fréquence d.éch\w*|frecuencia de muestreo|\bfs\b"
)
RATE = r"(\d+(?:[.,]\d+)?)[\s\"]*(k(?=hz))?"


@dataclass(frozen=True)
class Header:
    """A name and a unit for every column, "" where the file gives none."""

    names: list[str]
    units: list[str]
    fs: float | None
    signals: list[str] | None = None  # the names of the signal columns, if the header lists them


def read_header(lines: list[str], layout: Layout) -> Header:
    """Read the lines that come before the samples."""
    lines = [
        normalize("NFKC", line).strip("\r\n").lstrip("#% ") for line in lines if re.search(r"[^\W_]", line)
    ]
    text = "\n".join(lines)
    if described := _from_json(lines, layout.width):
        return described
    names, units = _titles(lines, layout)
    if len(layout.columns) == 1:  # a watch names its one lead in lines of keys and values
        j = layout.columns[0]
        names[j] = _keyed(text, "lead|ableitung|dérivation") or names[j]
    common = _keyed(text, "units?|einheit|unité|unidad")
    return Header(
        names, [unit or (common if re.search("v", common, re.I) else "") for unit in units], _rate(text)
    )


def _titles(lines: list[str], layout: Layout) -> tuple[list[str], list[str]]:
    """The name and the unit of each column, from the last line or two of the header."""
    rows = [[tidy(cell) for cell in row] for row in rows_of(lines[-2:], layout.separator)]
    rows = [row for row in rows if _is_title_row(row, layout)]
    units = []
    if len(rows) == 2 and any(re.fullmatch(rf"[(\[]?({UNIT})[)\]]?", c, re.I) for c in rows[1]):
        units = [cell.strip("()[]") for cell in rows.pop()]
    names = rows[-1] if rows else []
    names, units = ((cells + [""] * layout.width)[: layout.width] for cells in (names, units))
    for j, name in enumerate(names):
        if found := NAMED_UNIT.search(name):
            names[j] = name[: found.start()]
            units[j] = (found[1] or found[2]).replace(" ", "")
    return names, units


def _is_title_row(row: list[str], layout: Layout) -> bool:
    keyed = re.match(rf"({RATE_KEY}|units?\b|einheit|lead\s*(?:[,;:=]|$))", row[0], re.I)
    if keyed or (layout.separator in (SPACES, WHOLE_LINE) and len(row) != layout.width):
        return False
    named = [j for j in layout.columns if j < len(row) and value(row[j], layout.decimal) is None]
    return len(named) >= max(len(layout.columns) - 1, 1) + (len(layout.columns) == 2 and bool(row[0]))


def _keyed(text: str, key: str) -> str:
    found = re.search(rf"^[\"']?(?:{key})[\"']?\s*[,;:=\t|]\s*([^,;\t|\n]+)[,;\t| ]*$", text, re.I | re.M)
    return tidy(found[1]) if found else ""


def _rate(text: str) -> float | None:
    found = re.search(rf"(?:{RATE_KEY})[^\d\n]{{0,12}}{RATE}", text, re.I)
    # "Hertz" written out is a watch's rate in any language. A bare "Hz" may be a filter or the mains.
    found = found or re.search(rf"{RATE}hertz", text, re.I)
    return float(found[1].replace(",", ".")) * (1000 if found[2] else 1) if found else None


def _from_json(lines: list[str], width: int) -> Header | None:
    """The header of OpenSignals, which describes each device in one line of JSON."""
    for line in lines:
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            (device,) = json.loads(line).values()
            sensors = dict(zip(device["label"], device["sensor"], strict=True))
            names = [f"{sensors[name]} {name}" if name in sensors else str(name) for name in device["column"]]
            signals = [f"{sensor} {label}" for label, sensor in sensors.items()]
            return Header(
                (names + [""] * width)[:width], [""] * width, float(device["sampling rate"]), signals
            )
    return None
