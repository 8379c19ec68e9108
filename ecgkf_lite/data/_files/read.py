"""Open a recording in any of the formats that people bring."""

from __future__ import annotations

import errno
import os
import warnings
from dataclasses import replace
from pathlib import Path

from ..._arrays import positive
from ..record import Record
from .binary import beside, read_edf, read_mat, read_npy, read_npz, read_wav
from .limits import NO_MEMORY, check_size
from .text.table import read_text
from .wfdb_files import read_wfdb
from .wfdb_header import files_named_in
from .workbook import read_workbook

READERS = {
    ".edf": read_edf,
    ".bdf": read_edf,
    ".mat": read_mat,
    ".npy": read_npy,
    ".npz": read_npz,
    ".wav": read_wav,
    ".xlsx": read_workbook,
    ".xlsm": read_workbook,
}


def read(path: str | os.PathLike[str], fs: float | None = None) -> Record:
    """Read a recording from a WFDB, EDF, MATLAB, NumPy, Excel, .wav or text file.

    Parameters
    ----------
    path : str or path-like
        The file. Any ending but .hea, .dat, .edf, .bdf, .mat, .info, .npy, .npz, .xlsx, .xlsm and .wav is
        read as text, which may be packed with gzip. A WFDB record may also be named with no ending.
    fs : float, optional
        The sampling rate, in Hz. It gives the rate of a file that states none, and overrules one that does.

    Returns
    -------
    Record
        The leads, with voltages in mV where the unit is stated. An empty cell becomes NaN. A WFDB record
        brings its "atr" annotations, if it has them.

    Raises
    ------
    ValueError
        If the file is absent, damaged, too large or ambiguous. The message says what to give.

    Warns
    -----
    UserWarning
        For each of the record's `notes`: rows that were lost, uneven stamps, signals that were left out.

    Notes
    -----
    A text file's encoding, separator, decimal mark and header are found from its first lines. A column of
    time stamps gives the rate and is not returned as a lead. Where the stamps or a counter show that rows
    were lost, NaN takes their place, even if `fs` is given.

    All the signals of a WFDB record come at the ECG's rate. Of an EDF file, only those at that rate are read.
    EDF+ with interruptions and MATLAB 7.3 are refused.
    The limits are 600 million samples over all leads, and 8 GiB on disk.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> lines = ["time (ms);ECG (uV)", "0;120", "4;", "8;980", "12;410"]
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "ecg.csv")
    ...     _ = path.write_text("\\n".join(lines))
    ...     record = ek.read(path)
    >>> record.fs, record.leads, record.units
    (250.0, ('ECG',), ('mV',))
    >>> record.signal[:, 0].round(2).tolist()
    [0.12, nan, 0.98, 0.41]
    """
    record = read_quietly(Path(path), fs)
    for note in record.notes:
        warnings.warn(f"{Path(path).name}: {note}", stacklevel=2)
    return record


def read_quietly(path: Path, fs: float | None) -> Record:
    """As `read`, for a caller that shows the record's notes itself."""
    fs = None if fs is None else positive(fs, "fs")
    try:
        files = source_files(path)
        if files[0].is_file():
            return _read(files, fs)
    except (MemoryError, ValueError, OSError) as error:
        no_memory = isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM
        raise ValueError(f"{path} cannot be read: {NO_MEMORY if no_memory else error}") from None
    except ImportError:
        raise
    except Exception as error:  # the binary parsers raise whatever they happen to hit
        raise ValueError(f"{path} cannot be read: it is damaged or cut short ({error}).") from None
    absent = "a folder, not a file" if path.is_dir() else "not there"
    raise ValueError(f"{files[0]} is {absent}. Check the path.")


def _read(files: list[Path], fs: float | None) -> Record:
    path = files[0]
    check_size(size=sum(file.stat().st_size for file in files if file.exists()))
    if path.suffix.lower() == ".hea":
        record = read_wfdb(path, ["atr"])
        return replace(record, fs=fs or record.fs)
    if not path.stat().st_size:
        raise ValueError("it is empty.")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # edfio and SciPy only warn of a file that is cut short
        record = READERS.get(path.suffix.lower(), read_text)(path, fs)
    return replace(record, fs=positive(record.fs, "its sampling rate"))


def source_files(path: Path) -> list[Path]:
    """Every file of the recording that `path` names. The first is the one to open."""
    if path.suffix.lower() == ".info":
        path = beside(path, ".mat") or path.with_suffix(".mat")
    info = [beside(path, ".info")] if path.suffix.lower() == ".mat" else []
    header = _wfdb_header(path)
    if header is None:
        return [path, *filter(None, info)]
    files = [header]
    for file in files:  # the list grows, since a segment's header names files too
        if file.suffix.lower() == ".hea" and file.is_file():
            files += [p for p in map(header.parent.joinpath, files_named_in(file)) if p not in files]
    return [*files, *filter(None, [*info, beside(header, ".atr")])]


def _wfdb_header(path: Path) -> Path | None:
    ending = path.suffix.lower()
    if not path.is_file():  # the record's bare name, or a file that it does not have
        bare = beside(Path(f"{path}.hea"), ".hea")
        return bare or (beside(path, ".hea") if ending in (".hea", ".dat") else None)
    if ending == ".hea":
        return path
    header = beside(path, ".hea") if ending in (".dat", ".mat") else None
    # A header of the same name may describe another recording, such as the output that was made from this.
    return header if header and path.name.lower() in map(str.lower, files_named_in(header)) else None
