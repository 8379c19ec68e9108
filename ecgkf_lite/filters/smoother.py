"""The Rauch-Tung-Striebel smoother, for the run of any filter."""

from __future__ import annotations

import numpy as np

from .._arrays import Array
from ._compiled.kalman import run_smoother
from ._compiled.square_root import root_smoother
from ._precision import TOO_VAGUE
from .angles import wrap_components
from .matrices import symmetric
from .results import FilterRun, Smoothed
from .update import informative


def smoother_loop(run: FilterRun) -> tuple[Array, Array]:
    """The smoother of chapter 4, backwards from the last step."""
    mean, cov = run.mean.copy(), run.cov.copy()
    n, d = mean.shape
    for k in range(n - 2, -1, -1):
        F, Q, P_prior = run.transition[k + 1], run.process_cov[k + 1], run.predicted_cov[k + 1]
        used = informative(P_prior, np.arange(d))
        # The smoother's gain, C = P Fᵀ P⁻⁻¹.
        C = np.zeros((d, d))
        C[:, used] = np.linalg.solve(P_prior[np.ix_(used, used)], F[used] @ cov[k]).T
        mean[k] += C @ wrap_components(mean[k + 1] - run.predicted_mean[k + 1], run.angle_states)
        # Pˢ = P + C (Pˢ[k+1] - P⁻) Cᵀ, rearranged into a sum of covariances so that it cannot turn negative.
        keep = np.eye(d) - C @ F
        cov[k] = symmetric(keep @ cov[k] @ keep.T + C @ (Q + cov[k + 1]) @ C.T)
    return mean, cov


def smooth(run: FilterRun, *, reference: bool = False) -> Smoothed:
    """The mean and covariance of each state, given all the observations.

    The Rauch-Tung-Striebel smoother of chapter 4 works backwards from the end::

        C = P[k] Fᵀ P⁻[k+1]⁻¹
        xˢ[k] = x[k] + C (xˢ[k+1] - x⁻[k+1])
        Pˢ[k] = P[k] + C (Pˢ[k+1] - P⁻[k+1]) Cᵀ

    F is the matrix, or the Jacobian, that led from step k to k + 1.

    Parameters
    ----------
    run : FilterRun
        What any of the filters returned.
    reference : bool, optional
        Run the plain NumPy form in place of the compiled one. The results agree to rounding.

    Returns
    -------
    Smoothed
        The estimate at each step. The last is the filter's own.

    Raises
    ------
    ValueError
        If `run` is not a filter's result, or is an ensemble's from a prior too vague to smooth.

    References
    ----------
    Anderson, B. D. O. and Moore, J. B. (1979). *Optimal Filtering*.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> ek.smooth(ek.kalman_filter(model, [4, 4])).mean[:, 0].round(2).tolist()
    [2.5, 3.0]
    """
    if not isinstance(run, FilterRun):
        raise ValueError("run must be what a filter returned, as in smooth(kalman_filter(model, z)).")
    if run._too_vague:
        raise ValueError(TOO_VAGUE)
    if reference and run._roots is None:
        mean, cov = smoother_loop(run)
    else:
        mean, cov = compiled_smoother(run, gains=np.zeros_like(run.cov[:1]))
    return Smoothed(wrap_components(mean, run.angle_states), cov)


def compiled_smoother(run: FilterRun, gains: Array) -> tuple[Array, Array]:
    """As `smoother_loop`. Each step's C goes into `gains`, if it has room for them."""
    F, Q, prior = run.transition, run.process_cov, run.predicted_mean
    if run._roots is not None:
        return root_smoother(F, Q, run.mean, run._roots, prior, run.angle_states, gains)
    return run_smoother(F, Q, run.mean, run.cov, prior, run.predicted_cov, run.angle_states, gains)
