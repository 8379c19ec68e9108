"""Call a model's f or h on one state or on a whole ensemble, and check what comes back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from inspect import signature
from typing import Any

import numpy as np

from .._arrays import Array, as_floats

Function = Callable[..., Any]

# As a share of a value. A library may add in another order from one call to the next.
REPEAT_ROUNDING = 1e-14


class ForTheseFunctions:
    """`vectorized=True` for the f and h of a ready-made model, and for no others.

    Whoever puts a function of their own into that model with `replace` never promised that it takes columns.
    """

    def __init__(self, *functions: Function):
        self.functions = functions

    def settle(self, f: Function, h: Function) -> "ForTheseFunctions | bool":
        """The flag of a model with this f and h."""
        return ForTheseFunctions(f, h) if self.functions in ((), (f, h)) else False

    def __eq__(self, other: object) -> bool:
        return other is True or other is self

    def __repr__(self) -> str:
        return "True"


READY_MADE: Any = ForTheseFunctions()


def isolated(function: Function, name: str, *arguments: Array) -> Array:
    """Call on copies, and copy the value: the function may write into an argument, or reuse one buffer."""
    return _own_copy(function(*[argument.copy() for argument in arguments]), name)


def _own_copy(value: Any, name: str) -> Array:
    if type(value) in (np.ndarray, np.float64) and value.dtype == np.float64:  # the usual case, kept quick
        return np.array(value, order="C")
    return as_floats(value, f"The value of {name}").copy()


def require_same(first: Array, again: Array, slack: Array | float, name: str) -> None:
    """Refuse a function whose two values, for the same arguments, differ by more than `slack`."""
    if (np.abs(again - first) > slack + REPEAT_ROUNDING * np.abs(first)).any():
        raise ValueError(
            f"{name} gave two different values for the same arguments. It is called many times a step, so "
            "it must not count its calls or draw random numbers. Pass the time through `inputs`, and "
            "leave the noise to Q and R."
        )


def needs_more_than(function: Function, count: int) -> bool:
    """Whether a function cannot be called with `count` arguments, but can with one more."""

    def takes(count: int, follow_wrapped: bool) -> bool:
        try:
            signature(function, follow_wrapped=follow_wrapped).bind(*range(count))
        except TypeError:
            return False
        except ValueError:  # a built-in that does not tell
            pass
        return True

    return not takes(count, follow_wrapped=True) and takes(count + 1, follow_wrapped=False)


def on_columns(
    function: Function, name: str, size: int | None, columns: Sequence[Array], shared: Sequence[Array] = ()
) -> Array:
    """One call of a vectorized function. The arguments in `shared` are the same for every column."""
    value = isolated(function, name, *columns, *shared)
    members = columns[0].shape[1]
    rows = value[None] if value.ndim == 1 else value
    if rows.ndim != 2 or rows.shape != (size or len(rows), members):
        raise ValueError(
            f"{name} returned shape {value.shape} for states of shape {columns[0].shape}, but with "
            f"vectorized=True it must return ({size or 'm'}, {members}), one column for each state. "
            "Leave the flag out if it is written for one state."
        )
    return rows


def on_one_state(function: Function, name: str, varying: int, vectorized: bool) -> Function:
    """`function` for one state. Its first `varying` arguments are the state and any noise."""
    if not vectorized:
        return partial(isolated, function, name)

    def call(*arguments: Array) -> Array:
        columns = [vector[:, None] for vector in arguments[:varying]]
        return on_columns(function, name, None, columns, arguments[varying:])[:, 0]

    return call


@dataclass(frozen=True)
class Equation:
    """One half of a NonlinearModel: f or h, with all that belongs to it."""

    name: str
    function: Function
    size: int  # of the value
    takes_noise: bool
    angles: Sequence[int]  # the components of the value that live on a circle
    jacobian: Function | None
    noise_jacobian: Function | None
    vectorized: bool
    takes_input: bool

    @property
    def single(self) -> Function:
        """The function, for one state."""
        return on_one_state(self.function, self.name, 2 if self.takes_noise else 1, self.vectorized)

    def over_members(self, X: Array, noise: Array, u: Sequence[Array] = ()) -> Array:
        """The value for each column of X. `noise` is used only if the function takes it."""
        u = u if self.takes_input else ()
        columns = (X, noise) if self.takes_noise else (X,)
        if self.vectorized:
            return on_columns(self.function, self.name, self.size, columns, u)
        # As `isolated`, with all the members' arguments copied at once.
        arguments = [array.T.copy() for array in columns] + [np.repeat([a], X.shape[1], axis=0) for a in u]
        members = zip(*arguments, strict=True)
        values = np.array([_own_copy(self.function(*member), self.name) for member in members])
        if values[0].size != self.size:
            raise ValueError(
                f"{self.name} returned shape {values[0].shape}, but x0 and z call for {(self.size,)}."
            )
        return values.reshape(-1, self.size).T.copy()


def checked(array: Array, name: str, shape: tuple[int, ...], x: Array, k: int) -> Array:
    """What a function or a Jacobian returned for the state x at step k, as a finite array of this shape."""
    if array.squeeze().shape != np.empty(shape).squeeze().shape:
        raise ValueError(f"{name} returned shape {array.shape}, but x0 and z call for {shape}.")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} returned NaN or infinity at step {k}, for the state {x}.")
    return array.reshape(shape)
