"""Compression as Sayadi and Shamsollahi (2008) define it: keep only each beat's kernel parameters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, ShortRepr, as_signal
from ...models._compiled.ekf17 import ekf17_loop
from ...models.ekf17 import Ekf17Model, settings
from ..beats.detect import find_r_peaks
from ..beats.mean_beat import fit_beat
from ..beats.phase import align_peaks, as_peaks, cardiac_phase
from ..preprocessing import as_ecg

FREEDOM = 0.15  # how far a parameter may stray, as a share of its kernel's height or width
MEMORY = 1.0  # s


@dataclass(frozen=True, repr=False, eq=False)
class KernelCode(ShortRepr):
    """All that `kernel_code` keeps of a signal.

    Attributes
    ----------
    r_peaks : ndarray of int, shape (beats,)
        The sample of each R peak.
    parameters : ndarray, shape (beats, 3 × kernels)
        Each beat's heights in the signal's unit, then its widths and its centres in radians.
    level : float
        The value far from every kernel, in the signal's unit.
    n : int
        The number of samples in the signal.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> x = ek.simulate_ecg(10, fs=250, variability=0).signal
    >>> code = ek.ecg.kernel_code(x, 250)
    >>> code.parameters.shape, code.n
    ((10, 15), 2500)
    """

    r_peaks: Indices
    parameters: Array
    level: float
    n: int

    @property
    def ratio(self) -> float:
        """Samples for each number kept, counting the parameters and the R peaks. No bits are counted."""
        return self.n / (self.parameters.size + len(self.r_peaks))

    def rebuild(self) -> Array:
        """Rebuild the signal as the sum of every beat's kernels.

        Returns
        -------
        ndarray, shape (n,)
            In the signal's unit.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> x = ek.simulate_ecg(10, fs=250, variability=0).signal
        >>> code = ek.ecg.kernel_code(x, 250)
        >>> print(abs(code.rebuild() - x).max() < 0.05)
        True
        """
        turned, count = _turned(self.r_peaks, self.n)[:, None], len(self.r_peaks)
        heights, widths, centres = np.split(self.parameters, 3, axis=1)
        # A kernel reaches half a turn either way, so each sample lies under that kernel of just one beat.
        beat = np.clip(np.round((turned - np.median(centres, axis=0)) / (2 * np.pi)), 0, count - 1).astype(
            int
        )
        own = beat, np.arange(heights.shape[1])
        u = (turned - 2 * np.pi * beat - centres[own]) / widths[own]
        return self.level + np.sum(heights[own] * np.exp(-0.5 * u**2), axis=1)


def kernel_code(x: ArrayLike, fs: float, kernels: int = 5) -> KernelCode:
    """Compress an ECG to the kernel parameters of each beat.

    It runs EKF17, and notes each kernel's state once in every beat.

    Parameters
    ----------
    x : array_like, shape (n,)
        One clean lead, without its baseline.
    fs : float
        The sampling rate in Hz.
    kernels : int, optional
        The number of Gaussian kernels in a beat.

    Returns
    -------
    KernelCode
        The R peaks and the parameters, from which the signal can be rebuilt.

    Raises
    ------
    NoBeatsError
        If x is flat, short or without beats.

    Notes
    -----
    This is for study, on minutes of signal. It keeps no promise about the error; `compress` does.

    References
    ----------
    Sayadi and Shamsollahi (2008). ECG denoising and compression using a modified extended Kalman filter
    structure. *IEEE Transactions on Biomedical Engineering* 55(9), 2240–2248.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> x = ek.simulate_ecg(10, fs=250, variability=0).signal
    >>> code = ek.ecg.kernel_code(x, 250)
    >>> code.ratio  # 250 samples a beat, for 15 parameters and an R peak
    15.625
    """
    x, fs = as_ecg(x, fs)
    peaks = np.unique(np.round(align_peaks(x, fs, find_r_peaks(x, fs))).astype(np.intp))
    phase, turned = cardiac_phase(peaks, len(x)), _turned(peaks, len(x))
    beat, omega = fit_beat(x, phase, kernels), fs * np.diff(turned, prepend=turned[0])
    # Nothing but the parameters is kept, so they alone may explain the signal: η and the jitter are zero.
    spread = (FREEDOM * np.concatenate([np.abs(beat.heights), beat.widths, beat.widths])) ** 2
    Q = np.diag([*np.zeros(3 * kernels + 2), *(2 * spread / (MEMORY * fs))])
    R = np.diag([1e-6, max(np.nanvar(x - beat(phase)), 1e-6 * np.nanvar(x))])
    x0 = np.array([phase[0], beat(phase[0]), *beat.parameters])
    model = Ekf17Model(beat, omega, fs, Q, R, x0, np.diag([0, 0, *spread]), MEMORY)
    trail, _ = ekf17_loop(settings(model), omega, x0, model.P0, np.column_stack([phase, x]), False)
    # The filter knows a kernel best just after passing over it.
    passed = 2 * np.pi * np.arange(len(peaks))[:, None] + np.tile(beat.centres + 1.5 * beat.widths, 3)
    at = np.minimum(np.searchsorted(turned, passed), len(x) - 1)
    return KernelCode(peaks, trail.mean[at, 2 + np.arange(3 * kernels)], beat.level, len(x))


def pad(truth: ArrayLike, estimate: ArrayLike, r_peaks: ArrayLike) -> float:
    """Measure the percentage area difference (PAD) between a signal and its estimate.

    It is taken from each R peak to the next, and averaged::

        PAD = 100 |mean(truth - estimate)| / (max truth - min truth)

    Parameters
    ----------
    truth, estimate : array_like, shape (n,)
        The two signals, in the same unit.
    r_peaks : array_like, shape (beats,)
        The sample of each R peak.

    Returns
    -------
    float
        In per cent. Intervals that are flat or hold NaN are left out, and it is NaN if all are.

    Notes
    -----
    Errors of opposite sign within an interval cancel, so a small PAD does not mean a close fit.

    References
    ----------
    Shamsollahi. *Biomedical Signal Processing*, topic 8: the Kalman filter. Lecture slides, Sharif
    University of Technology.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.ecg.pad([2, 0, 0, 0, 0, 2], [2, 1, 0, 0, 0, 2], r_peaks=[0, 5])
    10.0
    """
    truth, estimate = as_signal(truth, "truth"), as_signal(estimate, "estimate")
    if len(truth) != len(estimate):
        raise ValueError(f"truth has {len(truth)} samples but estimate has {len(estimate)}. They must match.")
    edges = as_peaks(r_peaks, len(truth)).astype(int)
    area = np.abs(np.add.reduceat(truth - estimate, edges)[:-1])
    box = np.diff(edges) * (np.maximum.reduceat(truth, edges) - np.minimum.reduceat(truth, edges))[:-1]
    usable = (box > 0) & ~np.isnan(area)
    return float(100 * np.mean(area[usable] / box[usable])) if usable.any() else np.nan


def _turned(r_peaks: Indices, n: int) -> Array:
    """The phase, not wrapped: 2πj at the peak of beat j."""
    turned = np.unwrap(cardiac_phase(r_peaks, n))
    return turned - turned[r_peaks[0]]
