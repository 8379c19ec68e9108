"""Array types, the checks that every entry point makes, and the base of all results."""

from collections.abc import Sequence
from dataclasses import fields
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Seed = int | np.random.Generator | None


class ShortRepr:
    """Makes a dataclass print the shapes of its arrays in place of their contents."""

    def __repr__(self: Any) -> str:
        def short(value: object) -> str:
            if isinstance(value, np.ndarray):
                return f"<{'×'.join(map(str, value.shape))}>"
            return f"{value:.6g}" if isinstance(value, float) else repr(value)

        shown = (f"{f.name}={short(getattr(self, f.name))}" for f in fields(self) if f.repr)
        return f"{type(self).__name__}({', '.join(shown)})"


def as_array(value: ArrayLike, name: str, *, missing: bool = False) -> Array:
    """Real numbers as float64. NaN (or a mask) is allowed only with `missing`; infinity never is."""
    array = as_floats(value, name)
    if missing and np.isinf(array).any():
        raise ValueError(f"{name} holds an infinite value. Mark a missing sample with NaN.")
    if not missing and not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or an infinite value. Every entry must be finite and unmasked.")
    return array


def as_signal(x: ArrayLike, name: str = "x") -> Array:
    """One channel, shape (n,). A single column is accepted; NaN marks a missing sample."""
    signal = as_array(x, name, missing=True)
    if signal.ndim == 2 and signal.shape[1] == 1:
        signal = signal[:, 0]
    if signal.ndim != 1:
        raise ValueError(
            f"{name} must be one channel of shape (n,), but has shape {signal.shape}. "
            f"Time is the first axis; choose a lead with {name}[:, 0]."
        )
    if np.isnan(signal).all():
        raise ValueError(f"{name} has no samples: it is empty or all NaN.")
    return np.ascontiguousarray(signal)


def as_floats(value: ArrayLike, name: str) -> Array:
    """Numbers as float64, with NaN and infinity let through. Whatever is marked as missing becomes NaN."""
    try:
        if value is None:
            raise TypeError("it is None")
        return np.asarray(_marks_as_nan(value), dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers ({error}).") from None


def _marks_as_nan(value: Any) -> Any:
    """NaN for masks and for pandas' NA and NaT, at any depth. NumPy would use what lies under a mask."""
    if type(value) is np.ndarray and value.dtype.kind == "f":
        return value
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        plain = set(map(type, value)) <= {float, int, np.float64}
        return value if plain else [_marks_as_nan(item) for item in value]
    if type(value).__name__ in ("NAType", "NaTType"):  # by name, since pandas need not be installed
        return np.nan
    array = np.asanyarray(value)
    if array.dtype.kind == "c":
        raise TypeError("it is complex")
    if isinstance(array, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(array), np.nan, np.asarray(_marks_as_nan(array.data), dtype=float))
    if array.dtype.kind in "mM":
        return np.where(np.isnat(array), np.nan, array.astype(float))
    if array.dtype == object and (array.ndim or array is value):
        return _marks_as_nan(array.tolist())
    return array


def as_generator(rng: Seed) -> np.random.Generator:
    """The generator for an `rng` argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a whole number from 0 up, a Generator or None, not {rng!r}.") from None


def positive(value: float, name: str) -> float:
    """A finite number above zero."""
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def whole(value: int, name: str, least: int = 1) -> int:
    """An integer no smaller than `least`."""
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
