"""What the lines above the samples say: the names of the columns, their units, and the rate."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from unicodedata import normalize

from ...record import is_ecg_lead, millivolts_per
from .cells import tidy, value
from .layout import SPACES, WHOLE_LINE, Layout, rows_of
from .rate import RATE_KEY, stated_intervals, stated_rates
from .titles import UNIT, split_title

LONGEST_LINE = 500  # characters that are searched for a key and its value
NO_UNIT = ("*", "-", "no_units", "none")
NAMES_KEY = r"(channel|signal|column|lead)[ _]?(title|name|label)s?|channels|signals|leads"
UNITS_KEY = r"(\w[ _]|channel[ _]?)?units?([ _]?(name|label)s?)?|einheit(en)?"


@dataclass(frozen=True)
class Header:
    """A name and a unit for every column, "" where the file gives none. There may be more than a row has."""

    names: list[str]
    units: list[str]
    rates: list[float] = field(default_factory=list)
    interval_rates: list[float] = field(default_factory=list)  # less exact, as an interval is often rounded
    common_unit: str = ""
    signals: list[str] | None = None  # the names of the signal columns, if the header lists them


def read_header(lines: list[str], layout: Layout) -> Header:
    """Read the lines that come before the samples."""
    lines = [
        normalize("NFKC", line).strip("\r\n").lstrip("#% ") for line in lines if re.search(r"[^\W_]", line)
    ]
    if described := _from_json(lines, layout.width):
        return described
    text = "\n".join(line[:LONGEST_LINE] for line in lines)
    names, units = _titles(lines, layout)
    for found, labels in zip(_channel_list(lines, layout), (names, units), strict=True):
        # A list leaves out the time, which comes first.
        for j, label in zip(layout.columns[::-1], found[::-1], strict=False):
            labels[j] = label
    pairs = re.findall(r"^([^,;:=\t|\n]+)[,;:=\t|] *([^,;\t|\n]+)[,;\t| ]*$", text, re.M)
    pairs = [(tidy(key), tidy(cell)) for key, cell in pairs]
    if len(layout.columns) == 1:  # a watch names its one lead in lines of keys and values, in any language
        leads = [cell for key, cell in pairs if re.fullmatch("lead|ableitung|dérivation", key, re.I)]
        leads += [cell for key, cell in pairs if re.fullmatch(rf"{re.escape(key)} ?I{{1,3}}", cell)]
        names[layout.columns[0]] = next(iter(leads), names[layout.columns[0]])
    voltages = {
        cell for key, cell in pairs if millivolts_per(cell) and (cell.upper() != "V" or _is_units_key(key))
    }
    common = voltages.pop() if len(voltages) == 1 and not any(map(millivolts_per, units)) else ""
    units = ["" if unit.lower() in NO_UNIT else unit for unit in units]
    return Header(names, units, stated_rates(text), stated_intervals(text), common)


def _is_units_key(key: str) -> bool:
    return bool(re.match("unit|unid|einheit", key, re.I))


def _titles(lines: list[str], layout: Layout) -> tuple[list[str], list[str]]:
    """The name and the unit of each column, from the last line or two of the header."""
    lines = [line for line in lines[-3:] if not re.fullmatch(r"(\W*\d+ samples)+\W*", line, re.I)][-2:]
    rows = [[tidy(cell) for cell in row] for row in rows_of(lines, layout.separator)]
    rows = [row for row in rows if _is_title_row(row, layout)]
    units = []
    if len(rows) == 2 and _is_unit_row(rows[1]):
        units = [cell.strip("()[]") for cell in rows.pop()]
    names = rows[-1] if rows else []
    width = max(layout.width, len(names))
    names, units = ((cells + [""] * width)[:width] for cells in (names, units))
    for j, title in enumerate(names):
        names[j] = title[:LONGEST_LINE]
        name, unit = split_title(names[j])
        if unit and units[j].lower() in ("", unit.lower()):
            names[j], units[j] = name, unit
    return names, units


def _is_unit_row(row: list[str]) -> bool:
    """One of units, unless it is one of names such as "sec,CH1" or "time,V"."""
    units = [bool(re.fullmatch(rf"[(\[]?({UNIT})[)\]]?", cell, re.I)) for cell in row]
    return any(units) and not any(re.fullmatch(r"ch ?\d+|e[ck]g|time", cell, re.I) for cell in row)


def _is_title_row(row: list[str], layout: Layout) -> bool:
    keyed = re.match(
        rf"({RATE_KEY}|unit[sàé]?\b|unidad|einheit|lead\s*(?:[,;:=]|$)|[\w ]+(=|:$|: ))", row[0], re.I
    )
    if len(row) == 2 and re.fullmatch(rf"{re.escape(row[0])} I{{1,3}}", row[1]) and not is_ecg_lead(row[0]):
        return False  # a watch's "Lead,Lead I", in any language
    if keyed or (layout.separator in (SPACES, WHOLE_LINE) and len(row) != layout.width):
        return False
    if layout.separator == WHOLE_LINE and re.search(r"[,;\t](?! ?\(?(" + UNIT + r")\)?$)", row[0], re.I):
        return False  # a key and its value
    named = [j for j in layout.columns if j < len(row) and value(row[j], layout.decimal) is None]
    return len(named) >= max(len(layout.columns) - 1, 1) + (len(layout.columns) == 2 and bool(row[0]))


def _channel_list(lines: list[str], layout: Layout) -> tuple[list[str], list[str]]:
    """The names and the units of the signals, where they stand elsewhere than in the titles."""
    most = len(layout.columns)
    for at, line in enumerate(lines):
        below = (
            [tidy(line.rstrip(",;\t")) for line in lines[at + 1 :][: 10 * most]]
            if "hannel" in line.lower()
            else []
        )
        # "2 channels", and then a line with the name and a line with the unit of each.
        if (count := re.fullmatch(r"\W?(\d{1,3}) channels?\W*", line, re.I)) and int(count[1]) <= most:
            listed = below[: 2 * int(count[1])]
            if len(listed) == 2 * int(count[1]) and any(map(millivolts_per, listed[1::2])):
                return [split_title(name[:LONGEST_LINE])[0] for name in listed[::2]], listed[1::2]
        # "Channels:", and then "name: ..." and "unit: ..." for each.
        if re.fullmatch(r"channels:\s*", line, re.I):
            names, units = (
                re.findall(rf"^\W*{key}s?: *(.+)", "\n".join(below), re.I | re.M) for key in ("name", "unit")
            )
            if 0 < len(names) <= most:
                return list(map(tidy, names)), list(map(tidy, units)) if len(units) == len(names) else []
    # A key, and then a cell for each signal.
    rows = [[tidy(cell) for cell in row] for row in rows_of(lines, layout.separator)]
    rows = [
        row[: layout.width] for row in rows if most > 1 and len(row) >= layout.width and row[0][-1:] in ":="
    ]
    names, units = (
        next(
            ([row[j] for j in layout.columns[1:]] for row in rows if re.fullmatch(key, row[0][:-1], re.I)), []
        )
        for key in (NAMES_KEY, UNITS_KEY)
    )
    return names, units


def _from_json(lines: list[str], width: int) -> Header | None:
    """The header of OpenSignals, which describes each device in one line of JSON."""
    for line in lines:
        with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
            (device,) = json.loads(line).values()
            sensors = dict(zip(device["label"], device["sensor"], strict=True))
            names = [f"{sensors[name]} {name}" if name in sensors else str(name) for name in device["column"]]
            signals = [f"{sensor} {label}" for label, sensor in sensors.items()]
            rates = [float(device["sampling rate"])]
            return Header((names + [""] * width)[:width], [""] * width, rates, signals=[*signals, "nSeq"])
    return None
