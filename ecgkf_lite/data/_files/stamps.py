"""From a column of time stamps to a rate, and to the place of each row on an even clock.

A stamp that comes late is followed by one that catches up. After lost rows, all the stamps stay late. So
the steps that are too short measure the jitter, and a loss is a longer step that is never made up.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ..._arrays import Array, Indices

ASK = "Give the rate in Hz with --fs, or fs= in Python"
DAY = 86_400  # seconds
CLOCK_WRAPS = (3600, DAY // 2, DAY)  # seconds, after which a time of day starts again
TIMER_WRAPS = (2**16, 2**24, 2**32)  # and the counts after which a device's timer does
# Hz. Less than a factor of 1000 apart, so that only one of s, ms, µs and ns can fit stamps with no unit.
LOWEST_RATE, HIGHEST_RATE = 50, 20_000

ROUGH_ROWS = 500  # that the first estimate of the step spans: several packets, but seldom a pause
BURST = 0.25  # of a step. Rows that follow each other faster came in one packet
JITTER_MARGIN = 2  # a loss must be this many times the largest jitter
FREAKS = 2000  # one step in so many is left out of that largest jitter
CATCH_UP = 5.0  # seconds within which late stamps must catch up, or rows count as lost
AVERAGED = 32  # ticks on each side, whose means show a loss that is smaller than the jitter
COARSE = 5  # steps. Stamps that are rounded to more than this are as bad as jitter
REGULAR_SKIPS, REGULAR_SPREAD = 8, 0.6  # so many skips, this even (std / mean), are no chance: 1 is random
RATE_CHANGE = 0.05  # a share of the rate. If it changes by more along the file, no one rate is right
LONGEST_FILL = 1_000_000  # rows of NaN, or ten times the rows that there are: beyond that a stamp is wrong


class UnevenError(ValueError):
    """The stamps follow no one clock. Its arguments are what they do, and at which row."""


@dataclass(frozen=True)
class Timing:
    """`places` numbers the rows by the even clock. `stray`, in steps, is how far a stamp may be from it."""

    fs: float | None
    places: Indices
    stray: float
    jitter: bool


def timing(stamps: Array, places: Indices, seconds: float | None, time_of_day: bool = False) -> Timing | None:
    """Fit a clock to the stamps of the rows at `places`. `seconds` is the stamps' unit, if it is known."""
    rows = np.flatnonzero(~np.isnan(stamps))
    if len(rows) < 2 or np.ptp(stamps[rows]) == 0:
        return None
    t, k = _unwrapped(stamps[rows], CLOCK_WRAPS if time_of_day else TIMER_WRAPS), places[rows]
    if seconds == 1 and _first_step_is_exact(t, k):
        return Timing(_roundest(1 / t[1], 1e-15, 1e-15), places, 0.0, False)
    noise = 4 * np.spacing(np.abs(t).max())  # of floating point, which is large in a date
    t = t - t[0]
    rough = _rough_step(t, k)
    unit = seconds or _likely_unit(rough)
    second = 1 / unit if unit else ROUGH_ROWS * rough  # in the stamps' unit, or a stand-in for it
    if rough <= 0 or np.diff(t).min() < -max(second, 2 * rough):
        raise UnevenError("run backwards", rows[np.diff(t).argmin() + 1])
    digit = _last_digit(t, noise)
    starts, ticks = _packets(t, k, rough)
    window = max(round(CATCH_UP * second / rough * len(ticks) / (k[-1] - k[0])), 2)  # in ticks
    lost = _lost_rows(t[ticks], k[ticks], digit, window)
    if lost.sum() > max(LONGEST_FILL, 10 * len(places)):
        raise UnevenError("leap ahead", rows[starts[lost.argmax() + 1]])
    shifts = np.zeros(len(places), np.intp)
    shifts[rows[starts[1:]]] = lost
    places = places + shifts.cumsum()
    k = places[rows]
    step = _fitted_step(t[ticks], k[ticks], digit)
    late = t - step * k
    if step <= 0 or (change := _change_of_pace(late[ticks], t[ticks], window, min(digit, step))):
        raise UnevenError("change their pace", rows[ticks[change if step > 0 else -1]])
    doubt = max(
        max(2 * np.ptp(np.quantile(late[ticks], [0.25, 0.75])), noise) / np.ptp(t), 1e-9
    )  # relative, in the rate
    counts = not seconds and abs(step - 1) < 1e-6  # steps of 1 with no unit may be ms, or a count
    fs = _roundest(1 / (step * unit), doubt, doubt / 10) if unit and not counts else None
    return Timing(
        fs, places, np.ptp(late) / step, np.ptp(late) > max(step / 2, min(1.1 * digit, COARSE * step))
    )


