"""The checks of a hand-out: what a student sees, and what the grader repeats on other inputs."""

from __future__ import annotations

import builtins
import inspect
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

import numpy as np

from .. import exercises
from .._grading.guard import reveal_compiled_loops, watching
from ..exercises import NotTried, Wrong

Function = Callable[..., Any]
HANDING_IN = """\
Your mark comes from the same checks on other data, so an open task's score will move a little.
To hand in: restart the kernel, run all the cells, and see that this total is still the same.
Then save, and upload this one .ipynb file where your teacher asks."""


@dataclass(frozen=True)
class Verdict:
    text: str
    reached: int = 0  # thresholds, of which a closed task has one
    points: int = 0
    full: bool = False


# Runs a check on the answers that its argument finds by name.
Attempt = Callable[[Callable[[str], Any]], Verdict]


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
        self._results: dict[int, tuple[Verdict, int]] = {}  # with what the task is worth
        self._allowed: dict[str, Collection[str]] = {}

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
        return number in self._results and self._results[number][0].reached >= level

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
            simulate or score are always allowed. A later task that calls this answer may use them through it.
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
            names = list(inspect.signature(check).parameters)[:-1]
            self._allowed |= dict.fromkeys(names, allow)
            worth = sum(points.values()) if isinstance(points, Mapping) else points
            self._results[number] = Verdict("interrupted."), worth

            def attempt(find: Callable[[str], Any]) -> Verdict:
                try:
                    answers = [_Guarded(find(name), name, self._allowed) for name in names]
                    reveal_compiled_loops()
                    with np.errstate(all="ignore"):
                        verdict = _award(points, check(*answers, self.rng(number)), metric)
                except NotTried:
                    return Verdict("not tried yet.")
                except Wrong as wrong:
                    return Verdict(f"not yet. {wrong}")
                except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
                    return Verdict(
                        f"not yet. The result is not of the kind that the task asks for ({error})."
                    )
                return replace(verdict, text=verdict.text + "".join(answer.advice for answer in answers))

            verdict = self._judge(number, names, check, attempt)
            self._results[number] = verdict, worth
            print(f"Task {number}: {verdict.text}")
            return check

        return run

    def total(self, tasks: int) -> None:
        """Print the points that each check gave when it last ran, their total, and how to hand in.

        Parameters
        ----------
        tasks : int
            How many tasks there are, so that a check that has not run is noticed.

        Examples
        --------
        >>> from ecgkf_lite.course.projects import Project
        >>> project = Project("demo", "ada")
        >>> @project.task(1, points=10)
        ... def check_1(rng):
        ...     pass
        Task 1: correct. 10 points.
        >>> project.total(tasks=2)  # doctest: +ELLIPSIS
        Task 1: 10 of 10
        Task 2: its check has not run
        Total for ada: 10 of the 10 points checked so far.
        ...
        """
        for number in range(1, tasks + 1):
            verdict, worth = self._results.get(number, (None, 0))
            print(f"Task {number}:", f"{verdict.points} of {worth}" if verdict else "its check has not run")
        earned = sum(verdict.points for verdict, _ in self._results.values())
        checked = sum(worth for _, worth in self._results.values())
        out_of = f"the {checked} points checked so far" if len(self._results) < tasks else f"{checked} points"
        print(f"Total for {self.student}: {earned} of {out_of}.\n\n{HANDING_IN}")
        if self.student == "reader":
            print("This is the book's copy. In a class, use the one that was made for your ID.")

    def _judge(self, number: int, names: Sequence[str], check: Function, attempt: Attempt) -> Verdict:
        return attempt(check.__globals__.get)


def _award(points: int | Mapping[float, int], score: Any, metric: str) -> Verdict:
    if not isinstance(points, Mapping):
        return Verdict(f"correct. {points} points.", reached=1, points=points, full=True)
    if not np.isfinite(score):
        raise Wrong(f"The {metric} is {score}. Does your result hold a NaN?")
    levels, worth = list(points), list(points.values())
    sign = 1 if levels[-1] >= levels[0] else -1
    reached = sum(bool(sign * score >= sign * level) for level in levels)
    earned, full = sum(worth[:reached]), reached == len(levels)
    further = "" if full else f" The next threshold is {levels[reached]}."
    text = f"the {metric} is {score:.3g}. {earned} of {sum(worth)} points.{further}"
    return Verdict(text, reached, earned, full)


class _Guarded:
    """An answer as its check sees it. `allowed` holds what each answer may use from the package."""

    def __init__(self, function: Any, name: str, allowed: Mapping[str, Collection[str]]):
        if not callable(function):
            raise Wrong(f"There is no function called {name}. Keep that name, and run its cell.")
        self.function = function
        self.name = name
        self.allowed = allowed
        self.advice = ""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        name, allow = self.name, self.allowed[self.name]
        args, kwargs = deepcopy((args, kwargs))  # an answer may write into its input
        try:
            with undoing_patches(), watching(allow, self.allowed) as used:
                result = self.function(*args, **kwargs)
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
                f"{name} calls {used[0].tool} from the package, itself or through a helper, "
                f"but this task asks for your own code.{may}{used[0].place}"
            )
        if result is None:
            raise Wrong(f"{name} returns nothing. Is a `return` missing?")
        if any(isinstance(part, list) for part in (result if isinstance(result, tuple) else [result])):
            self.advice = f" But {name} returns a list, and your later tasks may need `np.array` of it."
        return result
