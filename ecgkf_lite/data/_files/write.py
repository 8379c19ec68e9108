"""Save a recording as CSV or WFDB, whole or not at all."""

from __future__ import annotations

import csv
import os
import re
from pathlib import Path

import numpy as np

from ..record import Record
from .atomic import atomically

ROWS_AT_ONCE = 100_000  # of a CSV file: more would take memory, and fewer would take time


def output_files(path: Path) -> list[Path]:
    """The files that `write(path, ...)` makes, or an error if it cannot."""
    if path.suffix.lower() == ".csv":
        return [path]
    if path.suffix not in (".hea", ".dat", ""):
        raise ValueError(f"{path} must end in .csv, or in .hea for WFDB.")
    if not re.fullmatch(r"[\w-]+", path.stem, re.ASCII):
        raise ValueError(f"{path}: a WFDB record's name may hold only plain letters, digits, _ and -.")
    return [path.with_suffix(".dat"), path.with_suffix(".hea")]


def write(path: str | os.PathLike[str], record: Record) -> None:
    """Write a recording as CSV or WFDB, whole or not at all.

    Parameters
    ----------
    path : str or path-like
        NAME.csv for text. NAME.hea, NAME.dat or NAME for WFDB, which makes both files. The folder must
        exist. A file of the same name is replaced.
    record : Record
        What to write. `read` opens either format again.

    Raises
    ------
    ValueError
        If the path has another ending, or a WFDB name holds more than plain letters, digits, _ and -.

    Notes
    -----
    CSV has a column of seconds, keeps seven significant digits, and leaves a missing sample's cell empty.
    WFDB keeps 16 bits a sample, and only ASCII in names. Annotations are not written.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> record = ek.data.Record(np.array([[0.1], [np.nan], [1.25]]), 250.0, ("II",), ("mV",))
    >>> with TemporaryDirectory() as folder:
    ...     ek.data.write(Path(folder, "ecg.csv"), record)
    ...     print(Path(folder, "ecg.csv").read_text(), end="")
    time (s),II (mV)
    0.000000,0.1
    0.004000,
    0.008000,1.25
    """
    files = output_files(Path(path))
    # The header goes last, since a record without one does not count as being there.
    with atomically(files[0].parent, order=lambda file: file.suffix == ".hea") as scratch:
        (_write_csv if len(files) == 1 else _write_wfdb)(scratch / files[-1].name, record)


def _write_csv(path: Path, record: Record) -> None:
    titles = [
        f"{lead} ({unit})" if unit else lead for lead, unit in zip(record.leads, record.units, strict=True)
    ]
    # A spreadsheet would run a name that begins like a formula.
    titles = [re.sub(r"^(?=[=+@-])", "'", " ".join(title.split())) for title in titles]
    row = "%.6f" + ",%.7g" * len(titles) + "\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(["time (s)", *titles])
        for start in range(0, len(record.signal), ROWS_AT_ONCE):
            part = record.signal[start : start + ROWS_AT_ONCE]
            table = np.column_stack([(start + np.arange(len(part))) / record.fs, part])
            file.write((row * len(table) % tuple(table.ravel().tolist())).replace("nan", ""))


def _write_wfdb(path: Path, record: Record) -> None:
    import wfdb

    def plain(text: str) -> str:
        return " ".join(text.encode("ascii", "replace").decode().split())

    wfdb.wrsamp(
        path.stem,
        record.fs,
        units=[re.sub(r"[^\w/%]", "", plain(unit)) or "adu" for unit in record.units],
        sig_name=[plain(lead) for lead in record.leads],
        p_signal=record.signal,
        fmt=["16"] * len(record.leads),
        write_dir=str(path.parent),
    )
