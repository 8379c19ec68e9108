"""Find the R peaks: Pan and Tompkins's envelope, then the most plausible sequence of its peaks."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import find_peaks

from ..._arrays import Array, Indices
from .._compiled import best_predecessors
from ..preprocessing import NoBeatsError, as_ecg, bridge_gaps, windows, zero_phase

QRS_BAND = (6.0, 22.0)  # Hz
REFRACTORY = 0.2  # s
THRESHOLD = 0.35  # of the height of the beats nearby
RHYTHM = 0.6  # the cost of an RR interval, per unit of |log(RR / usual RR)|


def find_r_peaks(x: ArrayLike, fs: float) -> Indices:
    """The sample index of each beat's largest QRS deflection, in any unit and either polarity.

    NaN marks missing samples. Raises ValueError if x is flat, too short or holds no beats.
    """
    x, fs = as_ecg(x, fs)
    present = ~np.isnan(x)
    x = bridge_gaps(x - np.nanmedian(x))
    envelope = qrs_envelope(x, fs)
    candidates = _humps(envelope, present, fs)
    strength = _strength(envelope, present, candidates, fs)
    beats = candidates[strength > 0]
    if len(beats) >= 2:
        rr = median_filter(np.diff(beats), 15, mode="reflect")
        plausible = strength > -1
        candidates, strength = candidates[plausible], strength[plausible]
        beats = candidates[best_sequence(candidates, strength, np.interp(candidates, beats[1:], rr))]
    if len(beats) < 2 or not _stand_out(envelope, beats, x, fs):
        raise NoBeatsError(
            "x has no heartbeats that stand out from its noise. Check that it is an ECG and that fs is right."
        )
    return _summits(x, beats, fs)


def qrs_envelope(x: Array, fs: float) -> Array:
    """Band-pass, square, average over a QRS's length, and take the root: one hump per beat."""
    band, half, piece = zero_phase(x, fs, QRS_BAND, "bandpass"), round(0.05 * fs), 1 << 20
    envelope = np.empty(len(x))
    for k in range(0, len(x), piece):  # whole, a day's recording would take a gigabyte of working copies
        start = max(k - half, 0)
        power = uniform_filter1d(band[start : k + piece + half] ** 2, 2 * half + 1)
        envelope[k : k + piece] = np.sqrt(np.maximum(power[k - start :][:piece], 0))
    return envelope


def _humps(envelope: Array, present: NDArray[np.bool_], fs: float) -> Indices:
    padded = np.pad(envelope, 1)  # the zeros let a beat at the very edge count as a peak
    padded[1:-1] *= present
    return find_peaks(padded, distance=round(REFRACTORY * fs))[0] - 1


def _strength(envelope: Array, present: NDArray[np.bool_], candidates: Indices, fs: float) -> Array:
    """The log of each candidate's height over its threshold: above 0, it is a beat on its own merits."""
    block = round(fs)
    end = np.count_nonzero(present) // block * block
    middle = np.flatnonzero(present)[block // 2 : end : block].copy()
    humps = envelope[present][:end].reshape(-1, block)  # one row for each second
    # Two seconds hold a beat even at 30 a minute; the median over several ignores an artefact.
    level = median_filter(maximum_filter1d(humps.max(axis=1), 2), 9, mode="reflect")
    floor = median_filter(np.quantile(humps, 0.3, axis=1, overwrite_input=True), 5, mode="reflect")
    # In a pause the tallest humps are noise, so the level is carried across from where there are beats.
    beating = (level > 3.5 * floor) & (level > 0.02 * np.quantile(level, 0.9))
    beating = beating if beating.mean() > 0.2 else np.ones_like(beating)
    level, floor = (
        np.interp(candidates, middle[beating], level[beating]),
        np.interp(candidates, middle, floor),
    )
    height = envelope[candidates]
    threshold = np.maximum(THRESHOLD * level, np.minimum(2.5 * floor, 0.6 * level))
    # A lesser hump just after a beat is probably its T wave.
    soon = np.diff(candidates) < 0.4 * fs
    threshold[1:] = np.maximum(threshold[1:], 0.5 * soon * np.minimum(height[:-1], 1.3 * level[1:]))
    return np.log(np.maximum(height, 1e-300) / np.maximum(threshold, 1e-300))


def best_sequence(times: Array | Indices, strength: Array, usual_rr: Array) -> list[int]:
    """The candidates whose strengths, less the cost of their rhythm, add up highest (Viterbi's algorithm)."""
    total, previous = best_predecessors(times.astype(float), np.minimum(strength, 1.5), usual_rr, RHYTHM)
    chosen = [int(np.argmax(total))]
    while previous[chosen[-1]] >= 0:
        chosen.append(int(previous[chosen[-1]]))
    return chosen[::-1]


def _stand_out(envelope: Array, beats: Indices, x: Array, fs: float) -> bool:
    """Noise has humps too, but they barely clear their surroundings, and their shape does not repeat."""
    half = round(min(np.median(np.diff(beats)), fs) / 2)
    beats = beats[:: 1 + len(beats) // 1000]
    floor = np.quantile(windows(envelope, beats, half, half), 0.3, axis=1)
    contrast = np.median(envelope[beats] / np.maximum(floor, 1e-9 * envelope[beats]))
    summits = _summits(x, beats, fs)
    cycles = windows(zero_phase(x, fs, (2.0, QRS_BAND[1]), "bandpass"), summits, half, half)
    cycles /= np.linalg.norm(cycles, axis=1, keepdims=True) + 1e-300
    # The mean correlation between two different cycles.
    alike = (np.sum(cycles.sum(axis=0) ** 2) - len(cycles)) / max(len(cycles) * (len(cycles) - 1), 1)
    # A slow wave leaks a little into the QRS band, and repeats perfectly.
    sharp = (
        np.median(envelope[beats] / (np.ptp(windows(x, beats, half // 4, half // 4), axis=1) + 1e-300)) > 0.02
    )
    chance = 1 / np.sqrt(len(beats))  # a few humps of noise can pass either test by luck
    return bool(sharp and (contrast > 2.5 + 2 * chance or (contrast > 1.3 and alike > 0.35 + chance / 2)))


def _summits(x: Array, beats: Indices, fs: float) -> Indices:
    """Move each beat to its extreme sample, on the side where most beats have theirs."""
    reach = round(0.07 * fs)
    near = windows(zero_phase(x, fs, (1.0, min(35.0, 0.45 * fs)), "bandpass"), beats, reach, reach)
    if np.median(near.max(axis=1) + near.min(axis=1)) < 0:
        near = -near
    opposite = -near.min(axis=1) > 2 * near.max(axis=1)
    summits = beats - reach + np.where(opposite, near.argmin(axis=1), near.argmax(axis=1))
    return np.unique(np.clip(summits, 0, len(x) - 1))
