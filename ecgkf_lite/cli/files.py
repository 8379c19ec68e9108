"""The jobs of the command line: from one file to another."""

import os
import re
from pathlib import Path

import numpy as np

from ..data import Record, write
from ..data._files.atomic import check_writable, write_atomically
from ..data._files.limits import check_size
from ..data._files.read import read_quietly, source_files
from ..data._files.write import output_files
from ..data.record import is_ecg_lead
from ..ecg.compression.codec.container import HEADER, MAGIC, compress, decompress
from ..ecg.denoising.methods import Denoised, denoise
from ..ecg.metrics import prdn

COMPANIONS = (".hea", ".atr", ".info")  # endings of the files that are looked for beside a recording
LISTED_LEADS = 16  # that a message names, so that it stays short


def one_lead(record: Record, lead: str | None) -> Record:
    """The lead of that name or number (from 1). By default the only one, or the first ECG lead."""
    names = _names(record)
    if lead is None:
        # An unused input, or an electrode that was off all along, is no choice while there is another.
        live = [j for j, x in enumerate(record.signal.T) if not is_flat(x)] or list(range(len(names)))
        named = [j for j, name in enumerate(names) if is_ecg_lead(name)]
        found = [j for j in named if j in live] or named or (live if len(live) == 1 else [])
    else:
        found = [j for known in (names, record.leads) for j, name in enumerate(known) if _same(name, lead)]
        found += [j for j in range(len(names)) if str(j + 1) == lead]
    if not found:
        problem = "It is not clear which column is the ECG" if lead is None else f"There is no lead {lead!r}"
        choices = _listed([f"{j + 1} for {name!r}" for j, name in enumerate(names)])
        raise ValueError(" ".join([f"{problem}. Choose with --lead: {choices}.", *record.notes]))
    j = found[0]
    signal = np.ascontiguousarray(record.signal[:, j : j + 1])
    return Record(signal, record.fs, (names[j],), (record.units[j],), notes=record.notes)


def is_flat(x: np.ndarray) -> bool:
    """Whether a lead has one value only, or none."""
    return not np.fmax.reduce(x, axis=None) > np.fmin.reduce(x, axis=None)


def _names(record: Record) -> list[str]:
    """An unnamed lead goes by the number that --lead takes, which does not count a column of time."""
    return [
        f"signal {j}" if re.fullmatch(rf"(column (?!{j}$)\d+)?", name) else name
        for j, name in enumerate(record.leads, 1)
    ]


def _same(name: str, other: str) -> bool:
    return name.casefold() == other.casefold()


def _listed(items: list[str]) -> str:
    more = [f"and so on up to {len(items)}"] if len(items) > LISTED_LEADS else []
    return ", ".join(items[:LISTED_LEADS] + more)


def check_outputs(source: Path, outputs: list[Path]) -> None:
    """Refuse, before any work is done, to write over the input or where nothing can be written."""
    inputs = [file for file in (source, *source_files(source)) if file.exists()]
    for output in outputs:
        check_writable(output)
        if output.exists() and any(map(output.samefile, inputs)):
            raise ValueError(f"{output} is the input, and would be lost. Choose another name with -o.")


def _check_recording(source: Path, output: Path) -> None:
    """As `check_outputs`. WFDB makes a second file, which the user did not name."""
    files = output_files(output)
    check_outputs(source, files)
    samples, header = files[0], files[-1]
    if samples != output and samples.exists() and source_files(samples)[0] == samples:
        raise ValueError(
            f"{header} needs {samples}, which holds something else. Choose another name with -o."
        )


def denoise_file(
    source: Path, output: Path, fs: float | None, lead: str | None, method: str
) -> tuple[Record, Denoised]:
    """Write the clean lead and its standard deviation. Returns the lead as it was read, and the result."""
    _check_recording(source, output)
    record = one_lead(read_quietly(source, fs), lead)
    try:
        result = denoise(record.signal, record.fs, method, progress=True)
    except ValueError as error:  # the user of a command knows no argument x
        raise ValueError(re.sub(r"^x\b", lambda _: f"The lead {record.leads[0]!r}", str(error))) from None
    leads = (record.leads[0], "standard deviation")
    write(output, Record(np.column_stack([result.signal, result.std]), record.fs, leads, record.units * 2))
    return record, result


def compress_file(
    source: Path, output: Path, fs: float | None, lead: str | None, target: float
) -> tuple[Record, float]:
    """Write one lead in the compressed format. Returns the lead as it was read, and the PRDN reached."""
    check_outputs(source, [output])
    if output.suffix.lower() in COMPANIONS:
        companion = source_files(source)[0].with_suffix(output.suffix)
        if os.path.realpath(companion) == os.path.realpath(output):
            raise ValueError(f"{output} would be read as a part of the input. Choose another name with -o.")
    record = one_lead(read_quietly(source, fs), lead)
    data = compress(record.signal[:, 0], record.fs, target, leads=record.leads, units=record.units)
    # A flat lead comes back exactly, and its PRDN would be 0 / 0.
    reached = 0.0 if is_flat(record.signal) else prdn(record.signal, decompress(data).signal)
    write_atomically(output, data)
    return record, reached


def decompress_file(source: Path, output: Path) -> Record:
    """Write a compressed file out as CSV or WFDB."""
    _check_recording(source, output)
    if not source.is_file():
        raise ValueError(f"{source} is {'not a file' if source.exists() else 'not there'}. Check the path.")
    try:
        with source.open("rb") as file:
            head = file.read(HEADER.size)
        ours = len(head) == HEADER.size and head.startswith(MAGIC)
        _, _, leads, _, samples = HEADER.unpack(head) if ours else [0] * 5
        check_size(leads * samples, source.stat().st_size)
        record = decompress(source.read_bytes() if ours else head)
    except ValueError as error:
        raise ValueError(f"{source} cannot be read: {error}") from None
    write(output, record)
    return record


def describe(record: Record) -> str:
    """What was read, in one line, and a line for each thing that the reader did to it."""
    missing = np.isnan(record.signal).sum()
    leads = _listed(
        [f"{n} ({unit or 'no unit'})" for n, unit in zip(_names(record), record.units, strict=True)]
    )
    gaps = f", {missing} samples missing" if missing else ""
    summary = f"Lead: {leads}, at {record.fs:g} Hz, {len(record.signal) / record.fs:.1f} s{gaps}"
    return "\n".join([summary, *record.notes])
