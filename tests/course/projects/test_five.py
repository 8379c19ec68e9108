"""The course's own five projects."""

import re
import tomllib
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np
import pytest

from ecgkf_lite.course import figures
from ecgkf_lite.course._grading.grader import Settings, grade_file
from ecgkf_lite.course._grading.graft import lift, trusted_copy
from ecgkf_lite.course._grading.masters import CHECKOUT, assign, find_master, handout, master_for
from ecgkf_lite.course._grading.notebooks import read_notebook

HERE = Path(__file__).parent
PATIENT = Settings(timeout=600)  # the test machine may be busy
every_project = pytest.mark.parametrize("project", ["scalar", "notch", "ekf2", "intervals", "ensemble"])


def edited(notebook, right, wrong, number):
    cells = tuple(
        (kind, text.replace(right, wrong) if text.startswith(f"# Answer {number}") else text)
        for kind, text in notebook.cells
    )
    assert cells != notebook.cells
    return replace(notebook, cells=cells)


def points_for(submission):
    """The grader's marks, from its trusted copy run in this process, which saves a kernel."""
    master, names = master_for(submission), {}
    for cell in trusted_copy(master, "ada", lift(submission, master), master.tasks, "secret")["cells"]:
        exec(cell["source"], names)
    passed = names["project"].passed
    return [sum(p for n, p in enumerate(task.points, 1) if passed(task.number, n)) for task in master.tasks]


@every_project
def test_the_reference_earns_full_marks(project):
    grade = grade_file(CHECKOUT / "instructor" / f"{project}.ipynb", PATIENT)
    assert (grade.score, grade.max_score, grade.status) == (100, 100, "ok"), grade


@every_project
def test_the_blank_earns_nothing(project, tmp_path, capsys):
    assert not any(points_for(read_notebook(assign(project, ["ada"], tmp_path)[0])))
    assert set(re.findall(r"^Task \d: (.*)", capsys.readouterr().out, re.M)) == {"not tried yet."}


@pytest.mark.parametrize(
    ("project", "number", "right", "wrong"),
    [
        ("scalar", 1, "F * F * P", "F * P"),
        ("notch", 2, "F @ P @ F.T", "F @ P @ F"),
        ("ekf2", 1, "(u**2 - 1)", "(u**2 + 1)"),
        ("intervals", 1, "np.median(", "np.median(("),
        ("ensemble", 2, "E.T @ A).T", "E.T @ A)"),
    ],
)
def test_one_slip_costs_one_task(project, number, right, wrong, capsys):
    master = find_master(project)
    expected = [0 if task.number == number else sum(task.points) for task in master.tasks]
    assert points_for(edited(master.notebook, right, wrong, number)) == expected
    assert "Judged with the teacher's" in capsys.readouterr().out


def test_lists_cost_nothing():
    lists = edited(find_master("notch").notebook, "np.array(means), np.array(covs)", "means, covs", 2)
    assert sum(points_for(lists)) == 100


def test_the_lent_scalar_filter_takes_a_noise_for_each_sample():
    """Students extend their task 1 to this for task 7, so a slip there needs a version that can too."""
    master, names = find_master("scalar"), {"np": np}
    exec(lift(master.notebook, master)["kalman"][-1][1], names)
    mean, variance = names["kalman"](np.array([2, np.nan]), 1, np.array([1, 3]), np.array([1, np.nan]), 0, 0)
    assert (mean.tolist(), variance.tolist()) == ([1, 1], [0.5, 3.5])


def test_the_search_that_task_4_offers_may_be_used_in_task_6():
    """`settled` calls the package, and format 1's solution to task 6 calls `design`."""
    search = """trial = 1e-3
    f, W = measured_response(*settled(frequency, trial), n=8000)
    return trial * (width / (f[1] * np.sum(abs(W / W[0]) ** 2 < 0.5))) ** 2"""
    solved = read_notebook(CHECKOUT / "instructor" / "format1" / "notch.ipynb")
    assert sum(points_for(edited(solved, "return 2 * (np.pi * width / fs) ** 2", search, 4))) == 100


def test_a_refusal_quotes_the_students_call_not_the_given_functions(capsys):
    call = "F, H, _ = settled(nominal, q)"
    solved = edited(find_master("notch").notebook, "F, H = hum_model([nominal], fs)", call, 6)
    assert sum(points_for(solved)) == 90
    assert f"Your call is in mains_frequency, line 5 of its cell: {call}" in capsys.readouterr().out


def test_a_version_1_handout_is_still_graded():
    """Never edit or remake this file: students hold others like it."""
    grade = grade_file(HERE / "version1.json", PATIENT)
    assert (grade.student, [mark.points for mark in grade.marks]) == ("s1234", [15, 10, 10, 15, 10, 15, 25])
    assert "format 1" in grade.note


@every_project
def test_the_book_holds_the_masters_handout(project):
    cells = tuple(
        (cell["cell_type"], cell["source"]) for cell in handout(find_master(project), "reader")["cells"]
    )
    assert read_notebook(CHECKOUT / "book" / "projects" / f"{project}.ipynb").cells == cells


@every_project
def test_the_brief_states_the_points_and_thresholds(project):
    master = find_master(project)
    prose = "\n".join(text for kind, text in master.notebook.cells if kind == "markdown")
    assert re.findall(r"^\| \d \|.*\| (\d+) \|$", prose, re.M) == [str(sum(t.points)) for t in master.tasks]
    thresholds, so_far = re.search(r"(.*)\n.*\n\| Points so far (.*)", prose).groups()
    assert re.findall(r"[\d.]+", thresholds) == re.findall(r"([\d.]+): \d+[,}]", master.tasks[-1].check)
    assert re.findall(r"\d+", so_far) == list(map(str, accumulate(master.tasks[-1].points)))
    assert master.notebook.cells[-1][1].endswith(f"project.total(tasks={len(master.tasks)})")


@every_project
def test_the_solved_notebook_runs_and_slips_are_diagnosed(project, monkeypatch, capsys):
    monkeypatch.setattr(figures, "display", lambda *_, **__: None)
    master, names = find_master(project), {}
    for source in master.notebook.code.values():
        exec(source, names)
    assert "Total for reader: 100 of 100 points." in capsys.readouterr().out

    answers = [source for source in master.notebook.code.values() if source.startswith("# Answer")]
    for number, right, wrong, words in tomllib.loads((HERE / "slips.toml").read_text("utf-8"))[project]:
        capsys.readouterr()
        assert right in answers[number - 1]
        for source in (answers[number - 1].replace(right, wrong), master.tasks[number - 1].check):
            exec(source, names)
        assert words in capsys.readouterr().out and not names["project"].passed(number), (number, right)
        exec(answers[number - 1], names)
