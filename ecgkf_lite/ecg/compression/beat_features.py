"""The fifteen features of a beat that the weighted diagnostic distortion compares."""

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices
from ..preprocessing import bridge_gaps, windows, zero_phase

# Each feature's weight, and the least size that a change in it is divided by. Sizes are in seconds and in
# heights of the original's QRS. Without them an ST level of 1 µV that becomes 2 µV would count as ruined.
FEATURES = {
    "RR": (2, 0.02),
    "PR": (2, 0.02),
    "QRS duration": (2, 0.02),
    "QT": (2, 0.02),
    "ST level": (2, 0.05),
    "ST slope": (1, 0.05 / 0.06),
    "QT to the peak": (1, 0.02),
    "P duration": (1, 0.02),
    "P height": (1, 0.05),
    "T height": (1, 0.05),
    "T area": (1, 0.05 * 0.1),
    "QRS height above": (1, 0.05),
    "QRS height below": (1, 0.05),
    "QRS area above": (1, 0.05 * 0.02),
    "QRS area below": (1, 0.05 * 0.02),
}

# Where the waves are sought, in seconds. A wider window holds more of an odd wave, and of its neighbours.
BEFORE, AFTER = 0.36, 0.6  # a whole beat, about its R peak
HEIGHT_REACH = 0.1  # either side of R, for the height of the QRS
QRS_SPAN = (-0.11, 0.13)  # from R
ISOELECTRIC = (-0.03, -0.01)  # from the QRS onset
P_END = -0.02  # from the QRS onset
P_REACH = (0.12, 0.22)  # the least and the most by which the P window starts ahead of the QRS onset
P_SHARE = 0.3  # of the last RR interval: that lead, between those limits
CHORD_REACH = 0.01  # either side of each end of the P window, for the level there
EARLY_ST = (0.01, 0.03)  # from the QRS offset
ST = (0.05, 0.07)  # from the QRS offset
ST_GAP = 0.04  # between those two windows
T_START = 0.06  # from the QRS offset
T_EARLIEST_END = 0.12  # from the QRS offset
T_SHARE = 0.6  # of the next RR interval: where the T window ends, short of the next P wave

BASELINE_CUTOFF = 0.5  # Hz: what is slower is wander
SHARP_CUTOFF = 40  # Hz: keeps the corners of the QRS
SMOOTH_CUTOFF = 15  # Hz: enough for P and T, and lets less noise through
HIGHEST_CUTOFF = 0.45  # of fs, since a filter's edge must lie below a half

# A wave's limits. Higher floors and tails are moved less by noise, and cut more off the wave.
HUMP = (0.01, 0.99)  # the shares of its area that lie before its onset and its offset
QRS_FLOOR = 0.1  # of the steepest slope
WAVE_FLOOR = 0.2  # of the top of a P or T wave
# Powers of a wave that weight a mean towards its peak. Higher ones come nearer, and jump more readily.
TIME_POWER = 4
HEIGHT_POWER = 8
# These stand in for zero as divisors, where there is no wave. Heights are in those of the QRS.
LEAST_HUMP = 1e-9
LEAST_WEIGHT = 1e-60


