import pytest

from tests.course.grading.tiny import CELLS, save
from tests.course.projects.conftest import bytecode, quick_kernels  # noqa: F401


@pytest.fixture(scope="session")
def master(tmp_path_factory):
    return save(tmp_path_factory.mktemp("masters") / "tiny.ipynb", CELLS)
