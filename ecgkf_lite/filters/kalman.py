"""The Kalman filter."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ._compiled.kalman import run_filter
from .matrices import as_observations, each_step, symmetric
from .model import LinearModel
from .results import FilterRun
from .update import collect, correct


def kalman_filter(model: LinearModel, z: ArrayLike, *, reference: bool = False) -> FilterRun:
    """The mean and covariance of each state, given the observations up to it.

        predict   x⁻ = F x                P⁻ = F P Fᵀ + Q
        weigh     S = H P⁻ Hᵀ + R         G = P⁻ Hᵀ S⁻¹
        correct   x = x⁻ + G (z - H x⁻)   P = (I - G H) P⁻

    `z` has shape (n,) or (n, m). A NaN is skipped and the other components of its row are used.
    `reference=True` runs the plain NumPy loop in place of the compiled one.
    """
    if not isinstance(model, LinearModel):
        raise ValueError("model must be a LinearModel. For a NonlinearModel, call extended_filter.")
    z = as_observations(z, model.H.shape[-2])
    F, H, Q, R = (each_step(getattr(model, name), name, len(z)) for name in "FHQR")
    if reference:
        return _reference(F, H, Q, R, model.x0, model.P0, z)
    run = FilterRun(*run_filter(F, H, Q, R, model.x0, model.P0, z))
    if not np.isfinite(run.cov[-1]).all():
        raise ValueError(
            "model: the covariance overflowed, because F makes a state grow that z never pins down."
        )
    return run


def _reference(F: Array, H: Array, Q: Array, R: Array, x: Array, P: Array, z: Array) -> FilterRun:
    steps = []
    for k in range(len(z)):
        x, P = F[k] @ x, symmetric(F[k] @ P @ F[k].T + Q[k])
        steps.append(correct(x, P, z[k] - H[k] @ x, H[k], R[k], F[k], Q[k]))
        x, P = steps[-1].mean, steps[-1].cov
    return collect(steps)
