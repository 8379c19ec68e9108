"""The Kalman filter and the RTS smoother as compiled scalar loops."""

from typing import Any

import numpy as np
from numba import njit

from ..._arrays import Array
from .shared import adds_information, wrap

Size = tuple[int, ...]

# With reference counting on, taking a view of one step's matrix costs more than the step's arithmetic.
# Turning it off means that the loops cannot allocate, so the callers hand them every array.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_compiled = njit(cache=True, **_OPTIONS)
_inlined = njit(forceinline=True, **_OPTIONS)


def run_filter(
    F: Array, H: Array, Q: Array, R: Array, x0: Array, P0: Array, z: Array, pushes: Array, limits: Array
) -> tuple[Any, ...]:
    """The fields of a FilterRun. Each matrix is a stack of n."""
    (n, m), d = z.shape, len(x0)
    shapes = [(d,), (d, d), (d,), (d, d), (d, m), (m,), (m, m)]
    out = tuple(np.empty((n, *shape)) for shape in shapes)
    given = *map(_stack, (F, H, Q, R)), x0.copy(), P0.copy(), _plain(z), _stack(pushes), limits
    scratch, rejected = np.zeros((5, max(d, m), max(d, m))), np.zeros(n, bool)
    return *out, _filter(_size(d, m), *given, scratch, rejected, *out), F, Q, (), rejected


def run_smoother(
    F: Array,
    Q: Array,
    mean: Array,
    cov: Array,
    prior: Array,
    prior_cov: Array,
    angles: tuple[int, ...],
    gains: Array,
) -> tuple[Array, Array]:
    """The smoothed mean and covariance. Each step's C goes into `gains`, if it has room for them."""
    d = mean.shape[1]
    mean, cov, is_angle = mean.copy(), cov.copy(), np.isin(np.arange(d), angles)
    _smoother(
        _size(d), _stack(F), _stack(Q), prior, prior_cov, is_angle, np.zeros((5, d, d)), mean, cov, gains
    )
    return mean, cov


def _plain(array: Array) -> Array:
    # numba compiles afresh for every layout, and for read-only arrays.
    return np.require(array, requirements=["C", "W"])


def _stack(M: Array) -> Array:
    return _plain(M[:1] if M.strides[0] == 0 else M)


def _size(d: int, m: int = 1) -> Size:
    # A tuple's length is part of its type, so the loops of a model with one observation and one or two
    # states are compiled apart, and unrolled. Length 3 stands for every other model.
    return (0,) * (min(d, 3) if m == 1 else 3)


@_inlined
def _multiply(A: Array, B: Array, out: Array, rows: int, inner: int, columns: int) -> None:
    """out = A B"""
    for i in range(rows):
        for j in range(columns):
            total = 0.0
            for l in range(inner):
                total += A[i, l] * B[l, j]
            out[i, j] = total


@_inlined
def _add_symmetric(start: Array, AP: Array, A: Array, out: Array, rows: int, inner: int) -> None:
    """out = start + (A P) Aᵀ, exactly symmetric."""
    for i in range(rows):
        for j in range(i + 1):
            total = start[i, j]
            for l in range(inner):
                total += AP[i, l] * A[j, l]
            out[i, j] = out[j, i] = total


@_inlined
def _complement(G: Array, H: Array, out: Array, rows: int, inner: int) -> None:
    """out = I - G H"""
    for i in range(rows):
        for j in range(rows):
            total = 1.0 if i == j else 0.0
            for l in range(inner):
                total -= G[i, l] * H[l, j]
            out[i, j] = total


@_inlined
def _divide(B: Array, S: Array, present: Array, L: Array, out: Array, rows: int, m: int) -> None:
    """out = Bᵀ S⁻¹ by S = L D Lᵀ, over the components that are not NaN in `present`, nor redundant.

    L is left holding D on its diagonal, with 0 for a component that was passed over.
    """
    for j in range(m):
        pivot = S[j, j]
        for l in range(j):
            pivot -= L[j, l] * L[j, l] * L[l, l]
        used = not np.isnan(present[j]) and adds_information(pivot, S[j, j])
        L[j, j] = pivot if used else 0.0
        for i in range(j + 1, m):
            total = S[i, j]
            for l in range(j):
                total -= L[i, l] * L[j, l] * L[l, l]
            L[i, j] = total / pivot if used else 0.0
    for row in range(rows):
        for j in range(m):
            total = B[j, row]
            for l in range(j):
                total -= L[j, l] * out[row, l]
            out[row, j] = total
        for j in range(m - 1, -1, -1):
            total = out[row, j] / L[j, j] if L[j, j] > 0 else 0.0
            for l in range(j + 1, m):
                total -= L[l, j] * out[row, l]
            out[row, j] = total


