"""Find where a lead that is off has driven its amplifier to a limit, or rail."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ..._arrays import Array
from ..preprocessing import SHORTEST, NoBeatsError

SPAN = 0.5  # s over which a rail is judged: several times as long as a clipped QRS
STUCK = 0.7  # of that span at a rail; clipped hum spends the rest in crossing over
BOTH = 0.25  # of the stuck samples at each rail, when the lead swings between the two
BULK = (0.05, 0.5, 0.95)  # the quantiles that say where the rest of the signal lies


def without_rails(x: Array, fs: float) -> Array:
    """x with NaN where it is stuck at its highest or lowest value, or x itself if it never is.

    A jump to a rail is sharper and taller than any QRS, and repeats as well. Of shape (n,) or (n, leads).
    A single lead that has too little left is refused.
    """
    if x.ndim == 2:
        leads = list(x.T)
        masked = [_masked(lead, fs) for lead in leads]
        return (
            x if all(new is old for new, old in zip(masked, leads, strict=True)) else np.column_stack(masked)
        )
    result = _masked(x, fs)
    if result is not x and np.count_nonzero(~np.isnan(result)) < SHORTEST * fs:
        raise NoBeatsError("x is stuck at its highest or lowest value. Check the electrodes and the gain.")
    return result


def _masked(x: Array, fs: float) -> Array:
    low, high = np.fmin.reduce(x), np.fmax.reduce(x)
    span = round(SPAN * fs)
    extreme = (x == low) | (x == high)
    if not low < high or np.count_nonzero(extreme) < STUCK * span:
        return x
    stuck = uniform_filter1d(extreme.astype(np.float32), span) > STUCK
    if not stuck.any():
        return x
    share_high = np.mean(x[stuck & extreme] == high)
    swings = BOTH < share_high < 1 - BOTH
    if not (swings or _lies_apart(high if share_high > 0.5 else low, x[~extreme & ~np.isnan(x)])):
        return x
    return np.where(maximum_filter1d(stuck, span), np.nan, x)


def _lies_apart(level: float, rest: Array) -> bool:
    """Whether `level` is far from the rest. If not, it is the baseline of a signal with no noise."""
    if not len(rest):
        return False
    low, middle, high = np.quantile(rest, BULK)
    return bool(abs(level - middle) > high - low)
