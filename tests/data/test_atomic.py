import pytest

from ecgkf_lite.data._files.atomic import atomically, write_atomically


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
