"""A class of thirty, from the platform's ZIP to its filled gradebook, with nbval and real kernels."""

import json
from contextlib import redirect_stdout
from dataclasses import replace
from io import StringIO
from types import SimpleNamespace

import nbformat
import pytest

from ecgkf_lite.cli import main
from ecgkf_lite.course._grading import batch, reports
from ecgkf_lite.course._grading.grader import grade_file
from ecgkf_lite.course._grading.notebooks import read_notebook
from tests.course.grading.downloads import export, notebook, script, table, unzipped, worksheet, write, zipped
from tests.course.grading.tiny import RIGHT

pytestmark = pytest.mark.slow

NASTY = "=cmd<script>alert(1)"
NEWTON = """guess = np.maximum(np.asarray(x, dtype=float) / 2, 1.0)
    for step in range(60):
        better = (guess + x / guess) / 2
        if np.all(np.abs(better - guess) <= 1e-12 * np.abs(guess) + 1e-30 * step):
            return better
        guess = np.where(better > 0, better, guess / 2) * np.ones(np.shape(x))
    return guess"""
RENAMED = '"""My own work."""\n    # Heron\n    ' + NEWTON.replace("guess", "g").replace("better", "new")
SEARCH = "ek.steady_state(ek.LinearModel(F=1, H=1, Q=1, R=1, x0=0, P0=1))"
SLIP = {1: "return R / (P + R)", 2: RIGHT[2], 3: "return (4 * gain(1, 3) * x) ** 0.5"}
LISTS = RIGHT | {2: "return (2 * np.asarray(x)).tolist()", 3: "return (double(x) / 2) ** 0.5"}
ALLOWED = RIGHT | {2: f"{SEARCH}\n    return 2 * x", 3: "return np.sqrt(double(x) / 2)"}
REFUSED = {3: f"{SEARCH}\n    return x**0.5"}
ROUGH = RIGHT | {3: "return 1.05 * x**0.5"}


def everyone(master):
    """Each student's name, files, and mark out of 20, which is None where the teacher must decide."""

    def work(n, bodies=RIGHT):
        return notebook(master, f"s{n}", bodies)

    litter = {"__MACOSX/._tiny.ipynb": b"\0\5", ".DS_Store": b"", ".ipynb_checkpoints/old.ipynb": work(4, {})}
    return {
        1: ("Ada Lovelace", {"tiny-s1.ipynb": work(1)}, 20),
        2: ("José Núñez", {"tiny (2).ipynb": work(2, ROUGH)}, 9.33),
        3: ("Grace Hopper", {"tiny.py": script(master, "s3")}, 20),
        4: ("Emmy Noether", {"work.zip": zipped({"work/tiny.ipynb": work(4), **litter})}, 20),
        5: ("Wei Wang", {"tiny.ipynb": work(5)}, 20),
        6: ("Wei Wang", {"tiny.ipynb": work(6, ROUGH)}, 9.33),
        7: ("Sam Draft", {"draft.ipynb": work(7, ROUGH), "final.ipynb": work(7), "notes.pdf": b"%PDF"}, 20),
        8: ("Pat Printout", {"tiny.pdf": b"%PDF"}, None),
        9: ("Kim Cut", {"tiny.ipynb": work(9)[:200]}, None),
        10: ("Rea Reader", {"tiny.ipynb": notebook(master, "reader")}, 20),
        11: ("Hero Alexandria", {"tiny.ipynb": work(11, RIGHT | {3: NEWTON})}, 20),
        12: ("Cory Copy", {"mine.ipynb": work(12, RIGHT | {3: RENAMED})}, 20),
        13: ("Ben Borrow", {"tiny.ipynb": work(2, ROUGH)}, 9.33),
        14: ("Tess Slip", {"tiny.ipynb": work(14, SLIP)}, 18.67),
        15: ("Liz Lists", {"tiny.ipynb": work(15, LISTS)}, 20),
        16: ("Sue Search", {"tiny.ipynb": work(16, ALLOWED)}, 20),
        17: ("Ray Refused", {"tiny.ipynb": work(17, REFUSED)}, 0),
        18: ("Cap Locks", {"TINY.IPYNB": work(18, SLIP)}, 18.67),
        19: (
            "Dee Deep",
            {"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"t.ipynb": work(19)})})})},
            None,
        ),
        20: ("Max Huge", {"all.zip": zipped({"t.ipynb": work(20), "zeros": bytes(101 * 10**6)})}, None),
        21: ("Esa Escape", {"up.zip": zipped({"../../../escaped.ipynb": work(21)})}, 20),
        22: (NASTY, {"=1+1.ipynb": notebook(master, NASTY)}, 20),
        23: ("Tex Suffix", {"tiny.ipynb.txt": work(23)}, 20),
        24: ("Oli Other", {"other.ipynb": work(24).replace(b"project tiny", b"project other")}, None),
        25: ("Rae Rar", {"tiny.rar": b"Rar!"}, None),
        26: ("Zed Broken", {"tiny.zip": zipped({"tiny.ipynb": work(26)})[:-30]}, None),
        27: ("Siobhán O'Neill, Jr.", {"tiny.ipynb": work(27)}, 20),
        28: ("王小明", {"作业.ipynb": work(28, ROUGH)}, 9.33),
        29: ("Abe Absent", {}, None),
        30: ("Ida Ill", {}, None),
    }


@pytest.fixture(scope="module", autouse=True)
def same_answers_run_once():
    """Starting kernels is nearly all of the time, and the tiny project's marks do not depend on the ID."""
    seen = {}

    def once(path, settings, stop):
        work = read_notebook(path)
        key = work.project, *(text for text in work.code.values() if text.startswith("# Answer"))
        if key not in seen:
            seen[key] = grade_file(path, settings, stop)
        return replace(seen[key], student=work.student)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "grade_file", once)
        yield


