"""What filters and smoothers return, for n steps, d states and m observations."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._arrays import Array, ShortRepr


@dataclass(frozen=True, repr=False, eq=False)
class Estimate(ShortRepr):
    """A Gaussian belief about the state at every step.

    Attributes
    ----------
    mean : ndarray, shape (n, d)
        The estimate x at each step, in the units of the states.
    cov : ndarray, shape (n, d, d)
        Its covariance P.
    """

    mean: Array
    cov: Array

    @property
    def std(self) -> Array:
        """The standard deviation of each state, shape (n, d)."""
        return np.sqrt(np.maximum(np.diagonal(self.cov, axis1=1, axis2=2), 0))


@dataclass(frozen=True, repr=False, eq=False)
class Smoothed(Estimate):
    """The state at every step, given all the observations.

    Attributes
    ----------
    mean : ndarray, shape (n, d)
        The estimate x at each step, in the units of the states.
    cov : ndarray, shape (n, d, d)
        Its covariance P.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> ek.smooth(ek.kalman_filter(model, [4, 4])).std[:, 0].round(2).tolist()
    [0.87, 1.0]
    """


@dataclass(frozen=True, repr=False, eq=False)
class FilterRun(Estimate):
    """The state at every step given the observations up to it, and all that led there.

    Attributes
    ----------
    mean : ndarray, shape (n, d)
        The estimate x at each step, in the units of the states.
    cov : ndarray, shape (n, d, d)
        Its covariance P.
    predicted_mean : ndarray, shape (n, d)
        x⁻, before the step's observation.
    predicted_cov : ndarray, shape (n, d, d)
        P⁻.
    gain : ndarray, shape (n, d, m)
        G. The column of a missing observation is zero.
    innovation : ndarray, shape (n, m)
        The observation minus its prediction, or NaN where it is missing or was rejected.
    innovation_cov : ndarray, shape (n, m, m)
        S.
    log_likelihood : float
        The natural logarithm of the density of all the observations that were used.
    transition : ndarray, shape (n, d, d)
        The linear step F that led to each prediction, for the smoother.
    process_cov : ndarray, shape (n, d, d)
        The covariance that was added in that step.
    angle_states : tuple of int
        The states that live on a circle.
    rejected : ndarray of bool, shape (n,)
        The steps whose observation the gate refused. They were treated as missing.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> ek.kalman_filter(model, [4, 4, 4]).innovation[:, 0].round(2).tolist()
    [4.0, 2.0, 1.0]
    """

    predicted_mean: Array = field(repr=False)
    predicted_cov: Array = field(repr=False)
    gain: Array = field(repr=False)
    innovation: Array
    innovation_cov: Array = field(repr=False)
    log_likelihood: float
    transition: Array = field(repr=False)
    process_cov: Array = field(repr=False)
    angle_states: tuple[int, ...] = field(default=(), repr=False)
    rejected: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool), repr=False)

    # What `_precision.py` leaves for the smoother after a very vague prior: square roots of `cov`, which
    # hold what `cov` has rounded away, or else the warning that it is lost.
    _roots = None  # type: Array | None
    _too_vague = False

    def __post_init__(self) -> None:
        if not len(self.rejected):
            vars(self).update(rejected=np.zeros(len(self.mean), bool))