def _first_step_is_exact(t: Array, k: Indices) -> bool:
    """Whether all the later stamps are its multiples, rounded to a microsecond, as `write` makes them."""
    return bool(t[1] > 0 and np.abs(t - k * t[1]).max() < 6e-7 and (t[2:] == t[2:].round(6)).all())


def _unwrapped(t: Array, periods: tuple[int, ...]) -> Array:
    """Undo each fall by nearly a whole period."""
    falls, added = -np.diff(t), np.zeros(len(t))
    for period in periods:
        added[1:][(falls > 0.98 * period) & (falls <= period)] = period
    return t + added.cumsum()


def _rough_step(t: Array, k: Indices) -> float:
    lag = max(min(len(t) // 8, ROUGH_ROWS), 1)
    return float(np.median((t[lag:] - t[:-lag]) / (k[lag:] - k[:-lag])) or t[-1] / (k[-1] - k[0]))


def _likely_unit(step: float) -> float | None:
    """The unit, in seconds, under which this step gives a likely rate."""
    margin = 1.1  # the step is rough
    units = (1, 1e-3, 1e-6, 1e-9)
    return next((s for s in units if 1 / (margin * HIGHEST_RATE) <= step * s <= margin / LOWEST_RATE), None)


def _last_digit(t: Array, noise: float) -> float:
    """The power of ten that the stamps were rounded to, or 0 if they were not."""
    for decimals in range(10):
        if np.abs(t - t.round(decimals)).max() <= max(10.0 ** -(decimals + 2), noise):
            return 10.0**-decimals
    return 0.0


def _packets(t: Array, k: Indices, step: float) -> tuple[Indices, Indices]:
    """Where each packet starts, and its tick: the row that its stamp belongs to, the first or the last.

    A row with a stamp of its own is a packet of one.
    """
    starts = np.flatnonzero(np.r_[True, np.diff(t) > BURST * step * np.diff(k)])
    if len(starts) == len(t):
        return starts, starts
    ends = np.r_[starts[1:], len(t)] - 1
    sizes = ends - starts
    # The file may begin or end in the middle of a packet, whose stamp then belongs to a row that is absent.
    whole = np.median(sizes)
    firsts, lasts = slice(int(sizes[0] < whole), None), slice(len(ends) - int(sizes[-1] < whole))
    choices = [(starts[firsts], starts[firsts]), (starts[lasts], ends[lasts])]
    choices = [choice for choice in choices if len(choice[1]) > 1]
    if not choices:
        raise UnevenError("are too few", 0)

    def jitter(ticks: Indices) -> float:
        steps, rows = np.diff(t[ticks]), np.diff(k[ticks])
        return float(np.mean(np.minimum(steps - np.median(steps / rows) * rows, 0) ** 2))

    return min(choices, key=lambda choice: jitter(choice[1]))


def _lost_rows(t: Array, k: Indices, digit: float, window: int) -> Indices:
    """How many rows were lost between each tick and the next."""
    steps, rows = np.diff(t), np.diff(k)
    step = float(np.quantile(steps / rows, 0.5, method="lower"))
    if (
        np.isclose(step, digit, rtol=0.01)
        and rows.max() == 1
        and _skips_at_random(np.round(steps / digit) - rows)
    ):
        digit = 0.0  # a timer that counts the rows: rounding would make it skip at even intervals
    size = np.median(rows)
    for turn in range(4):  # the step and the gaps depend on each other, and soon settle
        excess = steps - step * rows
        # The stamp of a packet also falls anywhere between two rows.
        rounding = 1.01 * (min(digit, step) + (step if size > 1 else 0))
        jitter = -np.partition(excess, len(excess) // FREAKS)[len(excess) // FREAKS]
        least = max(step / 2, rounding + JITTER_MARGIN * max(jitter - rounding, 0))
        if turn == 0:  # a median step is too coarse to follow the stamps with, if they were rounded
            step = _rough_step(np.r_[0, np.where(excess > least, step * rows, steps).cumsum()], k)
            continue
        late = t - step * k
        ahead = minimum_filter1d(
            late, window, mode="nearest", origin=-(window // 2)
        )  # the least from here on
        gaps = (excess > least) & (np.diff(ahead) > least / 2)
        if gaps.all():
            break
        step = steps[~gaps].sum() / rows[~gaps].sum()
    lost = np.zeros(len(steps))
    late = t - step * k
    edges = np.r_[0, np.flatnonzero(gaps) + 1, len(t)]
    for before, edge, after in zip(edges, edges[1:], edges[2:], strict=False):
        sides = late[max(before, edge - window) : edge], late[edge : min(after, edge + window)]
        lost[edge - 1] = max(np.median(sides[1]) - np.median(sides[0]), 0) / step
    if size == 1 and len(t) > 20 * AVERAGED:  # or there are too few means to measure their own jitter
        lost += _small_losses(late / step - np.r_[0, lost.cumsum()], excess > least)
    # Packets of one size are lost whole, which settles the count where jitter blurs it.
    whole = size * np.round(lost / size)
    blurred = ((rows == size).mean() > 0.9) & (np.abs(lost - whole) * step <= least)
    return np.minimum(np.where(blurred, whole, np.round(lost)), 2**40).astype(np.intp)


def _small_losses(late: Array, judged: NDArray[np.bool_]) -> Array:
    """The same rule for the means of the ticks before and after each step. `late` is in rows."""
    sums, n = np.r_[0, late.cumsum()], AVERAGED
    shifts = np.pad((sums[2 * n :] - 2 * sums[n:-n] + sums[: -2 * n]) / n, n - 1)
    least = max(0.75, -JITTER_MARGIN * shifts.min())
    peaks = (shifts > least) & (shifts == maximum_filter1d(shifts, 2 * n)) & ~maximum_filter1d(judged, 2 * n)
    return np.where(peaks & ~np.roll(peaks, 1), shifts, 0)


def _fitted_step(t: Array, k: Indices, digit: float) -> float:
    """The slope of a line through the ticks, without those that a stall made late."""
    step = _rough_step(t, k)
    for _ in range(2):
        stray = np.abs(t - step * k - np.median(t - step * k))
        usual = stray <= 6 * np.median(stray) + max(digit, step / 2)
        step = np.cov(k[usual], t[usual])[0, 1] / np.var(k[usual], ddof=1)
    return float(step)


def _skips_at_random(excess: Array) -> bool:
    """Whether the steps that are one digit too long come as lost rows would."""
    spacing = np.diff(np.flatnonzero(excess == 1))
    regular = len(spacing) >= REGULAR_SKIPS and spacing.std() < REGULAR_SPREAD * spacing.mean()
    return excess.min() >= 0 and not regular


def _change_of_pace(late: Array, t: Array, window: int, digit: float) -> int:
    """The tick where the stamps leave the even clock by more than jitter does, or 0."""
    size = max(min(window, len(t) // 8), 1)
    levels = np.quantile(late[: len(t) // size * size].reshape(-1, size), 0.1, axis=1)  # the prompt stamps
    falls = np.sort(np.diff(late))
    jitter = max(-falls[min(2, len(falls) - 1)], digit)  # jitter recurs, so the two largest falls are none
    moves = np.abs(np.diff(levels))
    if moves.max() <= max(RATE_CHANGE * size * np.ptp(t) / len(t), 2 * JITTER_MARGIN * jitter):
        return 0
    first = size * int(moves.argmax())
    return first + 1 + int(np.abs(np.diff(late[first : first + 2 * size + 1])).argmax())


def _roundest(rate: float, whole: float, doubt: float) -> float:
    """The whole number within a relative `whole` of the rate, else the shortest one within `doubt`."""
    rounded = [(round(float(rate), decimals), doubt if decimals else whole) for decimals in range(18)]
    return next((r for r, allowed in rounded if abs(r - rate) <= allowed * rate), float(rate))
