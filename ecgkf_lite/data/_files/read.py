"""Open a recording in any of the formats that people bring."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from pathlib import Path

from ..._arrays import positive
from ..record import Record
from .binary import info_file, read_edf, read_mat, read_npy
from .limits import check_size
from .text.table import read_text
from .wfdb_files import files_named_in, read_wfdb

READERS = {".edf": read_edf, ".bdf": read_edf, ".mat": read_mat, ".npy": read_npy}


def read(path: str | os.PathLike[str], fs: float | None = None) -> Record:
    """Read a recording from a WFDB, EDF, MATLAB, .npy or text file.

    Parameters
    ----------
    path : str or path-like
        The file. Any ending but .hea, .dat, .edf, .bdf, .mat, .info and .npy is read as text. A WFDB record
        may also be named with no ending.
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

    Notes
    -----
    A text file's encoding, separator, decimal mark and header are found from its first lines. A column of
    time stamps gives the rate and is not returned as a lead. Uneven stamps are refused unless the rate is
    given or stated.

    Of an EDF file, only the signals at the rate of the first ECG lead are read. EDF+ with interruptions and
    MATLAB 7.3 are refused. The limits are 600 million samples over all leads, and 8 GiB on disk.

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
    path = Path(path)
    fs = None if fs is None else positive(fs, "fs")
    path = path.with_suffix(".mat") if path.suffix == ".info" else path
    header = _wfdb_header(path)
    if not header and not path.is_file():
        raise ValueError(
            f"{path} is {'a folder, not a file' if path.is_dir() else 'not there'}. Check the path."
        )
    try:
        check_size(size=sum(file.stat().st_size for file in source_files(path) if file.exists()))
        if header:
            record = read_wfdb(header.with_suffix(""), ["atr"])
            return replace(record, fs=fs or record.fs)
        if not path.stat().st_size:
            raise ValueError("it is empty.")
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)  # edfio only warns of a file that is cut short
            record = READERS.get(path.suffix.lower(), read_text)(path, fs)
        return replace(record, fs=positive(record.fs, "its sampling rate"))
    except (ValueError, OSError) as error:
        raise ValueError(f"{path} cannot be read: {error}") from None
    except Exception as error:  # the binary parsers raise whatever they happen to hit
        raise ValueError(f"{path} cannot be read: it is damaged or cut short ({error}).") from None


def source_files(path: Path) -> list[Path]:
    """Every file that `read(path)` draws on."""
    header = _wfdb_header(path)
    if header is None:
        return [path, *filter(None, [info_file(path) if path.suffix.lower() == ".mat" else None])]
    files = [header]
    for file in files:  # the list grows, since a segment's header names files too
        if file.suffix == ".hea":
            files += [p for p in map(header.parent.joinpath, files_named_in(file)) if p not in files]
    return files


def _wfdb_header(path: Path) -> Path | None:
    beside = [path.with_suffix(".hea")] if path.suffix.lower() in (".hea", ".dat", ".mat") else []
    bare = [] if path.is_file() else [Path(f"{path}.hea")]
    return next((header for header in beside + bare if header.is_file()), None)
