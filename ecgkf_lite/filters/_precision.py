"""Notice a prior so vague that rounding spoils the covariances, and repair the run or refuse it.

A float holds 16 digits. When a variance of 1e6 is corrected to one of 1e-10, none of them is left.
"""

import numpy as np
from numpy.typing import NDArray

from .._arrays import Array
from ._compiled.shared import REDUNDANT
from ._compiled.square_root import root_filter
from .results import FilterRun

# The largest ratio of a predicted variance to the sensor's that leaves some digits to spare: in a
# covariance, and in its square root.
COVARIANCE_RANGE = 1e10
ROOT_RANGE = 1e24
# How far two computations of a variance may differ, as a share of it, for both to be believed.
AGREEMENT = 0.01
# A matrix of correlations with an eigenvalue under this cannot be told from a singular one.
NEARLY_SINGULAR = 1e-12

TOO_VAGUE = (
    "P0 is too vague: a predicted variance is so many times larger than R that rounding has spoilt the "
    "covariance. (A huge Q, or a long gap while F makes the state grow, does the same.) Make P0 the square "
    "of the largest error that x0 could really have, in the units of the states."
)


def with_full_precision(run: FilterRun, F: Array, H: Array, Q: Array, R: Array, *rest: Array) -> FilterRun:
    """A linear run, made again with square roots if it needs them. The arguments are `kalman_loop`'s."""
    ratio = _range(run, H, R)
    if ratio <= _safe_range(run):
        return run
    fields, roots, _ = root_filter(F, H, Q, R, *rest)
    precise = FilterRun(*fields)
    if ratio > ROOT_RANGE:  # now neither can be trusted alone
        _require_agreement(run, precise, R)
        _require_no_cancellation(run)
    vars(precise).update(_roots=roots)
    return precise


def confirmed(run: FilterRun, P0: Array, sensors: list[tuple[Array, Array]]) -> FilterRun:
    """A nonlinear run, if square roots give the same covariances from each step's F, Q, H and R."""
    H, R = map(np.array, zip(*sensors, strict=True))
    # Sigma points leave a trace of rounding in Q and R, which must not pass for a very precise sensor.
    size = np.einsum("kij,kj->ki", np.abs(H), np.abs(run.predicted_mean))
    ratio = _range(run, H, R, size**2 / ROOT_RANGE)
    if ratio <= _safe_range(run):
        return run
    x0, pushes, no_gate = np.zeros(len(P0)), np.zeros_like(run.mean), np.full(R.shape[1] + 1, np.inf)
    fields, roots, prior_roots = root_filter(
        run.transition, H, run.process_cov, R, x0, P0, run.innovation, pushes, no_gate
    )
    _require_agreement(run, FilterRun(*fields), R)
    if ratio > ROOT_RANGE:
        _require_no_cancellation(run)
    for L in (roots, prior_roots):  # a direction that the root resolves and P does not gets no sigma points
        own, variance = _diagonal(L) ** 2, (L**2).sum(axis=2)
        if ((own < REDUNDANT * variance) & (own > REDUNDANT**2 * variance)).any():
            raise ValueError(TOO_VAGUE)
    vars(run).update(_roots=roots)
    return run


def vetted(run: FilterRun, R: Array) -> FilterRun:
    """An ensemble's run. Members are square roots already, but the gain inverts S, and the smoother P."""
    noise = np.where(np.isnan(run.innovation), 0, _diagonal(R))
    ratio = (_diagonal(run.innovation_cov) / np.where(noise > 0, noise, np.inf)).max(axis=1)
    vague = ratio > COVARIANCE_RANGE
    if vague.any():
        if ratio.max() > ROOT_RANGE or _nearly_singular(_among(run.innovation_cov, noise > 0)[vague]):
            raise ValueError(TOO_VAGUE)
        vars(run).update(_too_vague=_nearly_singular(run.cov) or _nearly_singular(run.predicted_cov))
    return run


def _range(run: FilterRun, H: Array, R: Array, rounding: Array | float = 0.0) -> float:
    """The largest variance that a sensor is set against, over the least that it can leave."""
    peak = np.array([variance.max() for variance in _diagonal(run.predicted_cov).T])
    H, floor = _distinct(H), _diagonal(_distinct(R))
    F, Q = _distinct(run.transition), _distinct(run.process_cov)
    for _ in peak:  # an exact sensor is limited by the process noise, which may take steps to reach it
        if (floor > rounding).all():
            break
        floor = np.where(floor > rounding, floor, _diagonal(H @ Q @ H.swapaxes(1, 2)))
        Q = F @ Q @ F.swapaxes(1, 2)
    return float((H**2 @ peak / np.where(floor > rounding, floor, np.inf)).max())


def _safe_range(run: FilterRun) -> float:
    # With one state and one sensor, Joseph's form subtracts no variances.
    return ROOT_RANGE if run.gain[0].size == 1 else COVARIANCE_RANGE


def _require_agreement(run: FilterRun, precise: FilterRun, R: Array) -> None:
    variance = _diagonal(precise.cov)
    slack = AGREEMENT * variance + (NEARLY_SINGULAR * run.mean) ** 2
    if _nearly_singular(R) or not _diagonal(R).all():  # an exact sensor leaves only rounding to compare
        slack += NEARLY_SINGULAR * _diagonal(precise.predicted_cov)
    if not (np.abs(_diagonal(run.cov) - variance) <= slack).all():
        raise ValueError(TOO_VAGUE)


def _require_no_cancellation(run: FilterRun) -> None:
    S = _among(run.innovation_cov, ~np.isnan(run.innovation))
    if any(map(_nearly_singular, (S, run.predicted_cov, run.cov))):
        raise ValueError(TOO_VAGUE)


def _among(covs: Array, kept: NDArray[np.bool_]) -> Array:
    return covs * kept[:, :, None] * kept[:, None, :]


def _nearly_singular(covs: Array) -> bool:
    """Whether any of a stack is, among its components that vary."""
    std = np.sqrt(np.where(_diagonal(covs) > 0, _diagonal(covs), 1.0))
    correlation = np.where(np.eye(covs.shape[1]), 1.0, covs / (std[:, :, None] * std[:, None, :]))
    return bool(np.linalg.eigvalsh(correlation).min() < NEARLY_SINGULAR)


def _diagonal(stack: Array) -> Array:
    return np.diagonal(stack, axis1=1, axis2=2)


def _distinct(stack: Array) -> Array:
    return stack[:1] if stack.strides[0] == 0 else stack
