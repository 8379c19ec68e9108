"""Find a faint, fast heart: weigh the evidence for a beat at every instant, then choose a whole rhythm."""

from __future__ import annotations

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d

from ..._arrays import Array, Indices, positive
from ..preprocessing import as_leads, band_pass
from .deflation import whitener

BAND = (10.0, 60.0)  # Hz, where a fetal QRS stands out best
RATES = (80.0, 225.0)  # beats a minute; a wider range gives noise more rhythms to choose from
TICK = 0.008  # s, the grid of the search
CEILING = 4.0  # standard deviations; an artefact counts for no more than a clear beat
CHANCE = 1.5  # standard deviations; what a search finds in noise, and so the price of a beat
STIFFNESS = 12.0  # the cost of a change in the RR interval, per unit of |log ratio|
JUMP = 5.0  # the most that one change can cost, so that a sudden change of rate can be followed

SEARCH_RATE = 250  # Hz; faster records are thinned towards it, since the band needs no more
POWER_FLOOR = 0.1  # of a lead's mean power; so that a quiet stretch is not blown up
STARTS = 3  # rough rhythms that are refined; more miss the fetus less often, and take longer
REFINEMENTS = 2  # rounds of matched filtering; more sharpen the filter, on noise too
QRS_HALF = 0.024  # s on each side of a peak: together, a fetal QRS
RIDGE = 0.01  # of the mean power, added to the matched filter's covariance
LEAST_EVIDENCE = -1  # standard deviations; one spoilt beat must not sink a rhythm
TIE_BREAK = 1e-4  # of the evidence; too little to matter except between equals
SPREAD_FLOOR = 0.25  # of the squared mean magnitude; again so that a quiet stretch is not blown up
LEFTOVER_SPAN = 5  # samples of the mother's beat that are pooled; more are steadier, and less sharp
LEAST_COUNT = 0.1  # samples; guards the division at points of her beat that are hardly seen
POWER_SPAN = 0.6  # s; about one fetal beat or more, so that a QRS hardly lowers its own score


