"""Jacobians by central differences."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_floats
from ._calls import isolated, require_same
from .angles import wrap_components

# As a share of an input's size. The cube root of the machine's precision balances rounding and truncation.
STEP = 6e-6
# In units of its scale. The size of an input that is farther from zero tells only where the origin was put.
FAR = 1e3
# A step is lengthened by this factor at a time, until rounding is under this share of the slopes.
LONGER = 8
PRECISION = 1e-7
# The longest step, as a share of the scale, and the shortest, in units of the input's last bit.
LONGEST = 0.1
SHORTEST = 64
# As a share of the change across a step. A function that repeats itself this closely is as good as pure.
REPEAT_SLACK = 1e-3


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

    Raises
    ------
    ValueError
        If `function` gives two different values for the same argument.

    Notes
    -----
    Each step is 6e-6 times the larger of `scale` and the input's size, and `function` is called 2d + 2
    times. Far from the origin, the step starts from `scale` alone, and is lengthened for as long as only
    rounding changes the slope.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.filters.numerical_jacobian(lambda x: x[0] * x[1], [2, 3]).round(6).tolist()
    [[3.0, 2.0]]
    """
    if not callable(function):
        raise ValueError("function must be a function of one vector.")
    x = np.atleast_1d(as_floats(x, "x"))
    call = partial(isolated, function, "function")
    return differentiate(call, "function", x, call(x).ravel(), as_floats(scale, "scale"), angles)


def differentiate(
    function: Callable[[Array], Array], name: str, x: Array, value: Array, scale: Array, angles: Sequence[int]
) -> Array:
    """`numerical_jacobian` on checked input. `value` is the function's value at x."""
    size = np.abs(x)
    scale = np.where(scale > 0, scale, np.where(size > 0, size, 1.0))
    steps = STEP * np.where(size < FAR * scale, np.maximum(size, scale), scale)
    steps = np.maximum(steps, SHORTEST * np.spacing(size))
    J = np.column_stack([_slope(function, x, j, step, angles) for j, step in enumerate(steps)])
    moved = wrap_components(function(x).ravel() - value, angles)
    require_same(value, value + moved, REPEAT_SLACK * np.abs(J) @ steps, name)

    # Each output's rounding error, and how far it moves when the inputs move by their scales.
    rounding = 2 * np.finfo(float).eps * (np.abs(value) + np.abs(J) @ size)
    reach = np.abs(J) @ scale
    reach[reach == 0] = scale.max()  # rounding may have swallowed the whole change
    enough = np.outer(rounding / (PRECISION * reach), scale)  # the step that each entry asks for
    enough = np.minimum(enough, np.maximum(STEP * size, LONGEST * scale) / LONGER)
    for j in np.flatnonzero((steps < enough).any(axis=0)).tolist():
        step = steps[j]
        rough = step < enough[:, j]
        while rough.any():
            longer = _slope(function, x, j, LONGER * step, angles)
            rough &= np.abs(longer - J[:, j]) <= rounding / step  # any more than that is the function's bend
            J[rough, j] = longer[rough]
            step *= LONGER
            rough &= step < enough[:, j]
    return J


def _slope(function: Callable[[Array], Array], x: Array, j: int, step: float, angles: Sequence[int]) -> Array:
    ahead, behind = x.copy(), x.copy()
    ahead[j] += step
    behind[j] -= step
    change = wrap_components((function(ahead) - function(behind)).ravel(), angles)
    return change / (ahead[j] - behind[j])  # the step as it was rounded, not as it was meant
