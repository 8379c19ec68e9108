"""Read EDF, MATLAB, NumPy and sound files. Each is measured by its header before it is loaded."""

import re
import warnings
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

import numpy as np
from scipy.io import loadmat, wavfile, whosmat

from ..._arrays import Array
from ..record import Record, in_millivolts, is_ecg_lead, millivolts_per
from .columns import record_from_columns
from .limits import check_size
from .stamps import ASK
from .text.rate import stated_rates
from .text.titles import split_title
from .wfdb_header import DEFAULT_GAIN

WFDB_MISSING = -32768  # the count that marks a missing sample in 16-bit WFDB
RATE_NAME = re.compile(r"(ecg_?)?(f_?s|sr|s?rate|s?freq|sampl\w*(rate|freq\w*))(_?(hz|ecg))?", re.I)


def read_edf(path: Path, fs: float | None) -> Record:
    """The signals at the rate of the first ECG lead, or of the first signal if none is named as one."""
    import edfio

    bdf = path.suffix.lower() == ".bdf"
    check_size(_edf_samples(path, bdf))
    warnings.filterwarnings("ignore", ".* indicates -1 data records")  # allowed, and means "not counted"
    edf = (edfio.read_bdf if bdf else edfio.read_edf)(path, header_encoding="latin-1")
    if not edf.is_continuous:
        raise ValueError("it is an EDF+ file with interruptions. Export one continuous stretch.")
    if not edf.signals:
        raise ValueError("it holds annotations only, and no signals.")
    rate = next((s for s in edf.signals if is_ecg_lead(s.label)), edf.signals[0]).sampling_frequency
    signals = [s for s in edf.signals if s.sampling_frequency == rate]
    table = np.empty((edf.num_data_records * signals[0].samples_per_data_record, len(signals)))
    for j, signal in enumerate(signals):
        table[:, j] = signal.data
    others = ", ".join(_edf_text(s.label) for s in edf.signals if s.sampling_frequency != rate)
    return in_millivolts(
        table,
        fs or rate,
        [_edf_text(s.label) for s in signals],
        [_edf_text(s.physical_dimension) for s in signals],
        [f"Left out, since their rate is not {rate:g} Hz: {others}."] if others else [],
    )


def _edf_samples(path: Path, bdf: bool) -> int:
    """How many samples `read_edf` would load: edfio cannot tell without mapping the whole file."""
    with path.open("rb") as file:
        try:
            fixed = file.read(256)
            records, count = int(fixed[236:244]), int(fixed[252:256])
            fields = file.read(256 * max(count, 0)).decode("latin-1")
            sizes = [int(fields[216 * count + 8 * j :][:8]) for j in range(count)]
            held = (path.stat().st_size - file.tell()) // ((3 if bdf else 2) * sum(sizes))
        except (ValueError, ZeroDivisionError):
            raise ValueError("it does not begin with an EDF header, or the header is damaged.") from None
    size = next((n for j, n in enumerate(sizes) if is_ecg_lead(fields[16 * j :][:16])), sizes[0])
    return max(records, held) * (sum(sizes) if bdf else size * sizes.count(size))  # BDF is loaded whole


