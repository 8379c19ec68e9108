"""The smoother of `band_model` as one compiled loop.

F is block-diagonal and the observation is a scalar, so the form of Bryson and Frazier, which inverts nothing,
costs d² a step where the general smoother costs d³.
"""

import numpy as np
from numba import njit

from ..._arrays import Array


@njit(cache=True, error_model="numpy", fastmath={"contract", "reassoc"})
def smooth_bands(
    a: tuple[float, ...], b: Array, q: Array, P0: Array, H: Array, R: Array, z: Array, wanted: Array
) -> tuple[Array, Array, Array]:
    """The smoothed mean of Σⱼ wanted[k, j] uⱼ[k], its variance, and the mean of Σⱼ H[k, j] uⱼ[k].

    Band j follows u[k] = a[j] u[k-1] + b[j] u[k-2] + w[k], where w has the variance q[j]. The length of
    the tuple is part of its type, which lets the compiler unroll the loops.
    """
    n = len(z)
    bands = len(a)
    d = 2 * bands
    mean, variance, total = np.zeros(n), np.zeros(n), np.zeros(n)
    PH, PW = np.empty((n, d)), np.empty((n, d))  # the predicted P times H, and times `wanted`
    precision = np.zeros(n)  # 1 / S
    weighted = np.zeros(n)  # ν / S
    x, P = np.zeros(d), P0.copy()
    for k in range(n):
        for j in range(bands):  # P = F P Fᵀ + Q, by rows and then by columns
            x[2 * j], x[2 * j + 1] = a[j] * x[2 * j] + b[j] * x[2 * j + 1], x[2 * j]
            for i in range(d):
                P[2 * j, i], P[2 * j + 1, i] = a[j] * P[2 * j, i] + b[j] * P[2 * j + 1, i], P[2 * j, i]
        for j in range(bands):
            for i in range(d):
                P[i, 2 * j], P[i, 2 * j + 1] = a[j] * P[i, 2 * j] + b[j] * P[i, 2 * j + 1], P[i, 2 * j]
            P[2 * j, 2 * j] += q[j]
        for i in range(d):
            with_h, with_w = 0.0, 0.0
            for j in range(bands):
                with_h += P[2 * j, i] * H[k, j]
                with_w += P[2 * j, i] * wanted[k, j]
            PH[k, i], PW[k, i] = with_h, with_w
        S = R[k]
        for j in range(bands):
            S += H[k, j] * PH[k, 2 * j]
            total[k] += H[k, j] * x[2 * j]
            mean[k] += wanted[k, j] * x[2 * j]
            variance[k] += wanted[k, j] * PW[k, 2 * j]
        if not np.isnan(z[k]):
            precision[k] = 1 / S
            weighted[k] = (z[k] - total[k]) / S
            for i in range(d):
                x[i] += PH[k, i] * weighted[k]
                gain = PH[k, i] / S
                for j in range(d):
                    P[i, j] -= gain * PH[k, j]

    # r is what the innovations from step k on say about the state, and N is its covariance.
    r = np.zeros(d)
    N = np.zeros((d, d))
    NG = np.empty(d)
    for k in range(n - 1, -1, -1):
        for j in range(bands):  # r = Fᵀ r and N = Fᵀ N F
            r[2 * j], r[2 * j + 1] = a[j] * r[2 * j] + r[2 * j + 1], b[j] * r[2 * j]
            for i in range(d):
                N[2 * j, i], N[2 * j + 1, i] = a[j] * N[2 * j, i] + N[2 * j + 1, i], b[j] * N[2 * j, i]
        for j in range(bands):
            for i in range(d):
                N[i, 2 * j], N[i, 2 * j + 1] = a[j] * N[i, 2 * j] + N[i, 2 * j + 1], b[j] * N[i, 2 * j]
        smoothing_error = weighted[k]
        error_variance = precision[k]
        for i in range(d):
            row = 0.0
            for j in range(d):
                row += N[i, j] * PH[k, j]
            NG[i] = row * precision[k]
            smoothing_error -= PH[k, i] * precision[k] * r[i]
            error_variance += PH[k, i] * precision[k] * NG[i]
        for j in range(bands):
            r[2 * j] += H[k, j] * smoothing_error
            for i in range(d):
                N[2 * j, i] -= H[k, j] * NG[i]
            for i in range(d):
                N[i, 2 * j] -= H[k, j] * NG[i]
            for i in range(bands):
                N[2 * j, 2 * i] += H[k, j] * H[k, i] * error_variance
        mean_shift, explained, total_shift = 0.0, 0.0, 0.0
        for i in range(d):
            row = 0.0
            for j in range(d):
                row += N[i, j] * PW[k, j]
            mean_shift += PW[k, i] * r[i]
            explained += PW[k, i] * row
            total_shift += PH[k, i] * r[i]
        mean[k] = mean[k] + mean_shift
        variance[k] = max(variance[k] - explained, 0.0)
        total[k] = total[k] + total_shift
    return mean, variance, total
