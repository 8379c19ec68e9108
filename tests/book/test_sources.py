"""What nbval lets through, and what would read badly in one of the viewers."""

import re
from base64 import b64decode

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from scripts.numbering import chapter_of, equation_faults
from scripts.refresh import prepare
from tests.book.pages import CHAPTERS, FLAGSHIP, LISTED, NOTEBOOKS, ROOT, cells, exercises

every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def escapes_nbval(cell):
    marks = " ".join([cell.source, *cell.metadata.get("tags", [])])
    marked = re.search(r"nbval[-_]|pytest_validate|raises[-_]exception|skip-execution", marks, re.I)
    return bool(marked) or cell.execution_count is None


@every_notebook
def test_nbval_sees_every_cell(path):
    code = cells(path, "code")
    assert not [cell.source for cell in code if escapes_nbval(cell)]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


@pytest.mark.parametrize(
    "change",
    [
        {"execution_count": None},
        {"source": "# NBVAL_SKIP"},
        {"source": "1  # NBVAL_IGNORE_OUTPUT"},
        {"metadata": {"tags": ["nbval-ignore-output"]}},
        {"metadata": {"tags": ["raises-exception"]}},
    ],
)
def test_each_way_round_nbval_is_caught(change):
    honest = {"source": "1", "execution_count": 1}
    assert escapes_nbval(new_code_cell(**honest | change)) and not escapes_nbval(new_code_cell(**honest))


def test_the_contents_list_every_page():
    pages = [*NOTEBOOKS, *(p for p in (ROOT / "book").rglob("*.md") if ".ipynb_checkpoints" not in p.parts)]
    assert sorted(LISTED) == sorted(page.relative_to(ROOT).with_suffix("").as_posix() for page in pages)


@every_notebook
def test_no_markup_that_only_the_site_understands(path):
    for cell in cells(path, "markdown"):
        assert not re.search(
            r"```\{|^:::|\{(ref|doc|cite|eq|numref|term)\S*\}`|^\(\S+\)=$", cell.source, re.M
        )


@every_notebook
def test_every_figure_has_alt_text(path):
    pictures = [o for cell in cells(path, "code") for o in cell.outputs if "image/png" in o.get("data", {})]
    assert all(len(picture.metadata["image/png"]["alt"]) > 20 for picture in pictures)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_exercises_are_numbered_and_have_a_hint_and_a_solution(path):
    found = exercises(path)
    # A replaced exercise takes a new number, so there may be gaps.
    assert found and all(number.startswith(f"{int(path.name[:2])}.") for number in found)
    assert len(found) == sum(cell.source.count("alert-info exercise") for cell in cells(path, "markdown"))
    assert all("<summary>Hint" in text and "<summary>Solution" in text for text in found.values())


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_equations_are_tagged_in_order_and_references_lead_somewhere(path):
    prose = "\n\n".join(cell.source for cell in cells(path, "markdown"))
    assert equation_faults(prose, chapter_of(path)) == []


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_sections_and_figures_are_numbered_in_order(path):
    notebook = nbformat.read(path, 4)
    sources = [cell.source for cell in notebook.cells]
    if not any("google.colab" in source for source in sources):
        pytest.skip(f"It has no numbers yet. Run: python run.py refresh {path.name[:2]}")
    prepare(notebook, path)
    assert [cell.source for cell in notebook.cells] == sources
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    captions = [
        o.data["text/plain"] for o in outputs if "figure-caption" in o.get("data", {}).get("text/html", "")
    ]
    due = [f"Figure {chapter_of(path)}.{i + 1}" for i in range(len(captions))]
    assert [caption.partition(". ")[0] for caption in captions] == due


def test_the_readme_shows_the_chapters_own_picture():
    (cell,) = (cell for cell in cells(FLAGSHIP) if "readme-picture" in cell.metadata.get("tags", []))
    assert b64decode(cell.outputs[0].data["image/png"]) == (ROOT / "book/_static/ekf2.png").read_bytes()
