"""From a table of numbers to a Record: which column is the clock, what is the rate, and which are leads."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from ..._arrays import Array, Indices
from ..record import Record, in_millivolts, is_ecg_lead, millivolts_per, words_of
from .limits import check_size
from .repeats import first_stamp_is_cut, rows_in_order
from .stamps import ASK, Timing, UnevenError, timing

TIME = re.compile(
    r"t|ts|\w*(time|zeit)\w*|\w*stamp|temp[so]|tiempo|elapsed|(milli|micro)(s|sec\w*)|secs?|seconds"
)
COUNTER = re.compile(r"n|k|i|no|nr|id|idx|index|n?seq|sequence|count(er)?|samples?|number|packet|date|datum")
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "clock": 1.0}
NAMED_SECONDS = {"millis": 1e-3, "micros": 1e-6}  # Arduino's timers

# What makes a column a clock, as shares of the steps from one row to the next.
NOT_FALLING = 0.99  # below 1, since a clock falls at midnight
RISING = 0.3  # well below 1, since coarse stamps repeat; above 0, since a flat lead is no clock
MOSTLY_RISING = 0.8  # of the steps that are not 0, where the name says so too. In a signal it is a half
STRAIGHT = 0.99  # or the correlation with the row's number, which heavy jitter leaves high
FEWEST_PACKETS = 5  # rises that make a clock of an unnamed column which never falls

DISAGREEMENT = 0.02  # between a stated rate and the stamps', above which it is noted. Crystals are far better
MOST_LEADS = 50  # a table with more columns may have its samples along its rows
ROUGH = 0.5  # the variance of the steps over that of the values: 2 in white noise, near 0.1 in an ECG


def record_from_columns(
    table: Array,
    names: list[str],
    units: list[str],
    fs: float | None,
    stated: Sequence[float] = (),
    lines: Indices | None = None,
    common_unit: str = "",
    clocks: list[int] | None = None,
    implied: Sequence[float] = (),
) -> Record:
    """The rate is `fs`, else the one that is `stated`, else the time stamps', else the `implied` one.

    `lines` number the rows. `clocks` are the columns of time, if they need not be found.
    """
    if clocks is None:
        clocks = _clocks(table, names, units)
        _refuse_a_beat_a_row(table, names)
        names = [name or ("" if j in clocks else f"column {j + 1}") for j, name in enumerate(names)]
        if len(table) < 2:
            raise ValueError("it holds no column of samples.")
    leads = [j for j in range(len(names)) if j not in clocks]
    if not leads:
        raise ValueError("it holds no column of samples.")
    notes: list[str] = []
    known = fs or (stated[0] if len(set(stated)) == 1 else None)
    if clocks:
        lines = np.arange(1, len(table) + 1) if lines is None else lines
        if (empty := np.isnan(table).all(axis=1)).any():  # no time stamp and no sample: only an empty row
            table, lines = table[~empty], lines[~empty]
        timers = [j for j in clocks if is_time(names[j], units[j]) or not names[j]]
        # The finest clock is the device's. The phone's differs between a row and its copy.
        finest = max(timers or clocks, key=lambda j: np.count_nonzero(np.diff(table[:, j])))
        rows, notes = rows_in_order(table[:, finest], [table[:, j] for j in leads], lines)
        if rows is not None:
            table, lines = table[rows], lines[rows]
        if timers and first_stamp_is_cut(table[:, finest]):
            table[0, finest] = np.nan
            notes.append(f"The time stamp of line {lines[0]} was ignored, as it lies far before the rest.")
        columns = [(table[:, j], names[j], units[j]) for j in clocks]
        places, measured, followed = _follow_clocks(columns, lines, known=bool(known))
        notes += followed
        check_size((int(places[-1]) + 1) * len(leads))
        signal = np.full((places[-1] + 1, len(leads)), np.nan)
        for i, j in enumerate(leads):
            signal[places, i] = table[:, j]
    else:
        signal, measured = table, None
    rate = known or measured or (implied[0] if len(set(implied)) == 1 and not stated else None)
    if rate is None:
        rates = " and ".join(f"{rate:g} Hz" for rate in dict.fromkeys(stated))
        raise ValueError(
            f"it {f'states {rates} as' if rates else 'does not state'} its sampling rate. {ASK}."
        )
    if measured and abs(measured - rate) > DISAGREEMENT * rate:
        notes.append(f"The time stamps give {measured:g} Hz, not the {rate:g} Hz that is used.")
    if np.isinf(signal).any():
        raise ValueError("it holds an infinite sample. Put NaN for a sample that is missing.")
    return in_millivolts(
        signal, rate, [names[j] for j in leads], [units[j] or common_unit for j in leads], notes
    )


def _clocks(table: Array, names: list[str], units: list[str]) -> list[int]:
    """The columns of times and counts. A name is never enough: the values must behave so too."""
    if len(names) == 1 and not (is_time(names[0], units[0]) and (np.diff(table[:, 0]) > 0).all()):
        return []
    named, unnamed = [], []
    for j, (name, unit) in enumerate(zip(names, units, strict=True)):
        values = table[~np.isnan(table[:, j]), j]
        if millivolts_per(unit) or not np.isfinite(values).all():
            continue
        steps = np.diff(values)
        rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        if is_time(name, unit) or _is_counter(name):
            still = not rises + falls and not is_ecg_lead(name)
            one_way = max(rises, falls) > MOSTLY_RISING * (rises + falls)
            if unit == "clock" or still or one_way or (rises and _is_straight(values)):
                named.append(j)
        elif not is_ecg_lead(name) and len(steps) > 1:
            steady = rises > RISING * len(steps) and falls < (1 - NOT_FALLING) * len(steps)
            if steady or (not falls and rises >= FEWEST_PACKETS and _is_straight(values)):
                unnamed.append(j)
    # Beside a column that is named as the time, one that has another name and rises is a slow signal.
    timed = any(is_time(names[j], units[j]) for j in named)
    return named + [j for j in unnamed if not (timed and names[j])]


def _is_straight(values: Array) -> bool:
    return bool(np.corrcoef(values - values[0], np.arange(len(values)))[0, 1] > STRAIGHT)


def is_time(name: str, unit: str) -> bool:
    """Whether a column's title says that it holds times."""
    return bool(seconds_per(unit)) or any(map(TIME.fullmatch, words_of(name)))


