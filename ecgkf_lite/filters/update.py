"""The measurement update, and the bookkeeping that the reference filters share."""

from typing import NamedTuple

import numpy as np

from .._arrays import Array, Indices
from ._compiled.shared import REDUNDANT as REDUNDANT
from ._compiled.shared import root
from .matrices import symmetric
from .results import FilterRun


def weigh(cross_cov: Array, S: Array, innovation: Array) -> tuple[Array, float]:
    """The gain G = cross_cov S⁻¹ and the innovation's log-density, from the components that are there."""
    used = informative(S, np.flatnonzero(~np.isnan(innovation)))
    S, nu = S[np.ix_(used, used)], innovation[used]
    G = np.zeros_like(cross_cov)
    G[:, used] = np.linalg.solve(S, cross_cov[:, used].T).T
    return G, -0.5 * float(np.linalg.slogdet(2 * np.pi * S)[1] + nu @ np.linalg.solve(S, nu))


def corrected_cov(P: Array, G: Array, H: Array, R: Array) -> Array:
    """(I - G H) P⁻, the covariance that is left after a correction."""
    keep = np.eye(len(P)) - G @ H
    # Joseph's form: a sum of two covariances, where P - GHP can round to a negative variance.
    return symmetric(keep @ P @ keep.T + G @ R @ G.T)


class Step(NamedTuple):
    """One step of a FilterRun."""

    mean: Array
    cov: Array
    predicted_mean: Array
    predicted_cov: Array
    gain: Array
    innovation: Array
    innovation_cov: Array
    log_likelihood: float
    transition: Array
    process_cov: Array
    rejected: bool = False


def informative(cov: Array, among: Indices) -> Indices:
    """Those of the components `among` that the earlier ones do not determine exactly.

    Their covariance can be inverted, which lets R and Q be singular with no jitter added.
    """
    return among[root(cov[np.ix_(among, among)]).diagonal() > 0]


def correct(x: Array, P: Array, innovation: Array, H: Array, R: Array, F: Array, Q: Array) -> Step:
    """Correct the prediction (x, P) by an innovation. F and Q are only recorded, for the smoother."""
    S = symmetric(H @ P @ H.T + R)
    G, log_density = weigh(P @ H.T, S, innovation)
    cov = corrected_cov(P, G, H, R)
    return Step(x + G @ np.nan_to_num(innovation), cov, x, P, G, innovation, S, log_density, F, Q)


def collect(steps: list[Step], angle_states: tuple[int, ...] = ()) -> FilterRun:
    """Stack the steps of a run."""
    stacked = dict(zip(Step._fields, map(np.array, zip(*steps, strict=True)), strict=True))
    log_likelihood = float(stacked.pop("log_likelihood").sum())
    return FilterRun(**stacked, log_likelihood=log_likelihood, angle_states=angle_states)
