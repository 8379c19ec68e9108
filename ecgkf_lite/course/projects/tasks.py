"""The checks of a hand-out: what a student sees, and what the grader repeats on other inputs."""

import builtins
import inspect
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from hashlib import sha256
from typing import Any

import numpy as np

from .. import exercises
from .._grading.guard import reveal_compiled_loops, watching
from ..exercises import NotTried, Wrong

Function = Callable[..., Any]


def seeded(*words: object) -> np.random.Generator:
    """A generator that depends on the words alone, on any machine."""
    return np.random.default_rng(int.from_bytes(sha256(ascii(words).encode()).digest()))


@contextmanager
def undoing_patches() -> Iterator[None]:
    """A check judges with NumPy's own functions, whatever an answer has put in their place."""
    saved = [(vars(module), vars(module).copy()) for module in (builtins, np, exercises)]
    try:
        yield
    finally:
        for names, before in saved:
            names.update(before)


def describe(error: BaseException) -> str:
    """An error in one line, with the function that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if frame.filename.startswith("<cell") or "ipykernel_" in frame.filename]
    where = f" (in {ours[-1].name}, line {ours[-1].lineno} of its cell)" if ours else ""
    return f"{type(error).__name__}: {error}{where}"


class Project:
    """One student's project: their own data, and the checks of their answers."""

    def __init__(self, name: str, student: str):
        self.name = name
        self.student = student
        self._reached: dict[int, int] = {}

    def rng(self, purpose: object = "data") -> np.random.Generator:
        """A new generator, which always gives this student the same numbers for this purpose."""
        return seeded(self.name, self.student, purpose)

    def passed(self, number: int, level: int = 1) -> bool:
        """Whether the task's check, when it last ran, was passed or reached this threshold."""
        return self._reached.get(number, 0) >= level

    def task(
        self,
        number: int,
        points: int | Mapping[float, int],
        allow: Collection[str] = (),
        metric: str = "score",
    ) -> Callable[[Function], Function]:
        """Run the check that this decorates, and print its verdict. It never stops the notebook.

        The check's arguments name the student's functions, and the last is `rng`. It raises Wrong to refuse
        them. An open task's check returns a score, and `points` maps thresholds, easiest first, to what each
        adds. `allow` names the functions and classes of the package that the answer may call.
        """

        def run(check: Function) -> Function:
            self._reached[number] = 0
            try:
                names = list(inspect.signature(check).parameters)[:-1]
                answers = [_guarded(self._answer(number, name, check), name, allow) for name in names]
                reveal_compiled_loops()
                with np.errstate(all="ignore"):
                    score = check(*answers, self.rng(number))
                self._reached[number], verdict = _award(points, score, metric)
            except NotTried:
                verdict = "not tried yet."
            except Wrong as wrong:
                verdict = f"not yet. {wrong}"
            except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
                verdict = f"not yet. The result is not of the kind that the task asks for ({error})."
            print(f"Task {number}: {verdict}")
            return check

        return run

    def _answer(self, number: int, name: str, check: Function) -> Any:
        return check.__globals__.get(name)


def _award(points: int | Mapping[float, int], score: Any, metric: str) -> tuple[int, str]:
    if not isinstance(points, Mapping):
        return 1, f"correct. {points} points."
    if not np.isfinite(score):
        raise Wrong(f"The {metric} is {score}. Does your result hold a NaN?")
    levels, worth = list(points), list(points.values())
    sign = 1 if levels[-1] >= levels[0] else -1
    reached = sum(bool(sign * score >= sign * level) for level in levels)
    further = f" The next threshold is {levels[reached]}." if reached < len(levels) else ""
    return reached, f"the {metric} is {score:.3g}. {sum(worth[:reached])} of {sum(worth)} points.{further}"


def _guarded(function: Any, name: str, allow: Collection[str]) -> Function:
    if not callable(function):
        raise Wrong(f"There is no function called {name}. Keep that name, and run its cell.")

    def call(*args: Any, **kwargs: Any) -> Any:
        args, kwargs = deepcopy((args, kwargs))  # an answer may write into its input
        try:
            with undoing_patches(), watching(allow) as used:
                result = function(*args, **kwargs)
                if isinstance(result, Iterator):  # a generator does its work only when it is read
                    result = tuple(result)
        except (Exception, SystemExit) as error:
            if type(error) is NotImplementedError and not error.args:  # a blank, not a library's complaint
                blank = traceback.extract_tb(error.__traceback__)[-1].name
                if blank == name:
                    raise NotTried from None
                raise Wrong(f"{name} needs {blank}, which you have not written yet.") from None
            raise Wrong(f"{name} raised {describe(error)}") from None
        if used:
            may = f" From the package's tools it may use {', '.join(allow)}." if allow else ""
            raise Wrong(
                f"{name} calls {used[0]} from the package, itself or through a helper, "
                f"but this task asks for your own code.{may}"
            )
        if result is None:
            raise Wrong(f"{name} returns nothing. Is a `return` missing?")
        return result

    return call
