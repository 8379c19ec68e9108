"""The weighted diagnostic distortion: how far a reconstruction changes what is measured on each beat."""

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, as_signal
from ..beats.detect import find_r_peaks
from ..preprocessing import NoBeatsError, as_ecg, bridge_gaps, windows, zero_phase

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
BEFORE, AFTER = 0.36, 0.6  # s about each R peak


def wdd(original: ArrayLike, reconstructed: ArrayLike, fs: float) -> float:
    """The WDD in percent, from 0 to 100: the variant of Zigel's measure with Avendaño's fifteen features.

    It is the mean over beats of 100 Σ λᵢΔᵢ² / Σ λᵢ, where Δᵢ = |βᵢ - β̂ᵢ| / max(|βᵢ|, |β̂ᵢ|), at most 1.
    The weight λ is 2 for RR, PR, QRS duration, QT and ST level, and 1 for the other ten features.
    Beats and the windows that hold their waves are found in the original alone, so the reconstruction need
    have no beats. Beats that touch either end, or a NaN in either signal, are left out.
    """
    weights = np.array([weight for weight, _ in FEATURES.values()])
    changes = feature_changes(original, reconstructed, fs)
    return float(100 * np.mean(changes**2 @ weights) / weights.sum())


def feature_changes(original: ArrayLike, reconstructed: ArrayLike, fs: float) -> Array:
    """Δ for each beat and each of FEATURES, shape (beats, 15)."""
    x, other = as_signal(original, "original"), as_signal(reconstructed, "reconstructed")
    if len(x) != len(other):
        raise ValueError(f"original has {len(x)} samples but reconstructed has {len(other)}. Give as many.")
    try:
        x, fs = as_ecg(x, fs)
        peaks = find_r_peaks(x, fs)
    except NoBeatsError as error:
        raise NoBeatsError(f"original must hold beats to measure. Taken as x: {error}") from None
    before, after = round(BEFORE * fs), round(AFTER * fs)
    usable = ~windows(np.pad(np.isnan(x + other), 1, constant_values=True), peaks + 1, before, after).any(1)
    if not usable.any():
        raise NoBeatsError(
            "original and reconstructed share no whole beat. Give a longer stretch without NaN."
        )
    beats = _Beats(x, fs, peaks)
    true, found = beats.features(x)[usable], beats.features(other)[usable]
    least = np.array([size for _, size in FEATURES.values()])
    return np.minimum(np.abs(true - found) / np.maximum(np.maximum(np.abs(true), np.abs(found)), least), 1)


class _Beats:
    """Windows on the original's waves, and measurements in them that vary smoothly with the signal."""

    def __init__(self, x: Array, fs: float, peaks: Indices):
        self.fs, self.peaks = fs, peaks
        self.t = np.arange(-round(BEFORE * fs), round(AFTER * fs) + 1) / fs
        sharp = self.cut(x, 40)
        self.height = np.median(np.ptp(sharp[:, np.abs(self.t) < 0.1], axis=1))
        on, off = self.qrs_limits(sharp / self.height)
        rr = np.diff(peaks) / fs
        last, following = np.append(rr[0], rr), np.append(rr, rr[-1])
        self.qrs, self.isoelectric = self.window(on, off), self.window(on - 0.03, on - 0.01)
        self.early_st, self.st = self.window(off + 0.01, off + 0.03), self.window(off + 0.05, off + 0.07)
        self.p_limits = on - np.clip(0.3 * last, 0.12, 0.22), on - 0.02
        self.t_wave = self.window(off + 0.06, np.clip(0.6 * following, off + 0.12, AFTER))

    def cut(self, x: Array, cutoff: float) -> Array:
        """One row per beat, without the baseline and without what lies above `cutoff` Hz."""
        x = zero_phase(
            bridge_gaps(x - np.nanmedian(x)), self.fs, (0.5, min(cutoff, 0.45 * self.fs)), "bandpass"
        )
        return windows(x, self.peaks, round(BEFORE * self.fs), round(AFTER * self.fs))

    def window(self, start: ArrayLike, stop: ArrayLike) -> Array:
        """The share of each sample that lies between two times."""
        start, stop = np.reshape(start, (-1, 1)), np.reshape(stop, (-1, 1))
        return np.clip(np.minimum(self.t - start, stop - self.t) * self.fs + 0.5, 0, 1)

    def limits(self, size: Array, floor: float) -> tuple[Array, Array]:
        """The times between which 98 % of a hump lies, of what rises above `floor` times its top."""
        total = np.cumsum(np.maximum(size - floor * size.max(axis=1, keepdims=True), 0), axis=1)
        share = total / np.maximum(total[:, -1:], 1e-9)  # no hump, no length
        on, off = np.transpose([np.interp([0.01, 0.99], row, self.t + 0.5 / self.fs) for row in share])
        return on * share[:, -1], off * share[:, -1]

    def qrs_limits(self, sharp: Array) -> tuple[Array, Array]:
        return self.limits(np.abs(np.gradient(sharp, axis=1)) * self.window(-0.11, 0.13), 0.1)

    def features(self, x: Array) -> Array:
        """One row per beat, in the order of FEATURES."""
        sharp, smooth = self.cut(x, 40) / self.height, self.cut(x, 15) / self.height
        level = _mean(sharp, self.isoelectric)[:, None]
        qrs, t_wave = (sharp - level) * self.qrs, (smooth - level) * self.t_wave
        # The P wave may stand on the tail of a T wave, so it is measured from the chord across its window.
        start, stop = self.p_limits
        left, right = (_mean(smooth, self.window(edge - 0.01, edge + 0.01)) for edge in (start, stop))
        chord = left[:, None] + ((right - left) / (stop - start))[:, None] * (self.t - start[:, None])
        p_wave = (smooth - chord) * self.window(start, stop)
        on, off = self.qrs_limits(sharp)
        (p_on, p_off), (_, t_off) = self.limits(np.abs(p_wave), 0.2), self.limits(np.abs(t_wave), 0.2)
        rr = np.diff(self.peaks / self.fs + _mean(self.t, qrs**4))
        st = _mean(sharp - level, self.st)
        above, below = np.maximum(qrs, 0), np.maximum(-qrs, 0)
        columns = [np.append(rr[0], rr) * (off > on), on - p_on, off - on, t_off - on, st]
        columns += [(st - _mean(sharp - level, self.early_st)) / 0.04, _mean(self.t, t_wave**4) - on]
        columns += [p_off - p_on, _mean(p_wave, p_wave**8), _mean(t_wave, t_wave**8), t_wave.sum(1) / self.fs]
        columns += [above.max(1), below.max(1), above.sum(1) / self.fs, below.sum(1) / self.fs]
        return np.column_stack(columns)


def _mean(values: Array, weights: Array) -> Array:
    """Along each row. With a high power of a wave for weights, it picks out the peak without ever jumping."""
    return np.sum(values * weights, axis=1) / np.maximum(weights.sum(axis=1), 1e-60)
