"""Check the answer to an exercise, and say what is wrong with it."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

NEAR_ZERO = 1e-3  # of the largest entry: smaller ones are held to its tolerance, since rounding swamps them


class Wrong(Exception):
    """What is wrong with an answer, in words for the student."""


class NotTried(Exception):
    """The answer still holds the `...` of the blank."""


def check(exercise: str, answer: Any) -> None:
    """Print whether `answer` solves the exercise, such as "9.3". A wrong answer never stops the notebook."""
    print(f"Exercise {exercise}: {verdict(exercise, answer)}")


def verdict(exercise: str, answer: Any) -> str:
    """One of "correct.", "not tried yet." and "not yet." followed by the reason."""
    examine = _find(exercise)
    try:
        _refuse_blank(answer)
        with np.errstate(all="ignore"):
            examine(_guarded(answer) if callable(answer) else answer)
    except NotTried:
        return "not tried yet."
    except Wrong as wrong:
        return f"not yet. {wrong}"
    except (TypeError, ValueError, IndexError, AttributeError) as error:
        return f"not yet. The answer is not of the kind that the exercise asks for ({error})."
    return "correct."


def compare(
    got: Any, right: ArrayLike, what: str, mistakes: Mapping[str, Any] | None = None, rtol: float = 1e-6
) -> None:
    """Raise Wrong unless `got` is `right`. `mistakes` maps a diagnosis to the result that betrays it."""
    got = np.squeeze(np.asarray(got, dtype=float))
    right = np.squeeze(right)
    if got.shape != right.shape:
        raise Wrong(f"{what} has shape {got.shape}, but should have shape {right.shape}.")

    def matches(value: ArrayLike) -> bool:
        size = np.abs(np.nan_to_num(value)).max()
        return np.allclose(got, np.squeeze(value), rtol, NEAR_ZERO * rtol * size, equal_nan=True)

    if matches(right):
        return
    for diagnosis, value in (mistakes or {}).items():
        if matches(value):
            raise Wrong(diagnosis)
    if right.ndim == 0:
        raise Wrong(f"{what} is not {got:.4g}.")
    worst = np.unravel_index(
        np.argmax(np.abs(np.nan_to_num(got, nan=np.inf) - np.nan_to_num(right))), got.shape
    )
    where = ", ".join(map(str, worst))
    raise Wrong(
        f"{what} has {got[worst]:.4g} at [{where}] on the test case, where {right[worst]:.4g} is right."
    )


def _find(exercise: str) -> Callable[[Any], None]:
    chapter, _, number = str(exercise).partition(".")
    try:
        return getattr(import_module(f".checks.ch{int(chapter):02d}", __package__), f"exercise_{number}")
    except (ValueError, ModuleNotFoundError, AttributeError):
        raise ValueError(
            f"exercise {exercise!r} has no check. Give its number as text, like '9.3'."
        ) from None


def _refuse_blank(value: Any) -> None:
    if value is ... or (isinstance(value, tuple | list) and any(item is ... for item in value)):
        raise NotTried


def _guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*args: Any, **kwargs: Any) -> Any:
        try:
            result = function(*deepcopy(args), **deepcopy(kwargs))  # an answer may write into its input
        except Exception as error:
            if isinstance(error, NotImplementedError) or "ellipsis" in str(error):
                raise NotTried from None
            raise Wrong(f"Your function raised {type(error).__name__}: {error}") from None
        _refuse_blank(result)
        if result is None:
            raise Wrong("Your function returns nothing. Is a `return` missing?")
        return result

    return call
