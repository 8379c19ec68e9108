"""Fit kernels to each wave of one averaged beat, and read its limits from the fitted curve.

Times are in seconds from the R peak. Centres and widths come from fixed grids, so every fit is linear and
has no starting guess or tolerance. The constants were fitted on every other record of the QT Database.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..._arrays import Array, Indices, ShortRepr

RATE = 250  # Hz, of every beat that comes here
TIME = np.arange(-150, 201) / RATE
STEP = 0.002  # s between the points at which a fitted wave is read
QRS_WIDTH, T_WIDTH, P_WIDTH = 0.0055, 0.021, 0.017  # s, of the kernels
FAINTEST = 0.006  # of the QRS's height: anything lower is no wave


@dataclass(frozen=True, repr=False, eq=False)
class Wave(ShortRepr):
    """A fitted curve, and the times read from it."""

    time: Array
    curve: Array
    on: float
    peak: float
    off: float


def between(start: float, stop: float) -> Indices:
    """The samples of a beat from one time to another."""
    return np.flatnonzero((start <= TIME) & (stop >= TIME))


def fit_kernels(time: Array, y: Array, width: float) -> tuple[Array, Array]:
    """Finer times, and on them the fit to y of its chord plus a row of kernels, one width apart."""
    fine, projection = _projection(len(y), width)
    fine, ends = fine + time[0], (time[[0, -1]], y[[0, -1]])
    return fine, projection @ (y - np.interp(time, *ends)) + np.interp(fine, *ends)


def read_qrs(beat: Array) -> Wave:
    """From the steepest stroke, take in each further stroke that follows without a rest."""
    inside = between(-0.22, 0.24)
    time, curve = fit_kernels(TIME[inside], beat[inside], QRS_WIDTH)
    steep = np.abs(np.gradient(curve))
    strokes = np.flatnonzero((steep[1:-1] > steep[:-2]) & (steep[1:-1] >= steep[2:])) + 1
    steepest = int(np.argmax(steep * (np.abs(time) < 0.08)))
    low = np.abs(curve - np.median(curve)) < 0.35 * np.ptp(curve)  # a flat top is no rest

    def limit(way: int, share: float, foot: float) -> float:
        least = share * steep[steepest] + 1.5 * np.quantile(steep, 0.4)
        resting, last = (steep < least) & low, steepest
        for stroke in strokes[((strokes - steepest) * way > 0) & (steep[strokes] > least)][::way]:
            if resting[min(last, stroke) : max(last, stroke)].sum() * STEP > 0.031:
                break
            last = stroke
        return time[_foot(steep, last, foot * (least / max(steep[last], least)) ** 0.7, way)]

    return Wave(time, curve, limit(-1, 0.044, 0.34) - 0.0045, 0.0, limit(1, 0.062, 0.44))


def read_t(beat: Array, qrs: Wave, rr: float, following: float) -> Wave | None:
    """The lobe of either sign that is largest, allowing for how far it lies from where a T wave is due."""
    stop = min(following + qrs.on - min(0.2, 0.3 * following), 0.75)
    inside = between(qrs.off + 0.017, stop)
    if len(inside) < 8:
        return None
    time, curve = fit_kernels(TIME[inside], beat[inside], T_WIDTH)
    turns, slope = _turns(curve), np.gradient(curve)
    flanks = np.diff(curve[turns])
    if len(flanks) < 2 or np.ptp(curve) < FAINTEST * np.ptp(qrs.curve):
        return None
    steepest = [a + int(np.argmax(np.abs(slope[a : b + 1]))) for a, b in pairwise(turns)]
    peaks, signs, sizes = turns[1:-1], np.sign(flanks), np.abs(flanks)
    level = beat[between(qrs.on - 0.02, qrs.on)].mean()
    height = np.maximum(signs[:-1] * (curve[peaks] - level), 0) + 0.1 * np.ptp(curve)
    due = 0.04 + 0.28 * np.sqrt(min(rr, 1.5)) + 0.85 * (qrs.off - qrs.on - 0.1)
    size = sizes[:-1] ** 0.4 * sizes[1:] ** 0.6 * height**0.75
    k = int(np.argmax(size * _near(time[peaks] - qrs.on, due, 0.34)))
    last = k + 1
    if last + 1 < len(flanks):  # a biphasic wave has a third flank: soon, tall and steep
        second, third = steepest[last : last + 2]
        tall = sizes[last + 1] > 0.33 * sizes[last] and abs(slope[third]) > 0.3 * abs(slope[second])
        last += int(tall and time[third] - time[second] < 0.125)
    on = time[_foot(slope * signs[k], steepest[k], 0.35, -1)]
    off = time[_foot(slope * signs[last], steepest[last], 0.19, 1)]
    usual = time[turns[last]] + 0.095  # a slow tail has no sharp end, so lean towards the usual one
    return Wave(time, curve, on, time[peaks[k]], off + 0.28 * (usual - off))


def read_p(beat: Array, beats: Array, qrs: Wave, earliest: float) -> tuple[Wave, Indices] | None:
    """The single kernel that stands out best from a smooth background says where to read.

    Returns the wave and which of `beats`, the rows that `beat` averages, have it.
    """
    inside = between(np.clip(earliest, qrs.on - 0.45, qrs.on - 0.13), qrs.on - 0.004)
    y, (centres, widths, kernels, sharpen) = beat[inside], _p_kernels(len(inside))
    centres, matched = centres + TIME[inside][0], sharpen @ kernels
    energy = np.sum(matched * kernels, axis=0)
    heights = y @ matched / energy
    prior = _near(qrs.on - centres, 0.143, 0.7) * _near(widths, 0.03, 0.38)
    # The valley between two waves is a bump too, but it does not leave the baseline.
    away = np.sign(heights) * ((y - np.median(y)) @ kernels) / kernels.sum(axis=0)
    prior *= (np.maximum(away, 0) + 0.1 * np.ptp(y)) ** 0.3
    i = np.argmax(np.abs(heights) * np.sqrt(energy) * prior)
    rest = sharpen @ (y - heights[i] * kernels[:, i])

    # The average of anything has some bump. A P wave is one that the beats agree on.
    shares = beats[:, inside] @ matched[:, i] / (energy[i] * heights[i] or 1)
    spread = 1.48 * np.median(np.abs(shares - np.median(shares)))
    clear = np.median(shares) > spread if len(beats) > 4 else np.abs(heights[i]) > 8 * np.std(rest)
    if not clear or np.abs(heights[i]) < FAINTEST * np.ptp(qrs.curve):
        return None

    sign, centre, width = np.sign(heights[i]), centres[i], widths[i]
    time, curve = fit_kernels(TIME[inside], heights[i] * kernels[:, i] + rest, P_WIDTH)
    slope = sign * np.gradient(curve)
    rise = int(np.argmax(slope * _bell(time, centre - width, 0.025)))
    fall = int(np.argmax(-slope * _bell(time, centre + width, 0.025)))
    again = fall + int(np.argmax(slope[fall : fall + round(0.07 / STEP)]))
    two_lobes = slope[again] > 0.9 * slope[rise]
    on = time[_foot(slope, rise, 0.4, -1)]
    off = time[_foot(slope, again, 0.43, 1) if two_lobes else _foot(-slope, fall, 0.43, 1)]
    # So low a wave has uncertain feet: move them most of the way to those of a P wave of usual length.
    spare = 0.75 * (0.118 - (off - on)) / 2
    on, off = on - spare, min(off + spare - 0.003, qrs.on)
    # The less the beats agree about the wave, the further it is moved towards the usual place.
    pull = 0.4 * spread**2 / (spread**2 + 0.25**2) * (qrs.on - 0.11 - (on + off) / 2)
    on, off = on + pull, off + pull
    peak = time[np.argmax(np.where(np.abs(time - centre) < width, sign * curve, -np.inf))]
    return Wave(time, curve, on, np.clip(peak, on, off), off), np.flatnonzero(
        shares > min(0.3, 1 - 4 * spread)
    )


def delays(wave: Wave, beats: Array, usual: float) -> Array:
    """How late the wave comes in each beat: the likeliest shift, if shifts have the spread `usual`."""
    inside = between(wave.on - 0.02, wave.off + 0.02)
    if len(beats) < 3:
        return np.zeros(len(beats))
    time, shifts = TIME[inside], np.arange(-10, 11) / RATE
    misfit = beats[:, None, inside] - np.interp(time - shifts[:, None], wave.time, wave.curve)
    line = np.linalg.qr(np.vander(time, 2))[0]  # each beat stands on a baseline of its own
    error = np.sum((misfit - misfit @ line @ line.T) ** 2, axis=2)
    samples = len(time) / RATE / 0.02  # the noise is coloured: about one independent sample in 20 ms
    return shifts[
        np.argmin(samples * error / error.min(axis=1, keepdims=True) + (shifts / usual) ** 2, axis=1)
    ]


def _bell(time: Array, centre: Array | float, width: Array | float) -> Array:
    return np.exp(-0.5 * ((time - centre) / width) ** 2)


def _near(value: Array, usual: float, spread: float) -> Array:
    """A log-normal prior."""
    return _bell(np.log(value), np.log(usual), spread)


def _foot(slope: Array, start: int, share: float, way: int) -> int:
    """Walk from `start` until the slope is down to a share of what it was, or begins another wave's."""
    path = slope[start::way]
    done = (path[1:] < share * path[0]) | ((path[1:] > path[:-1]) & (path[1:] < 0.8 * path[0]))
    return start + way * int(np.argmax(done) + 1 if done.any() else len(done))


