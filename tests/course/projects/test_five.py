"""The course's own five projects."""

import re
import tomllib
from pathlib import Path

import pytest

from ecgkf_lite.course import figures
from ecgkf_lite.course._grading.grader import Settings, grade_file
from ecgkf_lite.course._grading.masters import CHECKOUT, assign, find_master, handout
from ecgkf_lite.course._grading.notebooks import read_notebook

HERE = Path(__file__).parent
PATIENT = Settings(timeout=600)  # the test machine may be busy
every_project = pytest.mark.parametrize("project", ["scalar", "notch", "ekf2", "intervals", "ensemble"])


@every_project
def test_the_reference_earns_full_marks(project):
    grade = grade_file(CHECKOUT / "instructor" / f"{project}.ipynb", PATIENT)
    assert (grade.score, grade.max_score, grade.status) == (100, 100, "ok"), grade


@every_project
def test_the_blank_earns_nothing(project, tmp_path):
    grade = grade_file(assign(project, ["ada"], tmp_path)[0], PATIENT)
    assert (grade.score, grade.max_score, grade.status) == (0, 100, "ok"), grade
    assert all(mark.comment.endswith("not tried yet.") for mark in grade.marks)


def test_a_version_1_handout_is_still_graded():
    """Never edit or remake this file: students hold others like it."""
    grade = grade_file(HERE / "version1.json", PATIENT)
    assert (grade.student, [mark.points for mark in grade.marks]) == ("s1234", [15, 10, 10, 15, 10, 15, 25])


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
    assert re.findall(r"\d+", so_far) == [str(sum(master.tasks[-1].points[:n])) for n in (1, 2, 3)]


@every_project
def test_the_solved_notebook_runs_and_slips_are_diagnosed(project, monkeypatch, capsys):
    monkeypatch.setattr(figures, "display", lambda *_, **__: None)
    master, names = find_master(project), {}
    for source in master.notebook.code.values():
        exec(source, names)
    assert all(names["project"].passed(task.number, len(task.points)) for task in master.tasks)

    answers = [source for source in master.notebook.code.values() if source.startswith("# Answer")]
    for number, right, wrong, words in tomllib.loads((HERE / "slips.toml").read_text("utf-8"))[project]:
        capsys.readouterr()
        assert right in answers[number - 1]
        for source in (answers[number - 1].replace(right, wrong), master.tasks[number - 1].check):
            exec(source, names)
        assert words in capsys.readouterr().out and not names["project"].passed(number), (number, right)
        exec(answers[number - 1], names)


def test_a_notch_may_be_designed_with_the_given_gain():
    """The brief offers `settled`, which calls the package."""
    master, names = find_master("notch"), {"STUDENT": "ada"}
    answer = """
def design(frequency, width, fs):
    trial = 1e-3
    f, W = measured_response(*settled(frequency, trial), n=8000)
    return trial * (width / (f[1] * np.sum(abs(W / W[0]) ** 2 < 0.5))) ** 2
"""
    for source in (*master.given, answer, master.tasks[3].check):
        exec(source, names)
    assert names["project"].passed(4)
