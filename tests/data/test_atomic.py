import os
from pathlib import Path

import pytest

from ecgkf_lite.data._files.atomic import atomically, check_writable, write_atomically


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_file_is_replaced_and_no_draft_is_left(tmp_path):
    write_atomically(tmp_path / "a", b"old")
    write_atomically(tmp_path / "a", b"new")
    assert contents(tmp_path) == {"a": b"new"}


def test_an_interruption_leaves_what_was_there(tmp_path):
    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomically(tmp_path) as scratch:
        (scratch / "a").write_bytes(b"new")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"a": b"old"}


def test_the_last_file_arrives_only_if_the_others_did(tmp_path):
    (tmp_path / "samples").mkdir()  # in the way
    with pytest.raises(OSError), atomically(tmp_path, order=lambda file: file.name == "header") as scratch:
        (scratch / "header").touch()
        (scratch / "samples").touch()
    assert [path.name for path in tmp_path.iterdir()] == ["samples"]


@pytest.mark.skipif(os.name == "nt", reason="rights are not modes there")
def test_the_scratch_folder_has_the_usual_rights_and_a_private_file_stays_private(tmp_path):
    """On Windows, a file keeps the rights of the folder that it was made in."""
    (tmp_path / "usual").mkdir()
    (tmp_path / "a").touch(0o600)
    with atomically(tmp_path) as scratch:
        assert scratch.stat().st_mode == (tmp_path / "usual").stat().st_mode
        (scratch / "a").touch()
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o600


def test_a_file_that_excel_holds_is_named_and_nothing_is_replaced(tmp_path, monkeypatch):
    def locked(path, mode="r", *arguments, real=Path.open, **options):
        if path == tmp_path / "b" and "+" in mode:
            raise PermissionError(13, "in use")
        return real(path, mode, *arguments, **options)

    for name in "ab":
        (tmp_path / name).write_bytes(b"old")
    monkeypatch.setattr(Path, "open", locked)
    with pytest.raises(PermissionError, match="b cannot be written.*Excel"):
        check_writable(tmp_path / "b")
    with pytest.raises(PermissionError, match="Excel"), atomically(tmp_path) as scratch:
        for name in "ab":
            (scratch / name).write_bytes(b"new")
    assert contents(tmp_path) == {"a": b"old", "b": b"old"}
