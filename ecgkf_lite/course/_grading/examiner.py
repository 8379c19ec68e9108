"""What stands in for a hand-out's `project` inside the grader's Jupyter kernel."""

import ast
import linecache
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from IPython.utils.capture import capture_output

from ..exercises import Wrong
from ..projects.tasks import Attempt, Function, Project, Verdict, describe, seeded, undoing_patches
from .graft import Lifted, names_read, pieces, without


class Examiner(Project):
    """Runs the master's checks on hidden inputs, with answers that are loaded apart from the checks.

    `judged` holds the tasks that an earlier Jupyter kernel dealt with: whether each was passed, or None if it
    had to be stopped.
    """

    def __init__(
        self,
        given: Mapping[str, Any],
        answers: Lifted,
        solutions: Lifted,
        seed: str,
        judged: Mapping[int, bool | None],
    ):
        super().__init__(given["project"].name, given["project"].student)
        self._given = dict(given)
        self._answers = answers
        self._solutions = solutions
        self._seed = seed
        self._judged = judged
        self._task_of: dict[str, int] = {}

    def rng(self, purpose: object = "data") -> np.random.Generator:
        return seeded("hidden", self.name, self._seed, purpose)

    def _judge(self, number: int, names: Sequence[str], check: Function, attempt: Attempt) -> Verdict:
        """The best verdict, with the master's versions of earlier answers or with the student's own."""
        self._task_of |= dict.fromkeys(names, number)
        if number in self._judged:
            return Verdict("judged already.", reached=int(bool(self._judged[number])))
        read = set().union(*(names_read(self._answers[name]) for name in names))
        earlier = frozenset(name for name, task in self._task_of.items() if task < number and name in read)
        failed = frozenset(name for name in earlier if not self.passed(self._task_of[name]))
        stopped = frozenset(name for name in earlier if self._judged.get(self._task_of[name], True) is None)

        best = self._with(failed, attempt, "did not pass its check, or was missing.")
        # A function that fails its check may still suit its author's later code, which the master's may not.
        if not best.full and stopped != failed:
            own = self._with(stopped, attempt, "had to be stopped.")
            if own.reached > best.reached:
                best = own
            elif not best.reached and not best.text.startswith(own.text):
                best = replace(best, text=f"{best.text}\nWith your own the verdict was: {own.text}")
        # And one that passes may fail here: it returns a list, say, or spoils its arguments.
        if not best.reached and earlier != failed:
            why = f"did not work here. With your own the verdict was: {best.text}"
            best = max(best, self._with(earlier, attempt, why), key=lambda v: v.reached)
        return best

    def _with(self, borrowed: Collection[str], attempt: Attempt, why: str) -> Verdict:
        """Run a check with these functions taken from the master."""
        called: list[str] = []
        trouble: list[str] = []

        def lend(name: str) -> Function:
            solution = self._define(name, self._solutions, {}, [])

            def call(*args: Any, **kwargs: Any) -> Any:
                if name not in called:
                    called.append(name)
                return solution(*args, **kwargs)

            return call

        lent = {name: lend(name) for name in borrowed}
        verdict = attempt(lambda name: _quietly(self._define(name, self._answers, lent, trouble)))
        notes = [] if verdict.full else list(dict.fromkeys(trouble))  # a stray line that did no harm
        if called:
            notes.append(f"Judged with the teacher's {' and '.join(called)}, since what you wrote {why}")
        return replace(verdict, text="\n".join([verdict.text, *notes]))

    def _define(
        self, name: str, lifted: Lifted, lent: Mapping[str, Function], trouble: list[str]
    ) -> Function:
        # A namespace for each function: it can neither rename a check's tools nor pass notes to a decoder.
        names = {key: value for key, value in self._given.items() if key != name} | dict(lent)
        for place, code in without(lifted, name, lent, self._given) if lent else lifted[name]:
            file = f"<cell {place}>" if lifted is self._answers else f"<master's cell {place}>"
            with undoing_patches():
                trouble += [f"Cell {place} {what}" for what in _quietly(_load)(file, code, names, lent)[:1]]
        if not callable(names.get(name)):
            raise Wrong(f"No function called {name} was defined.")
        return names[name]


def _load(file: str, code: str, names: dict[str, Any], lent: Mapping[str, Function]) -> list[str]:
    """Run a cell, and list what went wrong.

    Its statements run one by one. A trial or a plot may lean on something that only the student's own
    session held, and must not cost the function below it.
    """
    if file.startswith("<cell"):  # so that the guard can quote a line, but never one of the master's
        linecache.cache[file] = (len(code), None, code.splitlines(keepends=True), file)
    parts, trouble = _compile(file, code)
    if trouble:
        parts = [part for piece in pieces(code) for part in _compile(file, piece)[0]]
    for part in parts:
        try:
            exec(part, names)
        except (Exception, SystemExit) as error:
            trouble.append(f"raised {describe(error)}")
        names.update(lent)
    return trouble


def _compile(file: str, code: str) -> tuple[list[Any], list[str]]:
    """The statements, or why they cannot be read."""
    try:
        body = ast.parse(code).body
        futures = [node for node in body if isinstance(node, ast.ImportFrom) and node.module == "__future__"]
        return [compile(ast.Module([*futures, node], []), file, "exec") for node in body], []
    except SyntaxError as error:
        line = (error.text or "").strip()
        return [], [f"has a syntax error in line {error.lineno}, {error.msg}: {line}"]
    except (ValueError, RecursionError, MemoryError) as error:
        return [], [f"cannot be read as Python: {error}"]


def _quietly(function: Function) -> Callable[..., Any]:
    """What an answer prints or draws is dropped, so it can neither pose as a verdict nor flood the grader."""

    def call(*args: Any, **kwargs: Any) -> Any:
        with (
            Path(os.devnull).open("w", encoding="utf-8") as nowhere,
            redirect_stdout(nowhere),
            redirect_stderr(nowhere),
            capture_output(stdout=False, stderr=False),
        ):
            return function(*args, **kwargs)

    return call
