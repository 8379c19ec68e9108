"""Find a faint, fast heart: weigh the evidence for a beat at every instant, then choose a whole rhythm."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d

from ..._arrays import Array, Indices
from ..preprocessing import zero_phase
from .deflation import whitener

BAND = (10.0, 60.0)  # Hz, where a fetal QRS stands out best
RATES = (80.0, 225.0)  # beats a minute
TICK = 0.008  # s, the grid of the search
CEILING = 4.0  # standard deviations; an artefact counts for no more than a clear beat
CHANCE = 1.5  # standard deviations; what a search finds in noise, and so the price of a beat
STIFFNESS = 12.0  # the cost of a change in the RR interval, per unit of |log ratio|
JUMP = 5.0  # the most that one change can cost, so that a sudden change of rate can be followed


def find_fetal_peaks(x: Array, fs: float, maternal_peaks: Indices, seen: ArrayLike) -> tuple[Indices, float]:
    """The best fast rhythm in x, (n, leads), once the mother has been taken out; and its score.

    A rough search runs on each lead and each principal component, either way up. The best three each
    teach a matched filter over all the leads, and the search is repeated on its output. `seen` is False
    at the samples that were not recorded.
    """
    step = max(1, int(fs / 250))
    rate = fs / step
    y = qrs_band(x, fs)[::step]
    y /= y.std(axis=0)
    y /= np.sqrt(_local_power(y, rate).mean(axis=1, keepdims=True) + 0.1)  # so that no burst dominates
    since, recorded = _since_nearest(maternal_peaks // step, len(y)), np.asarray(seen)[::step]

    def search(signal: Array) -> tuple[Indices, float]:
        return best_rhythm(np.where(recorded, _standardise(signal, rate, since), np.nan), rate)

    starts = y if y.shape[1] == 1 else np.column_stack([y, y @ whitener(y.T @ y)])
    rough = sorted((search(sign * start) for start in starts.T for sign in (1, -1)), key=lambda r: -r[1])
    half = round(0.024 * rate)
    patches = sliding_window_view(np.pad(y, ((half, half), (0, 0))), 2 * half + 1, axis=0).reshape(len(y), -1)
    C = patches.T @ patches
    C += 0.01 * np.mean(np.diag(C)) * np.eye(len(C))  # or the filter would reach outside the band
    refined = []
    for peaks, _ in rough[:3]:
        for _ in range(2):
            peaks, score = search(patches @ np.linalg.solve(C, patches[peaks].mean(axis=0)))
        refined.append((peaks * step, score))
    return max(refined, key=lambda r: r[1])


def best_rhythm(evidence: Array, fs: float) -> tuple[Indices, float]:
    """The beats whose evidence, less the cost of each change of RR, adds up highest; and that sum per beat.

    `evidence` is in standard deviations of the noise, or NaN. This is Viterbi's algorithm, and its state is
    the time of a beat with the interval that led to it. It always returns a rhythm, even in pure noise.
    """
    tick = max(1, round(TICK * fs))
    cells = np.pad(evidence, (0, -len(evidence) % tick), constant_values=-np.inf).reshape(-1, tick)
    top, n = cells.max(axis=1), len(cells)
    gain = np.clip(top, -1, CEILING) - CHANCE + 1e-4 * top  # the last term breaks ties at the ceiling
    known, gain = ~np.isnan(gain), np.nan_to_num(gain)
    rr = np.arange(int(60 / RATES[1] * fs / tick), int(60 / RATES[0] * fs / tick) + 1)
    cost = np.minimum(STIFFNESS * np.abs(np.log(rr[:, None] / rr)), JUMP)
    total = np.zeros((n + rr[-1], len(rr)))  # negative times wrap round to the zeros at the end
    for start in range(0, n, rr[0]):  # no beat depends on another this close to it
        now = np.arange(start, min(start + rr[0], n))
        total[now] = gain[now, None] + (total[now[:, None] - rr] - cost).max(axis=2)
    last = np.arange(n - rr[-1], n)
    ending = np.where(last[:, None] + rr >= n, total[last], -np.inf)
    row, i = np.unravel_index(ending.argmax(), ending.shape)
    chosen = [last[row]]
    while (earlier := chosen[-1] - rr[i]) >= 0:
        chosen.append(earlier)
        i = np.argmax(total[earlier] - cost[i])
    beats = np.array(chosen[::-1])
    return beats * tick + cells[beats].argmax(axis=1), float(
        ending.max() / max(known[beats].sum(), 1) + CHANCE
    )


def qrs_band(x: Array, fs: float) -> Array:
    """The leads x, (n, leads), in the band of a fetal QRS."""
    band = BAND[0], min(BAND[1], 0.45 * fs)
    return np.column_stack([zero_phase(lead, fs, band, "bandpass") for lead in x.T])


def _standardise(y: Array, fs: float, since: Indices) -> Array:
    """y over its spread at that time and at that point of the mother's beat: her leftovers count little."""
    local = _local_power(y, fs) + 0.25 * np.mean(np.abs(y)) ** 2
    excess, count = (uniform_filter1d(np.bincount(since, w), 5) for w in (y**2 / local, np.ones(len(y))))
    return y / np.sqrt(local * np.maximum(excess / np.maximum(count, 0.1), 1)[since])


def _local_power(y: Array, fs: float) -> Array:
    return uniform_filter1d(y**2, round(0.6 * fs), axis=0)


def _since_nearest(peaks: Indices, n: int) -> Indices:
    """Each sample's distance from the nearest peak, shifted to count from 0."""
    if not len(peaks):
        return np.zeros(n, np.intp)
    samples = np.arange(n)
    since = samples - peaks[np.searchsorted((peaks[1:] + peaks[:-1]) / 2, samples)]
    return since - since.min()
