"""What stands in for a hand-out's `project` inside the grader's Jupyter kernel."""

import ast
import os
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
from IPython.utils.capture import capture_output

from ..exercises import Wrong
from ..projects.tasks import Function, Project, describe, seeded, undoing_patches

Cells = list[tuple[int, str]]  # the place of each cell in the submission, and its code


class Examiner(Project):
    """Runs the master's checks on hidden inputs, with answers that are loaded apart from the checks."""

    def __init__(self, given: Mapping[str, Any], answers: Mapping[str, Cells], seed: str):
        super().__init__(given["project"].name, given["project"].student)
        self._given = dict(given)
        self._answers = answers
        self._seed = seed

    def rng(self, purpose: object = "data") -> np.random.Generator:
        return seeded("hidden", self.name, self._seed, purpose)

    def _answer(self, number: int, name: str, check: Function) -> Any:
        # A namespace for each function: it can neither rename a check's tools nor pass notes to a decoder.
        names = {key: value for key, value in self._given.items() if key != name}
        trouble = []
        for place, code in self._answers[name]:
            with undoing_patches():
                trouble += _quietly(_load)(place, code, names)[:1]
        function = names.get(name)
        if not callable(function):
            raise Wrong(" ".join([f"No function called {name} was defined.", *trouble]))
        for line in trouble:
            print(line)
        return _quietly(function)


def _load(place: int, code: str, names: dict[str, Any]) -> list[str]:
    """Run a cell, and list what went wrong.

    Its statements run one by one. A trial or a plot may lean on something that only the student's own
    session held, and must not cost the function below it.
    """
    try:
        body = ast.parse(code).body
        futures = [node for node in body if isinstance(node, ast.ImportFrom) and node.module == "__future__"]
        parts = [compile(ast.Module([*futures, node], []), f"<cell {place}>", "exec") for node in body]
    except SyntaxError as error:
        line = (error.text or "").strip()
        return [f"Cell {place} has a syntax error in line {error.lineno}, {error.msg}: {line}"]
    except (ValueError, RecursionError, MemoryError) as error:
        return [f"Cell {place} cannot be read as Python: {error}"]
    trouble = []
    for part in parts:
        try:
            exec(part, names)
        except (Exception, SystemExit) as error:
            trouble.append(f"Cell {place} raised {describe(error)}")
    return trouble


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
