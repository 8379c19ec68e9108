"""AR and ARMA processes: their state-space form, and their spectrum (chapter 14)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_discrete_lyapunov

from .._arrays import Array, as_array, positive
from ..filters import LinearModel
from ..filters.matrices import symmetric

# A pole this near the unit circle may lie on it but for rounding, and has no stationary variance.
LARGEST_POLE = 1 - 1e-9


def ar_model(a: ArrayLike, Q: float, R: float) -> LinearModel:
    """Build the model of an autoregressive process seen in white noise.

    The signal s and its observation z follow::

        s[k] = a₁ s[k-1] + … + aₚ s[k-p] + w[k]
        z[k] = s[k] + v[k]

    Parameters
    ----------
    a : array_like, shape (p,)
        The coefficients a₁ to aₚ.
    Q, R : float
        The variances of w and v, in the signal's unit squared.

    Returns
    -------
    LinearModel
        Its state is the last p samples, newest first, and starts from its stationary distribution.

    Raises
    ------
    ValueError
        If `a` is unstable, so that there is no stationary distribution.

    Notes
    -----
    `a` multiplies past samples, so SciPy's denominator is ``[1, -a₁, …, -aₚ]``.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.ar_model([1.5, -0.8], Q=1, R=4).F
    array([[ 1.5, -0.8],
           [ 1. ,  0. ]])
    """
    return arma_model(a, (), Q, R)


def arma_model(a: ArrayLike, b: ArrayLike, Q: float, R: float) -> LinearModel:
    """Build the model of an ARMA process seen in white noise, in control canonical form.

    The signal s and its observation z follow::

        s[k] = Σ aᵢ s[k-i] + w[k] + Σ bⱼ w[k-j]
        z[k] = s[k] + v[k]

    Parameters
    ----------
    a : array_like, shape (p,)
        The weights of past samples.
    b : array_like, shape (q,)
        The weights of past values of w.
    Q, R : float
        The variances of w and v, in the signal's unit squared.

    Returns
    -------
    LinearModel
        Its state is the last max(p, q + 1) samples of the AR part, and starts from its stationary
        distribution. The signal is H x, with H = (1, b₁, b₂, …) filled up with zeros.

    Raises
    ------
    ValueError
        If `a` is unstable, so that there is no stationary distribution.

    Notes
    -----
    `a` multiplies past samples, so SciPy's denominator is ``[1, -a₁, …, -aₚ]``.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.arma_model([0.9], [0.5], Q=1, R=4).H
    array([[1. , 0.5]])
    """
    a = _coefficients(a, "a")
    b = _coefficients(b, "b")
    d = max(len(a), len(b) + 1)
    F = np.eye(d, k=-1)  # each sample moves down one place,
    F[0, : len(a)] = a  # and the new one is predicted from them all
    H = np.eye(1, d)
    H[0, 1 : len(b) + 1] = b
    drive = np.zeros((d, d))
    drive[0, 0] = positive(Q, "Q")
    radius = np.abs(np.linalg.eigvals(F)).max()
    if radius > LARGEST_POLE:
        raise ValueError(
            f"a has a pole of radius {radius:.4g}, so the process never settles. Check the signs: "
            "a multiplies past samples, and SciPy's denominator is [1, -a₁, …, -aₚ]."
        )
    stationary = symmetric(solve_discrete_lyapunov(F, drive))
    return LinearModel(F, H, drive, R, x0=np.zeros(d), P0=stationary)


def ar_spectrum(a: ArrayLike, Q: ArrayLike, frequencies: ArrayLike, fs: float, b: ArrayLike = ()) -> Array:
    """Compute the one-sided power density of an AR or ARMA process.

    At Ω = 2π frequency / fs, it is::

        Φ(Ω) = (2Q / fs) |1 + Σ bⱼ e^(-iΩj)|² / |1 - Σ aⱼ e^(-iΩj)|²

    Parameters
    ----------
    a : array_like, shape (p,) or (n, p)
        The weights of past samples, or one row of them for each of n steps.
    Q : float or array_like, shape (n,)
        The variance of the noise that drives the process, in the signal's unit squared.
    frequencies : array_like, shape (m,)
        In Hz.
    fs : float
        The sampling rate in Hz.
    b : array_like, shape (q,), optional
        The weights of past values of the noise, as in `arma_model`.

    Returns
    -------
    ndarray, shape (m,) or (n, m)
        In the signal's unit squared per Hz, as `scipy.signal.welch` gives it.

    Notes
    -----
    `a` multiplies past samples, so SciPy's denominator is ``[1, -a₁, …, -aₚ]``.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.ar_spectrum([0.5], Q=1, frequencies=[0, 50], fs=100).round(4)
    array([0.08  , 0.0089])
    """
    a = np.atleast_1d(as_array(a, "a"))
    Q = as_array(Q, "Q")
    b = _coefficients(b, "b")
    if Q.shape not in ((), a.shape[:-1]) or (Q < 0).any():
        raise ValueError("Q must be a variance, or one variance for each row of a.")
    omega = 2 * np.pi * as_array(frequencies, "frequencies").ravel() / positive(fs, "fs")

    def delayed(weights: Array) -> Array:
        return weights @ np.exp(-1j * np.outer(np.arange(1, weights.shape[-1] + 1), omega))

    return 2 * Q[..., None] / fs * np.abs((1 + delayed(b)) / (1 - delayed(a))) ** 2


def _coefficients(value: ArrayLike, name: str) -> Array:
    coefficients = np.atleast_1d(as_array(value, name))
    if coefficients.ndim != 1:
        raise ValueError(f"{name} must be one list of coefficients, but has shape {coefficients.shape}.")
    return coefficients
