"""Where the gain of a time-invariant filter settles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_discrete_are

from .._arrays import Array, ShortRepr
from .model import LinearModel
from .update import correct

# A pole this near the unit circle may lie on it but for rounding.
STABILITY_MARGIN = 1e-8


@dataclass(frozen=True, repr=False, eq=False)
class SteadyState(ShortRepr):
    """The limits of a Kalman filter's gain and covariances.

    Attributes
    ----------
    gain : ndarray, shape (d, m)
        G.
    cov : ndarray, shape (d, d)
        P, after a correction.
    predicted_cov : ndarray, shape (d, d)
        P⁻, before it.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> limit = ek.filters.steady_state(model)
    >>> limit.predicted_cov.round(3).item(), limit.cov.round(3).item()
    (2.0, 1.0)
    """

    gain: Array
    cov: Array
    predicted_cov: Array


def steady_state(model: LinearModel) -> SteadyState:
    """The gain and covariances at which a time-invariant Kalman filter settles.

    They solve the Riccati equation::

        P⁻ = F (P⁻ - P⁻ Hᵀ (H P⁻ Hᵀ + R)⁻¹ H P⁻) Fᵀ + Q

    Parameters
    ----------
    model : LinearModel
        With one F, H, Q and R for all steps. It may have inputs: they move the mean, and not the gain.

    Returns
    -------
    SteadyState
        The limits of G, P and P⁻.

    Raises
    ------
    ValueError
        If the model varies with time, or no fixed gain gives a stable filter.

    Notes
    -----
    A state that grows needs no process noise: with F = 1.2, H = R = 1 and Q = 0 the gain settles at
    1 - 1/F² = 0.306, from any P0 above zero. With F = 1 and Q = 0 it falls towards zero for ever.

    References
    ----------
    Anderson, B. D. O. and Moore, J. B. (1979). *Optimal Filtering*.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> ek.filters.steady_state(model).gain.round(3).item()
    0.5
    """
    if not isinstance(model, LinearModel):
        raise ValueError("model must be a LinearModel: the gain of a nonlinear filter depends on the data.")
    F, H, Q, R = model.F, model.H, model.Q, model.R
    if any(M.ndim == 3 for M in (F, H, Q, R)):
        raise ValueError("model varies with time, so it has no steady state. Give one F, H, Q and R.")
    scale = max(Q.max(), R.max()) or 1.0  # keeps the solver's tolerances free of the unit
    try:
        P = scale * solve_discrete_are(F.T, H.T, Q / scale, R / scale)
        step = correct(model.x0, P, np.zeros(len(H)), H, R, F, Q)
        stable = np.abs(np.linalg.eigvals(F - step.gain @ H @ F)).max() < 1 - STABILITY_MARGIN
    except ValueError:
        stable = False
    if not stable:
        raise ValueError(
            "model has no stable steady state. Every state that does not die away by itself must be seen "
            "through H. One that neither grows nor dies away (F has an eigenvalue of size 1) must also be "
            "driven by Q, or its gain only falls towards zero."
        )
    return SteadyState(step.gain, step.cov, P)
