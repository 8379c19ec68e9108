"""Mains hum as a state-space model: a sinusoid whose amplitude and phase drift (chapter 6)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import positive
from ..filters import LinearModel

# P0, in units of the usual R: so much larger that the first samples, not x0, settle the hum.
VAGUE_START = 1e4


def alias(frequency: float, fs: float) -> float:
    """Find where a sinusoid appears once it is sampled.

    Parameters
    ----------
    frequency : float
        Its true frequency in Hz.
    fs : float
        The sampling rate in Hz.

    Returns
    -------
    float
        Its apparent frequency in Hz, from 0 to fs / 2.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.alias(60, fs=100)
    40.0
    """
    frequency = positive(frequency, "frequency")
    fs = positive(fs, "fs")
    return abs(frequency - fs * round(frequency / fs))


def mains_model(fs: float, frequency: float = 50.0, width: float = 2.0, R: ArrayLike = 1.0) -> LinearModel:
    """Build the model of mains hum, whose Kalman filter makes a notch.

    The observation is the hum m plus everything else, so z less the estimate is a notch filter.
    With Ω₀ = 2π frequency / fs::

        m[k] = 2 cos(Ω₀) m[k-1] - m[k-2] + w[k]
        z[k] = m[k] + v[k]

    Parameters
    ----------
    fs : float
        The sampling rate in Hz.
    frequency : float, optional
        The mains frequency in Hz. Above fs / 2, its `alias` is used.
    width : float, optional
        The width of the notch in Hz while R is 1, at most fs / 4. It sets Q.
    R : float or array_like, shape (n,), optional
        How many times the usual variance v has at each sample. Only Q / R matters, so it has no unit.

    Returns
    -------
    LinearModel
        Its state is (m[k], m[k-1]).

    References
    ----------
    Shamsollahi. *Biomedical Signal Processing*, topic 8: the Kalman filter. Lecture slides, Sharif
    University of Technology. There the model has no process noise.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.mains_model(fs=360, frequency=60).F.round(3)
    array([[ 1., -1.],
           [ 1.,  0.]])
    """
    omega = 2 * np.pi * alias(frequency, fs) / fs
    if positive(width, "width") > fs / 4:
        raise ValueError(f"width must be at most fs / 4 = {fs / 4:g} Hz, not {width:g}. Give it in Hz.")
    half_width = np.pi * width / fs  # rad a sample
    # The notch's edges are where 2 |cos Ω - cos Ω₀| = √(q / R). At fs / 2 it has only one: the second term.
    root_q = 2 * max(np.sin(omega) * np.sin(half_width), 1 - np.cos(half_width))
    F = [[2 * np.cos(omega), -1], [1, 0]]
    return LinearModel(F=F, H=[1, 0], Q=[root_q**2, 0], R=R, x0=0, P0=VAGUE_START)
