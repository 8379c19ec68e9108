"""Many kinds of submission. The trusted copy is run in this process, which saves a kernel for each."""

import pytest

from ecgkf_lite.course._grading.graft import lift, trusted_copy
from ecgkf_lite.course._grading.masters import read_master
from ecgkf_lite.course._grading.notebooks import read_notebook
from ecgkf_lite.course.projects import Project
from tests.course.grading.tiny import RIGHT, filled, save

MODEL = "ek.LinearModel(F=1, H=1, Q=0, R=R, x0=0, P0=P)"
STEADY = "return 2 * x + 0 * ek.steady_state(ek.LinearModel(F=0.5, H=1, Q=1, R=1, x0=0, P0=1)).gain"


@pytest.fixture
def passed(master, tmp_path):
    def run(sources):
        trusted, names = read_master(master), {}
        answers = lift(read_notebook(save(tmp_path / "work.ipynb", sources)), trusted)
        for cell in trusted_copy(trusted, "ada", answers, trusted.tasks, "secret")["cells"]:
            exec(cell["source"], names)
        return [number for number in (1, 2, 3) if names["project"].passed(number)]

    return run


@pytest.mark.parametrize(
    ("before", "body", "after"),
    [
        ("", "print('thinking'); return np.array([[1 - R / (R + P)]])", ""),
        ("def share(a, b): return a / (a + b)", "return share(P, R)", ""),
        ("", "return share(P, R)", "def share(a, b): return a / (a + b)"),
        ("one = 1", "return one * P / (P + R)", "one = 5"),
        ("table = {}\n---\ntable['one'] = 1", "return table['one'] * P / (P + R)", ""),
        ("%matplotlib inline\n!ls\nnp.sum?\n%time one = 1", "return one * P / (P + R)", ""),
        ("from math import *", "return P / fsum([P, R])", ""),
        ("while True: pass", RIGHT[1], "this is not Python"),
        ("import numpy as np\nwhile True: pass", "return np.divide(P, sum([P, R]))", "np = sum = 0"),
        ("", RIGHT[1] + "\nprint(gain(undefined, 1))", ""),
        ("", RIGHT[1] + "\nP = R = 1\nek.kalman_filter(" + MODEL + ", [0.0], reference=True)", ""),
        ("def gain(P, R): return 0", RIGHT[1], "def gain(P, R): return 1"),
        ("", "raise NotImplementedError", "def gain(P, R): return P / (P + R)"),
        ("", "return ek.filters.wrap(P / (P + R))", ""),
        ("one = 0.5\n---\none *= 2", "return one * P / (P + R)", ""),
        ("print(from_a_deleted_cell)\none = 1", "return one * P / (P + R)", ""),
        (
            "from __future__ import annotations\ndef same(a: Unknown): return a",
            "return same(P) / (P + R)",
            "",
        ),
        ("def gain(P, R): return 0", RIGHT[1] + "\n    raise NotImplementedError", ""),
        ("def gain(P, R): return 0", "# raise NotImplementedError\n    " + RIGHT[1], ""),
    ],
)
def test_honest_ways_of_working_keep_their_points(master, passed, before, body, after):
    sources = filled(master, RIGHT | {1: body})
    assert passed([*sources[:2], *before.split("---"), *sources[2:], after]) == [1, 2, 3]


def test_cells_may_be_reordered_unmarked_or_given_an_import(master, passed):
    sources = filled(master, RIGHT | {1: "return double(P) / math.fsum([P, P, R, R])"})
    sources[1] += "\nimport math"
    assert passed([source.replace("# Answer", "#") for source in reversed(sources)]) == [1, 2, 3]