@_compiled
def _filter(
    size: Size, Fs: Array, Hs: Array, Qs: Array, Rs: Array, x: Array, P: Array, z: Array,
    pushes: Array, limits: Array, scratch: Array, rejected: Array, mean: Array, cov: Array, prior: Array,
    prior_cov: Array, gain: Array, innovation: Array, innovation_cov: Array,
) -> float:  # fmt: skip
    d, m = (len(size), 1) if len(size) < 3 else (len(x), z.shape[1])
    log_likelihood = 0.0
    work, keep, zero, L, fresh = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4, 0]
    for k in range(len(z)):
        F, H = Fs[min(k, len(Fs) - 1)], Hs[min(k, len(Hs) - 1)]
        Q, R = Qs[min(k, len(Qs) - 1)], Rs[min(k, len(Rs) - 1)]
        P_prior, G, nu, S = prior_cov[k], gain[k], innovation[k], innovation_cov[k]

        for i in range(d):
            total = pushes[min(k, len(pushes) - 1), i]
            for j in range(d):
                total += F[i, j] * x[j]
            prior[k, i] = mean[k, i] = total
        _multiply(F, P, work, d, d, d)
        _add_symmetric(Q, work, F, P_prior, d, d)

        x, P = mean[k], cov[k]
        for i in range(m):
            total = z[k, i]
            for j in range(d):
                total -= H[i, j] * x[j]
            nu[i] = total
        _multiply(H, P_prior, work, m, d, d)
        _add_symmetric(R, work, H, S, m, d)
        _divide(work, S, nu, L, G, d, m)

        nis, used = 0.0, 0
        for j in range(m):
            fresh[j] = 0.0  # the part of nu[j] that the components before it do not predict
            if L[j, j] > 0:
                fresh[j] = nu[j]
                for l in range(j):
                    fresh[j] -= L[j, l] * fresh[l]
                nis += fresh[j] * fresh[j] / L[j, j]
                used += 1
        rejected[k] = nis > limits[used]
        for j in range(m):
            if rejected[k]:
                nu[j] = np.nan
                for i in range(d):
                    G[i, j] = 0.0
            elif L[j, j] > 0:
                log_likelihood -= 0.5 * (np.log(2 * np.pi * L[j, j]) + fresh[j] * fresh[j] / L[j, j])
                for i in range(d):
                    x[i] += G[i, j] * nu[j]
        _complement(G, H, keep, d, m)
        _multiply(keep, P_prior, work, d, d, d)
        _add_symmetric(zero, work, keep, P, d, d)
        _multiply(G, R, work, d, m, m)
        _add_symmetric(P, work, G, P, d, m)
    return log_likelihood


@_compiled
def _smoother(
    size: Size, Fs: Array, Qs: Array, prior: Array, prior_cov: Array, is_angle: Array, scratch: Array,
    mean: Array, cov: Array, gains: Array,
) -> None:  # fmt: skip
    d = len(size) if len(size) < 3 else mean.shape[1]
    work, keep, zero, L, change = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4, 0]
    for k in range(len(mean) - 2, -1, -1):
        F, Q, P = Fs[min(k + 1, len(Fs) - 1)], Qs[min(k + 1, len(Qs) - 1)], cov[k]
        C = gains[min(k, len(gains) - 1)]
        for j in range(d):
            change[j] = mean[k + 1, j] - prior[k + 1, j]
            if is_angle[j]:
                change[j] = wrap(change[j])
        _multiply(F, P, work, d, d, d)
        _divide(work, prior_cov[k + 1], change, L, C, d, d)
        for i in range(d):
            for j in range(d):
                mean[k, i] += C[i, j] * change[j]
        _complement(C, F, keep, d, d)
        _multiply(keep, P, work, d, d, d)
        _add_symmetric(zero, work, keep, P, d, d)
        for i in range(d):
            for j in range(d):
                keep[i, j] = Q[i, j] + cov[k + 1, i, j]
        _multiply(C, keep, work, d, d, d)
        _add_symmetric(P, work, C, P, d, d)