def find_fetal_peaks(x: Array, fs: float, maternal_peaks: Indices, seen: ArrayLike) -> tuple[Indices, float]:
    """The best fast rhythm in x, (n, leads), once the mother has been taken out; and its score.

    A rough search runs on each lead and each principal component, either way up. The best few each
    teach a matched filter over all the leads, and the search is repeated on its output. `seen` is False
    at the samples that were not recorded.
    """
    step = max(1, int(fs / SEARCH_RATE))
    rate = fs / step
    y = qrs_band(x, fs)[::step]
    y /= y.std(axis=0)
    y /= np.sqrt(
        _local_power(y, rate).mean(axis=1, keepdims=True) + POWER_FLOOR
    )  # so that no burst dominates
    since = _since_nearest(maternal_peaks // step, len(y))
    recorded = np.asarray(seen)[::step]

    def search(signal: Array) -> tuple[Indices, float]:
        return best_rhythm(np.where(recorded, _standardise(signal, rate, since), np.nan), rate)

    starts = y if y.shape[1] == 1 else np.column_stack([y, y @ whitener(y.T @ y)])
    rough = sorted((search(sign * start) for start in starts.T for sign in (1, -1)), key=lambda r: -r[1])
    patches, C = _patches(y, rate)
    refined = []
    for peaks, _ in rough[:STARTS]:
        for _ in range(REFINEMENTS):
            peaks, score = search(patches @ np.linalg.solve(C, patches[peaks].mean(axis=0)))
        refined.append((peaks * step, score))
    return max(refined, key=lambda r: r[1])


def _patches(y: Array, fs: float) -> tuple[Array, Array]:
    """A row for each sample, holding all the leads around it; and those rows' covariance, unscaled."""
    half = round(QRS_HALF * fs)
    patches = sliding_window_view(np.pad(y, ((half, half), (0, 0))), 2 * half + 1, axis=0).reshape(len(y), -1)
    C = patches.T @ patches
    C += RIDGE * np.mean(np.diag(C)) * np.eye(len(C))  # or the filter would reach outside the band
    return patches, C


def best_rhythm(evidence: Array, fs: float) -> tuple[Indices, float]:
    """The beats whose evidence, less the cost of each change of RR, adds up highest; and that sum per beat.

    `evidence` is in standard deviations of the noise, or NaN. This is Viterbi's algorithm, and its state is
    the time of a beat with the interval that led to it. It always returns a rhythm, even in pure noise.
    """
    tick = max(1, round(TICK * fs))
    cells = np.pad(evidence, (0, -len(evidence) % tick), constant_values=-np.inf).reshape(-1, tick)
    top = cells.max(axis=1)
    gain = (
        np.clip(top, LEAST_EVIDENCE, CEILING) - CHANCE + TIE_BREAK * top
    )  # the last term breaks ties at the ceiling
    known = ~np.isnan(gain)
    gain = np.nan_to_num(gain)
    rr = np.arange(int(60 / RATES[1] * fs / tick), int(60 / RATES[0] * fs / tick) + 1)
    cost = np.minimum(STIFFNESS * np.abs(np.log(rr[:, None] / rr)), JUMP)
    beats, total = _best_path(gain, rr, cost)
    score = float(total / max(known[beats].sum(), 1) + CHANCE)
    return beats * tick + cells[beats].argmax(axis=1), score


def _best_path(gain: Array, rr: Indices, cost: Array) -> tuple[Indices, float]:
    """The ticks of the best beats, and their total. cost[i, j] is that of a change from rr[j] to rr[i]."""
    n = len(gain)
    total = _sweep(gain, rr, np.diag(cost, 1).copy(), JUMP)
    last = np.arange(n - rr[-1], n)
    ending = np.where(last[:, None] + rr >= n, total[last], -np.inf)
    row, i = np.unravel_index(ending.argmax(), ending.shape)
    chosen = [last[row]]
    while (earlier := chosen[-1] - rr[i]) >= 0:
        chosen.append(earlier)
        i = np.argmax(total[earlier] - cost[i])
    return np.array(chosen[::-1]), ending.max()


@njit(cache=True)
def _sweep(gain: Array, rr: Indices, steps: Array, jump: float) -> Array:
    """total[t, i] is the best score of a rhythm that reaches a beat at tick t by the interval rr[i].

    A change of interval costs the sum of the `steps` between neighbouring intervals, or `jump` if that is
    less. So one pass up the intervals and one down find every maximum.
    """
    total = np.zeros((len(gain) + rr[-1], len(rr)))  # negative times wrap round to the zeros at the end
    onward = np.zeros(total.shape)  # the same, after paying to leave that beat by rr[i]
    for t in range(len(gain)):
        top = carried = -np.inf
        for i in range(len(rr)):
            total[t, i] = gain[t] + onward[t - rr[i], i]
            top = max(top, total[t, i])
            carried = max(total[t, i], carried - steps[i - 1])
            onward[t, i] = carried
        carried = max(carried, top - jump)
        onward[t, -1] = carried
        for i in range(len(rr) - 2, -1, -1):
            carried = max(onward[t, i], carried - steps[i], top - jump)
            onward[t, i] = carried
    return total


def qrs_band(x: ArrayLike, fs: float) -> Array:
    """Keep the band where a fetal QRS stands out best: 10 to 60 Hz, with no delay.

    Parameters
    ----------
    x : array_like, shape (n, leads)
        The leads, in any unit, with no NaN.
    fs : float
        The sampling rate, in Hz.

    Returns
    -------
    ndarray, shape (n, leads)
        The filtered leads.

    Notes
    -----
    The upper edge is lowered to 0.45 fs if that is less than 60 Hz.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> waves = np.sin(2 * np.pi * np.arange(5000)[:, None] / 500 * [1, 25])  # 1 Hz and 25 Hz
    >>> (ek.ecg.qrs_band(waves, 500).std(axis=0) / waves.std(axis=0)).round(1).tolist()
    [0.0, 1.0]
    """
    x, fs = as_leads(x), positive(fs, "fs")
    return np.column_stack([band_pass(lead, fs, BAND) for lead in x.T])


def _standardise(y: Array, fs: float, since: Indices) -> Array:
    """y over its spread at that time and at that point of the mother's beat: her leftovers count little."""
    local = _local_power(y, fs) + SPREAD_FLOOR * np.mean(np.abs(y)) ** 2
    excess, count = (
        uniform_filter1d(np.bincount(since, w), LEFTOVER_SPAN) for w in (y**2 / local, np.ones(len(y)))
    )
    return y / np.sqrt(local * np.maximum(excess / np.maximum(count, LEAST_COUNT), 1)[since])


def _local_power(y: Array, fs: float) -> Array:
    return uniform_filter1d(y**2, round(POWER_SPAN * fs), axis=0)


def _since_nearest(peaks: Indices, n: int) -> Indices:
    """Each sample's distance from the nearest peak, shifted to count from 0."""
    if not len(peaks):
        return np.zeros(n, np.intp)
    samples = np.arange(n)
    since = samples - peaks[np.searchsorted((peaks[1:] + peaks[:-1]) / 2, samples)]
    return since - since.min()
