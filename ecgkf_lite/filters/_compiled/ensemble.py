"""The two steps of the ensemble filter as compiled scalar loops. `ensemble.py` explains them."""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..._arrays import Array
from .shared import root, wrap

# Members that differ by less than this share of their size differ only by rounding.
ROUNDING = 2e-15

Mask = NDArray[np.bool_]

_compiled = njit(cache=True, error_model="numpy")


@_compiled
def _inverse(L: Array) -> Array:
    """Of a lower triangle, over the components whose diagonal entry is not zero."""
    W = np.zeros(L.shape)
    for i in range(len(L)):
        if L[i, i] > 0:
            for j in range(i + 1):
                total = 1.0 if i == j else 0.0
                for l in range(j, i):
                    total -= L[i, l] * W[l, j]
                W[i, j] = total / L[i, i]
    return W


@_compiled
def _add_product(out: Array, scale: float, A: Array, B: Array) -> Array:
    """out += scale A B"""
    for i in range(len(A)):
        for l in range(len(B)):
            factor = scale * A[i, l]
            for j in range(B.shape[1]):
                out[i, j] += factor * B[l, j]
    return out


@_compiled
def _dot_rows(A: Array, B: Array, scale: float) -> Array:
    """scale A Bᵀ"""
    out = np.empty((len(A), len(B)))
    for i in range(len(A)):
        for j in range(len(B)):
            total = 0.0
            for l in range(A.shape[1]):
                total += A[i, l] * B[j, l]
            out[i, j] = scale * total
    return out


@_compiled
def _wrapped(value: float, is_angle: bool) -> float:
    return wrap(value) if is_angle else value


@_compiled
def _split(X: Array, is_angle: Mask) -> tuple[Array, Array]:
    mean, A, members = np.empty(len(X)), np.empty(X.shape), X.shape[1]
    for i in range(len(X)):
        origin, sine, cosine, shift, widest = X[i, 0], 0.0, 0.0, 0.0, 0.0
        if is_angle[i]:
            for j in range(members):
                sine, cosine = sine + np.sin(X[i, j]), cosine + np.cos(X[i, j])
            origin = np.arctan2(sine, cosine)
        for j in range(members):
            A[i, j] = _wrapped(X[i, j] - origin, is_angle[i])
            shift += A[i, j]
        shift /= members
        for j in range(members):
            A[i, j] -= shift
            widest = max(widest, abs(A[i, j]))
        if widest < ROUNDING * abs(origin):
            for j in range(members):
                A[i, j] *= 0  # which keeps a NaN, for the caller to find
        mean[i] = _wrapped(origin + shift, is_angle[i])
    return mean, A


@_compiled
def _join(mean: Array, A: Array, is_angle: Mask) -> Array:
    X = np.empty(A.shape)
    for i in range(len(A)):
        for j in range(A.shape[1]):
            X[i, j] = _wrapped(mean[i] + A[i, j], is_angle[i])
    return X


@_compiled
def _among(cov: Array, weight: Array) -> Array:
    """cov with zeros in the rows and columns whose weight is zero."""
    out = np.zeros(cov.shape)
    for i in range(len(cov)):
        for j in range(len(cov)):
            if weight[i] and weight[j]:
                out[i, j] = cov[i, j]
    return out


@_compiled
def _pack(out: Array, *parts: Array) -> None:
    at = 0
    for part in parts:
        for value in part:
            out[at] = value
            at += 1


@_compiled
def predict(X: Array, before: Array, is_angle: Mask, inflation: float, out: Array) -> tuple[Any, ...]:
    """As `ensemble.predict_members`."""
    d, share, spread = len(X), 1 / (X.shape[1] - 1), 0.0
    mean, A = _split(X, is_angle)
    W = _inverse(root(_dot_rows(before, before, share)))
    F = _add_product(np.zeros((d, d)), 1.0, _dot_rows(_dot_rows(A, before, share), W, 1.0), W)
    for i in range(d):
        for j in range(A.shape[1]):
            A[i, j] *= inflation
            spread += share * A[i, j] ** 2
    rest, P = _add_product(A.copy(), -1.0, F, before), _dot_rows(A, A, share)
    _pack(out, mean, P.ravel(), F.ravel(), _dot_rows(rest, rest, share).ravel())
    return _join(mean, A, is_angle), A, spread


@_compiled
def correct(
    prior: Array, A: Array, Y: Array, V: Array, z: Array, R: Array, x_angle: Mask, z_angle: Mask,
    square_root: bool, out: Array,
) -> tuple[Any, ...]:  # fmt: skip
    """As `ensemble.correct_members`."""
    d, m, share = len(A), len(Y), 1 / (A.shape[1] - 1)
    innovation, B = _split(Y, z_angle)
    S, used = _dot_rows(B, B, share), np.empty(m)
    for i in range(m):
        innovation[i], used[i] = _wrapped(z[i] - innovation[i], z_angle[i]), not np.isnan(z[i])
        for j in range(m):
            S[i, j] += R[i, j]
    L = root(_among(S, used))
    W = _inverse(L)
    half = _dot_rows(_dot_rows(A, B, share), W, 1.0)  # G L
    G = _add_product(np.zeros((d, m)), 1.0, half, W)

    mean, log_density = prior.copy(), 0.0
    for j in range(m):
        used[j] = L[j, j] > 0
        if used[j]:
            surprise = 0.0
            for l in range(j + 1):
                surprise += W[j, l] * innovation[l] if used[l] else 0.0
            log_density -= 0.5 * (np.log(2 * np.pi * L[j, j] ** 2) + surprise**2)
            for i in range(d):
                mean[i] = _wrapped(mean[i] + G[i, j] * innovation[j], x_angle[i])

    if square_root:
        both = root(_among(R, used))
        for i in range(m):
            for j in range(m):
                both[i, j] += L[i, j]
        A = _add_product(A.copy(), -1.0, _add_product(np.zeros((d, m)), 1.0, half, _inverse(both)), B)
    else:
        A = _add_product(_add_product(A.copy(), 1.0, G, V), -1.0, G, B)
    _pack(
        out, mean, _dot_rows(A, A, share).ravel(), G.ravel(), innovation, S.ravel(), np.full(1, log_density)
    )
    return _join(mean, A, x_angle), A, S.sum()
