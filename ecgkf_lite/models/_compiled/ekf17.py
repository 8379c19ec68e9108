"""EKF17 and its smoother as compiled loops.

F is diagonal but for one row, and H picks two states, so a step with d states costs d² and not d³.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from ..._arrays import Array
from ...filters._compiled.shared import wrap as _wrap
from .ekf2 import _bell


class Settings(NamedTuple):
    """An Ekf17Model, as plain numbers."""

    usual: Array  # p̄
    lower: Array  # the box, for the whole state
    upper: Array
    rho: float
    delta: float
    q: Array  # the diagonal of Q
    r: Array


class Trail(NamedTuple):
    """What the filter leaves behind at each step. The phase is observed first, and then the ECG."""

    mean: Array
    row: Array  # the amplitude's row of F - I
    with_s: Array  # the amplitude's row of P
    gain: Array  # (n, 2, d), of each observation in its turn
    nu: Array  # (n, 2), likewise
    variance: Array  # (n, 2), of nu
    # These are empty unless they are asked for.
    prior: Array
    cov: Array
    prior_cov: Array
    noise: Array  # (n, 2, 2), the corner of B Q Bᵀ


def ekf17_loop(m: Settings, omega: Array, x0: Array, P0: Array, z: Array, full: bool) -> tuple[Trail, Array]:
    """The filter's trail, with its covariances if `full`, and the last P."""
    # Fresh memory costs more than the arithmetic, and NumPy gets it from the system faster than numba does.
    cov, prior_cov = np.empty((2, len(z) * full, len(x0), len(x0)))
    return _filter(m, omega, x0, P0, z, cov, prior_cov)


@njit(cache=True, error_model="numpy")
def _filter(
    m: Settings, omega: Array, x0: Array, P0: Array, z: Array, cov: Array, prior_cov: Array
) -> tuple[Trail, Array]:
    n = len(z)
    d = len(x0)
    count = (d - 2) // 3
    kept = len(cov)
    full = len(cov) > 0
    mean = np.empty((n, d))
    rows = np.zeros((n, d))
    with_s = np.empty((n, d))
    gain = np.zeros((n, 2, d))
    nu = np.empty((n, 2))
    variance = np.empty((n, 2))
    prior = np.empty((kept, d))
    noise = np.empty((kept, 2, 2))
    x, P = x0.copy(), P0.copy()
    v = np.empty(d)
    keep = np.full(d, m.rho)  # the diagonal of F
    keep[:2] = 1.0
    for k in range(n):
        # Predict the state, and gather the amplitude's row of F and the corner of B Q Bᵀ on the way.
        row = rows[k]
        ahead = x[0] + omega[k] * m.delta
        slope = 0.0
        for a in range(2, 2 + count):
            b, c = a + count, a + 2 * count
            u0, u1 = _wrap(x[0] - x[c]) / x[b], _wrap(ahead - x[c]) / x[b]
            e0, e1 = _bell(u0), _bell(u1)
            c0, c1 = x[a] * e0 * u0 / x[b], x[a] * e1 * u1 / x[b]
            row[a], row[b], row[c] = e1 - e0, c1 * u1 - c0 * u0, c1 - c0
            row[0] -= c1 - c0
            x[1] += x[a] * (e1 - e0)
            slope -= c1
        x[0] = _wrap(ahead)
        q00 = m.q[d - 2] * m.delta**2
        q01 = q00 * slope
        q11 = m.q[d - 1] + q00 * slope**2
        for i in range(2, d):
            x[i] = m.usual[i - 2] + m.rho * (x[i] - m.usual[i - 2])
            q11 += m.q[i - 2] * row[i] ** 2

        # P = F P Fᵀ + B Q Bᵀ
        corner = _multiply(P, row, v)
        for i in range(d):
            for j in range(d):
                P[i, j] *= keep[i] * keep[j]
        for i in range(d):
            P[1, i] += keep[i] * v[i]
            P[i, 1] += keep[i] * v[i]
        for i in range(2, d):
            P[i, i] += m.q[d + i - 2]
        P[0, 0] += q00
        P[0, 1] += q01
        P[1, 0] += q01
        P[1, 1] += corner + q11
        if full:
            _copy(x, prior[k])
            _copy(P.ravel(), prior_cov[k].ravel())
            noise[k, 0, 0], noise[k, 0, 1], noise[k, 1, 0], noise[k, 1, 1] = q00, q01, q01, q11

        # Correct by the phase and then by the ECG, and put the state back in its box.
        for o in range(2):
            nu[k, o] = _wrap(z[k, 0] - x[0]) if o == 0 else z[k, 1] - x[1]
            variance[k, o] = P[o, o] + m.r[o]
            if np.isnan(nu[k, o]):
                continue
            weight = 1 / variance[k, o]
            _copy(P[o], v)
            for i in range(d):
                gain[k, o, i] = v[i] * weight
                x[i] += gain[k, o, i] * nu[k, o]
                for j in range(d):
                    P[i, j] -= v[i] * v[j] * weight
            for i in range(d):  # the same, without the subtraction that fails when R is tiny
                P[o, i] = P[i, o] = gain[k, o, i] * m.r[o]
        x[0] = _wrap(x[0])
        for i in range(d):
            mean[k, i] = x[i] = min(max(x[i], m.lower[i]), m.upper[i])
            with_s[k, i] = P[1, i]
        if full:
            _copy(P.ravel(), cov[k].ravel())
    return Trail(mean, rows, with_s, gain, nu, variance, prior, cov, prior_cov, noise), P


