"""The Kalman filter and the smoother on square roots L of the covariances, with P = L Lᵀ.

Standard deviations span half as many powers of ten as variances, so these survive a far vaguer prior.
"""

from typing import Any

import numpy as np
from numba import njit

from ..._arrays import Array
from .shared import root, wrap

# A component whose standard deviation shrinks to this share, given the ones before it, is a copy of them.
REDUNDANT = 1e-14

_compiled: Any = njit(cache=True, error_model="numpy")


def root_filter(
    F: Array, H: Array, Q: Array, R: Array, x0: Array, P0: Array, z: Array, pushes: Array, limits: Array
) -> tuple[tuple[Any, ...], Array, Array]:
    """The fields of a FilterRun, and the roots of each step's P and P⁻."""
    (n, m), d = z.shape, len(x0)
    shapes = [(d,), (d, d), (d,), (d, d), (d, m), (m,)]
    mean, L, prior, L_prior, G, nu = out = tuple(np.zeros((n, *shape)) for shape in shapes)
    rejected = np.zeros(n, bool)
    given = (np.array(array, order="C") for array in (F, H, Q, R, x0, P0, z, pushes, limits))
    log_likelihood = _filter(*given, rejected, *out)
    S = _square(H @ L_prior) + R
    return (
        (mean, _square(L), prior, _square(L_prior), G, nu, S, log_likelihood, F, Q, (), rejected),
        L,
        L_prior,
    )


def root_smoother(
    F: Array, Q: Array, mean: Array, roots: Array, prior: Array, angles: tuple[int, ...], gains: Array
) -> tuple[Array, Array]:
    """As `kalman.run_smoother`, from the roots of the filter's covariances."""
    mean, roots, is_angle = mean.copy(), roots.copy(), np.isin(np.arange(mean.shape[1]), angles)
    _smoother(F.copy(), Q.copy(), prior, is_angle, mean, roots, gains)
    return mean, _square(roots)


def _square(L: Array) -> Array:
    return np.einsum("kij,klj->kil", L, L)


@_compiled
def _put(out: Array, row: int, column: int, A: Array, B: Array) -> None:
    """Add A B to the block of `out` that starts at this row and column."""
    for i in range(len(A)):
        for j in range(B.shape[1]):
            for l in range(len(B)):
                out[row + i, column + j] += A[i, l] * B[l, j]


@_compiled
def _take(out: Array, A: Array, start: int) -> None:
    """Fill `out` with the block of A's diagonal that starts here."""
    for i in range(len(out)):
        for j in range(len(out)):
            out[i, j] = A[start + i, start + j]


@_compiled
def _triangulate(A: Array, tested: int) -> None:
    """Rotate pairs of columns until A is a lower triangle, which keeps A Aᵀ.

    Any of the first `tested` rows that the earlier ones determine gets a column of zeros.
    """
    rows, columns = A.shape
    for i in range(rows):
        whole, left = 0.0, 0.0
        for j in range(columns):
            whole = np.hypot(whole, A[i, j])
            if j >= i:
                left = np.hypot(left, A[i, j])
        copy = i < tested and left <= REDUNDANT * whole
        if copy:  # move what the later rows have in column i to a spare column, from the end
            for l in range(i, rows):
                A[l, columns - 1 - i] = A[l, i]
                A[l, i] = 0.0
        for j in range(i + 1, columns):
            if copy:
                A[i, j] = 0.0
            elif A[i, j] != 0:
                length = np.hypot(A[i, i], A[i, j])
                cosine, sine = A[i, i] / length, A[i, j] / length
                for l in range(i, rows):
                    A[l, i], A[l, j] = cosine * A[l, i] + sine * A[l, j], cosine * A[l, j] - sine * A[l, i]
                A[i, j] = 0.0


