"""Jacobians by central differences."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_floats
from .angles import wrap_components

# As a share of an input's size. The cube root of the machine's precision balances rounding and truncation.
STEP = 6e-6


def numerical_jacobian(
    function: Callable[[Array], ArrayLike],
    x: ArrayLike,
    *,
    scale: ArrayLike = 1.0,
    angles: Sequence[int] = (),
) -> Array:
    """The matrix ∂function/∂x, by central differences.

    Parameters
    ----------
    function : callable
        Takes shape (d,) and returns m numbers.
    x : array_like, shape (d,)
        Where to take the slope.
    scale : float or array_like of shape (d,), optional
        The size of a typical change in each input, in that input's unit.
    angles : sequence of int, optional
        The outputs that may jump by 2π.

    Returns
    -------
    ndarray, shape (m, d)
        One row for each output.

    Notes
    -----
    Each step is 6e-6 times the larger of `scale` and the input's size. It calls `function` 2d times.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.filters.numerical_jacobian(lambda x: x[0] * x[1], [2, 3]).round(6).tolist()
    [[3.0, 2.0]]
    """
    if not callable(function):
        raise ValueError("function must be a function of one vector.")
    x = np.atleast_1d(as_floats(x, "x"))
    size = np.maximum(np.abs(x), as_floats(scale, "scale"))
    steps = np.diag(STEP * np.where(size > 0, size, 1.0))
    changes = np.array([np.ravel(function(x + step)) - np.ravel(function(x - step)) for step in steps])
    return wrap_components(changes.astype(float), angles).T / (2 * np.diag(steps))
