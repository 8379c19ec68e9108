import json
import subprocess
import sys

import nbformat
import pytest

from ecgkf_lite.cli import main
from ecgkf_lite.course._grading import masters
from ecgkf_lite.course._grading.notebooks import read_notebook
from ecgkf_lite.course.projects import Project
from tests.course.grading.tiny import CELLS, save


def assign(master, folder, *students):
    return main(["assign", "tiny", "--master", str(master), "-o", str(folder), "--student", *students])


def test_a_handout_is_a_valid_notebook_without_solutions_or_hidden_checks(master, tmp_path):
    assert assign(master, tmp_path, "ada") == 0
    text = (tmp_path / "tiny-ada.ipynb").read_text(encoding="utf-8")
    nbformat.validate(json.loads(text))
    assert not any(secret in text for secret in ["P / (P + R)", "SOLUTION", "negative", "HIDDEN"])
    assert text.count("raise NotImplementedError") == 3


def test_work_is_never_overwritten_and_nothing_is_half_done(master, tmp_path, capsys):
    (tmp_path / "tiny-ada.ipynb").write_bytes(b"hours of work")
    assert assign(master, tmp_path, "bob", "ada") == 1
    assert "exists" in capsys.readouterr().err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"hours of work"]


def test_any_id_stays_in_the_folder_and_comes_back_unchanged(master, tmp_path):
    students = ["../up", "..\\up", 'say "hi" \\1', "Zoë 李", "007"]
    assert assign(master, tmp_path / "out", *students) == 0
    assert sorted(read_notebook(path).student for path in (tmp_path / "out").iterdir()) == sorted(students)


@pytest.mark.parametrize("students", [[" "], ["a\nb"], ["Ada", "ada"]])
def test_unusable_ids_are_refused(master, tmp_path, students):
    assert assign(master, tmp_path, *students) == 1 and not list(tmp_path.iterdir())


def test_the_id_seeds_the_data():
    ada, again, bob = (Project("tiny", student).rng().random() for student in ("ada", "ada", "bob"))
    assert ada == again != bob


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("# END SOLUTION", ""),
        ("# BEGIN SOLUTION", "#begin solution"),
        ("# END HIDDEN", ""),
        ("# Answer 2", "# Answer 4"),
        ("points=1", "points=many"),
        ("project tiny", "project other"),
    ],
)
def test_a_faulty_master_is_refused_before_it_can_leak(tmp_path, right, wrong):
    master = save(tmp_path / "tiny.ipynb", [cell.replace(right, wrong) for cell in CELLS])
    assert assign(master, tmp_path / "out", "ada") == 1 and not (tmp_path / "out").exists()


def test_a_handout_meets_only_a_master_of_its_own_format(master, tmp_path):
    submission = read_notebook(master)
    newer = save(tmp_path / "tiny.ipynb", [cell.replace("format 1", "format 2") for cell in CELLS])
    with pytest.raises(ValueError, match="claims format 1"):
        masters.master_for(submission, newer)
    earlier = save(tmp_path / "format1" / "tiny.ipynb", CELLS)
    assert (
        masters.master_for(submission, newer).path == masters.master_for(submission, tmp_path).path == earlier
    )


def test_without_a_checkout_the_message_says_what_to_do(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(masters, "CHECKOUT", tmp_path)
    monkeypatch.chdir(tmp_path)
    assert main(["assign", "scalar", "--student", "ada"]) == 1
    assert "--master" in capsys.readouterr().err


@pytest.mark.slow
def test_the_command_line_loads_no_jupyter():
    code = "import sys, ecgkf_lite.cli; assert not {'IPython', 'nbval', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