@_compiled
def _condition(L: Array, H: Array, noise_root: Array, gain: Array, after: Array) -> Array:
    """Observe H x plus noise. Fills in the gain and the root after it. S's root leads the result."""
    m, d = H.shape
    A = np.zeros((m + d, 2 * m + d))
    _put(A, 0, 0, np.eye(m), noise_root)
    _put(A, 0, m, H, L)
    _put(A, m, m, np.eye(d), L)
    _triangulate(A, m)  # now [[√S, 0], [G √S, the new root]]
    _take(after, A, m)
    for i in range(d):
        for j in range(m - 1, -1, -1):
            total = A[m + i, j]
            for l in range(j + 1, m):
                total -= gain[i, l] * A[l, j]
            gain[i, j] = total / A[j, j] if A[j, j] != 0 else 0.0
    return A


@_compiled
def _propagate(F: Array, L: Array, noise_root: Array, out: Array) -> None:
    """out = the root of F P Fᵀ + Q"""
    d = len(L)
    A = np.zeros((d, 2 * d))
    _put(A, 0, 0, F, L)
    _put(A, 0, d, np.eye(d), noise_root)
    _triangulate(A, 0)
    _take(out, A, 0)


@_compiled
def _filter(
    Fs: Array, Hs: Array, Qs: Array, Rs: Array, x: Array, P0: Array, z: Array, pushes: Array, limits: Array,
    rejected: Array, mean: Array, roots: Array, prior: Array, prior_roots: Array, gain: Array, nu: Array,
) -> float:  # fmt: skip
    d, m = len(x), z.shape[1]
    L, fresh, log_likelihood = root(P0), np.zeros(m), 0.0
    for k in range(len(z)):
        F, H, R = Fs[k], Hs[k].copy(), Rs[k].copy()
        for i in range(d):
            prior[k, i] = pushes[k, i]
            for j in range(d):
                prior[k, i] += F[i, j] * x[j]
        _propagate(F, L, root(Qs[k]), prior_roots[k])
        for i in range(m):
            nu[k, i] = z[k, i]
            for j in range(d):
                nu[k, i] -= H[i, j] * prior[k, j]
            if np.isnan(z[k, i]):
                H[i, :] = R[i, :] = R[:, i] = 0.0
        A = _condition(prior_roots[k], H, root(R), gain[k], roots[k])

        nis, log_size, used = 0.0, 0.0, 0
        for j in range(m):
            fresh[j] = 0.0  # the part of nu[j] that the ones before it do not predict, standardised
            if A[j, j] != 0:
                total = nu[k, j]
                for l in range(j):
                    total -= A[j, l] * fresh[l]
                fresh[j] = total / A[j, j]
                nis += fresh[j] ** 2
                log_size += np.log(2 * np.pi * A[j, j] ** 2)
                used += 1
        rejected[k] = nis > limits[used]
        if rejected[k]:
            nu[k, :] = np.nan
            gain[k, :, :] = 0.0
            _take(roots[k], prior_roots[k], 0)
        else:
            log_likelihood -= 0.5 * (log_size + nis)
        x, L = mean[k], roots[k]
        for i in range(d):
            x[i] = prior[k, i]
            for j in range(m):
                if not np.isnan(nu[k, j]):
                    x[i] += gain[k, i, j] * nu[k, j]
    return log_likelihood


@_compiled
def _smoother(
    Fs: Array, Qs: Array, prior: Array, is_angle: Array, mean: Array, roots: Array, gains: Array
) -> None:
    d = mean.shape[1]
    left = np.zeros((d, d))
    for k in range(len(mean) - 2, -1, -1):
        C = gains[min(k, len(gains) - 1)]
        _condition(roots[k], Fs[k + 1], root(Qs[k + 1]), C, left)  # the next state, as an observation
        _propagate(C, roots[k + 1], left, roots[k])
        for j in range(d):
            change = mean[k + 1, j] - prior[k + 1, j]
            for i in range(d):
                mean[k, i] += C[i, j] * (wrap(change) if is_angle[j] else change)
