"""The Rauch-Tung-Striebel smoother, for the run of any filter."""

import numpy as np

from .._arrays import Array
from ._compiled.kalman import run_smoother
from .angles import wrap_components
from .matrices import symmetric
from .results import FilterRun, Smoothed
from .update import informative


def smooth(run: FilterRun, *, reference: bool = False) -> Smoothed:
    """The mean and covariance of each state, given all the observations. Backwards from the end:

        C = P[k] Fᵀ P⁻[k+1]⁻¹
        xˢ[k] = x[k] + C (xˢ[k+1] - x⁻[k+1])
        Pˢ[k] = P[k] + C (Pˢ[k+1] - P⁻[k+1]) Cᵀ

    F is the matrix, or the Jacobian, that led from step k to k + 1.
    `reference=True` runs the plain NumPy loop in place of the compiled one.
    """
    if not isinstance(run, FilterRun):
        raise ValueError("run must be what a filter returned, as in smooth(kalman_filter(model, z)).")
    if reference:
        mean, cov = _reference(run)
    else:
        filtered = run.mean, run.cov, run.predicted_mean, run.predicted_cov
        mean, cov = run_smoother(run.transition, run.process_cov, *filtered, run.angle_states)
    return Smoothed(wrap_components(mean, run.angle_states), cov)


def _reference(run: FilterRun) -> tuple[Array, Array]:
    mean, cov = run.mean.copy(), run.cov.copy()
    n, d = mean.shape
    for k in range(n - 2, -1, -1):
        F, Q, P_prior = run.transition[k + 1], run.process_cov[k + 1], run.predicted_cov[k + 1]
        used = informative(P_prior, np.arange(d))
        C = np.zeros((d, d))
        C[:, used] = np.linalg.solve(P_prior[np.ix_(used, used)], F[used] @ cov[k]).T
        mean[k] += C @ wrap_components(mean[k + 1] - run.predicted_mean[k + 1], run.angle_states)
        # The docstring's Pˢ, rearranged into a sum of covariances so that it cannot turn negative.
        keep = np.eye(d) - C @ F
        cov[k] = symmetric(keep @ cov[k] @ keep.T + C @ (Q + cov[k + 1]) @ C.T)
    return mean, cov
