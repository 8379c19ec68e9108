"""Chapter 2: estimating one Gaussian from another."""

from typing import Any

import numpy as np
from numpy.linalg import inv

from ..exercises import Wrong, compare


def exercise_3(posterior_std: Any) -> None:
    prior = np.array([[2.0, 0.8, 0.3], [0.8, 1.5, -0.4], [0.3, -0.4, 1.0]])
    H, R = np.array([[1, 0.2, 0], [0.5, 1, 0.6]]), np.diag([0.4, 0.9])
    P = inv(inv(prior) + H.T @ inv(R) @ H)
    noiseless = prior - prior @ H.T @ inv(H @ prior @ H.T) @ H @ prior
    got = posterior_std(prior, H, R)
    if np.shape(got) == P.shape:
        raise Wrong("That is a whole matrix. Return the square roots of the diagonal of P.")
    mistakes = {
        "That would be right for readings with no noise. S must include R.": np.sqrt(np.diag(noiseless)),
        "Those are variances. Take their square roots.": np.diag(P),
        "Those are from before the readings. Subtract G H P⁻.": np.sqrt(np.diag(prior)),
        "A reading can only lower a variance: G H P⁻ is subtracted.": np.sqrt(np.diag(2 * prior - P)),
    }
    compare(got, np.sqrt(np.diag(P)), "The result", mistakes)


def exercise_4(combine: Any) -> None:
    x, P, readings, R = 1.6, 0.06, np.array([2.1, 1.7, 2.0, 1.8]), 0.04
    variance = 1 / (1 / P + len(readings) / R)
    G = P / (P + R)
    fading = (1 - G) ** np.arange(len(readings))[::-1]
    fixed_gain = x + G * fading @ (readings - x)
    mean, cov = combine(x, P, readings, R)
    mistakes = {"The gain never changes. Update P inside the loop, after each reading.": fixed_gain}
    compare(mean, variance * (x / P + readings.sum() / R), "The estimate", mistakes)
    mistakes = {
        "The last reading has shrunk P twice. Return P as the loop leaves it.": variance * (1 - variance / R),
        "That is the standard deviation. Return the variance.": np.sqrt(variance),
    }
    compare(cov, variance, "The variance", mistakes)
