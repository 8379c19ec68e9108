"""The guard on the book's numbers can fail, and so can a skip in CI."""

import os
import re
import shutil
import subprocess
import sys

import nbformat

from tests.book.pages import FLAGSHIP, ROOT


def pytest_in(folder, **environment):
    command = [sys.executable, "-m", "pytest", "--nbval", "-p", "no:cacheprovider", "."]
    options = {"capture_output": True, "encoding": "utf-8", "errors": "replace"}
    return subprocess.run(command, cwd=folder, env=os.environ | environment, **options)


def test_nbval_fails_on_one_changed_digit_and_on_nothing_else(tmp_path):
    notebook = nbformat.read(FLAGSHIP, 4)
    last = next(i for i, cell in enumerate(notebook.cells) if "EKS2 gains" in cell.source)
    del notebook.cells[last + 1 :]
    output = notebook.cells[last].outputs[0]
    output.text = re.sub(r"\d(?= dB)", lambda digit: str((int(digit[0]) + 1) % 10), output.text)
    nbformat.write(notebook, tmp_path / "changed.ipynb")
    result = pytest_in(tmp_path)
    assert result.returncode == 1 and re.search(r"\b1 failed, \d+ passed", result.stdout)
    assert output.text.splitlines()[0] in result.stdout


def test_a_skip_fails_only_in_ci(tmp_path):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    (tmp_path / "test_a.py").write_text("import pytest\ndef test_a(): pytest.skip('why')", encoding="utf-8")
    assert (pytest_in(tmp_path, CI="").returncode, pytest_in(tmp_path, CI="true").returncode) == (0, 1)
