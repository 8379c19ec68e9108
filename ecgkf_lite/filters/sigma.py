"""Sigma points, and the unscented transform."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, ShortRepr, as_array, positive
from ._calls import Function, require_same
from ._compiled.shared import root as square_root
from .angles import wrap_components
from .matrices import as_covariance, as_vector, symmetric

# As a share of the values' range. A function that repeats itself this closely is as good as pure.
REPEAT_SLACK = 1e-6


@dataclass(frozen=True, repr=False, eq=False)
class Transformed(ShortRepr):
    """What the sigma points say of y = f(x), for d inputs and m outputs.

    Attributes
    ----------
    mean : ndarray, shape (m,)
        The mean of y.
    cov : ndarray, shape (m, m)
        Its covariance, which is slope P slopeᵀ + residual_cov.
    cross_cov : ndarray, shape (d, m)
        The covariance of x with y.
    slope : ndarray, shape (m, d)
        That of the best straight line through the points, y ≈ mean + slope (x - x̄).
    residual_cov : ndarray, shape (m, m)
        What that line misses.
    points : ndarray, shape (2d + 1, d)
        The centre, d steps forward and d steps back.
    values : ndarray, shape (2d + 1, m)
        f at each point.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> y = ek.filters.unscented_transform(lambda x: x**2, mean=1, cov=1)
    >>> y.points[:, 0].tolist(), y.values[:, 0].tolist()
    ([1.0, 2.0, 0.0], [1.0, 4.0, 0.0])
    """

    mean: Array
    cov: Array
    cross_cov: Array = field(repr=False)
    slope: Array = field(repr=False)
    residual_cov: Array = field(repr=False)
    points: Array = field(repr=False)
    values: Array = field(repr=False)


def unscented_transform(
    f: Function, mean: ArrayLike, cov: ArrayLike, *, alpha: float = 1.0, beta: float = 2.0, kappa: float = 0.0
) -> Transformed:
    """The mean and covariance of f(x), from 2d + 1 points that have the mean and covariance of x.

    With L Lᵀ = cov and c = α √(d + κ), the points are the mean, and the mean ± c times each column of L.
    The outer points weigh 1 / 2c² each and the centre takes the rest; in the covariance the centre weighs
    1 - α² + β more. With the defaults no weight is negative.

    Parameters
    ----------
    f : callable
        Takes shape (d,) and returns m numbers.
    mean : array_like, shape (d,)
        The mean of x.
    cov : array_like, shape (d, d)
        Its covariance, which may be singular. A scalar or a vector gives the diagonal.
    alpha : float, optional
        Positive. Scales the distance of the sigma points from the mean.
    beta : float, optional
        Extra weight for the centre in the covariance. 2 suits a Gaussian.
    kappa : float, optional
        Above -d. The points lie α √(d + κ) standard deviations out.

    Returns
    -------
    Transformed
        The moments of f(x), and the points that gave them.

    Raises
    ------
    ValueError
        If β < -α²κ/d, under which a variance can turn negative.

    References
    ----------
    Julier, S. J. and Uhlmann, J. K. (1997). A new extension of the Kalman filter to nonlinear systems.
    *11th International Symposium on Aerospace/Defence Sensing, Simulation and Controls*, SPIE.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> y = ek.filters.unscented_transform(lambda x: x**2, mean=1, cov=1)
    >>> y.mean.round(3).item(), y.cov.round(3).item()
    (2.0, 6.0)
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
    if as_array(beta, "beta").size != 1 or as_array(kappa, "kappa").size != 1:
        raise ValueError("beta and kappa must each be one number.")
    if isinstance(beta, str) or isinstance(kappa, str):
        raise ValueError("beta and kappa must be numbers, not text.")
    if not -d < as_array(kappa, "kappa"):
        raise ValueError(f"kappa must be above {-d}, for {d} dimensions, not {kappa!r}.")
    least = -(alpha**2) * kappa / d
    if as_array(beta, "beta") < least:
        raise ValueError(f"beta must be at least {least + 0.0:.3g} here, or a variance can turn negative.")
    return alpha * np.sqrt(d + kappa)


def transform(
    f: Function,
    mean: Array,
    cov: Array,
    spread: float,
    excess: float,
    angles: Sequence[int] = (),
    name: str = "f",
) -> Transformed:
    """The transform on checked input. `excess` is β - α², and `angles` lists the outputs on a circle."""
    d = len(mean)
    root = square_root(cov.copy())
    points = mean + spread * np.vstack([np.zeros(d), root.T, -root.T])
    values = np.array([f(point.copy()).copy() for point in points])
    require_same(values[0], f(points[0].copy()), REPEAT_SLACK * np.ptp(values, axis=0), name)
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
