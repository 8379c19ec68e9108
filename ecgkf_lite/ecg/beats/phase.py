"""The cardiac phase: where in its beat each sample lies."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from ..._arrays import Array, Indices, as_array, as_signal, positive, whole
from ...filters import wrap
from ..preprocessing import NoBeatsError, band_pass, bridge_gaps, windows

PAUSE = 2.5  # times the usual RR interval; one missed beat gives only 2
ALIGNING_BAND = (2.0, 45.0)  # Hz; the QRS, without the baseline or the mains
CLOSEST = 5  # samples; peaks that are usually closer than this were given in seconds
RR_MEDIAN = 9  # beats that set the usual RR interval; more ignore longer upsets but follow the rate later
QRS_HALF = 0.06  # s on each side of a peak: together, a whole QRS
MOST_SHIFT = 0.02  # s; further mends a worse peak, but may match another part of the QRS


def as_peaks(r_peaks: ArrayLike, n: int) -> Array:
    """Checked R peak positions, in samples."""
    peaks = as_array(r_peaks, "r_peaks")
    if peaks.ndim != 1 or len(peaks) < 2:
        raise NoBeatsError("r_peaks must list the sample indices of at least two beats.")
    if (np.diff(peaks) <= 0).any():
        raise ValueError("r_peaks must increase. Sort them and drop repeats, as np.unique does.")
    if peaks[0] < 0 or peaks[-1] > n - 1:
        raise ValueError(f"r_peaks run from {peaks[0]:g} to {peaks[-1]:g}, but x has samples 0 to {n - 1}.")
    if np.median(np.diff(peaks)) < CLOSEST:
        raise ValueError("r_peaks are under five samples apart. Give sample indices, not seconds.")
    return peaks


def as_whole_numbers(values: ArrayLike, name: str) -> Indices:
    """A list of indices or labels as integers. Floats pass if they are whole."""
    array = as_array(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a list of whole numbers, but has shape {array.shape}.")
    wrong = (array != np.round(array)) | (np.abs(array) >= np.iinfo(np.intp).max)
    if wrong.any():
        raise ValueError(
            f"{name} must hold whole numbers that can index an array, but holds {array[wrong][0]}. "
            "Give indices, not seconds, and round any fractions with np.round."
        )
    return array.astype(np.intp)


def as_whole_peaks(r_peaks: ArrayLike, n: int | None, fewest: int, repeats: bool = False) -> Indices:
    """Checked R peaks that can index a signal of n samples, or of any length if n is None."""
    peaks = as_whole_numbers(r_peaks, "r_peaks")
    if len(peaks) < fewest:
        raise NoBeatsError(f"r_peaks lists {len(peaks)} beats, but needs at least {fewest}.")
    if (np.diff(peaks) < (0 if repeats else 1)).any():
        raise ValueError("r_peaks must increase. Sort them and drop repeats, as np.unique does.")
    if peaks[0] < 0:
        raise ValueError(f"r_peaks start at {peaks[0]}, but samples are counted from 0.")
    if n is not None and peaks[-1] >= n:
        raise ValueError(f"r_peaks run from {peaks[0]} to {peaks[-1]}, but x has samples 0 to {n - 1}.")
    return peaks


def cardiac_phase(r_peaks: ArrayLike, n: int) -> Array:
    """The phase of each sample: 0 at every R peak, and growing evenly from each to the next.

    Parameters
    ----------
    r_peaks : array_like, shape (beats,)
        At least two increasing positions, in samples. Fractions are used as they are.
    n : int
        The number of samples.

    Returns
    -------
    ndarray, shape (n,)
        In radians, within (-π, π].

    Notes
    -----
    Where no beat is known it waits at π: in a pause, and from half a beat beyond the first and last peaks.

    References
    ----------
    Sameni, R., Shamsollahi, M. B., Jutten, C. and Clifford, G. D. (2007). A nonlinear Bayesian filtering
    framework for ECG denoising. IEEE Transactions on Biomedical Engineering 54(12).

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.ecg.cardiac_phase([0, 8, 16], 17)[:4].round(2).tolist()
    [0.0, 0.79, 1.57, 2.36]
    """
    peaks = as_peaks(r_peaks, whole(n, "n"))
    rr = np.diff(peaks)
    usual = median_filter(rr, RR_MEDIAN, mode="reflect")
    pause = np.flatnonzero(rr > PAUSE * usual)
    stops = [peaks[[0, -1]] + usual[[0, -1]] * [-0.5, 0.5]]
    stops += [peaks[pause] + usual[pause] / 2, peaks[pause + 1] - usual[pause] / 2]
    turns = [np.arange(len(peaks)), np.array([-0.5, len(peaks) - 0.5]), pause + 0.5, pause + 0.5]
    turned = np.interp(np.arange(n), np.sort(np.concatenate([peaks, *stops])), np.sort(np.concatenate(turns)))
    return wrap(2 * np.pi * (turned - np.round(turned)))


def align_peaks(x: ArrayLike, fs: float, r_peaks: ArrayLike) -> Array:
    """Shift each peak, by fractions of a sample too, to where its QRS best matches the median QRS.

    Noise moves the highest sample of a QRS far more than it moves the whole shape.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    r_peaks : array_like, shape (beats,)
        Sample indices. Floats must be whole numbers.

    Returns
    -------
    ndarray, shape (beats,)
        The positions in samples, as floats.

    Raises
    ------
    ValueError
        If a peak has a fraction or lies outside x.

    Notes
    -----
    A peak moves by at most 20 ms, or two samples if that is more. A beat of another shape stays where it
    is, and all stay unless the result increases: so do peaks that are given out of order.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> peaks = ecg.r_peaks.copy()
    >>> peaks[4] += 3
    >>> print(round(ek.ecg.align_peaks(ecg.signal, ecg.fs, peaks)[4] - peaks[4]))
    -3
    """
    x, fs = as_signal(x), positive(fs, "fs")
    r_peaks = as_whole_numbers(r_peaks, "r_peaks")
    if not len(r_peaks):
        return np.zeros(0)
    as_whole_peaks(np.unique(r_peaks), len(x), fewest=1)
    half = round(QRS_HALF * fs)
    reach = max(2, round(MOST_SHIFT * fs))
    band = band_pass(bridge_gaps(x), fs, ALIGNING_BAND)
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
