"""Put a student's call, result and error into a few words."""

from __future__ import annotations

import inspect
import linecache
import sys
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

MOST_SHOWN = 9  # numbers of one input that are printed: a 3 × 3 matrix


def kind_of(value: Any) -> str:
    """What a value is, such as "an array of shape (2, 1)"."""
    if isinstance(value, Mapping):
        return "a dict"
    if isinstance(value, tuple):
        return f"{len(value)} separate values" if len(value) != 1 else "a tuple of one value"
    if isinstance(value, list):
        return f"a list of length {len(value)}"
    if isinstance(value, str):
        return "text"
    if isinstance(value, np.ndarray) and value.ndim:
        return f"one array of shape {value.shape}"
    if isinstance(value, int | float | np.number | np.ndarray):
        return "one number"
    return "a function" if inspect.isroutine(value) else f"an object of type {type(value).__name__}"


def inputs_of(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> str:
    """The arguments of a call, under the names that the student gave them."""
    try:
        named = inspect.signature(function).bind(*args, **kwargs).arguments
    except (TypeError, ValueError):
        return ", ".join(map(_short, [*args, *kwargs.values()]))
    return ", ".join(f"{name} = {_short(value)}" for name, value in named.items())


def place_of(error: BaseException) -> str:
    """The last line of the student's own code that an error came through, as " in line 3 of ..."."""
    frames = list(traceback.walk_tb(error.__traceback__))[1:]  # the first is the caller's, which is ours
    own = [(frame, line) for frame, line in frames if frame.f_globals is frames[0][0].f_globals]
    if not own:
        return ""
    frame, line = own[-1]
    text = linecache.getline(frame.f_code.co_filename, line).strip()
    return f" in line {line} of its cell" + (f", `{text}`" if text else "")


def _short(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_short, value[:MOST_SHOWN]))})"
    if isinstance(value, list) and all(isinstance(item, int | float) for item in value):
        value = np.array(value)
    if isinstance(value, int | float | np.number | np.ndarray) and np.size(value) <= MOST_SHOWN:
        digits: Any = {"all": lambda number: f"{number:.6g}"}
        text = np.array2string(np.asarray(value), sys.maxsize, separator=", ", formatter=digits)
        return " ".join(text.split())
    return f"<{kind_of(value).removeprefix('one ')}>"
