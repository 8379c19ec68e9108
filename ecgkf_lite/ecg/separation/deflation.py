"""Periodic component analysis and deflation (Sameni, Jutten and Shamsollahi 2010)."""

import numpy as np

from ..._arrays import Array, Indices
from .heart_estimate import estimate_heart

FAINT = 0.02  # a periodicity that is not worth another step


def deflate(x: Array, fs: float, r_peaks: Indices, kinds: Indices | None = None) -> Array:
    """The leads x, (n, leads), less the heart that beats at `r_peaks`. x holds no NaN and no baseline.

    Each step estimates the heart in the most periodic component and takes that estimate out of every
    lead. The rest of the component stays, so no dimension is lost.
    """
    for _ in range(x.shape[1]):
        periodicity, W, A = periodic_components(x, r_peaks)
        if periodicity[0] < FAINT:
            break
        x = x - np.outer(estimate_heart(x @ W[:, 0], fs, r_peaks, kinds), A[:, 0])
    return x


def periodic_components(x: Array, r_peaks: Indices) -> tuple[Array, Array, Array]:
    """Each component's correlation with itself one beat later, highest first, and the matrices W and A.

    The components are x W. They are uncorrelated and of unit power, and x = (x W) Aᵀ. A lead that the
    others determine adds no component.
    """
    now, later = (x[samples] for samples in beat_pairs(r_peaks))
    C = (now.T @ now + later.T @ later) / (2 * len(now))
    lagged = (now.T @ later + later.T @ now) / (2 * len(now))
    white = whitener(C)  # turns the generalised eigenproblem into a plain one, even if C is singular
    periodicity, turn = np.linalg.eigh(white.T @ lagged @ white)
    W = white @ turn[:, ::-1]
    return periodicity[::-1], W, C @ W


def beat_pairs(r_peaks: Indices) -> tuple[Indices, Indices]:
    """Each sample from the first peak to the last but one, and the sample at the same phase a beat later."""
    now = np.arange(r_peaks[0], r_peaks[-2])
    return now, np.round(np.interp(now, r_peaks[:-1], r_peaks[1:])).astype(np.intp)


def whitener(C: Array) -> Array:
    """A matrix V with Vᵀ C V = I, and as many columns as C has rank."""
    scale = np.sqrt(np.diag(C))
    power, axes = np.linalg.eigh(C / np.outer(scale, scale))
    kept = power > 1e-10
    return axes[:, kept] / np.sqrt(power[kept]) / scale[:, None]
