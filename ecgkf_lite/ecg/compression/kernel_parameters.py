"""Compression as Sayadi and Shamsollahi (2008) define it: keep only each beat's kernel parameters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, ShortRepr, as_signal, whole
from ..beats.detect import find_r_peaks
from ..beats.phase import align_peaks, as_peaks
from ..beats.rails import without_rails
from ..hum import without_hum
from ..preprocessing import as_ecg
from .kernel_fit import beats_and_phases, fit_alone, prepare

DRIFT = 0.1  # of a parameter's size, from one beat to the next; less saves bytes, and more fits closer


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
        """Rebuild the signal from the kernels. Each beat draws its own stretch, from P to T.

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
        beat, phase = beats_and_phases(np.asarray(self.r_peaks), self.n)
        rebuilt = np.full(self.n, float(self.level))
        for heights, widths, centres in np.reshape(self.parameters, (len(self.r_peaks), 3, -1)).T:
            rebuilt += heights[beat] * np.exp(-0.5 * ((phase - centres[beat]) / widths[beat]) ** 2)
        return rebuilt


def kernel_code(x: ArrayLike, fs: float, kernels: int = 5) -> KernelCode:
    """Compress an ECG to the kernel parameters of each beat.

    It filters EKF17's kernel states, with one iterated update for each beat. The prior is the last beat of
    the same kind, and a beat that no prior explains is fitted afresh.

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
    Kernels cannot draw mains hum, so it is removed before they are fitted, and is absent from the copy.
    A kernel is not tied to one wave: it may take over another's work, most often when there are many.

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
    kernels = whole(kernels, "kernels")
    x = without_hum(without_rails(x, fs), fs)
    peaks = np.unique(np.round(align_peaks(x, fs, find_r_peaks(x, fs))).astype(np.intp))
    ready = prepare(x, peaks, kernels)
    tracker = ready.tracker
    tracked = tracker.run(ready.beats, ready.first, DRIFT, lambda beat: fit_alone(beat, kernels, tracker.R))
    return KernelCode(peaks, tracked.mean * np.repeat([ready.scale, 1, 1], kernels), ready.level, len(x))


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
