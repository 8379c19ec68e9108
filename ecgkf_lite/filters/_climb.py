"""The direct search that takes `learn` over the last stretch to the maximum."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from .._arrays import Array
from ._compiled.shared import REDUNDANT, root
from .kalman import kalman_filter
from .model import LinearModel
from .smoother import smooth

# The likelihood is flat around a variance that is far too small, so each is also tried this much larger.
LEAPS = 10.0 ** np.arange(1, 13)
# In units of log-likelihood: a leap must gain more than rounding could.
LEAST_GAIN = 1e-6
# The search's parameters are in rough standard errors. It stops at this slope, or after this many steps.
FLAT = 1e-4
MOST_STEPS = 200
# The step of its central differences, in the same unit.
NUDGE = 1e-4


def log_likelihood(model: LinearModel, z: Array) -> float:
    """Of z under the model."""
    return kalman_filter(model, z).log_likelihood


def inverse(cov: Array) -> Array:
    """A generalised inverse of one covariance or a stack, which does not depend on the units."""
    variance = np.diagonal(cov, axis1=-2, axis2=-1)
    std = np.sqrt(np.where(variance > 0, variance, np.inf))
    scale = std[..., :, None] * std[..., None, :]
    return np.linalg.pinv(cov / scale, REDUNDANT, hermitian=True) / scale


def climb(model: LinearModel, z: Array, names: Sequence[str], first: LinearModel) -> LinearModel:
    """A model at least as likely. Its noise stays in the directions that the `first` guess allows."""
    for name in sorted({"Q", "R"} & {*names}):
        model = _leap(model, z, name, getattr(first, name))
    moves = {name: _moves(model, z, name, first) / np.sqrt(len(z)) for name in names}
    starts = {name: getattr(model, name) for name in names}
    starts |= {name: root(starts[name].copy()) for name in names if name in "QR"}
    ends = np.cumsum([len(moves[name]) for name in names])

    def moved(p: Array) -> LinearModel:
        trial = copy(model)  # `replace` would check every matrix again, which takes longer than the filter
        for name, amounts in zip(names, np.split(p, ends[:-1]), strict=True):
            M = starts[name] + np.tensordot(amounts, moves[name], 1)
            vars(trial)[name] = M @ M.T if name in "QR" else M
        return trial

    def cost(p: Array) -> float:
        try:
            return -log_likelihood(moved(p), z)
        except ValueError:  # a trial F so wild that the covariance overflows
            return np.inf

    def slope(p: Array) -> Array:
        return np.array([cost(p + step) - cost(p - step) for step in NUDGE * np.eye(len(p))]) / (2 * NUDGE)

    if not ends[-1]:
        return model
    with np.errstate(all="ignore"):
        found = minimize(cost, np.zeros(ends[-1]), jac=slope, options={"gtol": FLAT, "maxiter": MOST_STEPS})
    return replace(moved(found.x)) if -found.fun > log_likelihood(model, z) else model


def _leap(model: LinearModel, z: Array, name: str, first: Array) -> LinearModel:
    for j in range(len(first)):
        cov = getattr(model, name)
        column = _directions(cov, first)[:, j]
        best = log_likelihood(model, z)
        for factor in LEAPS:
            trial = replace(model, **{name: cov + factor * np.outer(column, column)})
            reached = log_likelihood(trial, z)
            if reached < best - LEAST_GAIN:
                break
            if reached > best + LEAST_GAIN:
                model, best = trial, reached
    return model


def _directions(cov: Array, first: Array) -> Array:
    """Columns that span the noise which the first guess allows, each about as long as the noise is now."""
    if np.array_equal(root(first.copy()).diagonal() > 0, first.diagonal() > 0):
        return np.diag(np.sqrt(cov.diagonal()))
    return root(cov.copy())


def _moves(model: LinearModel, z: Array, name: str, first: LinearModel) -> Array:
    """The ways in which a matrix, or the root of a covariance, may change: shape (count, rows, columns)."""
    noise = "Q" if name in "FQ" else "R"
    now, start = (getattr(m, noise) for m in (model, first))
    left = _directions(*(M.mean(axis=0) if M.ndim == 3 else M for M in (now, start)))
    rows = np.flatnonzero(left.any(axis=0)).tolist()
    if name == noise:
        right = np.eye(len(left))
        pairs = [(i, j) for i in rows for j in rows if j <= i]
    else:  # changes of equal effect, whatever the states' units and correlations
        x = smooth(kalman_filter(model, z))
        right = root(inverse(x.mean.T @ x.mean / len(z) + x.cov.mean(axis=0)))
        pairs = [(i, j) for i in rows for j in range(len(right))]
    return np.reshape([np.outer(left[:, i], right[:, j]) for i, j in pairs], (-1, len(left), len(right)))
