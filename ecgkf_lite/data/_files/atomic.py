"""Write files whole or not at all, so that a failure or Ctrl-C leaves what was there before."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any


@contextmanager
def atomically(folder: Path, order: Callable[[Path], Any] = str) -> Iterator[Path]:
    """A scratch folder. If all goes well, its files then move into `folder`, sorted by the key `order`."""
    # Inside `folder`, since a rename is atomic only within one file system.
    with TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
        yield Path(scratch)
        for draft in sorted(Path(scratch).iterdir(), key=order):
            draft.replace(folder / draft.name)


def write_atomically(path: Path, content: bytes) -> None:
    """Make or replace one file."""
    with atomically(path.parent) as scratch:
        (scratch / path.name).write_bytes(content)
