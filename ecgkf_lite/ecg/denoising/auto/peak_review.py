"""A second look at the R peaks, once the noise is known."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks, oaconvolve

from ...._arrays import Array
from ...beats.detect import REFRACTORY, best_sequence
from ...preprocessing import windows
from .bands import white_shares

HALF = 0.1  # s on each side of an R peak that hold its QRS
LOUD = (6.0, 12.0)  # times the noise's power in the two middle bands, beyond which any shape may be a beat
LIKELY = 0.75  # of the usual QRS: a match above this speaks for a beat, and one below against
STEEPNESS = 3.0  # turns a match into the detector's unit of strength, against which rhythm is weighed
NEIGHBOURS = 15  # RR intervals whose median is the usual one


def review_peaks(bands: Array, noise: Array, r_peaks: Array, fs: float) -> Array:
    """Drop the peaks that a burst of noise explains, and add beats of the usual shape that were missed.

    `bands` and `noise` have one row per band. A peak far above the noise stays, whatever its shape.
    """
    at, half = np.round(r_peaks).astype(np.intp), int(HALF * fs)
    match, full = np.zeros((2, bands.shape[1]))
    loudness = np.zeros(len(at))
    for j, loud in enumerate(LOUD, start=1):
        usual = np.median(windows(bands[j], at, half, half), axis=0)
        precision = white_shares(fs)[j] / noise[j]
        match += precision * oaconvolve(bands[j], usual[::-1], "same")
        full += precision * (usual @ usual)
        power = np.mean(windows(bands[j], at, half // 2, half // 2) ** 2, axis=1)
        loudness = np.maximum(loudness, power / (loud * noise[j, at]))
    if (loudness > 1).sum() < 2:
        return r_peaks
    match = STEEPNESS * (np.minimum(match / (full + 1e-300), 1) - LIKELY)
    sure = at[loudness > 1]
    near = windows(match, sure, half, half)
    misplaced = (near.max(axis=1) > 0) & (match[sure] < -1)  # on the T wave of a fast beat, say
    sure = np.clip(sure + misplaced * (near.argmax(axis=1) - half), 0, len(match) - 1)
    own = np.maximum(np.log(loudness[loudness > 1]), windows(match, sure, half // 5, half // 5).max(axis=1))
    others = find_peaks(match, height=-1, distance=REFRACTORY * fs)[0]
    others = others[np.abs(others[:, None] - sure).min(axis=1) > REFRACTORY * fs]

    times, strength = np.append(sure, others), np.append(own, match[others])
    times, strength = np.sort(times), strength[np.argsort(times)]
    likely = times[strength > 0]
    rr = np.interp(times, likely[1:], median_filter(np.diff(likely), NEIGHBOURS, mode="reflect"))
    return times[best_sequence(times, strength, rr)].astype(float)
