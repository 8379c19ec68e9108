"""Take the heart out of a channel that was meant to record something else."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, ShortRepr, as_signal
from ..beats.detect import find_r_peaks
from ..beats.phase import align_peaks, as_peaks
from ..hum import without_hum
from ..preprocessing import NoBeatsError, as_ecg, bridge_gaps, windows, zero_phase
from .heart_estimate import FEWEST, check_method, heart_in
from .reference_lead import copy_of_reference

ALIKE = 0.9  # the correlation between two QRS complexes of one kind

SHAPE_BAND = (3.0, 20.0)  # Hz; holds the shape of a QRS, and little drift or muscle noise
QRS_HALF = 0.1  # s on each side of a peak: room for a wide QRS
STANDING_OUT = 4  # times the energy between beats, which is twice the amplitude
MOST_COMPARED = 1000  # beats, about; each is compared with every other
SMALLEST_KIND = 3  # beats; the mean of fewer is mostly the channel itself


@dataclass(frozen=True, repr=False, eq=False)
class WithoutHeart(ShortRepr):
    """A channel split in two, in its own unit: `signal + heart` is the input.

    Attributes
    ----------
    signal : ndarray, shape (n,)
        The channel less the heart; NaN where the input is.
    heart : ndarray, shape (n,)
        What was subtracted.
    r_peaks : ndarray of int, shape (beats,)
        The peaks as used: each moved by up to 20 ms to line up with the others.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> ek.remove_ecg(noisy, ecg.fs, r_peaks=ecg.r_peaks)
    WithoutHeart(signal=<2500>, heart=<2500>, r_peaks=<10>)
    """

    signal: Array
    heart: Array
    r_peaks: Indices


def remove_ecg(
    x: ArrayLike,
    fs: float,
    ecg: ArrayLike | None = None,
    r_peaks: ArrayLike | None = None,
    *,
    method: str = "weights",
) -> WithoutHeart:
    """One channel of EEG, EMG or the like, less the heartbeat that it picked up.

    Give either `ecg` or `r_peaks`. They say when the heart beats; what it looks like in x is learnt from x.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    ecg : array_like, shape (n,), optional
        Any lead recorded on the same clock as x. Where x also follows its changes from beat to beat, it is
        subtracted first, with any baseline wander that the two share.
    r_peaks : array_like, shape (beats,), optional
        Increasing sample indices. Fractions are rounded.
    method : {"weights", "mean", "eks2", "ekf2", "kernels"}, optional
        How `estimate_heart` finds the heart. The default smooths a few weights from beat to beat, and "eks2"
        is the published method. Only "weights" and "mean" use `ecg` for more than the times of its beats.

    Returns
    -------
    WithoutHeart
        The channel, and the heart that was taken out of it.

    Raises
    ------
    NoBeatsError
        If there are fewer than five beats.

    Notes
    -----
    It gains with the number of beats. It removes whatever is locked to the heartbeat, a true response
    included. Given `ecg`, it also subtracts what the channel shares with that lead; give `r_peaks` to
    subtract only beats. Beats of a rare shape may be left in. Mains hum is kept out of `heart`, so it stays
    in `signal`; `notch` removes it.

    References
    ----------
    Sameni, R., Shamsollahi, M. B. and Jutten, C. (2008). Model-based Bayesian filtering of cardiac
    contaminants from biomedical recordings. Physiological Measurement 29, 595–613.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> muscle = noisy - ecg.signal
    >>> result = ek.remove_ecg(noisy, ecg.fs, r_peaks=ecg.r_peaks)
    >>> ek.snr_improvement(muscle, noisy, result.signal) > 3
    True
    """
    x, fs = as_ecg(x, fs)
    if (ecg is None) == (r_peaks is None):
        raise ValueError("Give either ecg or r_peaks, to say when the heart beats. If x shows it, use ecg=x.")
    check_method(method)
    quiet = without_hum(x, fs)
    if r_peaks is not None:
        guide = quiet
        peaks = np.unique(np.round(as_peaks(r_peaks, len(x))).astype(np.intp))
    else:
        guide = without_hum(as_signal(np.asanyarray(ecg), "ecg"), fs)
        peaks = _peaks_of_reference(guide, fs, len(x))
    if len(peaks) < FEWEST:
        name = "r_peaks" if ecg is None else "ecg"
        raise NoBeatsError(
            f"{name} has {len(peaks)} beats, but a mean beat needs {FEWEST}. Give a longer stretch."
        )
    peaks, kinds = sort_beats(guide, fs, peaks)
    copy = np.zeros(len(x))
    if ecg is not None and method in ("weights", "mean"):
        copy = copy_of_reference(quiet, guide, fs, peaks, kinds)
    heart = copy + heart_in(quiet - copy, fs, peaks, kinds, method=method)
    return WithoutHeart(x - heart, heart, peaks)


def _peaks_of_reference(ecg: Array, fs: float, n: int) -> Indices:
    if len(ecg) != n:
        raise ValueError(f"ecg has {len(ecg)} samples but x has {n}. Resample ecg to x's rate.")
    try:
        return find_r_peaks(ecg, fs)
    except NoBeatsError:
        raise NoBeatsError("ecg has no heartbeats that stand out. Give another lead, or r_peaks.") from None


def sort_beats(guide: Array, fs: float, r_peaks: Indices) -> tuple[Indices, Indices]:
    """The peaks aligned on `guide`, and a number for each beat's shape there.

    If the beats do not stand out, both would follow the guide's noise, so neither is tried.
    """
    band = zero_phase(bridge_gaps(guide), fs, SHAPE_BAND, "bandpass")
    half = round(QRS_HALF * fs)
    between = np.median(np.sum(windows(band, (r_peaks[1:] + r_peaks[:-1]) // 2, half, half) ** 2, axis=1))
    if np.median(np.sum(windows(band, r_peaks, half, half) ** 2, axis=1)) <= STANDING_OUT * between:
        return r_peaks, np.zeros(len(r_peaks), np.intp)
    aligned = np.unique(np.round(align_peaks(guide, fs, r_peaks)).astype(np.intp))
    return aligned, _kinds(_unit(windows(band, aligned, half, half)))


def _kinds(beats: Array) -> Indices:
    """A number for each row's shape: the median beat first, then each largest group of those left."""
    rest = beats[:: 1 + len(beats) // MOST_COMPARED]
    shapes = [_unit(np.median(beats, axis=0))]
    while len(rest := rest[rest @ shapes[-1] < ALIKE]):
        alike = rest @ rest.T > ALIKE
        largest = alike[alike.sum(axis=1).argmax()]
        if largest.sum() < SMALLEST_KIND:  # one odd beat may be an artefact
            break
        shapes.append(_unit(rest[largest].mean(axis=0)))
        rest = rest[~largest]
    match = beats @ np.transpose(shapes)
    # The mean of one or two beats would be the channel itself, so such a kind joins its nearest.
    sizes = np.bincount(match.argmax(axis=1), minlength=len(shapes))
    return match[:, sizes >= min(SMALLEST_KIND, sizes.max())].argmax(axis=1)


def _unit(rows: Array) -> Array:
    return rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-300)
