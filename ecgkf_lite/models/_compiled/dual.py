"""The dual filter as one compiled loop. F only shifts the state, so a step costs p², not p³."""

import numpy as np
from numba import njit

from ..._arrays import Array

# The coefficients may be unstable when a gap begins. Once the prediction's variance is this many times the
# signal's power, the prediction is worthless and the signal's filter starts afresh.
RUNAWAY = 10.0


@njit(cache=True, error_model="numpy")
def dual_loop(z: Array, p: int, Q: Array, R: Array, drift: float, power: float) -> tuple[Array, ...]:
    """The signal, its variance, the lagged signal, the coefficients, the innovation and its variance."""
    n = len(z)
    signal = np.empty(n)
    variance = np.empty(n)
    lagged = np.empty(n)
    coefficients = np.empty((n, p))
    nu, S = np.empty(n), np.empty(n)
    x, P = np.zeros(p), np.zeros((p, p))
    a, Pa = np.zeros(p), np.zeros((p, p))
    link = np.empty(p)
    row = np.empty(p + 1)
    spare = np.empty((p, p))
    for i in range(p):
        P[i, i], Pa[i, i] = power, 1 / p
    for k in range(n):
        # `row` becomes the covariance of the new sample with itself and with each old one.
        link[:] = 0.0
        row[:] = 0.0
        predicted = 0.0
        for i in range(p):
            Pa[i, i] += drift
            xi, ai = x[i], a[i]
            predicted += ai * xi
            for j in range(p):
                link[j] += Pa[i, j] * xi
                row[j + 1] += P[i, j] * ai
        row[0] = Q[k]
        for i in range(p):
            row[0] += a[i] * row[i + 1] + x[i] * link[i]
        nu[k] = z[k] - predicted
        S[k] = row[0] + R[k]
        # Shift and correct in one pass, which writes the new P into `spare`.
        missing = np.isnan(z[k])
        weight, step = (0.0, 0.0) if missing else (1 / S[k], nu[k] / S[k])
        for i in range(p - 1, -1, -1):
            x[i] = (x[i - 1] if i else predicted) + row[i] * step
            a[i] += link[i] * step
            ri, li = row[i], link[i]
            spare[0, i] = spare[i, 0] = ri - ri * row[0] * weight
            for j in range(p):
                Pa[i, j] -= li * link[j] * weight
            if i:
                for j in range(p - 1):
                    spare[i, j + 1] = P[i - 1, j] - ri * row[j + 1] * weight
        P, spare = spare, P
        if missing and row[0] > RUNAWAY * power:
            x[:], P[:] = 0.0, 0.0
            for i in range(p):
                P[i, i] = power
        signal[k], variance[k] = x[0], P[0, 0]
        for i in range(p):
            coefficients[k, i] = a[i]
            lagged[max(k - i, 0)] = x[min(i, k)]
    return signal, variance, lagged, coefficients, nu, S