def run(master, folder, *words):
    with redirect_stdout(StringIO()) as said:
        options = ["--master", master, "-o", folder / "grades.csv", "--jobs", 1]
        assert main(["grade", *map(str, [*words, *options])]) == 0
    return said.getvalue()


@pytest.fixture(scope="module")
def students(master):
    return everyone(master)


@pytest.fixture(scope="module", params=["Moodle", "Canvas"])
def term(request, master, students, tmp_path_factory):
    folder = tmp_path_factory.mktemp("term") / "a" / "b" / "c"
    files = {"__MACOSX/._submissions": b"\0\5", ".DS_Store": b""}
    for n, (name, sent, _) in students.items():
        for upload, (file, content) in enumerate(sent.items(), 70000 + 10 * n):
            if request.param == "Moodle":
                files[f"{name}_{100 + n}_assignsubmission_file/{file}"] = content
            else:
                squeezed = "".join(filter(str.isalnum, name.lower()))
                files[f"{squeezed}_{'LATE_' * (n == 5)}{100 + n}_{upload}_{file}"] = content
    people = [(100 + n, name, f"s{n}", "12.00" * (n == 1)) for n, (name, *_) in students.items()]
    sheet = write(folder / "sheet.csv", (worksheet if request.param == "Moodle" else export)(people))
    roster = write(folder / "class.txt", "\n".join(f"s{n}" for n in students))
    download = write(folder / "download.zip", zipped(files))
    before = sheet.read_bytes()
    said = run(master, folder, download, "--roster", roster, "--gradebook", sheet)
    assert sheet.read_bytes() == before
    rows = table(folder / "grades.csv")
    return SimpleNamespace(
        platform=request.param,
        folder=folder,
        said=said,
        rows=rows,
        row={int(row["platform_id"]) - 100: row for row in rows if row["platform_id"]},
        page=lambda row: (folder / row["feedback"]).read_text("utf-8"),
    )


