"""A signal as a sum of frequency bands, each of which swells and fades in its own way (chapter 10)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from .._arrays import Array, as_array, positive
from ..filters import LinearModel


def band_model(edges: ArrayLike, fs: float, amplitudes: ArrayLike, R: ArrayLike) -> LinearModel:
    """Build the model of a sum of frequency bands whose amplitudes change with time.

    Each band is a damped oscillator uⱼ of unit variance. Ω tunes it to the middle of its band, and ρ
    damps it to the band's width::

        uⱼ[k] = 2ρ cos(Ω) uⱼ[k-1] - ρ² uⱼ[k-2] + w[k]
        z[k] = Σⱼ amplitudes[k, j] uⱼ[k] + v[k]

    Parameters
    ----------
    edges : array_like, shape (bands,)
        The upper edge of each band in Hz, rising to at most fs / 2. The first band starts at 0.
    fs : float
        The sampling rate in Hz.
    amplitudes : array_like, shape (n, bands)
        The standard deviation of each band at each step, in the signal's unit.
    R : float or array_like, shape (n,)
        The variance of v, in the signal's unit squared.

    Returns
    -------
    LinearModel
        State 2j is uⱼ[k] and state 2j + 1 is uⱼ[k-1]. H varies from step to step.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.models.band_model([10, 40], 360, amplitudes=[[1, 0.1], [1, 0.5]], R=0.01)
    >>> model.H[1]
    array([[1. , 0. , 0.5, 0. ]])
    """
    upper = as_array(edges, "edges").ravel()
    lower = np.append(0, upper[:-1])
    fs = positive(fs, "fs")
    amplitudes = as_array(amplitudes, "amplitudes")
    if (upper <= lower).any() or upper[-1] > fs / 2:
        raise ValueError(f"edges must rise from above 0 to at most fs / 2 = {fs / 2:g} Hz, not {upper}.")
    if amplitudes.ndim != 2 or amplitudes.shape[1] != len(upper):
        raise ValueError(f"amplitudes must have shape (n, {len(upper)}), not {amplitudes.shape}.")
    F, Q, P0 = oscillators(lower, upper, fs)
    H = np.zeros((len(amplitudes), 1, 2 * len(upper)))
    H[:, 0, ::2] = amplitudes
    return LinearModel(F, H, Q, R, x0=0, P0=P0)


def oscillators(lower: Array, upper: Array, fs: float) -> tuple[Array, Array, Array]:
    """F, Q and P0 for independent oscillators of unit variance, each between two frequencies in Hz."""
    each = [_oscillator(low, high, fs) for low, high in zip(lower, upper, strict=True)]
    F, Q, P0 = (block_diag(*blocks) for blocks in zip(*each, strict=True))
    return F, Q, P0


def _oscillator(low: float, high: float, fs: float) -> tuple[Array, Array, Array]:
    """F, Q and P0 for (u[k], u[k-1]), where u has unit variance and lies between two frequencies in Hz."""
    rho = np.exp(-np.pi * (high - low) / fs)
    omega = np.pi * (low + high) / fs
    a1 = 2 * rho * np.cos(omega)
    a2 = -(rho**2)
    correlation = a1 / (1 - a2)  # of neighbouring samples
    F = np.array([[a1, a2], [1, 0]])
    Q = np.diag([(1 - a2**2) * (1 - correlation**2), 0])
    P0 = np.array([[1, correlation], [correlation, 1]])
    return F, Q, P0
