"""A second look at the R peaks, once the noise is known."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.signal import find_peaks, oaconvolve

from ...._arrays import Array
from ...beats.detect import REFRACTORY, best_sequence
from ...preprocessing import windows, zero_phase
from .bands import FAST, local_mean


def review_peaks(x: Array, fs: float, r_peaks: Array, residual: Array, noise: Array) -> Array:
    """Drop the peaks that a burst of noise explains, and add beats of the usual shape that were missed.

    `residual` and `noise` have one row per band. A peak far above the noise stays, whatever its shape.
    """
    at, half = np.round(r_peaks).astype(np.intp), int(0.1 * fs)
    body = uniform_filter1d(zero_phase(x, fs, (3.0, 15.0), "bandpass") ** 2, int(0.15 * fs))
    hiss = local_mean(np.sum(residual[FAST:] ** 2, axis=0), 0.12 * fs)
    ratio = min(np.median(noise[1:FAST].sum(axis=0) / noise[FAST:].sum(axis=0)), 0.4)
    sure = r_peaks[body[at] > 8 * ratio * hiss[at]]

    band = zero_phase(x, fs, (3.0, 20.0), "bandpass")
    usual = np.median(windows(band, at, half, half), axis=0) * np.sqrt(np.hanning(2 * half + 1))
    match = oaconvolve(band, usual[::-1], "same")
    if np.median(match[at]) <= 0:
        return r_peaks
    match /= np.median(match[at])
    others = find_peaks(match, height=0.35, distance=REFRACTORY * fs)[0]
    if len(sure):
        others = others[np.abs(others[:, None] - sure).min(axis=1) > 1.1 * REFRACTORY * fs]

    times = np.concatenate([sure, others])
    strength = np.concatenate([np.full(len(sure), 1.5), 3 * (np.minimum(match[others], 1) - 0.7)])
    times, strength = np.sort(times), strength[np.argsort(times)]
    likely = times[strength > 0]
    if len(likely) < 2:
        return r_peaks
    rr = np.interp(times, likely[1:], median_filter(np.diff(likely), 15, mode="reflect"))
    return times[best_sequence(times, strength, rr)]
