"""The jobs of the command line: from one file to another."""

from pathlib import Path

import numpy as np

from ..data import Record, read, write
from ..data._files.atomic import write_atomically
from ..data._files.read import source_files
from ..data._files.write import output_files
from ..data.record import is_ecg_lead
from ..ecg.compression.codec.container import compress, decompress
from ..ecg.denoising.methods import Denoised, denoise
from ..ecg.metrics import prdn


def one_lead(record: Record, lead: str | None) -> Record:
    """The lead of that name or number (from 1). By default the only one, or the first ECG lead."""
    names = [name.casefold() for name in record.leads]
    if lead is None:
        found = [0] if len(names) == 1 else [j for j, name in enumerate(names) if is_ecg_lead(name)]
    else:
        found = [j for j, name in enumerate(names) if name == lead.casefold()]
        found += [j for j in range(len(names)) if str(j + 1) == lead]
    if not found:
        problem = "It is not clear which column is the ECG" if lead is None else f"There is no lead {lead!r}"
        choices = ", ".join(f"{j + 1} for {name!r}" for j, name in enumerate(record.leads))
        raise ValueError(f"{problem}. Choose with --lead: {choices}.")
    j = found[0]
    return Record(record.signal[:, j : j + 1].copy(), record.fs, (record.leads[j],), (record.units[j],))


def check_outputs(source: Path, outputs: list[Path]) -> None:
    """Refuse, before any work is done, to write over the input or where nothing can be written."""
    inputs = [file for file in source_files(source) if file.exists()]
    for output in outputs:
        if output.exists() and any(map(output.samefile, inputs)):
            raise ValueError(f"{output} is the input, and would be lost. Choose another name with -o.")
        if output.is_dir() or not output.parent.is_dir():
            raise ValueError(f"{output} cannot be written: it must be a file in a folder that exists.")


def denoise_file(
    source: Path, output: Path, fs: float | None, lead: str | None, method: str
) -> tuple[Record, Denoised]:
    """Write the clean lead and its standard deviation. Returns the lead as it was read, and the result."""
    check_outputs(source, output_files(output))
    record = one_lead(read(source, fs), lead)
    result = denoise(record.signal, record.fs, method, progress=True)
    leads = (record.leads[0], "standard deviation")
    write(output, Record(np.column_stack([result.signal, result.std]), record.fs, leads, record.units * 2))
    return record, result


def compress_file(
    source: Path, output: Path, fs: float | None, lead: str | None, target: float
) -> tuple[Record, float]:
    """Write one lead in the compressed format. Returns the lead as it was read, and the PRDN reached."""
    check_outputs(source, [output])
    record = one_lead(read(source, fs), lead)
    data = compress(record.signal[:, 0], record.fs, target, leads=record.leads, units=record.units)
    reached = prdn(record.signal, decompress(data).signal)
    write_atomically(output, data)
    return record, reached


def decompress_file(source: Path, output: Path) -> Record:
    """Write a compressed file out as CSV or WFDB."""
    check_outputs(source, output_files(output))
    record = decompress(source.read_bytes())
    write(output, record)
    return record


def describe(record: Record) -> str:
    """What was read, in one line."""
    missing = np.isnan(record.signal).sum()
    leads = ", ".join(
        f"{lead} ({unit or 'no unit'})" for lead, unit in zip(record.leads, record.units, strict=True)
    )
    gaps = f", {missing} samples missing" if missing else ""
    return f"Lead: {leads}, at {record.fs:g} Hz, {len(record.signal) / record.fs:.1f} s{gaps}"