@njit(cache=True, error_model="numpy")
def hindsight_loop(trail: Trail, rho: float, pull: Array, N: Array) -> tuple[Array, Array, Array, Array]:
    """The smoothed amplitude and its variance, in a form that inverts nothing and needs no stored P.

    xˢ = x + P pull and Pˢ = P - P N P, where `pull` and N sum up the later observations. They are zero at
    the end of a record, and are updated in place, ready for the stretch before this one.

    Also returned for each term of the process noise but ω, whose column of B is b: Σ (bᵀ pull)² and
    Σ bᵀ N b. Half their difference is the slope of the log-likelihood with respect to its variance.
    """
    n, d = trail.mean.shape
    mean = np.empty(n)
    variance = np.empty(n)
    seen = np.zeros(2 * d - 2)
    expected = np.zeros(2 * d - 2)
    v = np.empty(d)
    keep = np.full(d, rho)
    keep[:2] = 1.0
    for k in range(n - 1, -1, -1):
        mean[k] = trail.mean[k, 1] + _dot(trail.with_s[k], pull)
        variance[k] = trail.with_s[k, 1] - _multiply(N, trail.with_s[k], v)
        # Go back through the two corrections,
        for o in range(1, -1, -1):
            if np.isnan(trail.nu[k, o]):
                continue
            corner = _multiply(N, trail.gain[k, o], v)
            pull[o] += trail.nu[k, o] / trail.variance[k, o] - _dot(trail.gain[k, o], pull)
            for i in range(d):
                N[o, i] -= v[i]
                N[i, o] -= v[i]
            N[o, o] += corner + 1 / trail.variance[k, o]

        # add this step's share of the two sums,
        row = trail.row[k]
        by_s = pull[1]
        corner = N[1, 1]
        for i in range(2, d):
            seen[i - 2] += (row[i] * by_s) ** 2
            expected[i - 2] += row[i] ** 2 * corner
        for i in range(1, d):
            seen[d + i - 2] += pull[i] ** 2
            expected[d + i - 2] += N[i, i]

        # and go back through the prediction: pull = Fᵀ pull and N = Fᵀ N F.
        for i in range(d):
            pull[i] = keep[i] * pull[i] + row[i] * by_s
            v[i] = keep[i] * N[1, i] + 0.5 * corner * row[i]
        for i in range(d):
            for j in range(d):
                N[i, j] = keep[i] * keep[j] * N[i, j] + (row[i] * v[j] + v[i] * row[j])
    return mean, variance, seen, expected


@njit(cache=True)
def _multiply(A: Array, u: Array, out: Array) -> float:
    """Put A u in `out` and return uᵀ A u, for a symmetric A."""
    out[:] = 0.0
    for i in range(len(u)):
        if u[i] != 0:  # most kernels are far away at any one time
            for j in range(len(u)):
                out[j] += A[i, j] * u[i]
    return _dot(u, out)


@njit(cache=True)
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@njit(cache=True)
def _copy(source: Array, target: Array) -> None:
    # Assigning to a slice does the same, and takes seconds longer to compile.
    for i in range(len(source)):
        target[i] = source[i]
