"""From a table of numbers to a Record: which column is the clock, what is the rate, and which are leads."""

import re

import numpy as np

from ..._arrays import Array
from ..record import Record, in_millivolts

TIME = re.compile(r"t$|.*(time|zeit|temps|tiempo|elapsed)|(milli|micro)?sec|millis$", re.I)
COUNTER = re.compile(
    r"(n|k|i|#|no\.?|nr\.?|id|idx|index|nseq|count(er)?|samples?( ?(#|no\.?|number|index))?)$", re.I
)
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "clock": 1.0}
ASK = "Give the rate in Hz with --fs, or fs= in Python"


def record_from_columns(
    table: Array, names: list[str], units: list[str], fs: float | None, lines: Array | None = None
) -> Record:
    """The rate is `fs` if that is known, and else comes from the time stamps. `lines` number the rows."""
    lines = np.arange(1.0, len(table) + 1) if lines is None else lines
    clocks = [j for j in range(len(names)) if _is_clock(table[:, j], names[j], units[j], len(names))]
    leads = [j for j in range(len(names)) if j not in clocks]
    if not leads or len(table) < 2:
        raise ValueError("it holds no column of samples.")
    if clocks:  # a row with no time stamp and no sample is only an empty row
        filled = ~np.isnan(table).all(axis=1)
        table, lines = table[filled], lines[filled]
    if fs is None:
        timed = [j for j in clocks if not COUNTER.match(names[j])]
        rates = (_rate(table[:, j], units[j], lines) for j in timed)
        fs = next(filter(None, rates), None)
    if fs is None:
        raise ValueError(f"it does not state its sampling rate. {ASK}.")
    named = [names[j] or f"column {j + 1}" for j in leads]
    return in_millivolts(table[:, leads], fs, named, [units[j] for j in leads])


def _is_clock(column: Array, name: str, unit: str, columns: int) -> bool:
    """A time or a counter. No heart's signal only ever rises."""
    steps = np.diff(column[~np.isnan(column)])
    rising = len(steps) > 1 and (steps >= 0).mean() > 0.99 and (steps > 0).mean() > 0.3
    return columns > 1 and bool(
        rising
        or TIME.match(name)
        or _seconds_per(unit)
        or (COUNTER.match(name) and (steps == 1).mean() > 0.5)
    )


def _seconds_per(unit: str) -> float | None:
    short = re.sub(r"sec(ond)?s?$|sek\w*$", "s", unit.lower()).replace("milli", "m")
    return SECONDS.get(re.sub("micro|µ|μ", "u", short))


def _rate(stamps: Array, unit: str, lines: Array) -> float | None:
    k = np.flatnonzero(~np.isnan(stamps))
    t = np.unwrap(stamps[k], period=86_400) if unit == "clock" else stamps[k]
    t = t - t[0]
    if len(t) < 2 or t[-1] <= 0:
        return None
    step, start = np.polyfit(k, t, 1)
    # Rounded stamps may stray by their last digit, and a lost row makes them stray by a whole step.
    digit = next(
        (10.0**-d for d in range(10) if np.allclose(t, t.round(d), rtol=0, atol=10.0 ** -(d + 2))), 0
    )
    jumps, stray = np.abs(np.diff(t) - step * np.diff(k)), np.abs(t - start - step * k)
    allowed = max(0.5 * step, min(digit, 3 * step) if digit > 1.01 * step else min(digit, 0.9 * step))
    if jumps.max() > allowed or stray.max() > allowed:
        where = k[1 + jumps.argmax()] if jumps.max() > allowed else k[stray.argmax()]
        raise ValueError(
            f"its time stamps are uneven, most of all at line {lines[where]:.0f}. If rows were lost, "
            f"put them back with empty cells. Or are only the stamps at fault? {ASK}."
        )
    seconds = _seconds_per(unit)
    if seconds is None and abs(step - 1) > 1e-6:  # steps of 1 may be ms, or a count
        seconds = next((s for s in (1, 1e-3, 1e-6, 1e-9) if 50 <= 1 / (step * s) <= 20_000), None)
    if seconds is None:
        return None
    rate, doubt = 1 / (step * seconds), max(2 * stray.max() / t[-1], 1e-9)
    return float(next((r for d in range(6) if abs((r := round(rate, d)) - rate) <= doubt * rate), rate))
