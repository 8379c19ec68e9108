from pathlib import Path

from ecgkf_lite.course._grading.guard import FREE_FILES


def test_every_free_file_exists():
    """If one moves, honest answers that call it are refused."""
    assert [name for name in FREE_FILES if not Path(name).exists()] == []
