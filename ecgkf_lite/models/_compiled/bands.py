"""The smoother of `band_model` as one compiled loop.

Every source has two states, its value now and its value a step before, and F does not mix the sources. So a
covariance is three small blocks (now with now, now with before, before with before) that F changes element by
element. The form of Bryson and Frazier inverts nothing, and costs d² a step where the general one costs d³.
"""

import numpy as np
from numba import njit

from ..._arrays import Array


@njit(cache=True, error_model="numpy", fastmath={"contract", "reassoc"})
def smooth_bands(
    a: tuple[float, ...], b: Array, q: Array, P0: Array, H: Array, R: Array, z: Array, wanted: Array
) -> tuple[Array, Array, Array]:
    """The smoothed mean of Σⱼ wanted[k, j] uⱼ[k], its variance, and the mean of Σⱼ H[k, j] uⱼ[k].

    Source j follows u[k] = a[j] u[k-1] + b[j] u[k-2] + w[k], where w has the variance q[j]. The length of
    the tuple is part of its type, which lets the compiler unroll the loops.
    """
    n, m = len(z), len(a)
    f, g = np.array(a), b.copy()
    mean, variance, total = np.zeros(n), np.zeros(n), np.zeros(n)
    PH, PW = np.empty((n, 2, m)), np.empty((n, 2, m))  # the predicted P times H, and times `wanted`
    precision = np.zeros(n)  # 1 / S
    weighted = np.zeros(n)  # ν / S
    x = np.zeros((2, m))
    now, mixed, turned, before = np.empty(m * m), np.empty(m * m), np.empty(m * m), np.empty(m * m)
    fi, fj, gi, gj = np.empty(m * m), np.empty(m * m), np.empty(m * m), np.empty(m * m)
    for i in range(m):
        for j in range(m):
            e = i * m + j
            now[e], mixed[e] = P0[2 * i, 2 * j], P0[2 * i, 2 * j + 1]
            turned[e], before[e] = P0[2 * i + 1, 2 * j], P0[2 * i + 1, 2 * j + 1]
            fi[e], fj[e], gi[e], gj[e] = f[i], f[j], g[i], g[j]
    u, v, s, t = np.empty(m), np.empty(m), np.empty(m), np.empty(m)
    for k in range(n):
        for e in range(m * m):  # P = F P Fᵀ
            A, B, T, C = now[e], mixed[e], turned[e], before[e]
            mixed[e] = fi[e] * A + gi[e] * T
            now[e] = fi[e] * fj[e] * A + (fi[e] * gj[e] * B + gi[e] * fj[e] * T) + gi[e] * gj[e] * C
            turned[e] = fj[e] * A + gj[e] * B
            before[e] = A
        for j in range(m):
            x[0, j], x[1, j] = f[j] * x[0, j] + g[j] * x[1, j], x[0, j]
            now[j * m + j] += q[j]
            u[j], v[j], s[j], t[j] = 0.0, 0.0, 0.0, 0.0
        for i in range(m):
            h, w = H[k, i], wanted[k, i]
            for j in range(m):
                u[j] += h * now[i * m + j]
                v[j] += h * mixed[i * m + j]
                s[j] += w * now[i * m + j]
                t[j] += w * mixed[i * m + j]
        S, predicted, part, spread = R[k], 0.0, 0.0, 0.0
        for j in range(m):
            PH[k, 0, j], PH[k, 1, j], PW[k, 0, j], PW[k, 1, j] = u[j], v[j], s[j], t[j]
            S += H[k, j] * u[j]
            predicted += H[k, j] * x[0, j]
            part += wanted[k, j] * x[0, j]
            spread += wanted[k, j] * s[j]
        total[k], mean[k], variance[k] = predicted, part, spread
        if not np.isnan(z[k]):
            p = 1 / S
            step = (z[k] - predicted) * p
            precision[k], weighted[k] = p, step
            for i in range(m):
                x[0, i] += u[i] * step
                x[1, i] += v[i] * step
                ui, vi = u[i] * p, v[i] * p
                for j in range(m):
                    now[i * m + j] -= ui * u[j]
                    mixed[i * m + j] -= ui * v[j]
                    turned[i * m + j] -= vi * u[j]
                    before[i * m + j] -= vi * v[j]

    # r is what the innovations from step k on say about the state. The blocks now hold N, its covariance.
    r = np.zeros((2, m))
    now[:], mixed[:], turned[:], before[:] = 0.0, 0.0, 0.0, 0.0
    hs = np.empty(m)
    for k in range(n - 1, -1, -1):
        for e in range(m * m):  # N = Fᵀ N F
            A, B, T, C = now[e], mixed[e], turned[e], before[e]
            now[e] = fi[e] * fj[e] * A + (fi[e] * B + fj[e] * T) + C
            mixed[e] = (fi[e] * A + T) * gj[e]
            turned[e] = (fj[e] * A + B) * gi[e]
            before[e] = gi[e] * gj[e] * A
        for j in range(m):
            r[0, j], r[1, j] = f[j] * r[0, j] + r[1, j], g[j] * r[0, j]
            u[j], v[j], s[j], t[j], hs[j] = 0.0, 0.0, 0.0, 0.0, H[k, j]
        p = precision[k]
        for i in range(m):  # (u, v) = N G, where G is the gain
            g0, g1 = PH[k, 0, i] * p, PH[k, 1, i] * p
            for j in range(m):
                u[j] += g0 * now[i * m + j] + g1 * turned[i * m + j]
                v[j] += g0 * mixed[i * m + j] + g1 * before[i * m + j]
        error, error_variance = weighted[k], p
        for j in range(m):
            error -= p * (PH[k, 0, j] * r[0, j] + PH[k, 1, j] * r[1, j])
            error_variance += p * (PH[k, 0, j] * u[j] + PH[k, 1, j] * v[j])
        for j in range(m):
            r[0, j] += hs[j] * error
            u[j] -= hs[j] * error_variance / 2
        for i in range(m):
            h, ui, vi, w0, w1 = hs[i], u[i], v[i], PW[k, 0, i], PW[k, 1, i]
            for j in range(m):
                e = i * m + j
                now[e] -= h * u[j] + ui * hs[j]
                mixed[e] -= h * v[j]
                turned[e] -= vi * hs[j]
                s[j] += w0 * now[e] + w1 * turned[e]
                t[j] += w0 * mixed[e] + w1 * before[e]
        part, explained, predicted = 0.0, 0.0, 0.0
        for j in range(m):
            part += PW[k, 0, j] * r[0, j] + PW[k, 1, j] * r[1, j]
            explained += PW[k, 0, j] * s[j] + PW[k, 1, j] * t[j]
            predicted += PH[k, 0, j] * r[0, j] + PH[k, 1, j] * r[1, j]
        mean[k] += part
        variance[k] = max(variance[k] - explained, 0.0)
        total[k] += predicted
    return mean, variance, total
