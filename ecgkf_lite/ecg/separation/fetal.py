"""The fetal ECG, from one or more leads on the mother's abdomen."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, ShortRepr
from ..preprocessing import windows
from .contaminants import sort_beats
from .deflation import deflate, periodic_components
from .fetal_peaks import find_fetal_peaks, qrs_band
from .heart_estimate import estimate_heart
from .maternal_peaks import find_maternal_peaks, tidy_leads

FAST = 120.0  # beats a minute
NARROW = 23.0  # Hz; the RMS frequency of a fetal QRS is usually above this, and an adult's below


@dataclass(frozen=True, repr=False, eq=False)
class Fetal(ShortRepr):
    """What `extract_fetal` found. If `found` is False, `r_peaks` is empty and `signal` is zero."""

    found: bool
    quality: float  # noise scores 1.5 to 2, and 4 is perfect
    signal: Array  # (n,), the denoised fetal ECG, at the size that it has in the lead where it is largest
    r_peaks: Indices
    maternal_r_peaks: Indices  # empty if the mother does not show
    residual: Array  # shaped as x: without baseline, mains or mother; NaN where a lead is missing or stuck


def extract_fetal(x: ArrayLike, fs: float) -> Fetal:
    """Subtract the mother from x, of shape (n,) or (n, leads), then find and denoise the fetus.

    `quality` is how far the average fetal beat stands above the noise, in standard deviations, less a
    charge for an uneven rhythm. A fetus is `found` if it is more than chance gives: 2.3 in a minute, or
    1.9 if the rhythm is fast and steady, and 0.3 more in eight seconds. NaN marks a missing sample, and no
    peak is reported where every lead is missing.
    """
    residual = tidy_leads(x, fs)
    used = ~np.isnan(residual).all(axis=0)
    leads = residual[:, used]
    seen = np.isfinite(leads).sum(axis=1) > 0
    mother = find_maternal_peaks(leads, fs)
    for last_try in (False, True):
        rest = _without_mother(leads, fs, mother)
        rhythm, quality = find_fetal_peaks(rest, fs, mother, seen)
        found = quality > needed_quality(seen.sum() / fs, _is_typical(rhythm, fs))
        if not (found and _is_mother(leads, fs, rhythm, mother)):
            break
        # The mother was missed, so the search found her. Now that we have her beats, start again.
        mother, found, quality = mother if last_try else rhythm, False, 0.0
    residual[:, used] = np.where(np.isnan(leads), np.nan, rest)
    signal, peaks = np.zeros(len(rest)), np.zeros(0, np.intp)
    if found:
        component, rhythm = _fetal_component(rest, fs, rhythm)
        signal, peaks = estimate_heart(np.where(seen, component, np.nan), fs, rhythm), rhythm[seen[rhythm]]
    return Fetal(bool(found), quality, signal, peaks, mother, residual.reshape(np.shape(x)))


def needed_quality(seconds: float, typical: bool = False) -> float:
    """A little more than chance scores in a record of this length, with any rhythm or a `typical` one."""
    return (1.7 if typical else 2.1) + 1.4 / seconds**0.5


def _is_typical(peaks: Indices, fs: float) -> bool:
    """Fast and steady. A rhythm made of noise is seldom both, since wandering gives it more choice."""
    rr = np.diff(peaks)
    wobble = np.minimum(np.abs(np.diff(np.log(rr))), 0.1).mean()
    return bool(60 * fs / np.median(rr) >= FAST and wobble < 0.02)


def _without_mother(leads: Array, fs: float, peaks: Indices) -> Array:
    if not len(peaks):
        return np.nan_to_num(leads)
    # A hole in one lead would upset every component, so it is filled with that lead's own mean beat.
    filled = np.column_stack(
        [np.where(np.isnan(v), estimate_heart(v, fs, peaks), v) if np.isnan(v).any() else v for v in leads.T]
    )
    clearest = filled @ periodic_components(filled, peaks)[1][:, 0]
    return np.where(np.isnan(leads), 0, deflate(filled, fs, *sort_beats(clearest, fs, peaks)))


def _is_mother(leads: Array, fs: float, peaks: Indices, supposed: Indices) -> bool:
    """Whether these beats are slow, wide and larger than her `supposed` ones; if none, slow or wide."""
    band, half = qrs_band(np.nan_to_num(leads), fs), round(0.06 * fs)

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
    band, reach = qrs_band(leads, fs), round(0.02 * fs)
    _, W, A = periodic_components(band, peaks)
    mixture = W[:, 0] * A[np.abs(A[:, 0]).argmax(), 0]
    clearest = band @ mixture
    summit = np.abs(windows(clearest, peaks, reach, reach).mean(axis=0)).argmax() - reach
    peaks = np.clip(peaks + summit, 0, len(leads) - 1)
    near = round(0.004 * fs)  # the search's own step; any further and the noise would choose
    qrs = windows(clearest, peaks, reach, reach).mean(axis=0)
    match = [windows(clearest, peaks + shift, reach, reach) @ qrs for shift in range(-near, near + 1)]
    return leads @ mixture, np.clip(peaks + np.argmax(match, axis=0) - near, 0, len(leads) - 1)
