"""One minute of sleep in which the EEG has picked up the ECG, from the MIT-BIH Polysomnographic Database."""

from __future__ import annotations

import os
from pathlib import Path

from .._files.read import read
from .._files.stamps import DAY
from ..record import Record
from .records import fetch, find, physionet

NAME = "slpdb/slp41"
START = 23 * 3600 + 51 * 60 + 30  # 23:51:30 on the clock, in seconds


def sleep_minute() -> Record:
    """One minute of sleep in which the EEG has picked up the ECG.

    It is the minute of record slp41 of the MIT-BIH Polysomnographic Database that starts at 23:51:30.

    Returns
    -------
    Record
        Seven signals at 250 Hz, so `signal` has shape (15000, 7).

    Raises
    ------
    DownloadError
        If the record is not on this machine and cannot be fetched.

    Notes
    -----
    It is read from PhysioNet's MATLAB export, slpdb/slp41m.mat and .info, if ECGKF_DATA holds that.
    Otherwise it is cut from the whole night's record, which is found or downloaded as by `physionet`.

    References
    ----------
    Ichimaru, Y. and Moody, G. B. (1999). Development of the polysomnographic database on CD-ROM. *Psychiatry
    and Clinical Neurosciences* 53, 175–177.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> record = ek.data.sleep_minute()  # doctest: +SKIP
    >>> record.signal.shape, record.fs  # doctest: +SKIP
    ((15000, 7), 250.0)
    """
    if export := _export():
        return _read_export(export)
    import wfdb  # slow to import

    began = wfdb.rdheader(str(fetch(NAME))).base_time
    if began is None:
        raise ValueError(f"The header of {NAME} gives no start time. Use PhysioNet's own {NAME}.hea.")
    since_midnight = 3600 * began.hour + 60 * began.minute + began.second + began.microsecond / 1e6
    start = (START - since_midnight) % DAY
    return physionet(NAME, start, start + 60)


def has_sleep_minute() -> bool:
    """Whether `sleep_minute` can do without a download.

    Returns
    -------
    bool
        True if the minute's MATLAB export, or the whole night's record, is on this machine.

    Examples
    --------
    The answer depends on the machine, and finding it never uses the network.

    >>> import ecgkf_lite as ek
    >>> ek.data.has_sleep_minute() in (True, False)
    True
    """
    return bool(_export() or find(NAME))


def _export() -> Path | None:
    folder = os.environ.get("ECGKF_DATA")
    mat = Path(folder or "", f"{NAME}m.mat").expanduser()
    return mat if folder and mat.is_file() and mat.with_suffix(".info").is_file() else None


def _read_export(mat: Path) -> Record:
    if b"Start: [23:51:30.000" not in mat.with_suffix(".info").read_bytes():
        raise ValueError(
            f"{mat} cannot be used: it does not start at 23:51:30. Remove it to use all of {NAME}."
        )
    return read(mat)
