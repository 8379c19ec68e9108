"""The cardiac phase: where in its beat each sample lies."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from ..._arrays import Array, Indices, as_array, whole
from ...filters import wrap
from ..preprocessing import NoBeatsError, bridge_gaps, windows, zero_phase

PAUSE = 2.5  # times the usual RR interval


def as_peaks(r_peaks: ArrayLike, n: int) -> Array:
    """Checked R peak positions, in samples."""
    peaks = as_array(r_peaks, "r_peaks")
    if peaks.ndim != 1 or len(peaks) < 2:
        raise NoBeatsError("r_peaks must list the sample indices of at least two beats.")
    if (np.diff(peaks) <= 0).any():
        raise ValueError("r_peaks must increase. Sort them and drop repeats, as np.unique does.")
    if peaks[0] < 0 or peaks[-1] > n - 1:
        raise ValueError(f"r_peaks run from {peaks[0]:g} to {peaks[-1]:g}, but x has samples 0 to {n - 1}.")
    if np.median(np.diff(peaks)) < 5:
        raise ValueError("r_peaks are under five samples apart. Give sample indices, not seconds.")
    return peaks


def cardiac_phase(r_peaks: ArrayLike, n: int) -> Array:
    """The phase in (-π, π] of each of n samples: 0 at every R peak, and growing evenly from each to the next.

    Where no beat is known it waits at π: in a pause, and from half a beat beyond the first and last peaks.
    """
    peaks = as_peaks(r_peaks, whole(n, "n"))
    rr = np.diff(peaks)
    usual = median_filter(rr, 9, mode="reflect")
    pause = np.flatnonzero(rr > PAUSE * usual)
    stops = [peaks[[0, -1]] + usual[[0, -1]] * [-0.5, 0.5]]
    stops += [peaks[pause] + usual[pause] / 2, peaks[pause + 1] - usual[pause] / 2]
    turns = [np.arange(len(peaks)), np.array([-0.5, len(peaks) - 0.5]), pause + 0.5, pause + 0.5]
    turned = np.interp(np.arange(n), np.sort(np.concatenate([peaks, *stops])), np.sort(np.concatenate(turns)))
    return wrap(2 * np.pi * (turned - np.round(turned)))


def align_peaks(x: Array, fs: float, r_peaks: Indices) -> Array:
    """Shift each peak, by fractions of a sample too, to where its QRS best matches the median QRS.

    Noise moves the highest sample of a QRS far more than it moves the whole shape.
    """
    half, reach = round(0.06 * fs), max(2, round(0.02 * fs))
    band = zero_phase(bridge_gaps(x), fs, (2.0, min(45.0, 0.45 * fs)), "bandpass")
    template = np.median(windows(band, r_peaks, half, half), axis=0) * np.hanning(2 * half + 1)
    shifts = np.arange(-reach, reach + 1)
    match = np.array([windows(band, r_peaks + shift, half, half) @ template for shift in shifts])
    best = match.argmax(axis=0)
    left, top, right = (match[np.clip(best + i, 0, 2 * reach), np.arange(len(best))] for i in (-1, 0, 1))
    # A best match at the end of the range belongs to a beat of another shape, which stays where it is.
    inside = (top > left) & (top > right)
    vertex = 0.5 * (left - right) / np.where(inside, left - 2 * top + right, 1.0)
    aligned = np.clip(r_peaks + np.where(inside, shifts[best] + vertex, 0), 0, len(x) - 1)
    return aligned.astype(float) if (np.diff(aligned) > 0).all() else r_peaks.astype(float)
