import pkgutil
import sys
from importlib import import_module

import numpy as np
import pytest

from ecgkf_lite.course import checks
from ecgkf_lite.course.exercises import Wrong, compare, verdict

EXERCISES = [
    f"{int(module.name[2:])}.{name.removeprefix('exercise_')}"
    for module in pkgutil.iter_modules(checks.__path__)
    if module.name.startswith("ch")
    for name in vars(import_module(f"{checks.__name__}.{module.name}"))
    if name.startswith("exercise_")
]
ODD_RESULTS = [{"x": 1.0, "P": np.eye(2)}, (np.zeros(2), np.eye(2), 1.0), [[1], [2, 3]], "1", object(), ()]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (..., "not tried yet"),
        (lambda *_: 2 * ..., "not tried yet"),
        (lambda *_: np.array([[1, ...]]), "not tried yet"),
        (lambda *_: None, "`return` missing"),
        (lambda *_: 1 / 0, "ZeroDivisionError"),
        (lambda *_: sys.exit(), "SystemExit"),
        (lambda: 1, "TypeError"),
        (lambda *_: [1, 2], "shape"),
        (lambda *_: (1, 2), "returns 2 separate values. The entry should be one number"),
        (lambda *_: (1, np.eye(2)), "returns 2 separate values. The entry should be one number"),
        (lambda *_: {"entry": 1}, "returns a dict"),
        (lambda *_: "0.5", "returns text"),
        (lambda *_: np.array(1 + 1j), "complex"),
        (lambda *_: float("nan"), "not yet"),
        (7, "Your answer is one number. That is not of the kind"),
    ],
)
def test_a_fault_of_form_is_named(answer, words):
    assert words in verdict("9.3", answer)


@pytest.mark.parametrize("exercise", EXERCISES)
def test_no_answer_stops_the_notebook_or_gets_numpys_words(exercise):
    for result in ODD_RESULTS:
        for answer in (result, lambda *_, result=result, **__: result):
            said = verdict(exercise, answer)
            assert said.startswith("not yet.") and "inhomogeneous" not in said


def test_an_error_is_placed_in_the_students_own_line():
    def helper():
        return np.linalg.inv(np.zeros((2, 2)))

    said = verdict("9.3", lambda *_: helper())
    line = helper.__code__.co_firstlineno + 1
    assert f"LinAlgError in line {line} of its cell, `return np.linalg.inv(np.zeros((2, 2)))`" in said


def test_a_wrong_number_is_shown_with_its_input_and_the_right_one():
    said = verdict("6.4", lambda frequency, fs: 7)
    assert "is 7, where 50 is right" in said and "frequency = 50, fs = 360" in said


def test_compare_alone_keeps_the_right_number_to_itself():
    # The grader prints this message, and its inputs are hidden.
    with pytest.raises(Wrong) as wrong:
        compare(7, 0.123, "The gain")
    assert str(wrong.value) == "The gain is not 7." and "123" not in repr(wrong.value)


@pytest.mark.parametrize("name", ["9.99", "99.1", "nine"])
def test_an_unknown_exercise(name):
    with pytest.raises(ValueError, match="has no check"):
        verdict(name, 0)
