"""Arithmetic on a circle."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_floats


def wrap(angle: ArrayLike) -> Array:
    """The same angle in (-π, π].

    Parameters
    ----------
    angle : array_like
        In radians, of any shape.

    Returns
    -------
    ndarray
        Of the same shape. An angle already in range comes back unchanged, to the last bit.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.filters.wrap([1, 4, -7]).round(2).tolist()
    [1.0, -2.28, -0.72]
    """
    angle = as_floats(angle, "angle")
    return angle - 2 * np.pi * np.ceil(angle / (2 * np.pi) - 0.5)


def wrap_components(x: Array, angles: Sequence[int]) -> Array:
    """`x` with the listed components of its last axis wrapped."""
    if not angles:
        return x
    x = x.copy()
    x[..., list(angles)] = wrap(x[..., list(angles)])
    return x
