"""The checks of a hand-out: what a student sees, and what the grader repeats on other inputs."""

from __future__ import annotations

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
    """One student's project: their own data, and the checks of their answers.

    Parameters
    ----------
    name : str
        The project, such as "scalar".
    student : str
        The student's ID. With `name`, it seeds all their data.

    Attributes
    ----------
    name, student : str
        As given.

    Examples
    --------
    >>> from ecgkf_lite.course.projects import Project, compare
    >>> project = Project("demo", "ada")
    >>> def gain(P, R):
    ...     return P / (P + R)
    >>> @project.task(1, points=10)
    ... def check_1(gain, rng):
    ...     P, R = rng.uniform(1, 2, 2)
    ...     compare(gain(P, R), P / (P + R), "The gain")
    Task 1: correct. 10 points.
    """

    def __init__(self, name: str, student: str):
        self.name = name
        self.student = student
        self._reached: dict[int, int] = {}

    def rng(self, purpose: object = "data") -> np.random.Generator:
        """A new generator, which always gives this student the same numbers for this purpose.

        Parameters
        ----------
        purpose : str or int, default "data"
            Different purposes give unrelated numbers. A task's check gets the generator of its number.

        Returns
        -------
        numpy.random.Generator
            Seeded by the project, the student and the purpose, alike on any machine.

        Examples
        --------
        >>> from ecgkf_lite.course.projects import Project
        >>> ada, bob = Project("demo", "ada"), Project("demo", "bob")
        >>> ada.rng().random() == ada.rng().random(), ada.rng().random() == bob.rng().random()
        (True, False)
        """
        return seeded(self.name, self.student, purpose)

    def passed(self, number: int, level: int = 1) -> bool:
        """Whether a task's check, when it last ran, was passed or reached a threshold.

        Parameters
        ----------
        number : int
            The task.
        level : int, default 1
            Which threshold of an open task, counted from 1 for the easiest.

        Returns
        -------
        bool
            False also if the check has not run.

        Examples
        --------
        >>> from ecgkf_lite.course.projects import Project
        >>> project = Project("demo", "ada")
        >>> @project.task(1, points={3: 10, 6: 5})
        ... def check_1(rng):
        ...     return 4.5
        Task 1: the score is 4.5. 10 of 15 points. The next threshold is 6.
        >>> project.passed(1), project.passed(1, level=2)
        (True, False)
        """
        return self._reached.get(number, 0) >= level

    def task(
        self,
        number: int,
        points: int | Mapping[float, int],
        allow: Collection[str] = (),
        metric: str = "score",
    ) -> Callable[[Function], Function]:
        """Run the check that this decorates, and print its verdict.

        The check's arguments name the student's functions, and the last is `rng`. It raises `Wrong` to refuse
        them. An open task's check returns a score. A wrong answer never stops the notebook.

        Parameters
        ----------
        number : int
            The task, counted from 1.
        points : int or mapping of float to int
            What it is worth. For an open task: each threshold, easiest first, and what reaching it adds.
            If the thresholds fall, a lower score is better.
        allow : collection of str, optional
            The functions and classes of the package that the answer may call. Those that only draw,
            simulate or score are always allowed.
        metric : str, default "score"
            What the verdict calls the score.

        Returns
        -------
        callable
            The decorator. It runs the check at once, and returns it unchanged.

        Notes
        -----
        The grader reads `number` and `points` from the master's source, so write them in figures.

        Examples
        --------
        >>> from ecgkf_lite.course.projects import Project
        >>> def level(z):
        ...     return z.mean()
        >>> @Project("demo", "ada").task(1, points={1.0: 10, 0.1: 5}, metric="error")
        ... def check_1(level, rng):
        ...     return abs(level(rng.permutation([4.0, 7.0])) - 5)
        Task 1: the error is 0.5. 10 of 15 points. The next threshold is 0.1.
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
