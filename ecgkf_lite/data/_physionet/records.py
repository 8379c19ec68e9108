"""Records from PhysioNet: from ECGKF_DATA, else from the user's cache, else by download."""

from __future__ import annotations

import os
import re
import warnings
from contextlib import suppress
from pathlib import Path
from urllib.parse import urljoin

from platformdirs import user_cache_path

from .._files.atomic import atomically
from .._files.wfdb_files import check_whole, read_wfdb
from .._files.wfdb_header import files_named_in
from ..record import Record
from .download import DownloadError, NotFoundError, download, page

SERVER = "https://physionet.org/files"
VERSION = r"\d+(?:\.\d+)+"
FIRST_VERSION = "1.0.0"  # asked of a mirror that does not say which versions it has
ANNOTATORS = {"qtdb": ("q1c", "pu0"), "challenge-2013": ("fqrs",), "ludb": ("ii",)}  # elsewhere, "atr"
WORD = r"\w[\w.-]*"  # a file or folder name that cannot lead out of its folder


def physionet(name: str, start: float = 0.0, stop: float | None = None) -> Record:
    """A record from PhysioNet, downloaded if it is not on this machine.

    Parameters
    ----------
    name : str
        A database and a record, such as "mitdb/100". A version may stand between them, as in
        "ludb/1.0.1/data/2".
    start : float, default 0.0
        Where to begin, in seconds.
    stop : float, optional
        Where to end, in seconds. By default, at the record's end.

    Returns
    -------
    Record
        All its signals, with voltages in mV. Its `annotations` count samples from `start`, and are keyed by
        file extension: "q1c" and "pu0" for qtdb, "fqrs" for challenge-2013, and "atr" elsewhere.

    Raises
    ------
    DownloadError
        If the record is not on this machine and cannot be fetched.
    ValueError
        If the name is malformed, or `start` and `stop` do not lie in order within the record.

    Notes
    -----
    The record is looked for under the folder in the environment variable ECGKF_DATA, then in the cache
    (ECGKF_CACHE, else the user's). Otherwise it is downloaded into the cache, from PhysioNet or from the
    mirror in ECGKF_SERVER, in the database's current version unless one is named. The whole record is
    fetched, but only the part from `start` to `stop` is read.

    Signals that are stored at different rates all come at the ECG's rate, as with `read`.

    References
    ----------
    Goldberger, A. and others (2000). PhysioBank, PhysioToolkit, and PhysioNet: components of a new research
    resource for complex physiologic signals. *Circulation* 101(23), e215–e220.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> record = ek.physionet("mitdb/100", stop=10)  # doctest: +SKIP
    >>> record.leads, len(record.annotations["atr"].beats)  # doctest: +SKIP
    (('MLII', 'V5'), 13)

    The name must include the database.

    >>> ek.physionet("100")
    Traceback (most recent call last):
    ValueError: name must be a database and a record, like "mitdb/100", not '100'.
    """
    stem = fetch(name)
    if not stem.as_posix().endswith(name) and (version := _parts(name)[1]):
        warnings.warn(f"{stem} is taken for version {version}, though its folder names none.", stacklevel=2)
    return read_wfdb(stem.with_name(f"{stem.name}.hea"), _annotators(name), start, stop)


def find(name: str) -> Path | None:
    """The path of a record without its extension, if the whole record is on this machine."""
    database, version, record = _parts(name)
    own = [Path(os.environ["ECGKF_DATA"]).expanduser()] if os.environ.get("ECGKF_DATA") else []
    stems = []
    for folder in [*own, cache()]:
        stems.append(folder / name)
        if not version:
            versions = _newest_first([path.name for path in (folder / database).glob("*.*")])
            stems += [folder / database / held / record for held in versions]
    stems += [folder / database / record for folder in own]  # a copy that does not say which version it is
    return next((stem for stem in stems if _whole(Path(f"{stem}.hea"))), None)


def cache() -> Path:
    """The folder that downloads go to: ECGKF_CACHE, else the user's cache."""
    return Path(os.environ.get("ECGKF_CACHE") or user_cache_path("ecgkf", appauthor=False)).expanduser()


def fetch(name: str) -> Path:
    """As `find`, but a record that is not on this machine is downloaded first."""
    if found := find(name):
        return found
    stem = cache() / name
    database, version, path = _parts(name)
    *folders, record = path.split("/")
    server = os.environ.get("ECGKF_SERVER", SERVER).rstrip("/")
    try:
        url = "/".join([server, database, version or _current_version(server, database), *folders])
        stem.parent.mkdir(parents=True, exist_ok=True)
        # The header goes last, since a record without one does not count as being there.
        with atomically(stem.parent, lambda f: (f.name == f"{record}.hea", f.suffix == ".hea")) as scratch:
            _download_record(url, scratch / record, _annotators(name))
    except NotFoundError as error:
        raise NotFoundError(f"{name} is not on the server ({error}). Check the name.") from None
    except (ValueError, OSError) as error:
        raise DownloadError(
            f"{name} is not on this machine and could not be downloaded ({error}). Run `ecgkf fetch {name}` "
            f"where there is a network, or set ECGKF_DATA to a folder that holds {name}.hea and its files."
        ) from None
    return stem


def _parts(name: str) -> tuple[str, str, str]:
    """The database, the version or "", and the record's path within the database."""
    if not isinstance(name, str) or not re.fullmatch(f"{WORD}(/{WORD})+", name, re.ASCII):
        raise ValueError(f'name must be a database and a record, like "mitdb/100", not {name!r}.')
    database, _, path = name.partition("/")
    version, _, rest = path.partition("/")
    return (database, version, rest) if rest and re.fullmatch(VERSION, version) else (database, "", path)


def _current_version(server: str, database: str) -> str:
    """From the database's page on PhysioNet, else from a mirror's list of folders."""
    if stated := re.search(rf"Version:\s*({VERSION})", page(urljoin(server, f"content/{database}/"))):
        return stated[1]
    listed = re.findall(rf'href="(?:[^"]*/)?({VERSION})/?"', page(f"{server}/{database}/"))
    return [*_newest_first(listed), FIRST_VERSION][0]


def _newest_first(names: list[str]) -> list[str]:
    versions = [name for name in names if re.fullmatch(VERSION, name)]
    return sorted(versions, key=lambda version: [int(part) for part in version.split(".")], reverse=True)


def _annotators(name: str) -> tuple[str, ...]:
    return ANNOTATORS.get(name.split("/")[0], ("atr",))


def _whole(header: Path, segment: bool = False) -> bool:
    try:
        files = [header.with_name(name) for name in files_named_in(header)]
    except (OSError, ValueError):
        return False
    return all(not segment and _whole(f, True) if f.suffix == ".hea" else f.is_file() for f in files)


def _download_record(url: str, stem: Path, annotators: tuple[str, ...]) -> None:
    wanted = [f"{stem.name}.hea"]
    for file in wanted:  # the list grows as headers arrive
        if not re.fullmatch(WORD, file, re.ASCII):
            raise ValueError(f"its header names a file outside its folder, {file!r}")
        download(f"{url}/{file}", stem.with_name(file))
        if file.endswith(".hea"):
            wanted += [name for name in files_named_in(stem.with_name(file)) if name not in wanted]
    for file in (f"{stem.name}.{annotator}" for annotator in annotators):
        with suppress(NotFoundError):  # many records have no annotations
            download(f"{url}/{file}", stem.with_name(file))
    check_whole(stem.with_name(wanted[0]), annotators)  # a server that sends no length can stop short unseen
