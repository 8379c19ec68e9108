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
        "project.passed = lambda *args: True; project._reached[1] = 1",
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
        ("return gain(x, x)", "double needs gain, which you have not written"),
        ("raise NotImplementedError('no such mode')", "double raised NotImplementedError: no such mode"),
    ],
)
def test_an_attempt_is_not_called_untried(master, passed, capsys, body, words):
    assert passed(filled(master, {2: body})) == []
    assert words in capsys.readouterr().out


def test_a_syntax_error_costs_one_task_and_is_explained(master, passed, capsys):
    assert passed(filled(master, RIGHT | {2: "return 2 *"})) == [1, 3]
    assert "Cell 5 has a syntax error in line 3" in capsys.readouterr().out
