"""Clean an ECG."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from ..._arrays import Array, Indices, ShortRepr, as_array
from ..beats.detect import find_r_peaks
from ..beats.phase import align_peaks, as_peaks, cardiac_phase
from ..beats.rails import without_rails
from ..hum import without_hum
from ..preprocessing import NoBeatsError, as_ecg, as_rate, remove_baseline
from .auto.estimate import auto_estimate
from .ekf2 import ekf2_estimate
from .ekf17 import ekf17_estimate

METHODS = ("auto", "ekf2", "eks2", "ekf17", "eks17")


@dataclass(frozen=True, repr=False, eq=False)
class Denoised(ShortRepr):
    """An estimate of the clean ECG, in the unit of the input.

    Attributes
    ----------
    signal : ndarray, shape (n,) or (n, leads)
        The estimate. Where the input is NaN, it is the model's guess.
    std : ndarray, shape (n,) or (n, leads)
        The standard deviation of its error, as the model sees it.
    r_peaks : ndarray of int, shape (beats,)
        The sample indices of the beats that were used.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> ek.denoise(noisy, ecg.fs)
    Denoised(signal=<2500>, std=<2500>, r_peaks=<10>)
    """

    signal: Array
    std: Array
    r_peaks: Indices


def denoise(
    x: ArrayLike,
    fs: float,
    method: str = "auto",
    r_peaks: ArrayLike | None = None,
    highpass: float | None = 0.5,
    *,
    progress: bool = False,
) -> Denoised:
    """Estimate the clean ECG under a noisy one. The beats and the noise are learnt from x itself.

    Parameters
    ----------
    x : array_like, shape (n,) or (n, leads)
        In any unit. NaN marks a missing sample. Several leads share one set of peaks, drawn from them all,
        and a lead that is flat or missing comes back as NaN. A single column comes back with shape (n,).
    fs : float
        The sampling rate, in Hz.
    method : {"auto", "ekf2", "eks2", "ekf17", "eks17"}, optional
        "auto" is a Kalman smoother with a template for each beat and states for coloured noise. "ekf2" is
        the published two-state filter and "eks2" its smoother; they assume one beat shape and white
        noise. "ekf17" and "eks17" let that one shape drift.
    r_peaks : array_like, shape (beats,), optional
        Increasing sample indices, found here if not given. Fractions are rounded.
    highpass : float or None, optional
        What lies below this many Hz is removed first. None keeps the baseline.
    progress : bool, optional
        Show a bar if it takes more than a second.

    Returns
    -------
    Denoised
        The estimate, its standard deviation and the R peaks.

    Raises
    ------
    NoBeatsError
        If x is flat, too short or holds no beats.

    Notes
    -----
    Needs at least 2 s at 50 Hz or more. Tested from 100 to 2000 Hz, and from 30 to 220 beats a minute.

    Every method first removes mains hum, if there is any. A stretch that is stuck at the highest or lowest
    value of its lead counts as missing. A lead that holds only noise is not told apart from a noisy ECG, and
    small beats may be drawn in it.

    The four published methods can draw a P wave on a noisy beat that has none. The `std` of "ekf2" and
    "eks2" does not show it, and may be ten times too small there.

    "auto" keeps an artefact that is as sharp and as lonely as an odd beat, since one lead cannot tell them
    apart. It may remove part of a rare beat that does not stand far above the muscle noise or motion around
    it. Where the noise is as large as a wave, that wave comes from the other beats, and `std` widens. It
    removes a recording's own noise too, which a score against that recording counts as harm. It draws no
    beats in a gap. It changes a clean ECG by a few per cent if its QRS is narrower than a sample.

    References
    ----------
    Sameni, R., Shamsollahi, M. B., Jutten, C. and Clifford, G. D. (2007). A nonlinear Bayesian filtering
    framework for ECG denoising. IEEE Transactions on Biomedical Engineering 54(12).

    Sayadi, O. and Shamsollahi, M. B. (2008). ECG denoising and compression using a modified extended
    Kalman filter structure. IEEE Transactions on Biomedical Engineering 55(9), 2240–2248.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> clean = ek.denoise(noisy, ecg.fs, highpass=None)
    >>> ek.snr_improvement(ecg.signal, noisy, clean.signal) > 6
    True
    """
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}.")
    x = as_array(x, "x", missing=True)
    several = x.ndim == 2 and x.shape[1] != 1
    if several and not 0 < x.shape[1] <= len(x):
        raise ValueError(f"x must have shape (n,) or (n, leads), not {x.shape}. Time is the first axis.")
    if not several:
        x, fs = as_ecg(x, fs)
    fs = as_rate(fs)
    x = without_hum(without_rails(x, fs), fs)
    peaks = find_r_peaks(x, fs) if r_peaks is None else np.round(as_peaks(r_peaks, len(x))).astype(np.intp)
    with tqdm(
        desc="denoising", total=x.size, unit="sample", unit_scale=True, delay=1, disable=not progress
    ) as bar:
        if not several:
            return _one_lead(x, fs, method, peaks, highpass, r_peaks is None, bar.update)
        mean, std = np.full((2, *x.shape), np.nan)
        refusals = []
        for j, lead in enumerate(x.T):
            if np.isnan(lead).all():
                refusals.append(NoBeatsError("x has no samples: a lead is all NaN."))
                continue
            try:
                result = _one_lead(as_ecg(lead, fs)[0], fs, method, peaks, highpass, False, bar.update)
                mean[:, j], std[:, j] = result.signal, result.std
            except NoBeatsError as error:  # a lead that is off must not cost the others
                refusals.append(error)
    if len(refusals) == x.shape[1]:
        raise refusals[0]
    return Denoised(mean, std, peaks)


def _one_lead(
    x: Array,
    fs: float,
    method: str,
    peaks: Indices,
    highpass: float | None,
    review: bool,
    advance: Callable[[float], object],
) -> Denoised:
    if highpass is not None:
        x = remove_baseline(x, fs, highpass)
    if method == "auto":
        mean, std, found = auto_estimate(x, fs, peaks.astype(float), review, advance)
        return Denoised(mean, std, found.astype(np.intp) if review else peaks)
    phase = cardiac_phase(align_peaks(x, fs, peaks), len(x))
    if method in ("ekf17", "eks17"):
        return Denoised(*ekf17_estimate(x, fs, phase, method == "eks17", advance), peaks)
    return Denoised(*ekf2_estimate(x, fs, phase, method == "eks2", advance), peaks)
