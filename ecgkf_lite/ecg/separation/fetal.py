"""The fetal ECG, from one or more leads on the mother's abdomen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, ShortRepr, positive
from ..preprocessing import windows
from .contaminants import sort_beats
from .deflation import deflate, periodic_components
from .fetal_peaks import find_fetal_peaks, qrs_band
from .heart_estimate import check_method, heart_in
from .maternal_peaks import find_maternal_peaks, tidy_leads

FAST = 120.0  # beats a minute; a fetus is usually faster, and a mother at rest slower
NARROW = 23.0  # Hz; the RMS frequency of a fetal QRS is usually above this, and an adult's below

CHANCE_ANY = 2.1  # standard deviations; a little above what noise scores in a long record
CHANCE_TYPICAL = 1.7  # the same, among rhythms that are fast and steady
CHANCE_SHORT = 1.4  # standard deviations × √s; a short record scores more by luck
MOST_WOBBLE = 0.1  # |log| of the ratio of successive RR intervals; one missed beat counts no more
STEADY = 0.02  # the mean of that |log ratio|; higher admits livelier hearts, and more noise
ADULT_QRS_HALF = 0.06  # s on each side of a peak
SUMMIT_REACH = 0.02  # s on each side of a peak: about half a fetal QRS
LAST_SHIFT = 0.004  # s, the search's own step; any further and the noise would choose


@dataclass(frozen=True, repr=False, eq=False)
class Fetal(ShortRepr):
    """What `extract_fetal` found. If `found` is False, `r_peaks` is empty and `signal` is zero.

    Attributes
    ----------
    found : bool
        Whether `quality` is more than chance gives.
    quality : float
        How far the average fetal beat stands above the noise, in standard deviations, less a charge for
        an uneven rhythm. Noise scores 1.5 to 2, and 4 is perfect.
    signal : ndarray, shape (n,)
        The denoised fetal ECG, at the size that it has in the lead where it is largest.
    r_peaks : ndarray of int, shape (beats,)
        The fetal beats, as sample indices.
    maternal_r_peaks : ndarray of int, shape (maternal beats,)
        Empty if the mother does not show.
    residual : ndarray, shaped as x
        The leads without baseline, mains or mother; NaN where a lead is missing or stuck.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> mother = ek.simulate_ecg(10, fs=500, heart_rate=70, rng=0)
    >>> child = ek.simulate_ecg(10, fs=500, heart_rate=150, variability=0.01, rng=1)
    >>> x = ek.add_noise(mother.signal + 0.2 * child.signal, snr=30, rng=2)
    >>> fetus = ek.extract_fetal(x, 500)
    >>> fetus.residual.shape, len(fetus.maternal_r_peaks)
    ((5000,), 12)
    """

    found: bool
    quality: float
    signal: Array
    r_peaks: Indices
    maternal_r_peaks: Indices
    residual: Array


def extract_fetal(x: ArrayLike, fs: float, *, method: str = "weights") -> Fetal:
    """Subtract the mother from abdominal leads, then find and denoise the fetus.

    Parameters
    ----------
    x : array_like, shape (n,) or (n, leads)
        The leads, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    method : {"weights", "mean", "eks2", "ekf2", "kernels"}, optional
        How `estimate_heart` finds the mother, at each step of `deflate`, and then the fetus. The lecture's is
        "eks2". The search for the fetal beats is the same for all.

    Returns
    -------
    Fetal
        Look at `found` first. No peak is reported where every lead is missing.

    Raises
    ------
    NoBeatsError
        If no lead has enough signal.

    Notes
    -----
    A fetus is `found` if its `quality` is above `needed_quality`: 2.3 in a minute, or 1.9 if the rhythm is
    fast and steady, and 0.3 more in eight seconds.

    Needs 8 s at 100 Hz or more, and searches 80 to 225 beats a minute. Give it a few minutes at a time.
    It assumes a steady rhythm, so it is no tool for fetal arrhythmia. It finds one fetus, and none in step
    with the mother. Another sharp, steady pulse can pass for one.

    References
    ----------
    Sameni, R., Jutten, C. and Shamsollahi, M. B. (2010). A deflation procedure for subspace
    decomposition. IEEE Transactions on Signal Processing 58(4), 2363–2374.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> mother = ek.simulate_ecg(10, fs=500, heart_rate=70, rng=0)
    >>> child = ek.simulate_ecg(10, fs=500, heart_rate=150, variability=0.01, rng=1)
    >>> x = ek.add_noise(mother.signal + 0.2 * child.signal, snr=30, rng=2)
    >>> fetus = ek.extract_fetal(x, 500)
    >>> fetus.found, len(fetus.r_peaks)
    (True, 25)
    """
    check_method(method)
    residual = tidy_leads(x, fs)
    used = ~np.isnan(residual).all(axis=0)
    leads = residual[:, used]
    seen = np.isfinite(leads).sum(axis=1) > 0
    mother = find_maternal_peaks(leads, fs)
    for last_try in (False, True):
        rest = _without_mother(leads, fs, mother, method)
        rhythm, quality = find_fetal_peaks(rest, fs, mother, seen)
        found = quality > needed_quality(seen.sum() / fs, _is_typical(rhythm, fs))
        if not (found and _is_mother(leads, fs, rhythm, mother)):
            break
        # The mother was missed, so the search found her. Now that we have her beats, start again.
        found, quality = False, 0.0
        if not last_try:
            mother = rhythm
    residual[:, used] = np.where(np.isnan(leads), np.nan, rest)
    signal = np.zeros(len(rest))
    peaks = np.zeros(0, np.intp)
    if found:
        component, rhythm = _fetal_component(rest, fs, rhythm)
        signal = heart_in(np.where(seen, component, np.nan), fs, rhythm, method=method)
        peaks = rhythm[seen[rhythm]]
    return Fetal(bool(found), quality, signal, peaks, mother, residual.reshape(np.shape(x)))


def needed_quality(seconds: float, typical: bool = False) -> float:
    """The quality above which `extract_fetal` reports a fetus: a little more than chance scores.

    Parameters
    ----------
    seconds : float
        How much of the record is not missing, in seconds.
    typical : bool, optional
        Whether the rhythm is steady and at least 120 beats a minute, which noise seldom is.

    Returns
    -------
    float
        In standard deviations of the noise, like `Fetal.quality`.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> round(ek.ecg.needed_quality(60), 1), round(ek.ecg.needed_quality(60, typical=True), 1)
    (2.3, 1.9)
    """
    return (CHANCE_TYPICAL if typical else CHANCE_ANY) + CHANCE_SHORT / positive(seconds, "seconds") ** 0.5


def _is_typical(peaks: Indices, fs: float) -> bool:
    """Fast and steady. A rhythm made of noise is seldom both, since wandering gives it more choice."""
    rr = np.diff(peaks)
    wobble = np.minimum(np.abs(np.diff(np.log(rr))), MOST_WOBBLE).mean()
    return bool(60 * fs / np.median(rr) >= FAST and wobble < STEADY)


def _without_mother(leads: Array, fs: float, peaks: Indices, method: str) -> Array:
    if not len(peaks):
        return np.nan_to_num(leads)
    # A hole in one lead would upset every component, so it is filled with that lead's own mean beat.
    filled = np.column_stack(
        [np.where(np.isnan(v), heart_in(v, fs, peaks), v) if np.isnan(v).any() else v for v in leads.T]
    )
    clearest = filled @ periodic_components(filled, peaks)[1][:, 0]
    return np.where(np.isnan(leads), 0, deflate(filled, fs, *sort_beats(clearest, fs, peaks), method=method))


def _is_mother(leads: Array, fs: float, peaks: Indices, supposed: Indices) -> bool:
    """Whether these beats are slow, wide and larger than her `supposed` ones; if none, slow or wide."""
    band = qrs_band(np.nan_to_num(leads), fs)
    half = round(ADULT_QRS_HALF * fs)

    def spectrum(beats: Indices) -> Array:
        qrs = np.array([windows(lead / lead.std(), beats, half, half).mean(axis=0) for lead in band.T])
        return np.sum(np.abs(np.fft.rfft(qrs)) ** 2, axis=0)

    wide = np.average(np.fft.rfftfreq(2 * half + 1, 1 / fs) ** 2, weights=spectrum(peaks)) < NARROW**2
    slow = 60 * fs / np.median(np.diff(peaks)) < FAST
    if not len(supposed):
        return bool(slow or wide)
    return bool(slow and wide and spectrum(peaks).sum() > spectrum(supposed).sum())


def _fetal_component(leads: Array, fs: float, peaks: Indices) -> tuple[Array, Indices]:
    """The mixture of the leads whose QRS repeats best at this rhythm, and the peaks moved to its summit."""
    band = qrs_band(leads, fs)
    reach = round(SUMMIT_REACH * fs)
    _, W, A = periodic_components(band, peaks)
    mixture = W[:, 0] * A[np.abs(A[:, 0]).argmax(), 0]
    clearest = band @ mixture
    summit = np.abs(windows(clearest, peaks, reach, reach).mean(axis=0)).argmax() - reach
    peaks = np.clip(peaks + summit, 0, len(leads) - 1)
    near = round(LAST_SHIFT * fs)
    qrs = windows(clearest, peaks, reach, reach).mean(axis=0)
    match = [windows(clearest, peaks + shift, reach, reach) @ qrs for shift in range(-near, near + 1)]
    return leads @ mixture, np.clip(peaks + np.argmax(match, axis=0) - near, 0, len(leads) - 1)
