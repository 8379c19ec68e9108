"""McSharry's model of the ECG in its 3-D, polar and discrete forms (chapter 7).

Each takes a Beat, whose heights are αᵢ = aᵢbᵢ²/ω, so that the push -Σ aᵢ Δθᵢ exp(-Δθᵢ²/2bᵢ²) is ω g′(θ).
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ..filters import wrap
from .beat import Beat


def cartesian_rate(
    state: ArrayLike, beat: Beat, omega: float, baseline: float = 0.0, pull: float = 1.0
) -> Array:
    """Compute the time derivative of McSharry's three-dimensional model.

    A point is drawn to the unit circle, and pushed up and down as it goes round. With r and θ the
    polar coordinates of (X, Y)::

        dX/dt = (1 - r) X - ωY
        dY/dt = (1 - r) Y + ωX
        ds/dt = ω g′(θ) - pull (s - baseline)

    Parameters
    ----------
    state : array_like, shape (3,)
        X, Y and the ECG s.
    beat : Beat
        The shape g.
    omega : float
        ω, in rad/s: 2π over the RR interval.
    baseline : float, optional
        The level to which s relaxes, in the unit of `beat`.
    pull : float, optional
        The rate at which it does so, per second. The published model has 1.

    Returns
    -------
    ndarray, shape (3,)
        The change in X, Y and s per second.

    References
    ----------
    McSharry, Clifford, Tarassenko and Smith (2003). A dynamical model for generating synthetic
    electrocardiogram signals. *IEEE Transactions on Biomedical Engineering* 50(3), 289–294.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.cartesian_rate([-1, 0, 0.5], ek.models.typical_beat(), omega=6).round(1)[1:]
    array([-6. , -0.5])
    """
    X, Y, s = np.asarray(state, dtype=float)
    r = np.hypot(X, Y)
    theta = np.arctan2(Y, X)
    dX = (1 - r) * X - omega * Y
    dY = (1 - r) * Y + omega * X
    ds = omega * beat.slope(theta) - pull * (s - baseline)
    return np.array([dX, dY, ds])


def polar_rate(state: ArrayLike, beat: Beat, omega: float, baseline: float = 0.0, pull: float = 1.0) -> Array:
    """Compute the time derivative of McSharry's model in polar coordinates.

    It is the model of `cartesian_rate`, in which r no longer touches the other two states::

        dr/dt = r (1 - r)
        dθ/dt = ω
        ds/dt = ω g′(θ) - pull (s - baseline)

    Parameters
    ----------
    state : array_like, shape (3,)
        The radius r, the phase θ in radians, and the ECG s.
    beat : Beat
        The shape g.
    omega : float
        ω, in rad/s: 2π over the RR interval.
    baseline : float, optional
        The level to which s relaxes, in the unit of `beat`.
    pull : float, optional
        The rate at which it does so, per second. The published model has 1.

    Returns
    -------
    ndarray, shape (3,)
        The change in r, θ and s per second.

    References
    ----------
    Sameni, Shamsollahi, Jutten and Babaie-Zadeh (2005). Filtering noisy ECG signals using the extended
    Kalman filter based on a modified dynamic ECG model. *Computers in Cardiology*, 1017–1020.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.polar_rate([0.5, -2.8, 0.5], ek.models.typical_beat(), omega=6).round(2)
    array([ 0.25,  6.  , -0.5 ])
    """
    r, theta, s = np.asarray(state, dtype=float)
    dr = r * (1 - r)
    ds = omega * beat.slope(theta) - pull * (s - baseline)
    return np.array([dr, omega, ds])


def discrete_step(state: ArrayLike, beat: Beat, omega: float, fs: float, *, euler: bool = False) -> Array:
    """Advance McSharry's model by one sample, with r and the pull to the baseline dropped.

    With δ = 1 / fs::

        θ[k] = wrap(θ[k-1] + ωδ)
        s[k] = s[k-1] + g(θ[k-1] + ωδ) - g(θ[k-1])

    Parameters
    ----------
    state : array_like, shape (2,)
        The phase θ in radians, and the ECG s.
    beat : Beat
        The shape g.
    omega : float
        ω, in rad/s: 2π over the RR interval.
    fs : float
        The sampling rate in Hz.
    euler : bool, optional
        Move s by the published ωδ g′(θ[k-1]), in place of the exact difference.

    Returns
    -------
    ndarray, shape (2,)
        θ and s one sample later.

    References
    ----------
    Sameni, Shamsollahi, Jutten and Babaie-Zadeh (2005). Filtering noisy ECG signals using the extended
    Kalman filter based on a modified dynamic ECG model. *Computers in Cardiology*, 1017–1020.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
    >>> ek.models.discrete_step([0, 1], g, omega=10, fs=100).round(2)
    array([0.1 , 0.61])
    >>> ek.models.discrete_step([0, 1], g, omega=10, fs=100, euler=True)
    array([0.1, 1. ])
    """
    theta, s = np.asarray(state, dtype=float)
    advance = omega / fs
    rise = advance * beat.slope(theta) if euler else beat(theta + advance) - beat(theta)
    return np.array([wrap(theta + advance), s + rise])