class BeatWindows:
    """Windows on the original's waves, and measurements in them that vary smoothly with the signal."""

    def __init__(self, x: Array, fs: float, peaks: Indices):
        self.fs = fs
        self.peaks = peaks
        self.t = np.arange(-round(BEFORE * fs), round(AFTER * fs) + 1) / fs
        sharp = self.cut(x, SHARP_CUTOFF)
        self.height = np.median(np.ptp(sharp[:, np.abs(self.t) < HEIGHT_REACH], axis=1))
        on, off = self.qrs_limits(sharp / self.height)
        rr = np.diff(peaks) / fs
        last, following = np.append(rr[0], rr), np.append(rr, rr[-1])
        self.p_limits = on - np.clip(P_SHARE * last, *P_REACH), on + P_END
        self.isoelectric = self.window(on + ISOELECTRIC[0], on + ISOELECTRIC[1])
        self.qrs = self.window(on, off)
        self.early_st = self.window(off + EARLY_ST[0], off + EARLY_ST[1])
        self.st = self.window(off + ST[0], off + ST[1])
        self.t_wave = self.window(off + T_START, np.clip(T_SHARE * following, off + T_EARLIEST_END, AFTER))

    def cut(self, x: Array, cutoff: float) -> Array:
        """One row per beat, without the baseline and without what lies above `cutoff` Hz."""
        band = BASELINE_CUTOFF, min(cutoff, HIGHEST_CUTOFF * self.fs)
        x = zero_phase(bridge_gaps(x - np.nanmedian(x)), self.fs, band, "bandpass")
        return windows(x, self.peaks, round(BEFORE * self.fs), round(AFTER * self.fs))

    def window(self, start: ArrayLike, stop: ArrayLike) -> Array:
        """The share of each sample that lies between two times."""
        start, stop = np.reshape(start, (-1, 1)), np.reshape(stop, (-1, 1))
        return np.clip(np.minimum(self.t - start, stop - self.t) * self.fs + 0.5, 0, 1)

    def limits(self, size: Array, floor: float) -> tuple[Array, Array]:
        """The times between which nearly all of a hump lies, of what rises above `floor` times its top."""
        total = np.cumsum(np.maximum(size - floor * size.max(axis=1, keepdims=True), 0), axis=1)
        share = total / np.maximum(total[:, -1:], LEAST_HUMP)  # no hump, no length
        on, off = np.transpose([np.interp(HUMP, row, self.t + 0.5 / self.fs) for row in share])
        return on * share[:, -1], off * share[:, -1]

    def qrs_limits(self, sharp: Array) -> tuple[Array, Array]:
        return self.limits(np.abs(np.gradient(sharp, axis=1)) * self.window(*QRS_SPAN), QRS_FLOOR)

    def p_wave(self, smooth: Array) -> Array:
        """It may stand on the tail of a T wave, so it is measured from the chord across its window."""
        start, stop = self.p_limits
        left = _mean(smooth, self.window(start - CHORD_REACH, start + CHORD_REACH))
        right = _mean(smooth, self.window(stop - CHORD_REACH, stop + CHORD_REACH))
        chord = left[:, None] + ((right - left) / (stop - start))[:, None] * (self.t - start[:, None])
        return (smooth - chord) * self.window(start, stop)

    def features(self, x: Array) -> Array:
        """One row per beat, in the order of FEATURES."""
        sharp = self.cut(x, SHARP_CUTOFF) / self.height
        smooth = self.cut(x, SMOOTH_CUTOFF) / self.height
        level = _mean(sharp, self.isoelectric)[:, None]
        p_wave = self.p_wave(smooth)
        qrs = (sharp - level) * self.qrs
        t_wave = (smooth - level) * self.t_wave

        p_on, p_off = self.limits(np.abs(p_wave), WAVE_FLOOR)
        on, off = self.qrs_limits(sharp)
        _, t_off = self.limits(np.abs(t_wave), WAVE_FLOOR)
        rr = np.diff(self.peaks / self.fs + _mean(self.t, qrs**TIME_POWER))
        st = _mean(sharp - level, self.st)
        above, below = np.maximum(qrs, 0), np.maximum(-qrs, 0)
        found = {
            "RR": np.append(rr[0], rr) * (off > on),
            "PR": on - p_on,
            "QRS duration": off - on,
            "QT": t_off - on,
            "ST level": st,
            "ST slope": (st - _mean(sharp - level, self.early_st)) / ST_GAP,
            "QT to the peak": _mean(self.t, t_wave**TIME_POWER) - on,
            "P duration": p_off - p_on,
            "P height": _mean(p_wave, p_wave**HEIGHT_POWER),
            "T height": _mean(t_wave, t_wave**HEIGHT_POWER),
            "T area": t_wave.sum(1) / self.fs,
            "QRS height above": above.max(1),
            "QRS height below": below.max(1),
            "QRS area above": above.sum(1) / self.fs,
            "QRS area below": below.sum(1) / self.fs,
        }
        return np.column_stack([found[name] for name in FEATURES])


def _mean(values: Array, weights: Array) -> Array:
    """Along each row. With a high power of a wave for weights, it picks out the peak without ever jumping."""
    return np.sum(values * weights, axis=1) / np.maximum(weights.sum(axis=1), LEAST_WEIGHT)
