"""From a table of numbers to a Record: which column is the clock, what is the rate, and which are leads."""

import re

import numpy as np

from ..._arrays import Array, Indices
from ..record import Record, in_millivolts

TIME = re.compile(r"t$|.*(time|zeit|temps|tiempo|elapsed)|(milli|micro)?sec|millis$", re.I)
COUNTER = re.compile(
    r"(n|k|i|#|no\.?|nr\.?|id|idx|index|nseq|count(er)?|samples?( ?(#|no\.?|number|index))?)$", re.I
)
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "clock": 1.0}
ASK = "Give the rate in Hz with --fs, or fs= in Python"
DAY = 86_400  # seconds, after which a clock starts again

# What makes a column a clock, as shares of the steps from one row to the next.
NOT_FALLING = 0.99  # below 1, since a clock falls at midnight
RISING = 0.3  # well below 1, since coarse stamps repeat; above 0, since a flat lead is no clock
COUNTING = 0.5  # steps of exactly 1, in a column that is named like a counter

# How far a stamp may stray, in sampling intervals. A lost row makes it stray by a whole one.
JITTER = 0.5  # always allowed: half way to a lost row
FINE_ROUNDING = 0.9  # the most that rounding excuses where the stamps could show a lost row
COARSE_ROUNDING = 3  # and where their last digit is larger than the interval
COARSE_DIGIT = 1.01  # what counts as larger, with a margin for the error of the fitted interval

STAMP_DECIMALS = 9  # stamps are taken to be no finer than a nanosecond in seconds
RATE_DECIMALS = 5  # the most that a rate in Hz is rounded to
LEAST_DOUBT = 1e-9  # relative, in a rate: even perfect stamps leave the fit's rounding error
COUNT_TOLERANCE = 1e-6  # how near to 1 a step must be to pass for a count
# Hz. Less than a factor of 1000 apart, so that only one of s, ms, µs and ns can fit stamps with no unit.
LOWEST_RATE, HIGHEST_RATE = 50, 20_000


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
    rising = len(steps) > 1 and (steps >= 0).mean() > NOT_FALLING and (steps > 0).mean() > RISING
    return columns > 1 and bool(
        rising
        or TIME.match(name)
        or _seconds_per(unit)
        or (COUNTER.match(name) and (steps == 1).mean() > COUNTING)
    )


def _seconds_per(unit: str) -> float | None:
    short = re.sub(r"sec(ond)?s?$|sek\w*$", "s", unit.lower()).replace("milli", "m")
    return SECONDS.get(re.sub("micro|µ|μ", "u", short))


def _rate(stamps: Array, unit: str, lines: Array) -> float | None:
    """The rate in Hz that a column of time stamps gives, if it gives one."""
    rows = np.flatnonzero(~np.isnan(stamps))
    t = np.unwrap(stamps[rows], period=DAY) if unit == "clock" else stamps[rows]
    t = t - t[0]
    if len(t) < 2 or t[-1] <= 0:
        return None
    step, stray = _even_step(t, rows, lines)
    seconds = _seconds_per(unit) or _guess_seconds_per(step)
    if seconds is None:
        return None
    return _roundest(1 / (step * seconds), doubt=max(2 * stray / t[-1], LEAST_DOUBT))


def _even_step(t: Array, rows: Indices, lines: Array) -> tuple[float, float]:
    """The step of a line through the stamps, and the most that one strays from it. Refuses uneven stamps."""
    step, start = np.polyfit(rows, t, 1)
    jumps = np.abs(np.diff(t) - step * np.diff(rows))
    stray = np.abs(t - start - step * rows)
    # Rounded stamps may stray by their last digit, and a lost row makes them stray by a whole step.
    digit = _last_digit(t)
    rounding = COARSE_ROUNDING if digit > COARSE_DIGIT * step else FINE_ROUNDING
    allowed = max(JITTER * step, min(digit, rounding * step))
    if jumps.max() > allowed or stray.max() > allowed:
        where = rows[1 + jumps.argmax()] if jumps.max() > allowed else rows[stray.argmax()]
        raise ValueError(
            f"its time stamps are uneven, most of all at line {lines[where]:.0f}. If rows were lost, "
            f"put them back with empty cells. Or are only the stamps at fault? {ASK}."
        )
    return step, stray.max()


def _last_digit(t: Array) -> float:
    """The power of ten that the stamps were rounded to, or 0 if they were not."""
    for decimals in range(STAMP_DECIMALS + 1):
        if np.allclose(t, t.round(decimals), rtol=0, atol=10.0 ** -(decimals + 2)):
            return 10.0**-decimals
    return 0


def _guess_seconds_per(step: float) -> float | None:
    """The unit, in seconds, under which this step gives a likely rate."""
    if abs(step - 1) <= COUNT_TOLERANCE:  # steps of 1 may be ms, or a count
        return None
    return next((s for s in (1, 1e-3, 1e-6, 1e-9) if LOWEST_RATE <= 1 / (step * s) <= HIGHEST_RATE), None)


def _roundest(rate: float, doubt: float) -> float:
    """The number with the fewest decimals within a relative `doubt` of the rate."""
    rounded = (round(rate, decimals) for decimals in range(RATE_DECIMALS + 1))
    return float(next((r for r in rounded if abs(r - rate) <= doubt * rate), rate))
