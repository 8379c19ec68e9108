"""Rosters and gradebooks, as platforms export them and spreadsheets save them again."""

import csv
import io
import random

import pytest

from ecgkf_lite.cli import main
from ecgkf_lite.course._grading.gradebook import read_gradebook
from ecgkf_lite.course._grading.notebooks import Notebook, read_notebook
from ecgkf_lite.course._grading.platforms import Sender
from ecgkf_lite.course._grading.reports import Grade, Mark
from ecgkf_lite.course._grading.roster import read_roster
from ecgkf_lite.course._grading.sheets import read_sheet, tidy
from ecgkf_lite.course._grading.submissions import Submission
from tests.course.grading.downloads import export, worksheet, write

PEOPLE = [(11, "Núñez, José", "007", ""), (12, "Wang, Wei", "s2", "")]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_cells_are_those_that_the_csv_module_wrote(tmp_path, delimiter):
    rng = random.Random(0)
    for _ in range(20):
        rows = [["x" + "".join(rng.choices('aé ,;"\n', k=4)) for _ in range(4)] for _ in range(5)]
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows([list("abcd"), *rows])
        sheet = read_sheet(write(tmp_path / "a.csv", text.getvalue()))
        assert [list(row.cells) for row in sheet.rows[1:]] == [list(map(tidy, row)) for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        "007\ns2",
        "\ufeff 007\u00a0\r\n\r\n# dropped out\r\ns2\r\ns2\r\n",
        "Matrikelnummer\n007\ns2\n",
        "Name;Matrikelnummer\nJosé;007\nWei;s2\n",
        "007,José Núñez\ns2,Wei Wang\n",
        "student,email\n007,a@example.org\ns2,b@example.org\n",
        "Signals, spring\n\nName;Student ID\nNúñez, José;007\nWang, Wei;s2\n;\n".encode("cp1252"),
        "name\tID\nJosé\t007\nWei\ts2\n".encode("utf-16"),
        'id,name\n\'007,José\n="s2",Wei\n',
        worksheet(PEOPLE),
        export(PEOPLE),
        export(PEOPLE, "20,00", ";"),
    ],
    ids=lambda content: ascii(content[:20]),
)
def test_a_roster_gives_its_ids(tmp_path, content):
    assert [person.id for person in read_roster(write(tmp_path / "a.csv", content)).students] == ["007", "s2"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "lists nobody"),
        ("id\n", "lists nobody"),
        ("s1,s2,s3", "Which column"),
        ("id,name\ns1,Ada\n,Bob", "Line 3 .* no ID"),
        ("id,name\ns1,Ada\nS1,Bob", "Line 3 .* repeats"),
        ("name,id\nLovelace, Ada,s1", "Line 2 .* more cells"),
        ("id\n2.02401E+11", "rounded"),
        ("josé\nada".encode("cp1252"), "CSV UTF-8"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_an_unclear_roster_is_refused(tmp_path, content, cause):
    with pytest.raises(ValueError, match=cause):
        read_roster(write(tmp_path / "a.csv", content))


def test_assign_takes_a_roster(master, tmp_path, capsys):
    words = ["assign", "tiny", "--master", str(master), "-o", str(tmp_path / "out")]
    assert main(words) == 1 and "--roster" in capsys.readouterr().err
    assert (
        main([*words, "--roster", str(write(tmp_path / "a.csv", export(PEOPLE))), "--student", "guest"]) == 0
    )
    assert [read_notebook(path).student for path in sorted(tmp_path.glob("out/*"))] == ["007", "guest", "s2"]
    assert "SIS User ID" in capsys.readouterr().err


def test_without_a_platforms_id_a_name_ticks_someone_off_unless_two_share_it(tmp_path):
    roster = read_roster(write(tmp_path / "a.csv", "id,name\ns1,José Núñez\ns2,Wei Wang\ns3,Wei Wang"))

    def found(name, file):
        person = roster.likely_author(Submission((file,), sender=Sender("Canvas", "1", name, file)))
        return person and person.id

    assert [found("nunezjose", "a"), found("wangwei", "s30"), found("wangwei", "t-s3.pdf")] == [
        "s1",
        None,
        "s3",
    ]


def enter(path, content, number="11", title=None, project="tiny"):
    """Five points of eight, from a notebook that names the other student."""
    gradebook = read_gradebook(write(path / "a.csv", content), "tiny", title)
    sender = Sender(gradebook.roster.platform, number, "", "")
    work = Submission(("a",), Notebook(project, "s2", ()), sender=sender)
    filled, _, (remark,) = gradebook.enter(
        [work], [Grade("s2", project, "a", "ok", (Mark(1, (), 5, 8, ""),))]
    )
    return filled, remark


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("make", "options", "mark"),
    [
        (worksheet, ["100.00"], "62.50"),
        (worksheet, ["7,50"], "4,69"),
        (export, ["10"], "6.25"),
        (export, ["10,00", ";"], "6,25"),
        (export, ["10.00", ";"], "6.25"),
    ],
)
def test_one_cell_changes_and_every_other_byte_stays(tmp_path, encoding, make, options, mark):
    def saved(people):
        return make(people, *options).replace("\n", "\r\n").encode(encoding, "ignore")

    assert enter(tmp_path, saved(PEOPLE)) == (saved([(*PEOPLE[0][:3], mark), PEOPLE[1]]), "")


