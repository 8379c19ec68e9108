"""Clean one lead of an ECG."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, ShortRepr
from ...filters import smooth
from ...models import ekf2_filter
from ..beats.detect import find_r_peaks
from ..beats.phase import align_peaks, as_peaks, cardiac_phase
from ..preprocessing import as_ecg, remove_baseline
from .auto.estimate import auto_estimate
from .ekf2 import fit_ekf2
from .ekf17 import ekf17_estimate

METHODS = ("auto", "ekf2", "eks2", "ekf17", "eks17")


@dataclass(frozen=True, repr=False, eq=False)
class Denoised(ShortRepr):
    """An estimate of the clean ECG, in the unit of the input.

    Attributes
    ----------
    signal : ndarray, shape (n,)
        The estimate. Where the input is NaN, it is the model's guess.
    std : ndarray, shape (n,)
        The filter's own idea of its error.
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
    """Estimate the clean ECG under one noisy lead. Every setting is learnt from x itself.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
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
        Show a bar if "auto" takes long.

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

    "auto" keeps large, smooth artefacts such as electrode motion, which one lead cannot tell from an odd
    beat. Where the noise is as large as a wave, that wave comes from the other beats. It removes a
    recording's own noise too, which a score against that recording counts as harm. It draws no beats in a
    gap. It changes a clean ECG by a few per cent if its QRS is narrower than a sample.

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
    x, fs = as_ecg(x, fs)
    peaks = find_r_peaks(x, fs) if r_peaks is None else np.round(as_peaks(r_peaks, len(x))).astype(np.intp)
    if highpass is not None:
        x = remove_baseline(x, fs, highpass)
    if method == "auto":
        mean, std, found = auto_estimate(x, fs, peaks.astype(float), r_peaks is None, progress)
        return Denoised(mean, std, found.astype(np.intp) if r_peaks is None else peaks)
    phase = cardiac_phase(align_peaks(x, fs, peaks), len(x))
    if method in ("ekf17", "eks17"):
        return Denoised(*ekf17_estimate(x, fs, phase, smoothed=method == "eks17"), peaks)
    run = ekf2_filter(fit_ekf2(x, fs, phase), np.column_stack([phase, x]))
    estimate = run if method == "ekf2" else smooth(run)
    return Denoised(estimate.mean[:, 1].copy(), estimate.std[:, 1].copy(), peaks)
