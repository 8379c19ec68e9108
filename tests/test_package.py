import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "ecgkf_lite"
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


def test_the_core_needs_no_plotting():
    code = "import sys, ecgkf_lite; assert not {'matplotlib', 'ipywidgets', 'IPython'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
