"""Periodic component analysis and deflation (Sameni, Jutten and Shamsollahi 2010)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, positive
from ..beats.phase import as_whole_peaks
from ..preprocessing import as_leads
from .heart_estimate import as_kinds, check_method, heart_in

FAINT = 0.02  # a periodicity that is not worth another step
FEWEST_PEAKS = 3  # two intervals, so that one can be laid on the other

LEAST_POWER = 1e-10  # of a lead's own; an axis with less is only rounding error


def deflate(
    x: ArrayLike, fs: float, r_peaks: ArrayLike, kinds: ArrayLike | None = None, *, method: str = "weights"
) -> Array:
    """Take one heart out of several leads.

    Each step estimates the heart in the most periodic component and takes that estimate out of every
    lead. The rest of the component stays, so no dimension is lost.

    Parameters
    ----------
    x : array_like, shape (n, leads)
        The leads, in any unit, with no NaN and no baseline. Mains hum stays in the result.
    fs : float
        The sampling rate, in Hz.
    r_peaks : array_like, shape (beats,)
        Increasing sample indices. Floats must be whole numbers.
    kinds : array_like, shape (beats,), optional
        A whole number for each beat. Each kind gets a mean beat of its own.
    method : {"weights", "mean", "eks2", "ekf2", "kernels"}, optional
        How `estimate_heart` finds the heart at each step. The lecture's is "eks2".

    Returns
    -------
    ndarray, shape (n, leads)
        x less the heart that beats at `r_peaks`.

    Raises
    ------
    ValueError
        If x holds NaN or a lead of zeros, or if there are fewer than three peaks.

    References
    ----------
    Sameni, R., Jutten, C. and Shamsollahi, M. B. (2010). A deflation procedure for subspace
    decomposition. IEEE Transactions on Signal Processing 58(4), 2363–2374.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> leads = ek.remove_baseline(ecg.signal, ecg.fs)[:, None] * [1.0, -0.5]
    >>> rest = ek.ecg.deflate(leads, ecg.fs, ecg.r_peaks)
    >>> print(rest.std() < 0.3 * leads.std())
    True
    """
    x, fs = as_leads(x), positive(fs, "fs")
    r_peaks = as_whole_peaks(r_peaks, len(x), FEWEST_PEAKS)
    kinds = as_kinds(kinds, len(r_peaks))
    check_method(method)
    x = x.copy(order="K")  # never hand back the caller's own array
    for _ in range(x.shape[1]):
        periodicity, W, A = periodic_components(x, r_peaks)
        if periodicity[0] < FAINT:
            break
        x = x - np.outer(heart_in(x @ W[:, 0], fs, r_peaks, kinds, method=method), A[:, 0])
    return x


def periodic_components(x: ArrayLike, r_peaks: ArrayLike) -> tuple[Array, Array, Array]:
    """The mixtures of the leads that repeat best from one beat to the next.

    With C the covariance of the leads, and C′ their symmetrised covariance with themselves a beat later,
    each column w of W solves::

        C′ w = λ C w

    Parameters
    ----------
    x : array_like, shape (n, leads)
        The leads, in any unit, with no NaN and no baseline.
    r_peaks : array_like, shape (beats,)
        Increasing sample indices. Floats must be whole numbers.

    Returns
    -------
    periodicity : ndarray, shape (components,)
        Each component's correlation λ with itself one beat later, highest first.
    W : ndarray, shape (leads, components)
        The components are x W. They are uncorrelated and of unit power.
    A : ndarray, shape (leads, components)
        The way back: x = (x W) Aᵀ. A lead that the others determine adds no component.

    Raises
    ------
    ValueError
        If x holds NaN or a lead of zeros, or if there are fewer than three peaks.

    References
    ----------
    Sameni, R., Jutten, C. and Shamsollahi, M. B. (2010). A deflation procedure for subspace
    decomposition. IEEE Transactions on Signal Processing 58(4), 2363–2374.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> leads = ek.remove_baseline(ecg.signal, ecg.fs)[:, None] * [1.0, -0.5]
    >>> periodicity, W, A = ek.ecg.periodic_components(leads, ecg.r_peaks)
    >>> print(W.shape, periodicity[0] > 0.9)
    (2, 1) True
    """
    x = as_leads(x)
    r_peaks = as_whole_peaks(r_peaks, len(x), FEWEST_PEAKS)
    now, later = (x[samples] for samples in beat_pairs(r_peaks))
    C = (now.T @ now + later.T @ later) / (2 * len(now))
    if not np.diag(C).all():
        raise ValueError(f"x[:, {np.diag(C).argmin()}] is zero throughout the beats. Leave that lead out.")
    lagged = (now.T @ later + later.T @ now) / (2 * len(now))
    white = whitener(C)  # turns the generalised eigenproblem into a plain one, even if C is singular
    periodicity, turn = np.linalg.eigh(white.T @ lagged @ white)
    W = white @ turn[:, ::-1]
    return periodicity[::-1], W, C @ W


def beat_pairs(r_peaks: ArrayLike) -> tuple[Indices, Indices]:
    """Each sample from the first peak to the last but one, and the sample at the same phase a beat later.

    Parameters
    ----------
    r_peaks : array_like, shape (beats,)
        Increasing sample indices. Floats must be whole numbers.

    Returns
    -------
    now, later : ndarray of int, shape (pairs,)
        Sample indices. `later` is rounded to the nearest sample.

    Raises
    ------
    NoBeatsError
        If there are fewer than three peaks.

    References
    ----------
    Sameni, R., Jutten, C. and Shamsollahi, M. B. (2010). A deflation procedure for subspace
    decomposition. IEEE Transactions on Signal Processing 58(4), 2363–2374.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> now, later = ek.ecg.beat_pairs([0, 3, 9])
    >>> now.tolist(), later.tolist()
    ([0, 1, 2], [3, 5, 7])
    """
    r_peaks = as_whole_peaks(r_peaks, None, FEWEST_PEAKS)
    now = np.arange(r_peaks[0], r_peaks[-2])
    return now, np.round(np.interp(now, r_peaks[:-1], r_peaks[1:])).astype(np.intp)


def whitener(C: Array) -> Array:
    """A matrix V with Vᵀ C V = I, and as many columns as C has rank."""
    scale = np.sqrt(np.diag(C))
    power, axes = np.linalg.eigh(C / np.outer(scale, scale))
    kept = power > LEAST_POWER
    return axes[:, kept] / np.sqrt(power[kept]) / scale[:, None]
