"""The five hand-outs of release 17d663f, with its answers. Never remake them: students hold the like."""

import csv
import json
import re
from pathlib import Path

import pytest

from ecgkf_lite.cli import main
from ecgkf_lite.course import figures
from tests.course.projects.conftest import bytecode, quick_kernels  # noqa: F401

FOLDER = Path(__file__).parent / "handouts"
every_project = pytest.mark.parametrize("project", ["scalar", "notch", "ekf2", "intervals", "ensemble"])


def blank(project):
    return json.loads((FOLDER / f"{project}.json").read_bytes())


def solved(project):
    notebook = blank(project)
    text = (FOLDER / f"{project}-answers.txt").read_text("utf-8")
    answers = re.split(r"\n+(?=# Answer \d)", text)
    cells = [cell for cell in notebook["cells"] if cell["source"].startswith("# Answer")]
    for cell, answer in zip(cells, answers, strict=True):
        cell["source"] = answer
    return notebook


@every_project
def test_a_solved_handout_earns_full_marks(project, tmp_path):
    submission, table = tmp_path / "submission.ipynb", tmp_path / "grades.csv"
    submission.write_text(json.dumps(solved(project)), "utf-8")
    assert main(["grade", str(submission), "-o", str(table), "--timeout", "600"]) == 0
    (row,) = csv.DictReader(table.read_text("utf-8").splitlines())
    marks = [row[column] for column in ("student", "project", "score", "max_score", "status")]
    assert marks == ["s2024", project, "100", "100", "ok"], (tmp_path / row["feedback"]).read_text("utf-8")


@every_project
def test_a_handout_runs_its_own_checks(project, monkeypatch, capsys):
    """The grader takes its checks from today's master. A student runs those in the copy that they hold."""
    monkeypatch.setattr(figures, "display", lambda *_, **__: None)

    def verdicts(notebook):
        names = {}
        for cell in notebook["cells"]:
            if cell["cell_type"] == "code":
                exec(cell["source"], names)
        return re.findall(r"^Task \d+: (.*)", capsys.readouterr().out, re.M)

    assert set(verdicts(blank(project))) == {"not tried yet."}
    said = verdicts(solved(project))
    points = [re.search(r"(\d+)(?: of \d+)? points\.", verdict) for verdict in said]
    assert all(points) and sum(int(found[1]) for found in points) == 100, said
