"""Write files whole or not at all, so that a failure or Ctrl-C leaves what was there before."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex
from typing import Any


@contextmanager
def atomically(folder: Path, order: Callable[[Path], Any] = str) -> Iterator[Path]:
    """A scratch folder. If all goes well, its files then move into `folder`, sorted by the key `order`."""
    with _scratch_in(folder) as scratch:
        yield scratch
        drafts = sorted(scratch.iterdir(), key=order)
        for draft in drafts:  # all first, lest new samples be left beside an old header
            _check_replaceable(folder / draft.name)
        for draft in drafts:
            with suppress(OSError):
                shutil.copymode(folder / draft.name, draft)  # a private file stays private
            with _naming(folder / draft.name):
                draft.replace(folder / draft.name)


def write_atomically(path: Path, content: bytes) -> None:
    """Make or replace one file."""
    with atomically(path.parent) as scratch:
        (scratch / path.name).write_bytes(content)


def check_writable(path: Path) -> None:
    """Raise now the error that writing `path` would raise after the work is done."""
    if not path.parent.is_dir():
        raise OSError(f"{path} cannot be written: it must be a file in a folder that exists.")
    with _scratch_in(path.parent) as scratch, _naming(path):
        (scratch / path.name).touch()
    _check_replaceable(path)


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    # Inside `folder`, since a rename is atomic only within one file system. Not a TemporaryDirectory:
    # on Windows, a file that is moved out of one can be opened by its owner only.
    scratch = folder / f".partial-{token_hex(6)}"
    try:
        scratch.mkdir()
    except OSError as error:
        raise type(error)(f"Nothing can be written in {folder.absolute()}: {error.strerror}.") from None
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _check_replaceable(path: Path) -> None:
    if path.is_file():
        with _naming(path):
            path.open("r+b").close()
    elif path.exists():
        raise OSError(f"{path} cannot be written: it is a folder or a device, not a file.")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Make an error name the user's file, and not its draft."""
    try:
        yield
    except PermissionError:
        raise PermissionError(
            f"{path} cannot be written: it is read-only, or open in another program such as Excel. "
            "Close it, or choose another name."
        ) from None
    except OSError as error:
        raise type(error)(f"{path} cannot be written: {error.strerror}.") from None
