"""Notice when an answer has the package do its work.

The guard watches which code runs, not what it is called, so an alias or `importlib` changes nothing. It lists
what is allowed, so a function added to the package later is refused without anyone having to remember it.
"""

import linecache
import sys
import threading
import traceback
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import takewhile
from os import sep
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

from numba.core.registry import CPUDispatcher

PACKAGE = f"{Path(__file__).parents[2]}{sep}"
# These draw, simulate or score, and solve no task.
FREE_FILES = tuple(
    PACKAGE + name.replace("/", sep)
    for name in (
        "_arrays.py",
        "_moved.py",
        "course/",
        "data/",
        "ecg/metrics.py",
        "filters/angles.py",
        "models/simulate.py",
    )
)


class Use(NamedTuple):
    tool: str
    place: str  # a sentence that quotes the student's call, if its source is known


class _Visible(CPUDispatcher):
    """A compiled loop runs no Python, so it is given a frame for the guard to see."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return super().__call__(*args, **kwargs)


def reveal_compiled_loops() -> None:
    """Make the package's compiled loops visible to `watching`."""
    for name, module in list(sys.modules.items()):
        if name.startswith("ecgkf_lite."):
            for value in vars(module).values():
                if type(value) is CPUDispatcher:
                    value.__class__ = _Visible


def _name(frame: FrameType) -> str | None:
    """The package's function or class that this frame runs, unless anyone may use it."""
    code = frame.f_code
    if code is _Visible.__call__.__code__:
        return frame.f_locals["self"].__name__
    if code.co_filename.startswith(PACKAGE) and not code.co_filename.startswith(FREE_FILES):
        return code.co_qualname.partition(".")[0]
    return None


def _in_a_notebook(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__", "__main__") == "__main__"


def _own_call(callers: list[FrameType]) -> str:
    """Where the student's own code set off a call, which may have gone on through a given function."""
    for frame in filter(_in_a_notebook, callers):
        file, function = frame.f_code.co_filename, frame.f_code.co_name
        line = linecache.getline(file, frame.f_lineno).strip()
        if line and not linecache.getline(file, 1).startswith("# Given"):
            return f" Your call is in {function}, line {frame.f_lineno} of its cell: {line}"
    return ""


@contextmanager
def watching(allowed: Collection[str], through: Mapping[str, Collection[str]]) -> Iterator[list[Use]]:
    """Gives a list, which fills with the uses of the package that have no leave.

    `through` holds the answers to other tasks, and what is allowed while each of them runs.
    """
    used: list[Use] = []

    def on_call(frame: FrameType, event: str, argument: Any) -> None:
        if used or not frame.f_code.co_filename.startswith(PACKAGE) or not (name := _name(frame)):
            return
        stack = list(takewhile(lambda f: f is not check, (f for f, _ in traceback.walk_stack(frame))))
        leave = {*allowed, "patient", "simulate_ecg", "<module>"}
        leave.update(*(through.get(f.f_code.co_qualname, ()) for f in stack if _in_a_notebook(f)))
        ours = [f.f_code.co_qualname for f in stack if f.f_code.co_filename.startswith(PACKAGE)]
        if not any(tool.partition(".")[0] in leave for tool in ours):  # it may call whatever it needs
            used.append(Use(name, _own_call(stack)))

    check = sys._getframe(2)  # the caller of the `with`, above which no frame is the student's
    before = sys.gettrace(), threading.gettrace()
    threading.settrace(on_call)
    sys.settrace(on_call)
    try:
        yield used
    finally:
        if sys.gettrace() not in (on_call, before[0]) or (sys.gettrace() is None and not sys.exception()):
            used.append(Use("a debugger or sys.settrace", ""))
        sys.settrace(before[0])
        threading.settrace(before[1])
