"""The smoother of a random walk whose steps are large in some places and small in others."""

import numpy as np
from numba import njit

from ...._arrays import Array

ROUNDS = 4  # of smoothing; each but the last is followed by a new estimate of Q
NEAR = 0.02  # s either side of a step, within which Q is taken to be alike: about the width of an R wave
TRUST = 0.3  # the first guess of Q counts for as much as this many well-measured steps
VAGUE = 1e8  # the first state's variance, as a multiple of the largest R


@njit(cache=True)
def smooth_walk(z: Array, Q: Array, R: Array) -> tuple[Array, Array, Array]:
    """The smoothed mean and variance, and for each step the share of its variance that z has explained."""
    n = len(z)
    mean, variance, predicted = np.empty(n), np.empty(n), np.empty(n)
    seen = ~np.isnan(z)
    x = z[np.argmax(seen)]
    P = VAGUE * R.max()
    for k in range(n):
        P += Q[k]
        predicted[k] = P
        if seen[k]:
            G = P / (P + R[k])
            x += G * (z[k] - x)
            P = G * R[k]
        mean[k], variance[k] = x, P
    for k in range(n - 2, -1, -1):
        C = variance[k] / predicted[k + 1]
        mean[k] += C * (mean[k + 1] - mean[k])
        variance[k] = C * Q[k + 1] + C**2 * variance[k + 1]
    return mean, variance, Q * (predicted - variance) / predicted**2


def adaptive_walk(z: Array, guess: Array, R: Array, fs: float) -> tuple[Array, Array, Array]:
    """The smoothed mean and variance, and Q, which starts from `guess` and follows the steps nearby."""
    return _adapt(z, guess, R, max(round(NEAR * fs), 1), TRUST, ROUNDS)


@njit(cache=True)
def _adapt(
    z: Array, guess: Array, R: Array, near: int, trust: float, rounds: int
) -> tuple[Array, Array, Array]:
    Q = guess
    mean, variance, explained = smooth_walk(z, Q, R)
    for _ in range(rounds - 1):
        steps = np.zeros(len(z))
        steps[1:] = mean[1:] - mean[:-1]
        Q = (trust * guess + _sum_nearby(steps**2, near)) / (trust + _sum_nearby(explained, near))
        mean, variance, explained = smooth_walk(z, Q, R)
    return mean, variance, Q


@njit(cache=True)
def _sum_nearby(values: Array, near: int) -> Array:
    total = np.zeros(len(values) + 1)
    total[1:] = np.cumsum(values)
    sums = np.empty(len(values))
    for k in range(len(values)):
        sums[k] = max(total[min(k + near + 1, len(values))] - total[max(k - near, 0)], 0.0)
    return sums
