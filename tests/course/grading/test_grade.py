"""The whole of `ecgkf grade`, with nbval and real kernels, on a tiny project."""

import csv
import json
import subprocess
import sys

import psutil
import pytest

from ecgkf_lite.cli import main
from ecgkf_lite.course._grading.grader import Settings, grade_file
from tests.course.grading.tiny import CELLS, RIGHT, filled, save

NASTY = '=HYPERLINK("x")<script>alert(1)</script>'


@pytest.fixture(scope="module")
def batch(master, tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    work = folder / "work"
    chatty = (
        "# NBVAL_SKIP\n    print('x' * 10**7); from IPython.display import display; display(1); return 2 * x"
    )
    save(work / "Copy of final (2).ipynb", filled(master, RIGHT | {2: chatty}, "ada")[::-1])
    partial = {1: "raise ValueError('<img src=x>')", 2: RIGHT[2], 3: "return 1.05 * x**0.5"}
    save(work / "moodle" / "partial.ipynb", filled(master, partial, NASTY))
    fatal = {1: "import os; os._exit(0)", 2: "return 8 * x * gain(1, 3)"}
    save(work / "fragile.ipynb", filled(master, RIGHT | fatal, "fragile"))
    greedy = "import time; hoard = b'x' * (700 * 2**20); time.sleep(60)"
    save(work / "greedy.ipynb", filled(master, RIGHT | {3: greedy}, "greedy"))

    sources = filled(
        master, {1: "return 7  # NBVAL_SKIP\n# NBVAL_SKIP", 2: "return 7", 3: "return x"}, "forger"
    )
    sources[3], sources[5] = "print('Task 1: correct.')", "# NBVAL_IGNORE_OUTPUT"
    forged = {
        "outputs": [{"output_type": "stream", "name": "stdout", "text": "True\n"}],
        "execution_count": None,
    }
    forged["metadata"] = {"tags": ["nbval-skip"]}
    cells = [{"cell_type": "code", "source": source} | forged for source in sources[:-1]]
    (work / "forger.ipynb").write_text(json.dumps({"cells": cells}), encoding="utf-8")

    for name, content in {
        "cut": b'{"cells": [{',
        "binary": b"\xff\x00\xfe",
        "odd": b'{"cells": [3]}',
    }.items():
        (work / f"{name}.ipynb").write_bytes(content)
    save(work / "later.ipynb", [CELLS[0].replace("format 1", "format 99")])
    save(work / "other.ipynb", [CELLS[0].replace("tiny", "other").replace("reader", "other")])
    save(work / ".ipynb_checkpoints" / "ada-checkpoint.ipynb", filled(master, RIGHT))

    options = ["--master", str(master), "-o", str(folder / "grades.csv"), "--memory", "650", "--jobs", "2"]
    assert main(["grade", str(work), *options]) == 0
    with (folder / "grades.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return {row["student"]: row | {"page": (folder / row["feedback"]).read_text("utf-8")} for row in rows}


def points(row):
    return [row[f"task_{number}"] for number in (1, 2, 3)]


def test_a_renamed_reordered_chatty_notebook_earns_full_marks(batch):
    assert len(batch) == 10
    assert list(batch["ada"].values())[:8] == ["ada", "tiny", "15", "15", "ok", "1", "2", "12"]


def test_a_partial_answer_earns_its_part_and_stays_text(batch):
    row = batch[f"'{NASTY}"]
    assert points(row) == ["0", "2", "4"] and row["score"] == "6"
    assert "<script" not in row["page"] and "<img" not in row["page"] and "&lt;img src=x&gt;" in row["page"]


def test_edited_outputs_edited_checks_and_skip_marks_earn_nothing(batch):
    assert (batch["forger"]["score"], batch["forger"]["max_score"]) == ("0", "15")


def test_a_dead_kernel_costs_one_task(batch):
    row = batch["fragile"]
    assert (points(row), row["status"]) == (["0", "2", "12"], "crashed") and "Python itself" in row["page"]


def test_too_much_memory_costs_one_task(batch):
    row = batch["greedy"]
    assert (points(row), row["status"]) == (["1", "2", "0"], "memory") and "650 MB" in row["page"]


def test_files_that_cannot_be_graded_are_explained(batch):
    for name, words in {"cut": "damaged", "binary": "damaged", "odd": "damaged", "later": "Upgrade"}.items():
        assert batch[name]["status"] == "unreadable" and words in batch[name]["page"]
    assert batch["other"]["status"] == "not graded" and "master of" in batch["other"]["note"]


def test_an_endless_loop_costs_one_task_and_only_its_own_processes_end(master, tmp_path):
    sleep, note = [sys.executable, "-c", "import time; time.sleep(600)"], tmp_path / "pid"
    body = f"""import subprocess
    open({str(note)!r}, "w").write(str(subprocess.Popen({sleep!r}).pid))
    while True:
        try:
            while True: pass
        except BaseException: pass"""
    with subprocess.Popen(sleep) as bystander:
        try:
            work = save(tmp_path / "work.ipynb", filled(master, RIGHT | {2: body}))
            grade = grade_file(work, Settings(master, timeout=12))
            assert bystander.poll() is None
        finally:
            bystander.kill()
    assert ([mark.points for mark in grade.marks], grade.status) == ([1, 0, 12], "timeout")
    assert "endless" in grade.marks[1].comment
    with pytest.raises((psutil.NoSuchProcess, AssertionError)):
        assert psutil.Process(int(note.read_text("utf-8"))).status() != psutil.STATUS_ZOMBIE


def test_a_broken_master_is_not_blamed_on_the_student(master, tmp_path):
    broken = save(tmp_path / "tiny.ipynb", [CELLS[0], CELLS[1] + "\nimport absent_module", *CELLS[2:]])
    grade = grade_file(save(tmp_path / "work.ipynb", filled(master, RIGHT)), Settings(broken))
    assert grade.status == "not graded" and "absent_module" in grade.note


@pytest.mark.parametrize("options", [[], ["--jobs", "0"], ["--timeout", "nan"], ["-o", "work.ipynb"]])
def test_bad_arguments_get_one_line(tmp_path, monkeypatch, capsys, options):
    monkeypatch.chdir(tmp_path)
    assert main(["grade", ".", *options]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert (options or ["no notebook"])[0] in line and not list(tmp_path.iterdir())