@pytest.mark.parametrize(
    ("content", "options", "why"),
    [
        (export([(11, "A", "s1", "EX")]), {}, "excused"),
        (export([(11, "A", "s1", "N/A")]), {}, "N/A"),
        (worksheet(PEOPLE).replace(",Yes,", ",No,"), {}, "locked"),
        (worksheet(PEOPLE), {"number": "13"}, "no such student"),
        (worksheet(PEOPLE), {"project": "notch"}, "the class did tiny"),
    ],
    ids=range(5),
)
def test_a_mark_that_must_not_go_in_says_why(tmp_path, content, options, why):
    filled, remark = enter(tmp_path, content, **options)
    assert filled == content.encode() and why in remark


def test_a_column_can_be_named(tmp_path):
    for title in ("quiz 1", "801", "Quiz 1 (801)"):
        assert b",A,3.12,,90" in enter(tmp_path, export(PEOPLE), title=title)[0]
    german = 'ID,Vollständiger Name,Bewertung,Bestwertung\nTeilnehmer/in11,José,{},"8,00"\n'
    assert enter(tmp_path, german.format(""), title="Bewertung")[0].decode() == german.format('"5,00"')


def test_the_only_assignment_needs_no_name_and_an_id_may_have_gained_a_point(tmp_path):
    def sheet(mark):
        content = export([("11.0", "A", "s1", mark)])
        return content.replace("Quiz 1 (801)", "Notes").replace("Project: Tiny", "Homework")

    assert enter(tmp_path, sheet(""))[0].decode() == sheet("12.50")


def test_anonymous_work_is_matched_by_the_id_in_the_notebook(tmp_path):
    expected = export([PEOPLE[0], (*PEOPLE[1][:3], "12.50")])
    assert enter(tmp_path, export(PEOPLE), number="anon_a1B2c")[0].decode() == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (export(PEOPLE).replace("Tiny", "Tinyish"), r"--column .*Quiz 1 \(801\)"),
        (export(PEOPLE).replace("Quiz 1", "Tiny resit"), "--column"),
        (export(PEOPLE).replace("Project: Tiny (802)", "Notes"), "--column"),
        (export(PEOPLE, "0.00"), "no maximum"),
        (export(PEOPLE)[:-8], "cut short"),
        (worksheet(PEOPLE, "Fail\nPass"), "no maximum"),
        (worksheet(PEOPLE).replace("Status", "Group"), "groups"),
        ("First name,Last name,ID number,Assignment: tiny (Real)\nA,B,s1,-", "grading worksheet"),
    ],
    ids=range(8),
)
def test_an_unclear_gradebook_is_refused(tmp_path, content, cause):
    with pytest.raises(ValueError, match=cause):
        enter(tmp_path, content)
