"""The files in a folder or a ZIP, and in the ZIPs inside it. Nothing is unpacked onto the disk."""

import io
import re
import zlib
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

MB = 10**6
DOWNLOAD_SIZE = 2000 * MB  # unpacked, with the ZIPs inside it: 200 students at 10 MB each
FILE_SIZE = 100 * MB  # of one file, or of one inner ZIP unpacked: many times a notebook full of figures
DEPTH = 3  # the download, a student's ZIP, and one more inside that
ENTRIES = 20_000  # files in a download or in an inner ZIP, since even an empty one takes time

OPENED = (".ipynb", ".py", ".txt", ".json", ".zip")
LITTER = re.compile(
    r"__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|(\._|~\$).*|\.(?!\.$|.*\.(ipynb|py|zip)$).+", re.I | re.S
)
UTF8_NAMES, ENCRYPTED = 0x800, 0x1  # bits of a ZIP entry's flags
BROKEN = (BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError, OverflowError, OSError)


@dataclass(frozen=True)
class File:
    path: tuple[str, ...]  # a ZIP counts as a folder
    content: bytes | None = None  # None unless it could hold a notebook
    problem: str = ""  # why it could not be opened
    litter: bool = False  # left by a system or an editor


@dataclass
class _Allowance:
    limit: int
    size: int = 0
    entries: int = 0


def files_in(path: Path, skip: Collection[Path] = ()) -> Iterator[File]:
    """One at a time. A bad ZIP is a file with a problem, unless it is `path` itself."""
    if path.is_dir():
        yield from _folder(path, (), {other.resolve() for other in skip})
    elif path.suffix.lower() == ".zip":
        yield from _archive(path, path.name, (), [])
    else:
        yield from _on_disk(path, (path.name,))


def _folder(folder: Path, above: tuple[str, ...], skip: set[Path]) -> Iterator[File]:
    for child in sorted(folder.iterdir()):
        path = (*above, child.name)
        if LITTER.fullmatch(child.name):
            yield File(path, litter=True)
        elif child.resolve() not in skip:
            try:
                if child.is_dir():
                    yield from _folder(child, path, skip | {folder.resolve()})  # a link may lead back here
                else:
                    yield from _on_disk(child, path)
            except (ValueError, OSError) as error:
                yield File(path, problem=str(error))


def _on_disk(file: Path, path: tuple[str, ...]) -> Iterator[File]:
    if file.suffix.lower() not in OPENED or not file.is_file():
        yield File(path)
    elif file.suffix.lower() == ".zip":
        yield from _archive(file, file.name, path, [])
    else:
        _check_size(file.name, file.stat().st_size)
        yield File(path, file.read_bytes())


def _archive(
    source: Path | io.BytesIO, name: str, above: tuple[str, ...], outer: list[_Allowance]
) -> Iterator[File]:
    if len(outer) >= DEPTH:
        raise ValueError(f"{name} lies too deep: the limit is {DEPTH} ZIPs inside one another.")
    try:
        archive = ZipFile(source)
    except (*BROKEN, ValueError):
        raise ValueError(f"{name} is not a ZIP, or is damaged or cut short.") from None
    with archive:
        entries = [(above + _parts(entry), entry) for entry in archive.infolist() if not entry.is_dir()]
        if all(any(map(LITTER.fullmatch, path)) for path, _ in entries):
            raise ValueError(f"{name} is empty.")
        allowances = [*outer, _Allowance(FILE_SIZE if outer else DOWNLOAD_SIZE)]
        _spend(allowances, name, archive.infolist())
        for path, entry in sorted(entries, key=lambda pair: pair[0]):
            litter = [place for place, part in enumerate(path, 1) if LITTER.fullmatch(part)]
            try:
                if litter:
                    yield File(path[: litter[0]], litter=True)
                elif not path[-1].lower().endswith(OPENED):
                    yield File(path)
                elif path[-1].lower().endswith(".zip"):
                    inner = io.BytesIO(_read(archive, entry, path[-1]))
                    yield from _archive(inner, path[-1], path, allowances)
                else:
                    yield File(path, _read(archive, entry, path[-1]))
            except ValueError as error:
                yield File(path, problem=str(error))


def _parts(entry: ZipInfo) -> tuple[str, ...]:
    name = entry.filename
    if not entry.flag_bits & UTF8_NAMES:
        with suppress(UnicodeError):  # many programs write UTF-8 without saying so
            name = name.encode("cp437").decode("utf-8")
    return tuple(part for part in re.split(r"[/\\]", name) if part not in ("", ".")) or ("unnamed",)


def _spend(allowances: list[_Allowance], name: str, entries: list[ZipInfo]) -> None:
    """Judged by the ZIP's own list, before anything is unpacked. A ZIP that is refused costs nothing."""
    size = sum(entry.file_size for entry in entries)
    for allowance in reversed(allowances):
        if allowance.size + size > allowance.limit:
            raise ValueError(
                f"{name} is too large: it passes the limit of {allowance.limit // MB} MB unpacked."
            )
        if allowance.entries + len(entries) > ENTRIES:
            raise ValueError(f"{name} holds too many files: it passes the limit of {ENTRIES}.")
    for allowance in allowances:
        allowance.size += size
        allowance.entries += len(entries)


def _check_size(name: str, size: int) -> None:
    if size > FILE_SIZE:
        raise ValueError(f"{name} is too large: the limit for one file is {FILE_SIZE // MB} MB.")


def _read(archive: ZipFile, entry: ZipInfo, name: str) -> bytes:
    _check_size(name, entry.file_size)
    if entry.flag_bits & ENCRYPTED:
        raise ValueError(f"{name} is locked with a password.")
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # zipfile unpacks the others without a bound
        raise ValueError(f"{name} is packed by an unusual method. Make an ordinary ZIP.")
    try:
        with archive.open(entry) as file:
            return file.read(entry.file_size)  # and no more, even if the ZIP's list lies
    except (*BROKEN, ValueError):
        raise ValueError(f"{name} is damaged inside its ZIP.") from None
