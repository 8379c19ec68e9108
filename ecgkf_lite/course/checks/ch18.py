"""Chapter 18: when one Gaussian is not enough."""

from typing import Any

import numpy as np
from scipy.special import softmax

from ..exercises import Wrong, compare


def exercise_2(systematic: Any) -> None:
    W = np.array([0.05, 0.5, 0.0, 0.14, 0.31])
    for u, right in [(0.9, [1, 1, 3, 4, 4]), (0.1, [0, 1, 1, 3, 4])]:
        mistakes = {
            "The comb has not been shifted by u.": [0, 1, 1, 3, 4],
            "Search the running sum of the weights.": np.searchsorted(W, (u + np.arange(5)) / 5),
        }
        compare(systematic(W, u), right, "The indices", mistakes)


def exercise_3(weigh: Any) -> None:
    X, R = np.array([0.9, 1.0, 1.002]), 0.1
    for reading in (1.3, 40.0):
        W = weigh(X, reading, R)
        if np.isnan(W).any():
            raise Wrong("A far reading still makes every weight zero, and 0/0 is NaN.")
        log_W = -0.5 * (reading - X) ** 2 / R
        mistakes = {
            "The weights must add up to 1.": np.exp(log_W - log_W.max()),
            "Equal weights ignore the reading. The nearest particle should win.": np.full(3, 1 / 3),
        }
        compare(W, softmax(log_W), "The weights", mistakes)


def exercise_4(merge: Any) -> None:
    weights, means = np.array([0.2, 0.5, 0.3]), np.array([[1.0, 0.0], [-1.0, 2.0], [0.5, 0.5]])
    covs = np.array([[[1, 0.2], [0.2, 0.5]], [[0.3, 0], [0, 0.4]], [[2, -0.5], [-0.5, 1]]])
    mean, cov = merge(weights, means, covs)
    compare(mean, weights @ means, "The mean", {"The means must be weighted.": means.mean(axis=0)})
    within = np.tensordot(weights, covs, 1)
    between = np.cov(means.T, aweights=weights, bias=True)
    mistakes = {
        "The spread between the means is missing.": within,
        "Use the outer product of each difference, not the inner one.": within + between.trace(),
    }
    compare(cov, within + between, "The covariance", mistakes)
