"""Run each chapter once, then work its sliders and its exercises as a student would."""

import re
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

from ecgkf_lite.course import figures
from ecgkf_lite.course.exercises import verdict
from ecgkf_lite.course.sliders import Explorer
from tests.book.pages import CHAPTERS, cells, exercises, solution_code


@pytest.fixture(scope="module", params=CHAPTERS, ids=lambda path: path.stem)
def chapter(request):
    path, names, widgets, checks, live = request.param, {"__name__": "__main__"}, [], {}, Explorer.live
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(path.parent)
        patch.delenv("ECGKF_STATIC", raising=False)
        patch.setattr(figures, "display", lambda *_, **__: None)
        patch.setattr(Explorer, "live", lambda *args: widgets.append(live(*args)) or widgets[-1])
        for cell in cells(path, "code"):
            exec(cell.source, names)
            for number, answer in re.findall(r'^check\("([\d.]+)", (.+)\)$', cell.source, re.M):
                checks[number] = SimpleNamespace(answer=answer, names=dict(names))
    return SimpleNamespace(path=path, widgets=widgets, checks=checks, names=names)


def places(slider):
    """Both ends, and for a continuous slider a place that is none of the site's stops."""
    if hasattr(slider, "options"):
        return [0, len(slider.options) - 1]
    along = [slider.min, slider.max, slider.min + 0.37 * (slider.max - slider.min)]
    return [slider.base**x if hasattr(slider, "base") else type(slider.value)(x) for x in along]


def test_every_slider_changes_the_picture_after_run_all(chapter):
    assert chapter.widgets or "live" in chapter.names
    for widget in chapter.widgets:
        *rows, image, trouble = widget.children
        first = bytes(image.value)
        for row in rows:
            slider, pictures = getattr(row, "children", [row])[0], []  # a play button may stand beside it
            for value in (*places(slider), slider.value):
                slider.value = value
                assert not trouble.value, (slider.description, value)
                pictures.append(bytes(image.value))
            assert pictures[0] != pictures[1], slider.description
            # Otherwise a later cell has reused a name that the widget reads, or frames leak into each other.
            assert pictures[-1] == first, slider.description


def judge(number, check, code):
    names = dict(check.names)
    exec(code, names)
    return verdict(number, eval(check.answer, names))


def test_blanks_are_not_tried_and_printed_solutions_are_correct(chapter):
    assert chapter.checks
    for number, text in exercises(chapter.path).items():
        if number in chapter.checks:
            assert judge(number, chapter.checks[number], "") == "not tried yet.", number
            assert judge(number, chapter.checks[number], solution_code(text)) == "correct.", number
        else:
            assert "on paper" in text, f"Exercise {number} has no check"
            exec(solution_code(text), dict(chapter.names))


def test_wrong_answers_are_told_what_is_wrong(chapter):
    table = Path(__file__).parent / "wrong_answers" / f"{chapter.path.name[:2]}.toml"
    mistakes = tomllib.loads(table.read_text(encoding="utf-8"))
    assert set(mistakes) == set(chapter.checks)
    for number, check in chapter.checks.items():
        solution = solution_code(exercises(chapter.path)[number])
        assert mistakes[number]
        for right, wrong, words in mistakes[number]:
            assert right in solution, (number, right)
            said = judge(number, check, solution.replace(right, wrong))
            assert said.startswith("not yet.") and words in said, (number, said)