def _is_counter(name: str) -> bool:
    words = words_of(name)
    return name == "#" or (bool(words) and bool(COUNTER.fullmatch(words[-1])))


def seconds_per(unit: str) -> float | None:
    """The size of a unit of time, however it is spelt. None for any other unit."""
    short = re.sub(r"sec(ond)?s?$|sek\w*$", "s", unit.lower()).replace("milli", "m").replace("nano", "n")
    return SECONDS.get(re.sub(r"minutes?|mins", "min", re.sub("mi[ck]ro|µ|μ", "u", short)))


def _follow_clocks(
    columns: list[tuple[Array, str, str]], lines: Indices, known: bool
) -> tuple[Indices, float | None, list[str]]:
    """Each row's place on an even clock, that clock's rate, and what the user should know."""
    places = np.arange(len(lines))
    timings: list[Timing] = []
    faults = []
    counters = [column for column in columns if _is_counter(column[1]) and not is_time(*column[1:])]
    counted = max([places, *(_counted(counts) for counts, _, _ in counters)], key=lambda places: places[-1])
    # The stamps decide whether a counter that skips has lost rows.
    choices = [counted, places] if counted[-1] > places[-1] else [places]
    places = counted
    timed = [column for column in columns if is_time(*column[1:])]
    others = [column for column in columns if not _is_counter(column[1]) and not _counts_events(column[0])]
    for (stamps, name, unit), choice in product(timed or others, choices):
        seconds = seconds_per(unit) or next(filter(None, map(NAMED_SECONDS.get, words_of(name))), None)
        try:
            timings += filter(None, [timing(stamps, choice, seconds, unit == "clock")])
        except UnevenError as error:
            faults.append(f"time stamps {error.args[0]} at line {lines[error.args[1]]}")
    # Of a device's clock and the phone's, the steadier one is the device's.
    best = min(timings, key=lambda timing: (timing.fs is None, round(timing.stray, 3)), default=None)
    notes = []
    if faults and not (best and best.fs):
        if not known:
            raise ValueError(
                f"its {faults[0]}, so they are too uneven to give a rate. Cut the file there. Or are only "
                f"the stamps at fault? {ASK}: the rows are then joined, with no gap for any that were lost."
            )
        notes.append(f"The {faults[0]}, so they were ignored. If rows were lost, the gaps are closed up.")
    if best:
        places = best.places
        if best.jitter:
            rate = f" They give {best.fs:g} Hz." if best.fs else ""
            notes.append(f"Uneven time stamps, by up to {best.stray:.1f} rows, were taken for jitter.{rate}")
    if len(gaps := np.flatnonzero(np.diff(places) > 1)):
        where = "before" if len(gaps) == 1 else f"in {len(gaps)} gaps, the first before"
        notes.append(
            f"Lost rows became NaN: {places[-1] + 1 - len(places)}, {where} line {lines[gaps[0] + 1]}."
        )
    return places, best.fs if best else None, notes


def _counted(counts: Array) -> Indices:
    """The rows' places by a counter of samples, which may start again at a power of two."""
    steps, period = np.diff(counts), np.max(counts) + 1
    if period > 2 and np.log2(period) % 1 == 0:
        steps %= period
    if not len(steps) or not ((steps >= 1) & (steps % 1 == 0)).all() or np.median(steps) != 1:
        return np.arange(len(counts))
    return np.r_[0, steps.cumsum()].astype(np.intp)


def _counts_events(values: Array) -> bool:
    """Whether a column stands still and now and then rises by 1, as the number of a packet or a beat does."""
    steps = np.diff(values[~np.isnan(values)])
    return bool((steps > 0).any() and np.median(steps) == 0 and np.median(steps[steps > 0]) == 1)


def _refuse_a_beat_a_row(table: Array, names: list[str]) -> None:
    """Data sets for machine learning hold short pieces, which would pass for a great many leads."""
    if table.shape[1] <= MOST_LEADS or any(re.search(r"[^\W\d]", name) for name in names):
        return
    corner = np.nan_to_num(table[:1000])

    def rough(axis: int) -> bool:
        return bool(np.median(np.diff(corner, axis=axis).var(axis) - ROUGH * corner.var(axis)) > 0)

    if len(table) < 4 * table.shape[1] or (rough(0) and not rough(1)):
        raise ValueError(
            f"its {len(table)} by {table.shape[1]} numbers seem to be one beat or short piece in each row, "
            "not one recording. Export a continuous recording, with one column for each lead."
        )
