"""Fit kernels to each wave of one averaged beat, and read its limits from the fitted curve.

Times are in seconds from the R peak. Centres and widths come from fixed grids, so every fit is linear and
has no starting guess or tolerance. The numbers here are round ones; those that are fitted are in `Rules`.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._arrays import Array, Indices, ShortRepr
from .rules import Rules

RATE = 250  # Hz, of every beat that comes here
TIME = np.arange(-150, 201) / RATE
STEP = 0.002  # s between the points at which a fitted wave is read
QRS_WIDTH = 0.0055  # s, of the kernels: narrow enough for a Q wave
T_WIDTH = 0.021  # s, of the kernels: too wide to follow muscle noise
PRICE = 0.02  # on the kernels' energy, or neighbours grow huge and cancel
FAINTEST = 0.006  # of the QRS's height: anything lower is no wave

QRS_WINDOW = (-0.22, 0.24)  # s; holds the widest QRS, with quiet on both sides
QRS_CORE = 0.08  # s from the R peak, within which the steepest stroke lies
QUIET = 0.4  # the quantile of the slope that lies outside the QRS
ST_GAP = 0.017  # s after the QRS, where the search for T starts
P_ROOM = (0.2, 0.3)  # left for the next P wave: in s, or of the RR interval if that is less
LATEST_T = 0.75  # s after the R peak
SHORTEST_T = 8  # samples; fewer cannot show a wave
T_DUE = 0.32  # s from the start of the QRS to the T peak, at an RR interval of 1 s
T_ONSET = 0.35  # of the first flank's steepest slope; the ST segment slopes too
LATEST_DELAY = 10  # samples by which one beat's wave may lead or trail the average's
MARGIN = 0.02  # s on each side of a wave, when it is slid along a beat
NOISE_MEMORY = 0.02  # s; the noise is coloured, with about one independent sample in this time


@dataclass(frozen=True, repr=False, eq=False)
class Wave(ShortRepr):
    """A fitted curve, and the times read from it."""

    time: Array
    curve: Array
    on: float
    peak: float
    off: float

    @property
    def marks(self) -> Array:
        """Its onset, peak and end."""
        return np.array([self.on, self.peak, self.off])


def between(start: float, stop: float) -> Indices:
    """The samples of a beat from one time to another."""
    return np.flatnonzero((start <= TIME) & (stop >= TIME))


def fit_kernels(time: Array, y: Array, width: float) -> tuple[Array, Array]:
    """Finer times, and on them the fit to y of its chord plus a row of kernels, one width apart."""
    fine, projection = _projection(len(y), width)
    fine, ends = fine + time[0], (time[[0, -1]], y[[0, -1]])
    return fine, projection @ (y - np.interp(time, *ends)) + np.interp(fine, *ends)


def read_qrs(beat: Array, rules: Rules) -> Wave:
    """From the steepest stroke, take in each further stroke that follows without a rest."""
    inside = between(*QRS_WINDOW)
    time, curve = fit_kernels(TIME[inside], beat[inside], QRS_WIDTH)
    steep = np.abs(np.gradient(curve))
    steepest = int(np.argmax(steep * (np.abs(time) < QRS_CORE)))
    least = rules.qrs_stroke * steep[steepest] + rules.qrs_noise * np.quantile(steep, QUIET)
    strokes = _turns(steep)[1:-1]
    strokes = strokes[(steep[strokes] > least) & (steep[strokes] > steep[strokes - 1])]
    resting = (steep < least) & (np.abs(curve - np.median(curve)) < rules.qrs_flat * np.ptp(curve))

    def limit(way: int) -> float:
        last = steepest
        for stroke in strokes[(strokes - steepest) * way > 0][::way]:
            if resting[min(last, stroke) : max(last, stroke)].sum() * STEP > rules.qrs_rest:
                break
            last = stroke
        return time[_foot(steep, last, rules.qrs_foot * least, way)]

    return Wave(time, curve, limit(-1) - rules.qrs_early, 0.0, limit(1))


def read_t(beat: Array, qrs: Wave, following: float, rules: Rules) -> Wave | None:
    """The lobe furthest from the chord, down to the feet of its flanks. `following` is the RR interval."""
    stop = min(following + qrs.on - min(P_ROOM[0], P_ROOM[1] * following), LATEST_T)
    inside = between(qrs.off + ST_GAP, stop)
    if len(inside) < SHORTEST_T:
        return None
    time, curve = fit_kernels(TIME[inside], beat[inside], T_WIDTH)
    turns = _turns(curve)
    if len(turns) < 3 or np.ptp(curve) < FAINTEST * np.ptp(qrs.curve):
        return None
    size = np.abs(curve - np.linspace(curve[0], curve[-1], len(curve)))[turns[1:-1]]
    k = np.argmax(size * near(time[turns[1:-1]] - qrs.on, T_DUE * np.sqrt(following), rules.t_spread))
    start, peak, end = turns[k : k + 3]
    slope = np.gradient(curve) * np.sign(curve[peak] - curve[start])
    rise = start + int(np.argmax(slope[start : peak + 1]))
    fall = peak + int(np.argmin(slope[peak : end + 1]))
    on = _foot(slope, rise, T_ONSET * slope[rise], -1)
    off = _foot(-slope, fall, -rules.t_foot * slope[fall], 1)
    return Wave(time, curve, time[on], time[peak], time[off])


def delays(wave: Wave, beats: Array, usual: float) -> Array:
    """How late the wave comes in each beat: the likeliest shift, if shifts have the spread `usual`."""
    inside = between(wave.on - MARGIN, wave.off + MARGIN)
    if len(beats) < 3:
        return np.zeros(len(beats))
    time, shifts = TIME[inside], np.arange(-LATEST_DELAY, LATEST_DELAY + 1) / RATE
    misfit = beats[:, None, inside] - np.interp(time - shifts[:, None], wave.time, wave.curve)
    line = np.linalg.qr(np.vander(time, 2))[0]  # each beat stands on a baseline of its own
    error = np.sum((misfit - misfit @ line @ line.T) ** 2, axis=2)
    samples = len(time) / RATE / NOISE_MEMORY
    return shifts[
        np.argmin(samples * error / error.min(axis=1, keepdims=True) + (shifts / usual) ** 2, axis=1)
    ]


def bell(time: Array, centre: Array | float, width: Array | float) -> Array:
    return np.exp(-0.5 * ((time - centre) / width) ** 2)


def near(value: Array, usual: float, spread: float) -> Array:
    """A log-normal prior."""
    return bell(np.log(value), np.log(usual), spread)


def _foot(slope: Array, start: int, least: float, way: int) -> int:
    """Walk from `start`, forwards or backwards, until the slope is under `least`."""
    done = slope[start::way][1:] < least
    return start + way * int(np.argmax(done) + 1 if done.any() else len(done))


def _turns(curve: Array) -> Indices:
    """Both ends, and the peaks and troughs between them."""
    return np.concatenate([[0], np.flatnonzero(np.diff(np.diff(curve) > 0)) + 1, [len(curve) - 1]])


@lru_cache(256)
def _projection(n: int, width: float) -> tuple[Array, Array]:
    """Fine times, and the matrix that takes n samples to their fit at those times."""
    time, fine = (
        np.arange(n, dtype=float) / RATE,
        np.arange(round((n - 1) / RATE / STEP) + 1, dtype=float) * STEP,
    )
    centres = np.arange(-width, time[-1] + 2 * width, width)
    A = bell(time[:, None], centres, width)
    price = PRICE * width * RATE * np.eye(len(centres))
    return fine, bell(fine[:, None], centres, width) @ np.linalg.solve(A.T @ A + price, A.T)
