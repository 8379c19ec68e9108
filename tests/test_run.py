import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import run
from scripts import old_notebooks, refresh, site_setup


def test_help_needs_only_the_standard_library():
    text = subprocess.check_output([sys.executable, "-I", "-S", run.__file__, "--help"], text=True)
    assert all(command in text for command in ("book", "test", "setup", "lab", "refresh", "slides"))


def test_a_failed_step_stops_the_run():
    with pytest.raises(SystemExit, match="status 3"):
        run.run(sys.executable, "-c", "raise SystemExit(3)")


@pytest.fixture
def commands(monkeypatch):
    """What `python run.py WORDS` would run, each command from its tool's name on."""

    def setup():
        """Installs nothing."""

    def commands(*words):
        ran = []
        monkeypatch.setattr(run, "setup", setup)
        monkeypatch.setattr(run, "run", lambda *command: ran.append(command[2:]))
        monkeypatch.setattr(sys, "argv", ["run.py", *words])
        run.main()
        return ran

    return commands


def test_the_quick_run_keeps_the_linters_and_drops_only_what_is_slow(commands):
    *linters, whole = commands("test")
    *quick_linters, quick = commands("test", "--quick")
    assert [command[0] for command in linters] == ["ruff", "ruff", "mypy"] and quick_linters == linters
    assert "--nbval" in whole and "-m" not in whole
    assert "not slow" in quick and "--nbval" not in quick


def test_a_part_is_found_from_the_callers_folder_or_the_courses(commands, monkeypatch):
    monkeypatch.chdir(run.ROOT / "tests")
    assert commands("test", "test_run.py::a") == [("pytest", "--nbval", f"{Path(__file__).resolve()}::a")]
    (command,) = commands("test", "filters", "book/linear")
    assert command[-2:] == (str(run.ROOT / "tests" / "filters"), str(run.ROOT / "book" / "linear"))
    with pytest.raises(SystemExit, match="no file or folder nowhere"):
        commands("test", "nowhere")


@pytest.mark.slow
def test_an_old_notebook_meets_todays_package_and_its_error_is_reported(tmp_path):
    source = "import ecgkf_lite\nraise KeyError(ecgkf_lite.__path__[0].encode().hex())"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), tmp_path / "a.ipynb")
    assert str(run.ROOT / "ecgkf_lite").encode().hex() in old_notebooks.first_error(tmp_path / "a.ipynb")


@pytest.mark.slow
def test_refresh_stores_outputs_and_spares_a_notebook_that_fails(tmp_path):
    path = tmp_path / "a θ.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("print(6 * 7)")]), path)
    refresh.refresh(path)
    notebook = nbformat.read(path, 4)
    assert notebook.cells[-1].outputs[0].text == "42\n"  # after the cell for Colab
    notebook.cells[-1].source = "1 / 0"
    nbformat.write(notebook, path)
    before = path.read_bytes()
    with pytest.raises(refresh.CellExecutionError):
        refresh.refresh(path)
    assert path.read_bytes() == before


def test_refresh_finds_a_notebook_by_its_number():
    assert refresh.find("09") == Path(run.ROOT, "book/ecg/09-ekf2.ipynb")
    with pytest.raises(SystemExit, match="names 0 notebooks"):
        refresh.find("99")


@pytest.mark.parametrize(
    ("remote", "url"),
    [
        ("git@github.com:owner/course.git", "https://github.com/owner/course"),
        ("https://user:secret@github.com/owner/course", "https://github.com/owner/course"),
        ("/some/folder", None),
    ],
)
def test_the_site_links_to_its_own_repository_or_to_none(monkeypatch, remote, url):
    monkeypatch.setenv("ECGKF_REPOSITORY", remote)
    assert site_setup.repository_url() == url
    assert ("binderhub_url" in site_setup.theme_options()["launch_buttons"]) == bool(url)
