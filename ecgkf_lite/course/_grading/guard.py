"""Notice when an answer has the package do its work.

The guard watches which code runs, not what it is called, so an alias or `importlib` changes nothing. It lists
what is allowed, so a function added to the package later is refused without anyone having to remember it.
"""

import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from os import sep
from pathlib import Path
from types import FrameType
from typing import Any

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


@contextmanager
def watching(allowed: Collection[str]) -> Iterator[list[str]]:
    """Gives a list, which fills with the names of the package's functions that are used without leave."""
    used: list[str] = []
    leave = {*allowed, "patient", "simulate_ecg", "<module>"}

    def on_call(frame: FrameType, event: str, argument: Any) -> None:
        if used or not frame.f_code.co_filename.startswith(PACKAGE) or not (name := _name(frame)):
            return
        caller: FrameType | None = frame
        while caller:  # an allowed function may call whatever it needs
            code = caller.f_code
            if code.co_filename.startswith(PACKAGE) and code.co_qualname.partition(".")[0] in leave:
                return
            caller = caller.f_back
        used.append(name)

    before = sys.gettrace(), threading.gettrace()
    threading.settrace(on_call)
    sys.settrace(on_call)
    try:
        yield used
    finally:
        if sys.gettrace() not in (on_call, before[0]) or (sys.gettrace() is None and not sys.exception()):
            used.append("a debugger or sys.settrace")
        sys.settrace(before[0])
        threading.settrace(before[1])
