"""Programs written against release 17d663f keep working. The data files record it: never remake them."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import run
from ecgkf_lite.cli import main
from ecgkf_lite.course import check
from tests.release.interface import breaks, command_breaks, describe, describe_commands

HERE = Path(__file__).parent
MODULES = (HERE / "modules.txt").read_text("utf-8").split()
EXERCISES = (HERE / "exercises.txt").read_text("utf-8").split()
EXPORTS = json.loads((HERE / "exports.json").read_bytes())
COMMANDS = json.loads((HERE / "commands.json").read_bytes())
# What the release exported, and what its notebooks, manual and benchmarks imported besides.
NAMES = json.loads((HERE / "names.json").read_bytes())


@pytest.mark.parametrize("module", MODULES)
def test_every_module_imports_and_hides_no_function(module):
    """Importing `ecg.denoise` binds that name in `ecg`, where it must go on meaning the function."""
    import_module(module)
    parent, _, name = module.rpartition(".")
    if parent:
        bound = getattr(import_module(parent), name)
        was_function = name in EXPORTS.get(parent, []) and "module" not in NAMES[name]
        assert callable(bound) == was_function


@pytest.mark.parametrize("package", EXPORTS)
def test_every_export_is_still_exported(package):
    assert set(EXPORTS[package]) <= set(import_module(package).__all__)


@pytest.mark.parametrize("key", NAMES)
def test_every_name_is_where_it_was_and_takes_what_it_took(key):
    old, name = dict(NAMES[key]), key.rpartition(".")[2]
    for module in old.pop("in"):
        found = {}
        exec(f"from {module} import {name}", found)
        assert breaks(old, describe(found[name])) == [], f"from {module} import {name}"


@pytest.mark.parametrize(("program", "entry"), [("ecgkf", main), ("run.py", run.main)])
def test_every_command_takes_what_it_took(program, entry):
    today = describe_commands(entry)
    for command, arguments in COMMANDS[program].items():
        assert command_breaks(arguments, today[command]) == [], command


@pytest.mark.slow
def test_the_package_runs_as_a_command():
    text = subprocess.check_output([sys.executable, "-m", "ecgkf_lite", "--help"], text=True)
    assert all(command in text for command in COMMANDS["ecgkf"])


@pytest.mark.parametrize("number", EXERCISES)
def test_every_exercise_keeps_its_check(number, capsys):
    check(number, ...)
    assert capsys.readouterr().out == f"Exercise {number}: not tried yet.\n"
