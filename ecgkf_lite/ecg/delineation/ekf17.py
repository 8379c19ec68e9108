"""Read each beat's marks from five tracked kernels, as Sayadi and Shamsollahi (2009) do (chapter 13)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Array, Indices
from ...models.kernel_tracker import LEAST_R, ROUGH_R, TRIAL_BEATS, Samples, Tracked, Tracker
from ..hum import without_hum
from ..preprocessing import bridge_gaps, remove_baseline, windows

# The walls that keep each kernel on its own wave: P, Q, R, S and T, in seconds, the centres from the R peak.
WIDTHS = np.array([[0.012, 0.004, 0.004, 0.004, 0.02], [0.04, 0.02, 0.03, 0.025, 0.09]])
CENTRES = np.array([[-0.27, -0.07, -0.02, 0.008, 0.15], [-0.08, -0.008, 0.02, 0.09, 0.55]])
TALLEST = 3.0  # times the height of the QRS; taller kernels could only cancel each other
# Where between its walls each centre starts, in three tries: a kernel finds only a wave that it touches.
STARTS = np.array([[0.7, 0.6, 0.5, 0.3, 0.2], [0.3, 0.6, 0.5, 0.3, 0.45], [0.55, 0.6, 0.5, 0.3, 0.75]])
BEFORE, AFTER = (0.35, 0.32), (0.7, 0.75)  # a beat's reach from R: a share of the RR interval, and at most s
QRS_HALF = 0.1  # s either side of R, within which the height of the QRS is measured
DRIFT = 0.03  # of a parameter's size, from one beat to the next; more follows sooner, and follows noise

WAVES = [0], [1, 2, 3], [4]  # the kernels of P, of the QRS and of T
REACH = (2.0, 3.0, 2.0)  # widths from a centre to its wave's limit; a slow wave's tails are lost to the eye
FAINT = 0.1  # of the tallest kernel of a wave; a lower one draws no part of it, and may lie anywhere
SURE = 2.0  # standard deviations by which a wave's height must differ from zero


@dataclass(frozen=True, eq=False)
class Waves:
    """A recording as the tracker wants it: time in seconds from each R peak, and heights in QRS heights."""

    beats: list[Samples]
    tracker: Tracker
    first: Array  # the fit to the median beat

    def track(self, drift: float = DRIFT) -> Tracked:
        """Filter the five kernels from beat to beat."""
        return self.tracker.run(self.beats, self.first, drift, lambda beat: fit_waves(self.tracker, beat))


def cut_waves(x: Array, fs: float, r_peaks: Indices) -> Waves:
    """Cut out the beats, fit their median, and take R from what the kernels leave of single beats."""
    x = remove_baseline(without_hum(x - np.nanmedian(x), fs), fs)
    half = round(QRS_HALF * fs)
    x = x / np.median(np.ptp(windows(bridge_gaps(x), r_peaks, half, half), axis=1))
    rr = np.diff(r_peaks)
    before = np.minimum(BEFORE[0] * np.append(rr[0], rr), BEFORE[1] * fs).round().astype(int)
    after = np.minimum(AFTER[0] * np.append(rr, rr[-1]), AFTER[1] * fs).round().astype(int)
    beats = []
    for peak, first, last in zip(r_peaks, r_peaks - before, r_peaks + after, strict=True):
        part = np.arange(max(first, 0), min(last + 1, len(x)))
        part = part[~np.isnan(x[part])]
        beats.append(Samples((part - peak) / fs, x[part]))

    left, right = int(np.median(before)), int(np.median(after))
    rows = windows(bridge_gaps(x), r_peaks, left, right)
    median = Samples(np.arange(-left, right + 1) / fs, np.median(rows, axis=0))
    lower, upper = np.hstack([np.repeat([[-TALLEST], [TALLEST]], 5, axis=1), WIDTHS, CENTRES])
    # At a fast rate the T kernel must stay inside the beat, by a width or two.
    upper[-1] = np.clip(right / fs - 2 * WIDTHS[0, -1], lower[-1] + WIDTHS[0, -1], upper[-1])
    rough = Tracker(lower, upper, ROUGH_R, free_level=True)
    usual = fit_waves(rough, median)
    trials = beats[:: 1 + len(beats) // TRIAL_BEATS]
    R = float(np.median([rough.misfit(rough.fit(usual, beat)[0], beat) for beat in trials]))
    return Waves(beats, replace(rough, R=max(R, LEAST_R)), usual)


def fit_waves(tracker: Tracker, beat: Samples) -> Array:
    """One kernel for each of P, Q, R, S and T, by least squares on one beat: the best of three starts."""
    widths = np.sqrt(WIDTHS[0] * WIDTHS[1])
    fits = []
    for centres in tracker.lower[10:] + STARTS * (tracker.upper - tracker.lower)[10:]:
        bumps = np.exp(-0.5 * ((beat.theta[:, None] - centres) / widths) ** 2)
        bumps -= bumps.mean(axis=0)
        heights = np.linalg.solve(bumps.T @ bumps + 0.1 * np.eye(5), bumps.T @ beat.y)  # finite if unseen
        guess = np.clip(np.concatenate([heights, widths, centres]), tracker.lower, tracker.upper)
        fits.append(tracker.fit(guess, beat)[0])
    return min(fits, key=lambda p: tracker.misfit(p, beat))


def three_widths(states: Array) -> Array:
    """The published rule, θ ± 3b, with the QRS from Q to S. Shape (beats, wave, mark), in seconds from R."""
    _, widths, centres = np.split(states, 3, axis=1)
    kernel = np.array([[0, 0, 0], [1, 2, 3], [4, 4, 4]])
    return centres[:, kernel] + np.array([-3, 0, 3]) * widths[:, kernel]


def visible_limits(states: Array, reach: tuple[float, ...] = REACH, faint: float = FAINT) -> Array:
    """As `three_widths`, but a wave reaches as far as those of its kernels that are not faint."""
    times = np.empty((len(states), 3, 3))
    for wave, kernels in enumerate(WAVES):
        heights, widths, centres = (part[:, kernels] for part in np.split(states, 3, axis=1))
        heights = np.abs(heights)
        seen = heights >= faint * heights.max(axis=1, keepdims=True)
        times[:, wave, 0] = np.min(centres - reach[wave] * widths, axis=1, where=seen, initial=np.inf)
        times[:, wave, 1] = centres[np.arange(len(states)), heights.argmax(axis=1)]
        times[:, wave, 2] = np.max(centres + reach[wave] * widths, axis=1, where=seen, initial=-np.inf)
    return times


def tracked_marks(x: Array, fs: float, r_peaks: Indices) -> Array:
    """The marks in samples, shape (beats, wave, mark). NaN for a P or T wave that may have no height."""
    tracked = cut_waves(x, fs, r_peaks).track()
    times = visible_limits(tracked.mean)
    for wave, kernel in (0, 0), (2, 4):
        times[np.abs(tracked.mean[:, kernel]) < SURE * tracked.std[:, kernel], wave] = np.nan
    return np.round(r_peaks[:, None, None] + fs * times)