def _edf_text(text: str) -> str:
    """EDF allows only ASCII, but devices write µV in Latin-1 and in UTF-8."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def read_wav(path: Path, fs: float | None) -> Record:
    """One lead for each channel, in the sound card's counts."""
    with path.open("rb") as file:
        head = file.read(1 << 12)
    form = re.search(rb"fmt .{18}(.)", head, re.S)  # which ends in the bits of a sample
    if head[4:8] == b"\xff" * 4:  # written to a pipe, so that its length was not known
        warnings.filterwarnings("ignore", "Reached EOF")
    check_size(8 * path.stat().st_size // max(form[1][0] if form else 0, 8))
    warnings.filterwarnings("ignore", "Chunk .* not understood")  # a title, or the recorder's name
    rate, counts = wavfile.read(path)
    if not counts.size:
        raise ValueError("it holds no samples.")
    table = counts.reshape(len(counts), -1).astype(float)
    names = [f"channel {j + 1}" for j in range(table.shape[1])]
    return in_millivolts(table, fs or rate, names, [""] * len(names))


def read_npy(path: Path, fs: float | None) -> Record:
    """One array of numbers, with time along its longer axis, or one with named fields."""
    with path.open("rb") as file:
        check_size(_npy_samples(file))
    array = np.load(path, allow_pickle=False)
    if array.dtype.names:
        return _from_variables({name: array[name] for name in array.dtype.names}, fs)
    table = _as_table(array)
    return record_from_columns(table, [""] * table.shape[1], [""] * table.shape[1], fs)


def read_npz(path: Path, fs: float | None) -> Record:
    """As for MATLAB. Arrays of Python objects are passed over, since loading one can run code."""
    sizes = {}
    with ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as file:
                    sizes[name.removesuffix(".npy")] = _npy_samples(file)
    check_size(sum(sizes.values()))
    with np.load(path, allow_pickle=False) as arrays:
        return _from_variables({name: arrays[name] for name, size in sizes.items() if size}, fs)


def _npy_samples(file: IO[bytes]) -> int:
    """The size of the array that the header announces, or 0 for one of objects."""
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    return 0 if dtype.hasobject else prod(shape) * len(dtype.names or [""])


def read_mat(path: Path, fs: float | None) -> Record:
    """The longest numeric variables, with the rate from one named fs or from PhysioNet's .info file."""
    try:
        check_size(sum(prod(map(int, shape)) for _, shape, _ in whosmat(path)))
    except NotImplementedError:
        raise ValueError("it is a MATLAB 7.3 file. Save it again with the option '-v7'.") from None
    variables = {k: v for k, v in loadmat(path, simplify_cells=True).items() if not k.startswith("__")}
    if np.size(variables.get("datastart", 0)) > 1:
        raise ValueError(
            "it holds LabChart's channels or blocks end to end. Export one block as text instead."
        )
    if "val" in variables and (info := beside(path, ".info")):
        return _with_info(_as_table(variables["val"]), info.read_text(encoding="utf-8", errors="replace"), fs)
    for outer, fields in [(k, v) for k, v in variables.items() if isinstance(v, dict)]:
        variables |= {f"{outer}.{k}" if k in variables else k: v for k, v in fields.items()}
    return _from_variables(variables, fs)


def beside(path: Path, ending: str) -> Path | None:
    """The file of the same name with this ending, in either case, if there is one."""
    return next((p for p in map(path.with_suffix, (ending, ending.upper())) if p.is_file()), None)


def _from_variables(variables: dict[str, Any], fs: float | None) -> Record:
    """The longest arrays, side by side. Other variables may give the rate and the unit."""
    arrays = {k: np.asarray(v) for k, v in variables.items() if not isinstance(v, list | dict)}
    numeric = {k: v for k, v in arrays.items() if v.dtype.kind in "iuf"}
    signals = {k: v for k, v in numeric.items() if v.size > 1 and v.squeeze().ndim <= 2}
    if not signals:
        raise ValueError("it holds no list or table of real numbers.")
    longest = max(max(v.shape) for v in signals.values())
    if deep := [k for k, v in numeric.items() if k not in signals and max(v.shape, default=0) > longest]:
        raise ValueError(f"{deep[0]} has more than two dimensions. Save one recording, as a list or a table.")
    shorter = [k for k, v in signals.items() if max(v.shape) < longest]
    check_size(sum(v.size for k, v in signals.items() if k not in shorter))
    tables = {k: _as_table(v) for k, v in signals.items() if k not in shorter}
    texts = [str(v.item()) for k, v in arrays.items() if v.size == 1 and k.lower() in ("unit", "units")]
    common = texts[0] if texts and millivolts_per(texts[0]) else ""
    names, units = [], []
    for key, table in tables.items():
        unit = split_title(key)[1]
        names += [f"{key} {j + 1}" if table.shape[1] > 1 else key for j in range(table.shape[1])]
        units += [unit] * table.shape[1]
    rates = [v.item() for k, v in numeric.items() if v.size == 1 and RATE_NAME.fullmatch(k.split(".")[-1])]
    parts = list(tables.values())
    table = np.hstack(parts) if len(parts) > 1 else parts[0]
    record = record_from_columns(table, names, units, fs, rates, common_unit=common)
    if lost := [k for k in shorter if is_ecg_lead(k)]:
        note = f"Left out, since they are shorter than {names[0]}: {', '.join(lost)}."
        return replace(record, notes=(*record.notes, note))
    return record


def _as_table(array: Array) -> Array:
    if array.dtype.kind not in "iuf" or array.squeeze().ndim not in (1, 2):
        raise ValueError(
            f"it holds {array.dtype} of shape {array.shape}, not a list or a table of real numbers."
        )
    table = np.atleast_2d(np.asarray(array.squeeze(), dtype=float))
    return table.T if table.shape[1] > len(table) else table


def _with_info(counts: Array, info: str, fs: float | None) -> Record:
    rows = re.findall(r"^\d+\s+(.+?)\s+(-?[\d.e+-]+)\s+(-?[\d.]+)\s+(\S+)\s*$", info, re.M)
    if len(rows) != counts.shape[1]:
        raise ValueError(f"it has {counts.shape[1]} signals, but its .info file describes {len(rows)}.")
    fs = fs or next(iter(stated_rates(info)), None)
    if fs is None:
        raise ValueError(f"its .info file does not state the sampling rate. {ASK}.")
    names, gains, bases, units = zip(*rows, strict=True)
    counts[counts == WFDB_MISSING] = np.nan
    counts -= np.array(bases, float)
    counts /= [float(gain) or DEFAULT_GAIN for gain in gains]
    return in_millivolts(counts, fs, names, units)