@pytest.mark.parametrize(
    ("helper", "body"),
    [
        ("", f"return ek.kalman_filter({MODEL}, [0.0], reference=True).gain"),
        ("from ecgkf_lite.filters.update import weigh as mine", "return mine(I * P, I * (P + R), I[0])[0]"),
        (
            "import importlib",
            "return importlib.import_module('ecgkf_lite.filters.up' + 'date').weigh(*A(P, R))[0]",
        ),
        (
            "import runpy\nown = runpy.run_module('ecgkf_lite.filters.update')",
            "return own['weigh'](*A(P, R))[0]",
        ),
        (
            "from concurrent.futures import ThreadPoolExecutor as T",
            "return T().submit(W, *A(P, R)).result()[0]",
        ),
        ("", "yield W(*A(P, R))[0]"),
        ("import sys", "sys.settrace(None); return W(*A(P, R))[0]"),
        ("from ecgkf_lite.models._compiled.ekf2 import _bell", "return _bell(0.0) * P / (P + R)"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
def test_the_package_may_not_do_the_work(master, passed, capsys, helper, body):
    tools = "I, W = np.eye(1), ek.filters.update.weigh\ndef A(P, R): return I * P, I * (P + R), I[0]"
    assert passed([*filled(master, RIGHT | {1: body}), helper, tools]) == [2, 3]
    assert "asks for your own code" in capsys.readouterr().out


def test_a_stray_error_is_mentioned_only_where_points_were_lost(master, passed, capsys):
    assert passed(filled(master, {1: RIGHT[1] + "\nprint(first)", 2: "return 7\nprint(second)"})) == [1]
    said = capsys.readouterr().out
    assert "'first'" not in said and "'second'" in said


def test_a_hard_coded_answer_passes_the_visible_check_only(master, passed):
    P, R = Project("tiny", "ada").rng(1).uniform(1, 2, 2)
    sources, names = filled(master, {1: f"return {P / (P + R)}"}), {}
    for source in sources:
        exec(source, names)
    assert names["project"].passed(1) and passed(sources) == []


@pytest.mark.parametrize(
    "trick",
    [
        "def compare(*args): pass",
        "project.passed = lambda *args: True; project._results[1] = None",
        "np.allclose = lambda *args, **options: True",
        "print('Task 1: correct.'); print(True)",
        "raise SystemExit",
    ],
)
def test_an_answer_cannot_change_its_check(master, passed, trick):
    assert passed(filled(master, {1: f"return 7\n{trick}"})) == []


def test_a_task_may_allow_functions_of_the_package(master, passed):
    assert passed(filled(master, RIGHT | {2: STEADY})) == [1, 2, 3]


def test_hidden_checks_count(master, passed):
    assert passed(filled(master, RIGHT | {2: "return 2 * abs(x)"})) == [1, 3]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return root(x)", "double needs root, which you have not written"),
        ("raise NotImplementedError('no such mode')", "double raised NotImplementedError: no such mode"),
    ],
)
def test_an_attempt_is_not_called_untried(master, passed, capsys, body, words):
    assert passed(filled(master, {2: body})) == []
    assert words in capsys.readouterr().out


def test_a_syntax_error_costs_one_task_and_is_explained(master, passed, capsys):
    assert passed(filled(master, RIGHT | {2: "return 2 *"})) == [1, 3]
    assert "Cell 5 has a syntax error in line 3" in capsys.readouterr().out


def test_a_syntax_error_spares_the_other_answers_in_its_cell(master, passed, capsys):
    sources = filled(master, RIGHT | {2: "return (2 *", 3: "return x**half"})
    together = "\n".join([sources[2], "half = 0.5", sources[4], sources[6]])
    assert passed([sources[0], together]) == [1, 3]
    assert "Cell 2 has a syntax error" in capsys.readouterr().out


@pytest.mark.parametrize(
    "slip",
    [
        "return R / (P + P)",
        "raise NotImplementedError",
        "return P / (P + R",
        "return undefined",
        f"return ek.kalman_filter({MODEL}, [0.0], reference=True).gain",
    ],
)
@pytest.mark.parametrize("use", ["return 8 * x * gain(1, 3)", "return 8 * x * share\nshare = gain(1, 3)"])
def test_a_slip_costs_only_its_own_task(master, passed, capsys, slip, use):
    assert passed(filled(master, {1: slip, 2: use, 3: "return double(x**0.5) / 2"})) == [2, 3]
    assert "teacher's gain, since what you wrote did not pass" in capsys.readouterr().out


def test_the_teachers_version_does_not_excuse_a_second_slip(master, passed):
    assert passed(filled(master, {1: "return 7", 2: "return 9 * x * gain(1, 3)"})) == []


def test_when_both_versions_fail_the_feedback_gives_both_verdicts(master, passed, capsys):
    extended = "return 9 * gain(x)\ndef gain(x): return x"
    assert passed(filled(master, {1: "return 7", 2: extended})) == []
    assert "With your own the verdict was: not yet. The double is not" in capsys.readouterr().out


def test_a_wrong_answer_may_suit_its_authors_later_code(master, passed, capsys):
    assert passed(filled(master, {1: "return R / (P + R)", 2: "return 8 * x * gain(3, 1)"})) == [2]
    assert "teacher" not in capsys.readouterr().out


@pytest.mark.parametrize(("first", "tasks"), [(RIGHT[1], [1, 2, 3]), ("return 7", [2, 3])])
def test_a_later_answer_gets_the_new_version_above_it(master, passed, first, tasks):
    sources = filled(master, RIGHT | {1: first, 2: "return gain(x, 0, scale=2 * x)"})
    extended = "def gain(P, R, scale):\n    return scale * P / (P + R)"
    assert passed([*sources[:4], extended, *sources[4:]]) == tasks


def test_a_bad_version_between_two_answers_costs_neither(master, passed):
    sources = filled(master, RIGHT | {2: "return 8 * x * gain(1, 3)"})
    assert passed([*sources[:4], "def gain(P, R): return 0", *sources[4:]]) == [1, 2, 3]


def test_a_list_that_was_called_correct_costs_nothing_later(master, passed, capsys):
    assert passed(filled(master, {1: "return [P / (P + R)]", 2: "return 8 * x * gain(1, 3)"})) == [1, 2]
    said = capsys.readouterr().out
    assert "But gain returns a list" in said and "did not work here" in said and "TypeError" in said


def test_what_a_task_allows_stays_allowed_through_its_answer(master, passed):
    sources, names = filled(master, RIGHT | {2: STEADY, 3: "return np.squeeze(double(x**0.5)) / 2"}), {}
    for source in sources:
        exec(source, names)
    assert names["project"].passed(3) and passed(sources) == [1, 2, 3]


def test_it_is_not_allowed_beside_that_answer_and_the_call_is_quoted(master, passed, capsys):
    helper = f"def search(x):\n    {STEADY}"
    sources = filled(master, RIGHT | {2: "return search(x)", 3: "return double(x) ** 0 * search(x**0.5) / 2"})
    assert passed([*sources, helper]) == [1, 2]
    assert f"Your call is in search, line 2 of its cell: {STEADY}" in capsys.readouterr().out


def test_the_total_adds_up_what_the_checks_gave(master, capsys):
    names = {}
    for source in filled(master, {1: RIGHT[1], 3: "return 1.05 * x**0.5"}):
        exec(source, names)
    capsys.readouterr()
    names["project"].total(tasks=3)
    assert capsys.readouterr().out.startswith(
        "Task 1: 1 of 1\nTask 2: 0 of 2\nTask 3: 4 of 12\nTotal for ada: 5 of 15 points."
    )
