"""Check the answer to an exercise, and say what is wrong with it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from copy import deepcopy
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._wording import inputs_of, kind_of, place_of

NEAR_ZERO = 1e-3  # of the largest entry: smaller ones are held to its tolerance, since rounding swamps them


class Wrong(Exception):
    """What is wrong with an answer, in words for the student.

    A check raises it, and its message is printed after "not yet."

    Examples
    --------
    >>> from ecgkf_lite.course.projects import Project, Wrong
    >>> @Project("demo", "ada").task(1, points=5)
    ... def check_1(rng):
    ...     raise Wrong("A variance cannot be negative.")
    Task 1: not yet. A variance cannot be negative.
    """


class NotTried(Exception):
    """The answer still holds the `...` of the blank."""


class _WrongKind(Wrong):
    """A result of the wrong type or shape."""


class _WrongValue(Wrong):
    """A wrong number with no diagnosis.

    The grader prints only the message. `openly` may give the answer away, and is for a chapter's exercises.
    """

    def __init__(self, message: str, openly: str | None = None):
        super().__init__(message)
        self.openly = openly or message


def check(exercise: str, answer: Any) -> None:
    """Print whether an answer solves an exercise, and if not, what is wrong with it.

    Parameters
    ----------
    exercise : str
        Its number, such as "9.3".
    answer : object
        The value or the function that the exercise asks for. While it holds the ``...`` of the blank, the
        verdict is "not tried yet."

    Raises
    ------
    ValueError
        If the exercise has no check. A wrong answer never stops the notebook.

    Examples
    --------
    >>> from ecgkf_lite.course import check
    >>> check("9.3", ...)
    Exercise 9.3: not tried yet.
    """
    print(f"Exercise {exercise}: {verdict(exercise, answer)}")


def verdict(exercise: str, answer: Any) -> str:
    """One of "correct.", "not tried yet." and "not yet." followed by the reason."""
    examine = _find(exercise)
    attempt = _Attempt(answer)
    try:
        _refuse_blank(answer)
        with np.errstate(all="ignore"):
            examine(attempt if callable(answer) else answer)
    except NotTried:
        return "not tried yet."
    except _WrongValue as wrong:
        return f"not yet. {wrong.openly}{attempt.inputs}"
    except _WrongKind as wrong:
        return f"not yet. {attempt.gave()} {wrong}"
    except Wrong as wrong:
        return f"not yet. {wrong}"
    except (Exception, SystemExit) as error:  # the check has tripped over what it was given
        if wanted := re.search(r"values to unpack \(expected (\d+)", str(error)):
            return f"not yet. {attempt.gave()} The exercise asks for {wanted[1]} separate values."
        if "cannot unpack" in str(error):
            return f"not yet. {attempt.gave()} The exercise asks for several, separated by commas."
        return f"not yet. {attempt.gave()} That is not of the kind that the exercise asks for."
    return "correct."


def compare(
    got: Any, right: ArrayLike, what: str, mistakes: Mapping[str, Any] | None = None, rtol: float = 1e-6
) -> None:
    """Refuse a result that is not the right one, and name the mistake if it is a known one.

    Parameters
    ----------
    got : array_like
        The student's result. Axes of length 1 are ignored.
    right : array_like
        The right result. NaN matches NaN.
    what : str
        What to call the result at the start of a sentence, such as "The gain".
    mistakes : mapping of str to array_like, optional
        Each diagnosis, and the result that betrays it.
    rtol : float, default 1e-6
        The relative tolerance. An entry near zero may be off by `rtol` times a thousandth of the largest.

    Raises
    ------
    Wrong
        Unless `got` matches `right`. It gives the diagnosis, or else the wrong shape or the worst entry.

    Examples
    --------
    >>> from ecgkf_lite.course.projects import Wrong, compare
    >>> compare(0.8, 4 / (4 + 1), "The gain")
    >>> try:
    ...     compare(0.2, 4 / (4 + 1), "The gain", {"P and R are swapped.": 1 / (4 + 1)})
    ... except Wrong as wrong:
    ...     print(wrong)
    P and R are swapped.
    """
    wanted = np.shape(right)
    right = np.squeeze(right)
    shapes = f"shape {right.shape}" + (f" or {wanted}" if wanted != right.shape else "")
    numbers = _as_numbers(got, what)
    if numbers is None or (isinstance(got, tuple) and np.squeeze(numbers).shape != right.shape):
        form = f"one array of {shapes}" if right.ndim else "one number"
        raise _WrongKind(f"{what} should be {form}, with nothing beside it.")
    got = np.squeeze(numbers)
    if got.shape != right.shape:
        raise _WrongKind(f"{what} has shape {numbers.shape}, but should have {shapes}.")

    def matches(value: ArrayLike) -> bool:
        size = np.abs(np.nan_to_num(value)).max(initial=0)
        return np.allclose(got, np.squeeze(value), rtol, NEAR_ZERO * rtol * size, equal_nan=True)

    if matches(right):
        return
    for diagnosis, value in (mistakes or {}).items():
        if matches(value):
            raise Wrong(diagnosis)
    if right.ndim == 0:
        raise _WrongValue(f"{what} is not {got:.4g}.", f"{what} is {got:.7g}, where {right:.7g} is right.")
    worst = np.unravel_index(
        np.argmax(np.abs(np.nan_to_num(got, nan=np.inf) - np.nan_to_num(right))), got.shape
    )
    where = ", ".join(map(str, worst))
    raise _WrongValue(
        f"{what} has {got[worst]:.4g} at [{where}] on the test case, where {right[worst]:.4g} is right."
    )


def _as_numbers(value: Any, what: str) -> Any:
    """An array of floats, or None for a ragged pair, a dict, text and the like."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "SU":
            return None
        if np.iscomplexobj(array) and np.iscomplexobj(array := np.real_if_close(array, tol=1e-9)):
            raise Wrong(f"{what} is complex, but should be real.")
        return array.astype(float)
    except (TypeError, ValueError):
        return None


def _find(exercise: str) -> Callable[[Any], None]:
    chapter, _, number = str(exercise).partition(".")
    try:
        return getattr(import_module(f".checks.ch{int(chapter):02d}", __package__), f"exercise_{number}")
    except (ValueError, ModuleNotFoundError, AttributeError):
        raise ValueError(
            f"exercise {exercise!r} has no check. Give its number as text, like '9.3'."
        ) from None


def _refuse_blank(value: Any) -> None:
    if value is ...:
        raise NotTried
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = list(value.flat)
    if isinstance(value, tuple | list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            _refuse_blank(item)


class _Attempt:
    """Calls an answer on behalf of a check, and remembers the last call for the verdict."""

    def __init__(self, answer: Any):
        self.answer = answer
        self.result: Any = None
        self.inputs = ""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if args or kwargs:
            self.inputs = f" Your function was last called with {inputs_of(self.answer, args, kwargs)}."
        try:
            result = self.answer(*deepcopy(args), **deepcopy(kwargs))  # an answer may write into its input
        except (Exception, SystemExit) as error:
            if isinstance(error, NotImplementedError) or "ellipsis" in str(error):
                raise NotTried from None
            raise Wrong(f"Your function raised {type(error).__name__}{place_of(error)}: {error}") from None
        _refuse_blank(result)
        if result is None:
            raise Wrong("Your function returns nothing. Is a `return` missing?")
        self.result = result
        return result

    def gave(self) -> str:
        if self.result is None:
            return f"Your answer is {kind_of(self.answer)}."
        return f"Your function returns {kind_of(self.result)}."
