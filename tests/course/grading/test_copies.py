import pytest

from ecgkf_lite.course._grading.copies import LONG, alike, shapes
from ecgkf_lite.course._grading.flags import flags
from ecgkf_lite.course._grading.masters import read_master
from ecgkf_lite.course._grading.notebooks import Notebook
from ecgkf_lite.course._grading.submissions import Submission
from tests.course.grading.tiny import RIGHT, filled

HELPER = "def half(value):\n    return value / 2"


def shaped(master, bodies, *extra):
    cells = tuple(("code", text) for text in (*extra, *filled(master, bodies)))
    return shapes(Notebook("tiny", "ada", cells), read_master(master))


@pytest.mark.parametrize(
    ("body", "helper", "same"),
    [
        (
            '"Mine."\n    b = (max( x,1 ))  # why\n    return h(b) - x',
            "def h(v: float):\n    return v / 2.0",
            True,
        ),
        ("a = min(x, 1)\n    return half(a) - x", HELPER, False),
        ("a = max(x, 2)\n    return half(a) - x", HELPER, False),
        ("a = max(x, 1)\n    return half(x) - a", HELPER, False),
        ("a = max(x, 1)\n    return half(a) + x", HELPER, False),
        ("a = max(x, 1)\n    return half(a) - x", HELPER.replace("/", "*"), False),
    ],
)
def test_only_names_comments_and_layout_are_ignored(master, body, helper, same):
    first = shaped(master, {3: "a = max(x, 1)\n    return half(a) - x"}, HELPER)
    assert (first == shaped(master, {3: body}, helper)) == same and list(first) == [3]


def test_a_keyword_and_an_edited_given_cell_hide_no_copy(master):
    first = shaped(master, {3: "axis = 0\n    return np.sum(x, axis=axis)"})
    assert first == shaped(master, {3: "a = 0\n    return np.sum(x, axis=a)"}, "# Given\nnp = 1")


def test_blank_and_short_answers_are_not_copies_unless_all_agree(master):
    work = {
        "blank": shaped(master, {}),
        "also blank": shaped(master, {1: "return ("}),
        "ada": shaped(master, RIGHT),
        "bob": shaped(master, RIGHT),
        "cy": shaped(master, RIGHT | {3: "return np.sqrt(x)"}),
    }
    assert alike(work) == {"ada": {"bob": [1, 2, 3]}, "bob": {"ada": [1, 2, 3]}}


def test_one_long_answer_is_found_though_it_calls_an_answer_that_differs(master):
    long = "return double(x)" + " + x" * LONG
    work = {n: shaped(master, {2: body, 3: long}) for n, body in enumerate(["return 2 * x", "return x + x"])}
    assert alike(work) == {0: {1: [3]}, 1: {0: [3]}}


def test_the_teacher_is_told_of_a_renamed_answer(master):
    sources = filled(master, {1: RIGHT[1]})
    renamed = [source.replace("def gain", "def my_gain") for source in sources]
    work = [
        Submission((student,), Notebook("tiny", student, tuple(("code", text) for text in cells)))
        for student, cells in [("ada", sources), ("bob", renamed)]
    ]
    assert flags(work, [None, None], None, master) == [
        [],
        ["No function is called gain: renamed or deleted?"],
    ]
