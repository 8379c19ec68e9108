"""The heart's part of a channel: the mean beat, reshaped for each beat by a Kalman smoother.

Beat j is the mean beat plus a few fixed shapes, with weights x[j]. Least squares measures the weights as
z[j] = x[j] + v[j], and a smoother that takes one step per beat decides how much of that to believe.
No state stands for the rest of the channel, so the estimate has nothing with which to follow it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.special import expit

from ..._arrays import Array, Indices, ShortRepr
from ...filters import LinearModel, kalman_filter, smooth
from ..preprocessing import bridge_gaps, windows, zero_phase

BASELINE = 0.25  # Hz; what is slower is never the heart's
DECOYS = (0.3, 0.4, 0.5, 0.6, 0.7)  # where no QRS is, in RR intervals after each R peak
FEWEST = 5  # beats; the mean of fewer holds too much of the channel itself
BLOCK = 300  # beats at most share a mean beat, since posture changes it


@dataclass(frozen=True, repr=False, eq=False)
class BeatWeights(ShortRepr):
    """What least squares finds in each beat of a channel, and between the beats."""

    mean: Array  # (window,), the mean beat
    shapes: Array  # (window, d), orthonormal columns
    z: Array  # (beats, d), the weight of each shape in each beat; NaN where the QRS is missing
    decoys: Array  # (places, d), the same measurement where there is no beat
    noisiness: Array  # (beats,), the noise power around each beat, over its average
    samples: Indices  # (beats, window), where each beat lies in the channel
    share: Array  # (beats, window), how much of each of those samples belongs to that beat
    n: int

    def paint(self, weights: Array) -> Array:
        """The channel that holds nothing but beats with these weights, (beats, d)."""
        beats = self.mean + np.nan_to_num(weights) @ self.shapes.T
        return np.bincount(self.samples.ravel(), (self.share * beats).ravel(), self.n).astype(float)


def estimate_heart(x: Array, fs: float, r_peaks: Indices, kinds: Indices | None = None) -> Array:
    """The part of x that beats at `r_peaks`. Beats of different `kinds` get mean beats of their own."""
    x = np.where(np.isnan(x), np.nan, zero_phase(bridge_gaps(x), fs, BASELINE, "highpass"))
    kinds = np.zeros(len(r_peaks), np.intp) if kinds is None else kinds
    heart = np.zeros(len(x))
    for kind in np.unique(kinds):
        members = np.flatnonzero(kinds == kind)
        for block in np.array_split(members, -(-len(members) // BLOCK)):
            found = measure_beats(x, fs, r_peaks, block)
            run = kalman_filter(weight_model(found.z, found.decoys, found.noisiness), found.z)
            heart += found.paint(smooth(run).mean)
    return heart


def weight_model(z: Array, decoys: Array, noisiness: Array) -> LinearModel:
    """Each weight as an AR(1) process from beat to beat, seen in noise as strong as at the decoys."""
    z = np.nan_to_num(z)
    noise = np.mean(decoys**2, axis=0)
    chance = noise * (1 + np.sqrt(2 / len(z)))  # what noise alone would give, and one standard error more
    spread = np.maximum(np.mean(z**2, axis=0) - chance, 0)
    carried = np.sum(z[1:] * z[:-1], axis=0) / len(z)
    F = np.clip(np.divide(carried, spread, out=np.zeros_like(spread), where=spread > 0), 0, 0.95)
    R = noisiness[:, None, None] * np.diag(noise)
    d = len(noise)
    return LinearModel(np.diag(F), np.eye(d), np.diag((1 - F**2) * spread), R, np.zeros(d), np.diag(spread))


def measure_beats(x: Array, fs: float, r_peaks: Indices, chosen: Indices | None = None) -> BeatWeights:
    """The mean of the `chosen` beats (all, by default), and how each departs from it. x has no baseline."""
    n, rr = len(x), min(float(np.median(np.diff(r_peaks))), 1.2 * fs)
    chosen = np.arange(len(r_peaks)) if chosen is None else chosen
    before, after = round(0.45 * rr), round(0.8 * rr)
    offsets, peaks = np.arange(-before, after + 1), r_peaks[chosen]
    samples = peaks[:, None] + offsets
    share = _shares(r_peaks, offsets, rr)[chosen] * (samples >= 0) * (samples < n)
    samples = np.clip(samples, 0, n - 1)
    seen = share * ~np.isnan(x[samples])
    mean = _mean_beat(bridge_gaps(x)[samples], seen, fs)

    left = np.nan_to_num(x - np.bincount(samples.ravel(), (share * mean).ravel(), n))
    left[np.bincount(samples.ravel(), share.ravel(), n) < 0.5] = 0  # other kinds of beat are not noise
    time = offsets / fs / min(1.0, rr / fs / 0.7)  # a fast heart's waves are narrow
    shapes = _shapes(mean, time)
    departures = seen * left[samples]
    z = departures @ shapes
    places = (peaks[:, None] + np.round(rr * np.array(DECOYS)).astype(np.intp)).ravel()
    decoys = (windows(left, places, before, after) * np.repeat(share, len(DECOYS), axis=0)) @ shapes
    misfit = np.mean((departures - z @ shapes.T)[:, np.abs(time) < 0.08] ** 2, axis=1)
    misfit += 0.5 * np.median(misfit)  # so few samples must not persuade us that a beat is noiseless
    noisiness = misfit / misfit.mean() if misfit.any() else np.ones(len(z))
    z[np.isnan(x[peaks])] = np.nan
    return BeatWeights(mean, shapes, z, decoys, noisiness, samples, share, n)


def _shares(r_peaks: Indices, offsets: Indices, rr: float) -> Array:
    """Each beat fades into the next between its T wave and the next P wave."""
    gaps = np.diff(r_peaks, prepend=-np.inf, append=np.inf)[:, None]
    lead_in = np.minimum(0.35 * gaps, 0.35 * rr)
    start, stop = -lead_in[:-1], np.minimum(gaps - lead_in, 0.75 * rr)[1:]
    fade = 0.06 * rr
    return np.clip(np.minimum(offsets - start, stop - offsets) / fade + 0.5, 0, 1)


def _mean_beat(beats: Array, seen: Array, fs: float) -> Array:
    """The average of the rows, kept in each octave and at each instant as far as it clears its own error."""
    count = seen.sum(axis=0)
    share = seen / np.maximum(count, 1e-9)
    mean, width = np.zeros(beats.shape[1]), 0.5
    while beats.any():  # ends once the slowest band has taken all that is left
        slower = blur(beats, width) if width < 0.06 * fs else np.zeros_like(beats)
        octave, beats = beats - slower, slower
        average = np.sum(share * octave, axis=0)
        scatter = np.sum(seen * (octave - average) ** 2, axis=0)
        reach = max(2 * width, 0.005 * fs)
        error = blur(scatter, reach) / blur(count * np.maximum(count - 1, 0.1) + 1e-9, reach)
        power = blur(average**2, reach)
        # Wiener's gain, with the error doubled because chance alone often lifts the power above it.
        mean += average * np.clip(1 - 2 * error / np.where(power > 0, power, np.inf), 0, 1)
        width *= 2
    return mean


def blur(rows: Array, width: float) -> Array:
    """A Gaussian average along the last axis. Three running means stand in for a wide one, for speed."""
    if width <= 2:
        return gaussian_filter1d(rows, width, mode="nearest")
    for _ in range(3):
        rows = uniform_filter1d(rows, 2 * round(width) - 1, mode="nearest")
    return rows


def _shapes(mean: Array, time: Array) -> Array:
    """A taller QRS, a later, a wider and a lopsided one; a taller T wave and a later one; a taller P wave."""
    early, late = expit(-(time + 0.07) / 0.008), expit((time - 0.08) / 0.008)
    qrs, slope = 1 - early - late, np.gradient(mean)
    smooth_slope = blur(slope, 0.02 / (time[1] - time[0]))
    columns = [qrs * mean, qrs * slope, qrs * np.gradient(slope), qrs * mean * np.tanh(time / 0.02)]
    return np.linalg.qr(np.column_stack([*columns, late * mean, late * smooth_slope, early * mean]))[0]
