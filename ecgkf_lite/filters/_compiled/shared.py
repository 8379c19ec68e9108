"""What the compiled loops share: wrapping an angle, and passing over a redundant component."""

from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from ..._arrays import Array

# A component whose variance shrinks to this share, given the ones before it, is a copy of them.
REDUNDANT = 1e-13
# In the variance's own unit. Anything smaller counts as zero, since dividing by it could overflow.
LEAST_VARIANCE = 1e-300


@register_jitable
def adds_information(left: Array | float, variance: Array | float) -> Any:
    """Whether a component is new, if the earlier ones explain all but `left` of its variance."""
    return (left > REDUNDANT * variance) & (variance > LEAST_VARIANCE)


@njit(cache=True, error_model="numpy")
def wrap(angle: float) -> float:
    """`filters.wrap`, for one number inside a compiled loop."""
    return angle - 2 * np.pi * np.ceil(angle / (2 * np.pi) - 0.5)


@njit(cache=True, error_model="numpy")
def root(cov: Array) -> Array:
    """Cholesky's L, with L Lᵀ = cov. A component that the earlier ones determine gets a column of zeros.

    A root made of eigenvectors would not do for drawing noise, because their signs differ between CPUs.
    """
    L = np.zeros(cov.shape)
    for j in range(len(cov)):
        for i in range(j, len(cov)):
            total = cov[i, j]
            for l in range(j):
                total -= L[i, l] * L[j, l]
            if i == j and not adds_information(total, cov[j, j]):
                break
            L[i, j] = np.sqrt(total) if i == j else total / L[j, j]
    return L
