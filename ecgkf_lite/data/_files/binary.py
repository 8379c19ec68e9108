"""Read EDF, MATLAB and NumPy files."""

import re
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from ..._arrays import Array
from ..record import Record, in_millivolts, is_ecg_lead
from .columns import ASK, record_from_columns
from .limits import check_size

WFDB_MISSING = -32768  # the count that marks a missing sample in 16-bit WFDB


def read_edf(path: Path, fs: float | None) -> Record:
    """The signals at the rate of the first ECG lead, or of the first signal if none is named as one."""
    import edfio

    edf = edfio.read_bdf(path) if path.suffix.lower() == ".bdf" else edfio.read_edf(path)
    if not edf.is_continuous:
        raise ValueError("it is an EDF+ file with interruptions. Export one continuous stretch.")
    rate = next((s for s in edf.signals if is_ecg_lead(s.label)), edf.signals[0]).sampling_frequency
    signals = [s for s in edf.signals if s.sampling_frequency == rate]
    check_size(round(edf.duration * rate) * len(signals))
    table = np.column_stack([s.data for s in signals])
    return in_millivolts(
        table, fs or rate, [s.label for s in signals], [s.physical_dimension for s in signals]
    )


def read_npy(path: Path, fs: float | None) -> Record:
    """One array of numbers, with time along its longer axis."""
    table = _as_table(np.load(path, mmap_mode="r", allow_pickle=False))
    return record_from_columns(table, [""] * table.shape[1], [""] * table.shape[1], fs)


def read_mat(path: Path, fs: float | None) -> Record:
    """The longest numeric variables, with the rate from one named fs or from PhysioNet's .info file."""
    try:
        variables = {k: v for k, v in loadmat(path, simplify_cells=True).items() if not k.startswith("__")}
    except NotImplementedError:
        raise ValueError("it is a MATLAB 7.3 file. Save it again with the option '-v7'.") from None
    for inner in [v for v in variables.values() if isinstance(v, dict)]:
        variables |= inner
    numeric = {k: np.asarray(v) for k, v in variables.items() if np.asarray(v).dtype.kind in "iuf"}
    tables = {name: _as_table(v) for name, v in numeric.items() if v.size > 1 and v.ndim <= 2}
    if not tables:
        raise ValueError("it holds no array of numbers.")
    if "val" in tables and (info := info_file(path)):
        return _with_info(tables["val"], info.read_text(encoding="utf-8", errors="replace"), fs)
    rates = [
        v.item()
        for k, v in numeric.items()
        if v.size == 1 and re.fullmatch(r"f_?s|s?rate|s?freq|sampl\w*(rate|freq\w*)", k, re.I)
    ]
    longest = max(map(len, tables.values()))
    tables = {name: table for name, table in tables.items() if len(table) == longest}
    names = [f"{k} {j + 1}" if t.shape[1] > 1 else k for k, t in tables.items() for j in range(t.shape[1])]
    return record_from_columns(
        np.hstack(list(tables.values())), names, [""] * len(names), fs or next(iter(rates), None)
    )


def info_file(path: Path) -> Path | None:
    """The description that PhysioNet's MATLAB export comes with."""
    return next((p for p in map(path.with_suffix, (".info", ".INFO")) if p.is_file()), None)


def _as_table(array: Array) -> Array:
    check_size(array.size)
    if array.dtype.kind not in "iuf" or array.squeeze().ndim not in (1, 2):
        raise ValueError(
            f"it holds {array.dtype} of shape {array.shape}, not a list or a table of real numbers."
        )
    table = np.atleast_2d(np.array(array.squeeze(), dtype=float))
    return table.T if table.shape[1] > len(table) else table


def _with_info(counts: Array, info: str, fs: float | None) -> Record:
    rows = re.findall(r"^\d+\s+(.+?)\s+(-?[\d.e+]+)\s+(-?[\d.]+)\s+(\S+)\s*$", info, re.M)
    rate = re.search(r"Sampling frequency:\s*([\d.]+)", info, re.I)
    if len(rows) != counts.shape[1]:
        raise ValueError(f"it has {counts.shape[1]} signals, but its .info file describes {len(rows)}.")
    fs = fs or (float(rate[1]) if rate else None)
    if fs is None:
        raise ValueError(f"its .info file does not state the sampling rate. {ASK}.")
    names, gains, bases, units = zip(*rows, strict=True)
    counts[counts == WFDB_MISSING] = np.nan
    return in_millivolts((counts - np.array(bases, float)) / np.array(gains, float), fs, names, units)
