"""Array types, the checks that every entry point makes, and the base of all results."""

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
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError("it is None" if value is None else "it is complex")
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers ({error}).") from None
    if missing and np.isinf(array).any():
        raise ValueError(f"{name} holds an infinite value. Mark a missing sample with NaN.")
    if not missing and not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or an infinite value. Every entry must be finite.")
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
    """Numbers as float64, with NaN and infinity let through."""
    try:
        if value is None:
            raise TypeError("it is None")
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers ({error}).") from None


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
