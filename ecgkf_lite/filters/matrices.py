"""Turn what a user types for F, H, Q, R, x0, P0 and z into checked arrays."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_array

# How far rounding may leave a matrix of correlations from symmetric, or its eigenvalues below zero.
CORRELATION_SLACK = 1e-8


def size_of(value: ArrayLike, name: str) -> int:
    """The size of a square matrix given as a scalar, a diagonal, a matrix or a stack."""
    array = as_array(value, name)
    return array.shape[-1] if array.ndim else 1


def as_vector(value: ArrayLike, name: str, size: int) -> Array:
    """Shape (size,). A scalar is repeated."""
    vector = as_array(value, name)
    if vector.size != size and vector.ndim > 0:
        raise ValueError(f"{name} must have {size} entries, one per state, but has shape {vector.shape}.")
    return _frozen(np.broadcast_to(vector.ravel(), size))


def as_matrix(value: ArrayLike, name: str, rows: int, columns: int) -> Array:
    """Shape (rows, columns), or (n, rows, columns) for one matrix per step.

    A scalar is that multiple of the identity. A vector is a row, a diagonal or, for a 1 × 1 matrix,
    one value per step: whichever fits.
    """
    matrix = given = as_array(value, name)
    if given.ndim == 0 and rows == columns:
        matrix = given * np.eye(rows)
    elif given.shape == (columns,) and rows in (1, columns):
        matrix = given[None] if rows == 1 else np.diag(given)
    elif given.ndim == 1 and rows == columns == 1:
        matrix = given[:, None, None]
    if matrix.ndim not in (2, 3) or matrix.shape[-2:] != (rows, columns) or matrix.size == 0:
        raise ValueError(
            f"{name} must have shape ({rows}, {columns}), or (n, {rows}, {columns}) for one matrix "
            f"per step, but has shape {given.shape}."
        )
    return _frozen(matrix)


def as_covariance(value: ArrayLike, name: str, size: int, *, per_step: bool = True) -> Array:
    """As `as_matrix`, and symmetric positive semi-definite."""
    cov = as_matrix(value, name, size, size)
    if cov.ndim == 3 and not per_step:
        raise ValueError(f"{name} must be one ({size}, {size}) matrix, not one per step.")
    variance = np.diagonal(cov, axis1=-2, axis2=-1)
    if (variance < 0).any():
        raise ValueError(f"{name} has a negative variance, so it is not positive semi-definite.")
    if size == 1:
        return cov
    # Judge the correlations, so that the verdict does not depend on the units of the states.
    std = np.sqrt(np.where(variance > 0, variance, 1.0))
    correlation = cov / (std[..., :, None] * std[..., None, :])
    if np.abs(correlation - correlation.swapaxes(-1, -2)).max() > CORRELATION_SLACK:
        raise ValueError(f"{name} is a covariance, so it must be symmetric.")
    if np.linalg.eigvalsh(correlation).min() < -CORRELATION_SLACK:
        raise ValueError(f"{name} is not positive semi-definite: its off-diagonal entries are too large.")
    return _frozen(symmetric(cov))


def as_control(control: ArrayLike | None, inputs: ArrayLike | None, d: int) -> tuple[Array, Array]:
    """The control matrix, (d, p) or (n, d, p), and the inputs, (n, p) or one constant."""
    if control is None or inputs is None:
        raise ValueError("control and inputs go together: the model adds control @ inputs[k]. Give both.")
    control, inputs = as_array(control, "control"), as_array(inputs, "inputs")
    if inputs.ndim > 2:
        raise ValueError(f"inputs must have shape (n,) or (n, p), one row per step, not {inputs.shape}.")
    inputs = inputs[:, None] if inputs.ndim == 1 else inputs
    p = inputs.shape[1] if inputs.ndim else 1
    if p == 1 and control.shape == (d,):
        control = control[:, None]
    return as_matrix(control, "control", d, p), _frozen(inputs)


def as_observations(z: ArrayLike, size: int | None = None) -> Array:
    """Shape (n, m), with NaN for what is missing."""
    z = as_array(z, "z", missing=True)
    shape = z.shape
    z = z[:, None] if z.ndim == 1 else z
    if z.ndim != 2 or z.shape[1] != (size or z.shape[1]):
        raise ValueError(f"z must have shape (n, {size or 'm'}), one row per step, but has shape {shape}.")
    if z.size == 0:
        raise ValueError("z is empty. The filter needs at least one observation.")
    return np.ascontiguousarray(z)


def each_step(matrix: Array, name: str, n: int) -> Array:
    """A view of shape (n, rows, columns), whether or not the matrix varies."""
    if matrix.ndim == 3 and len(matrix) != n:
        raise ValueError(f"{name} has {len(matrix)} steps but z has {n}. Give one matrix per observation.")
    return np.broadcast_to(matrix, (n, *matrix.shape[-2:]))


def symmetric(P: Array) -> Array:
    """Remove the asymmetry that rounding leaves in a covariance."""
    return (P + P.swapaxes(-1, -2)) / 2


def _frozen(array: Array) -> Array:
    # A private copy: the model must not change when the caller's array does.
    array = np.array(array, order="C")
    array.flags.writeable = False
    return array
