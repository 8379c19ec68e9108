"""Compiled forms of the small loops on which the denoiser would otherwise spend most of its time."""

import numpy as np
from numba import njit

from .._arrays import Array

LOOK_BACK = 12  # candidates that may precede a beat; more bridge longer noise, and take longer
MOST_UNEVEN = 0.8  # |log(RR / usual RR)| beyond which an interval costs no more


@njit(cache=True)
def both_ways(sections: Array, x: Array, pad: int) -> Array:
    """SciPy's `sosfiltfilt` with even padding, but without its copies."""
    n = len(x)
    y = np.empty(n + 2 * pad)
    for k in range(pad):
        y[k], y[n + pad + k] = x[pad - k], x[n - 2 - k]
    for k in range(n):
        y[pad + k] = x[k]
    for first, step in ((0, 1), (len(y) - 1, -1)):
        for s in range(len(sections)):
            b0, b1, b2 = sections[s, 0], sections[s, 1], sections[s, 2]
            a1, a2 = sections[s, 4], sections[s, 5]
            # Start as if the first value had been there for ever.
            rest = y[first] * (b0 + b1 + b2) / (1 + a1 + a2)
            one, two = rest - b0 * y[first], b2 * y[first] - a2 * rest
            for k in range(first, first + step * len(y), step):
                value = y[k]
                out = b0 * value + one + 1e-300  # or a flat stretch decays into slow subnormal numbers
                one, two = b1 * value + two - a1 * out, b2 * value - a2 * out
                y[k] = out
    return y[pad : pad + n]


@njit(cache=True)
def shifted_rows(coefficients: Array, starts: Array, length: int, cubic: bool) -> Array:
    """Row i holds a spline, or with `cubic` false a broken line, at starts[i], starts[i] + 1, and so on."""
    rows = np.empty((len(starts), length))
    last = len(coefficients) - 1
    for i in range(len(starts)):
        first = int(np.floor(starts[i]))
        f, g = starts[i] - first, 1 - starts[i] + first
        w0, w1, w2, w3 = 0.0, g, f, 0.0
        if cubic:
            w0, w1, w2, w3 = (
                g * g * g / 6,
                2 / 3 - f * f * (1 + g) / 2,
                2 / 3 - g * g * (1 + f) / 2,
                f * f * f / 6,
            )
        for j in range(length):
            k = first + j
            rows[i, j] = (
                w0 * coefficients[min(max(k - 1, 0), last)]
                + w1 * coefficients[min(max(k, 0), last)]
                + w2 * coefficients[min(max(k + 1, 0), last)]
                + w3 * coefficients[min(max(k + 2, 0), last)]
            )
    return rows


@njit(cache=True)
def best_predecessors(times: Array, gain: Array, usual: Array, rhythm: float) -> tuple[Array, Array]:
    """For each candidate, the best total of a sequence that ends on it, and the candidate before it there."""
    total = gain.copy()
    previous = np.full(len(times), -1.0)
    for j in range(len(times)):
        for i in range(max(0, j - LOOK_BACK), j):
            # The cap keeps a true pause from being filled with whatever lies in it.
            value = (
                total[i] + gain[j] - rhythm * min(abs(np.log((times[j] - times[i]) / usual[j])), MOST_UNEVEN)
            )
            if value > total[j]:
                total[j], previous[j] = value, i
    return total, previous
