import ast
import re
import subprocess
import sys
from collections import defaultdict
from importlib.util import resolve_name
from itertools import pairwise
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "ecgkf_lite"
MAP = PACKAGE.parent / "book" / "appendix" / "api.md"
MAY_IMPORT = {
    "filters": set(),
    "models": {"filters"},
    "data": set(),
    "ecg": {"filters", "models", "data"},
    "course": {"filters", "models", "data", "ecg"},
    "cli": {"filters", "models", "data", "ecg", "course"},
}


def test_every_folder_has_its_place_in_the_order():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        package = ".".join(path.relative_to(PACKAGE.parent).parent.parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                target = resolve_name("." * node.level + (node.module or ""), package).split(".")[1]
                assert target in MAY_IMPORT[layer] | {layer} or target.startswith("_"), path


@pytest.mark.slow
def test_the_core_needs_no_plotting():
    code = "import sys, ecgkf_lite; assert not {'matplotlib', 'ipywidgets', 'IPython'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_map_names_files_that_exist():
    files = re.findall(r"`([\w/]+\.py)`", MAP.read_text(encoding="utf-8"))
    assert len(files) > 10 and [name for name in files if not (PACKAGE / name).is_file()] == []


def test_the_map_follows_real_calls_to_the_gain():
    uses = defaultdict(set)
    for path in (PACKAGE / "filters").glob("*.py"):
        for function in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(function, ast.FunctionDef):
                uses[function.name] |= {node.id for node in ast.walk(function) if isinstance(node, ast.Name)}
    routes = re.findall(r"(?:`\w+` → )+`\w+`", MAP.read_text(encoding="utf-8"))
    assert len(routes) == 4
    for route in routes:
        for caller, called in pairwise(re.findall(r"\w+", route)):
            assert called in uses[caller], route


def test_the_map_reads_in_jupyterlab():
    assert not re.search(r"```\{|^:::|\{\w+\}`|^\(\S+\)=$", MAP.read_text(encoding="utf-8"), re.M)


def test_every_list_of_public_names_has_a_page():
    pages = "".join(path.read_text(encoding="utf-8") for path in MAP.with_suffix("").glob("*.md"))
    parts = [
        ".".join(path.parent.relative_to(PACKAGE.parent).parts)
        for path in PACKAGE.rglob("__init__.py")
        if "__all__" in path.read_text(encoding="utf-8")
    ]
    assert sorted(re.findall(r"public-names:: (\S+)", pages)) == sorted(p for p in parts if "._" not in p)