def test_the_gradebook_gets_each_mark_and_nothing_else(term, students):
    marks = [(n, name, "" if mark is None else f"{mark:.2f}") for n, (name, _, mark) in students.items()]
    make = worksheet if term.platform == "Moodle" else export
    expected = make([(100 + n, name, f"s{n}", mark) for n, name, mark in marks])
    assert (term.folder / "grades-gradebook.csv").read_bytes().decode() == expected
    assert "Replaces the gradebook's 12.00" in term.row[1]["note"]


def test_nobody_vanishes(term):
    assert sorted(term.row) == list(range(1, 29)) and len(term.rows) == 31  # one student sent two notebooks
    assert [row["student"] for row in term.rows if row["status"] == "missing"] == ["s29", "s30"]
    assert "Missing: s29; s30." in term.said
    reasons = {8: "tiny.pdf", 9: "damaged", 19: "too deep", 20: "100 MB", 25: "tiny.rar", 26: "cut short"}
    for n, reason in reasons.items():
        row = term.row[n]
        assert (row["student"], row["status"]) == (f"s{n}", "unreadable")
        assert reason in row["note"] and reason in term.page(row) and reason in term.said
    assert term.row[24]["status"] == "not graded"


def test_one_slip_costs_one_task(term):
    assert [term.row[14][f"task_{n}"] for n in (1, 2, 3)] == ["0", "2", "12"]
    assert "teacher&#x27;s gain" in term.page(term.row[14])
    assert "teacher&#x27;s double" in term.page(term.row[15])
    assert "ek.steady_state(" in term.page(term.row[17])


def test_the_teacher_is_told_what_to_look_at_and_the_student_is_not(term):
    notes = {n: row["note"] for n, row in term.row.items()}
    assert "'reader' copy" in notes[10]
    assert "(112), apart from names" in notes[11] and "(111), apart from names" in notes[12]
    assert "hand-out of s2." in notes[13] and "also in the work of" in notes[2]
    assert "more than one submission" in notes[7] and "notes.pdf" in notes[7]
    assert ("Late." in notes[5]) == (term.platform == "Canvas")
    assert notes[15] == notes[16] == notes[17] == ""
    assert "apart from names" not in term.page(term.row[12])


def test_a_students_text_stays_text_and_nothing_lands_elsewhere(term):
    assert term.row[22]["student"] == f"'{NASTY}" and "<script" not in term.page(term.row[22])
    assert not any(cell.startswith("=") for row in term.rows for cell in row.values())
    made = {path.name for path in term.folder.parents[2].rglob("*") if path.suffix != ".html"}
    ours = {"grades.csv", "grades-feedback", "grades-feedback.zip", "grades-gradebook.csv"}
    assert made == ours | {"a", "b", "c", "sheet.csv", "class.txt", "download.zip"}


def test_feedback_is_named_as_the_platform_named_the_work(term):
    files = unzipped((term.folder / "grades-feedback.zip").read_bytes())
    assert len(files) == 28
    if term.platform == "Moodle":
        assert sorted(int(name.split("_")[1]) for name in files) == list(range(101, 129))
        assert b"15 of 15" in files["Sam Draft_107_assignsubmission_file/feedback.html"]
        assert b"7 of 15" in files["Wei Wang_106_assignsubmission_file/feedback.html"]
    else:
        page = nbformat.reads(files["samdraft_107_70071_final.ipynb"].decode(), as_version=4)
        nbformat.validate(page)
        assert "Total: 15 of 15" in page.cells[0].source
        assert b"15 of 15" in unzipped(files["emmynoether_104_70040_work.zip"])["feedback.html"]
        assert all(line.startswith(b"# ") for line in files["gracehopper_103_70030_tiny.py"].splitlines())
        assert {"weiwang_LATE_105_70050_tiny.ipynb", "patprintout_108_70080_tiny.pdf.html"} <= set(files)


