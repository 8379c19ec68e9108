"""Sigma points, and the unscented transform."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, ShortRepr, as_array, positive
from ._calls import Function
from ._compiled.ensemble import root as square_root
from .angles import wrap_components
from .matrices import as_covariance, as_vector, symmetric


@dataclass(frozen=True, repr=False, eq=False)
class Transformed(ShortRepr):
    """What the sigma points say of y = f(x), for d inputs and m outputs.

    The best straight line through them is y ≈ mean + slope (x - x̄), and `residual_cov` is what it misses:
    cov = slope P slopeᵀ + residual_cov.
    """

    mean: Array  # (m,)
    cov: Array  # (m, m)
    cross_cov: Array = field(repr=False)  # (d, m), of x with y
    slope: Array = field(repr=False)  # (m, d)
    residual_cov: Array = field(repr=False)  # (m, m)
    points: Array = field(repr=False)  # (2d + 1, d): the centre, d steps forward, d steps back
    values: Array = field(repr=False)  # (2d + 1, m)


def unscented_transform(
    f: Function, mean: ArrayLike, cov: ArrayLike, *, alpha: float = 1.0, beta: float = 2.0, kappa: float = 0.0
) -> Transformed:
    """The mean and covariance of f(x), from 2d + 1 points that have the mean and covariance of x.

    With L Lᵀ = cov and c = α √(d + κ), the points are the mean, and the mean ± c times each column of L.
    The outer points weigh 1 / 2c² each and the centre takes the rest; in the covariance the centre weighs
    1 - α² + β more. With the defaults no weight is negative. `cov` may be singular.
    """
    if not callable(f):
        raise ValueError("f must be a function of one vector.")
    mean = as_array(mean, "mean").ravel()
    mean, cov = as_vector(mean, "mean", len(mean)), as_covariance(cov, "cov", len(mean), per_step=False)
    spread = sigma_spread(len(mean), alpha, beta, kappa)
    return transform(lambda x: as_array(f(x), "The value of f").ravel(), mean, cov, spread, beta - alpha**2)


def sigma_spread(d: int, alpha: float, beta: float, kappa: float) -> float:
    """How many standard deviations out the points lie, once the settings are known to be safe."""
    alpha = positive(alpha, "alpha")
    if not -d < as_array(kappa, "kappa"):
        raise ValueError(f"kappa must be above {-d}, for {d} dimensions, not {kappa!r}.")
    least = -(alpha**2) * kappa / d
    if as_array(beta, "beta") < least:
        raise ValueError(f"beta must be at least {least + 0.0:.3g} here, or a variance can turn negative.")
    return alpha * np.sqrt(d + kappa)


def transform(
    f: Function, mean: Array, cov: Array, spread: float, excess: float, angles: Sequence[int] = ()
) -> Transformed:
    """The transform on checked input. `excess` is β - α², and `angles` lists the outputs on a circle."""
    d, root = len(mean), square_root(cov.copy())
    points = mean + spread * np.vstack([np.zeros(d), root.T, -root.T])
    values = np.array([f(point.copy()) for point in points])
    # The weighted sums, regrouped by pairs of opposite points: the odd part of a pair is a slope and the
    # even part a bend. Working from the centre's value keeps angles clear of the seam.
    moved = wrap_components(values[1:] - values[0], angles)
    odd, even = (moved[:d] - moved[d:]) / (2 * spread), (moved[:d] + moved[d:]) / (2 * spread)
    shift = even.sum(axis=0) / spread
    residual = symmetric(even.T @ even + excess * np.outer(shift, shift))
    used = np.flatnonzero(root.diagonal())
    slope = np.zeros((values.shape[1], d))
    slope[:, used] = np.linalg.solve(root[np.ix_(used, used)].T, odd[used]).T
    centre = wrap_components(values[0] + shift, angles)
    return Transformed(centre, symmetric(odd.T @ odd) + residual, root @ odd, slope, residual, points, values)