def _turns(curve: Array) -> Indices:
    """Both ends, and the peaks and troughs between them that are more than ripple."""
    rising = np.diff(curve) > 0
    turns = np.concatenate([[0], np.flatnonzero(np.diff(rising)) + 1, [len(curve) - 1]])
    while len(turns) > 4:
        sizes = np.abs(np.diff(curve[turns]))
        i = 1 + np.argmin(sizes[1:-1])
        if sizes[i] > 0.05 * sizes.max():
            break
        turns = np.delete(turns, [i, i + 1])
    return turns


@lru_cache(256)
def _projection(n: int, width: float) -> tuple[Array, Array]:
    """Fine times, and the matrix that takes n samples to their fit at those times."""
    time, fine = (
        np.arange(n, dtype=float) / RATE,
        np.arange(round((n - 1) / RATE / STEP) + 1, dtype=float) * STEP,
    )
    centres = np.arange(-width, time[-1] + 2 * width, width)
    A = _bell(time[:, None], centres, width)
    price = 0.02 * width * RATE * np.eye(len(centres))  # or neighbours grow huge and cancel
    return fine, _bell(fine[:, None], centres, width) @ np.linalg.solve(A.T @ A + price, A.T)


@lru_cache(64)
def _p_kernels(n: int) -> tuple[Array, Array, Array, Array]:
    """Centres, widths and shapes of the candidates, and the matrix that takes a smooth background away."""
    time = np.arange(n) / RATE
    centres, widths = (grid.ravel() for grid in np.meshgrid(time[8:-8], np.geomspace(0.014, 0.04, 7)))
    middle = (time - time.mean()) / 0.1
    # The background is any straight line plus slow swells. This is its covariance over the noise's.
    background = 100 * (1 + np.outer(middle, middle)) + 0.115 * _bell(time[:, None], time, 0.09)
    return centres, widths, _bell(time[:, None], centres, widths), np.linalg.inv(np.eye(n) + background)