def test_one_notebook_prints_each_task(master, tmp_path):
    said = run(master, tmp_path, write(tmp_path / "mine.ipynb", notebook(master, "ada\x1b[2J", ROUGH)))
    for line in (
        "Task 1 (gain): 1 of 1",
        "Task 2 (double): 2 of 2",
        "Task 3 (root): 4 of 12",
        "Total: 7 of 15",
    ):
        assert line in said
    assert "\x1b" not in said


def test_gradescope_gets_the_best_notebook_or_the_reason(master, tmp_path):
    results = tmp_path / "results" / "results.json"
    write(tmp_path / "in" / "a.pdf", b"%PDF")
    run(master, tmp_path, tmp_path / "in", "--gradescope", results)
    written = json.loads(results.read_bytes())
    assert (written["score"], written["tests"]) == (0, []) and "a.pdf" in written["output"]

    write(tmp_path / "in" / "first.ipynb", notebook(master, "reader", REFUSED))
    write(tmp_path / "in" / "mine.ipynb", notebook(master, "ada", ROUGH))
    run(master, tmp_path, tmp_path / "in", "--gradescope", results)
    written = json.loads(results.read_bytes())
    tests = [(test["name"], test["score"], test["max_score"]) for test in written["tests"]]
    assert (written["score"], tests) == (7, [("gain", 1, 1), ("double", 2, 2), ("root", 4, 12)])


def test_a_table_that_is_open_in_excel_loses_nothing(master, tmp_path, monkeypatch):
    def locked(path, content, write_atomically=reports.write_atomically):
        if path.name in ("grades.csv", "grades-gradebook.csv"):
            raise PermissionError(13, "The process cannot access the file", str(path))
        write_atomically(path, content)

    monkeypatch.setattr(reports, "write_atomically", locked)
    kept = [write(tmp_path / name, "earlier") for name in ("grades.csv", "grades-2.csv")]
    sheet = write(tmp_path / "sheet.csv", worksheet([(7, "Ada", "ada", "")]))
    said = run(master, tmp_path, write(tmp_path / "a.ipynb", notebook(master)), "--gradebook", sheet)
    assert table(tmp_path / "grades-3.csv")[0]["score"] == "15" and "grades-3.csv" in said
    assert table(tmp_path / "grades-gradebook-2.csv")[0]["Grade"] == "20.00" and "another program" in said
    assert [path.read_bytes() for path in kept] == [b"earlier"] * 2


def test_a_fault_of_the_grader_costs_one_row(master, tmp_path, monkeypatch):
    def fragile(path, settings, stop, grade=batch.grade_file):
        return {"ada": grade}[read_notebook(path).student](path, settings, stop)

    monkeypatch.setattr(batch, "grade_file", fragile)
    for student in ("ada", "bob"):
        write(tmp_path / f"{student}.ipynb", notebook(master, student))
    for _ in range(2):  # the second run must not take the first one's files for submissions
        run(master, tmp_path, tmp_path)
        assert [row["status"] for row in table(tmp_path / "grades.csv")] == ["ok", "not graded"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--gradebook", "moodle.csv", "-o", "moodle.csv"], "would be overwritten"),
        (["--gradebook", "canvas.csv"], "is from Moodle, but"),
        (["--gradebook", "other.csv"], "another assignment"),
        (["--gradebook", "absent.csv"], "absent.csv"),
        (["--column", "Grade"], "needs --gradebook"),
        (["--gradescope", "results.json"], "one student's"),
    ],
)
def test_wrong_paperwork_is_refused_before_anything_runs(master, tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(batch, "_run", None)
    files = {f"A_{n}_assignsubmission_file_/t.ipynb": notebook(master, f"s{n}") for n in (1, 2)}
    write(tmp_path / "in.zip", zipped(files))
    for name, make, number in [("moodle", worksheet, 1), ("canvas", export, 1), ("other", worksheet, 9)]:
        write(tmp_path / f"{name}.csv", make([(number, "A", "s1", "")]))
    assert main(["grade", "in.zip", "--master", str(master), *words]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and len(list(tmp_path.iterdir())) == 4
