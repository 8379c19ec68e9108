"""The Kalman filter."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ._compiled.kalman import run_filter
from ._precision import with_full_precision
from .gate import gate_limits, screen
from .matrices import as_observations, each_step, symmetric
from .model import LinearModel
from .results import FilterRun
from .update import Step, collect, corrected_cov, weigh


def kalman_loop(
    Fs: Array, Hs: Array, Qs: Array, Rs: Array, x: Array, P: Array, zs: Array, pushes: Array, limits: Array
) -> FilterRun:
    """The filter of chapter 3, with one F, H, Q, R and z a step. Chapter 17 adds `push` and `screen`."""
    steps = []
    for F, H, Q, R, z, push in zip(Fs, Hs, Qs, Rs, zs, pushes, strict=True):
        # Predict. The push is what the known inputs add.
        x = F @ x + push
        P = symmetric(F @ P @ F.T + Q)
        # Weigh.
        innovation = z - H @ x
        S = symmetric(H @ P @ H.T + R)
        innovation, rejected = screen(innovation, S, limits)
        G, log_density = weigh(P @ H.T, S, innovation)  # the gain, G = P⁻ Hᵀ S⁻¹
        # Correct. A missing observation has a NaN for its innovation, and moves nothing.
        mean = x + G @ np.nan_to_num(innovation)
        cov = corrected_cov(P, G, H, R)
        steps.append(Step(mean, cov, x, P, G, innovation, S, log_density, F, Q, rejected))
        x, P = mean, cov
    return collect(steps)


def kalman_filter(
    model: LinearModel, z: ArrayLike, gate: float | None = None, *, reference: bool = False
) -> FilterRun:
    """The mean and covariance of each state, given the observations up to it.

    Each step is that of chapter 3::

        predict   x⁻ = F x + control u    P⁻ = F P Fᵀ + Q
        weigh     S = H P⁻ Hᵀ + R         G = P⁻ Hᵀ S⁻¹
        correct   x = x⁻ + G (z - H x⁻)   P = (I - G H) P⁻

    Parameters
    ----------
    model : LinearModel
        The model, with d states and m observations.
    z : array_like, shape (n,) or (n, m)
        The observations. A NaN is missing, and the other components of its row are still used.
    gate : float, optional
        The probability that a good observation passes, such as 0.999. A row of `z` whose νᵀ S⁻¹ ν is
        above that quantile of χ² is treated as missing, and marked in the run's `rejected`. A gate also
        shuts out a true change that the model does not allow: see chapter 17.
    reference : bool, optional
        Run the plain NumPy form in place of the compiled one. The results agree to rounding.

    Returns
    -------
    FilterRun
        The estimate at each of the n steps, with its prediction, gain and innovation.

    Raises
    ------
    ValueError
        If `z` does not fit the model, the covariance overflows, or P0 is too vague for any arithmetic.

    Notes
    -----
    Q, R and P0 may be singular. No jitter is added: an observation that the others determine exactly is
    passed over like a missing one, and adds nothing to the log-likelihood.
    P is updated in Joseph's form, so it stays symmetric and positive semi-definite.

    Where a predicted variance is over 1e10 times R, rounding would spoil P. The run is then made with square
    roots of the covariances, which is slower, and good up to a ratio of 1e24.

    References
    ----------
    Kalman, R. E. (1960). A new approach to linear filtering and prediction problems. *Journal of Basic
    Engineering* 82(1), 35–45.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> ek.kalman_filter(model, [4, 4, 4]).mean[:, 0].round(2).tolist()
    [2.0, 3.0, 3.5]
    """
    if not isinstance(model, LinearModel):
        raise ValueError("model must be a LinearModel. For a NonlinearModel, call extended_filter.")
    z = as_observations(z, model.H.shape[-2])
    F = each_step(model.F, "F", len(z))
    H = each_step(model.H, "H", len(z))
    Q = each_step(model.Q, "Q", len(z))
    R = each_step(model.R, "R", len(z))
    given = F, H, Q, R, model.x0, model.P0, z, model._pushes(len(z)), gate_limits(gate, z.shape[1])
    run = kalman_loop(*given) if reference else FilterRun(*run_filter(*given))
    if not np.isfinite(run.cov[-1]).all():
        raise ValueError(
            "model: the covariance overflowed, because F makes a state grow that z never pins down."
        )
    return with_full_precision(run, *given)
