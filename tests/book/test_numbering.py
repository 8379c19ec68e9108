"""What `refresh` writes into a notebook's source."""

import subprocess
import sys
from copy import deepcopy

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from scripts import colab
from scripts.numbering import equation_faults, number, slug


def test_numbers_are_written_once_and_follow_a_move():
    prose = new_markdown_cell("## 3.7 One\n\n```python\n## code\n```\n## Two\n### Small\n## What to remember")
    code = new_code_cell('show(ax, "µ", ("a"))\nlive.notch()\nexplore(\n    f,  # why\n)')
    notebook = new_notebook(cells=[prose, code])
    number(notebook, 9)
    assert prose.source == "## 9.1 One\n\n```python\n## code\n```\n## 9.2 Two\n### Small\n## What to remember"
    assert code.source.startswith(
        'show(ax, "µ", ("a"), figure_number="9.1")\nlive.notch(figure_number="9.2")'
    )
    assert 'figure_number="9.3"' in code.source and "# why" in code.source
    again = deepcopy(notebook)
    number(again, 9)
    assert again == notebook
    notebook.cells.insert(0, new_code_cell("live.fusion()"))
    number(notebook, 9)
    assert 'live.notch(figure_number="9.3")' in code.source


def test_an_anchor_does_not_depend_on_the_number():
    assert slug("9.2 The two Jacobians") == slug("The two Jacobians") == "the-two-jacobians"


def test_equation_faults():
    assert equation_faults(r"$$a \tag{9.1}$$ By (9.1) and (3.2), $f(9.5)$.", 9) == []
    assert equation_faults(r"$$a \tag{9.2}$$", 9) == ["the tag 9.2 should be 9.1"]
    assert equation_faults("By (9.1).", 9) == ["there is no equation (9.1)"]


@pytest.mark.parametrize("written", [False, True])
def test_the_colab_cell_installs_from_the_repository_and_only_on_colab(tmp_path, monkeypatch, written):
    path, address, commands = tmp_path / "a.ipynb", "https://github.com/owner/name", []
    notebook = new_notebook(cells=[new_markdown_cell("# Title"), new_code_cell("1")])
    colab.add_cell(notebook)
    nbformat.write(notebook, path)
    if written:
        colab.write_address(path, address)
    notebook = nbformat.read(path, 4)
    colab.add_cell(notebook)
    _, cell, _ = notebook.cells
    monkeypatch.setattr(subprocess, "run", lambda command, **_: commands.append(command))
    exec(cell.source, {})
    assert not commands
    monkeypatch.setitem(sys.modules, "google.colab", sys)
    exec(cell.source, {"input": None if written else lambda question: address})
    assert [command[-1] for command in commands] == [f"ecgkf-lite[course] @ git+{address}"]
