"""The commands that work on recordings: denoise, compress, decompress and fetch."""

import argparse
from pathlib import Path

import numpy as np

from ..data._physionet.download import NotFoundError
from ..data._physionet.labs import LAB_RECORDS, absent
from ..data._physionet.records import cache, fetch
from ..ecg.denoising.methods import METHODS
from . import files


def _beside(source: Path, ending: str) -> Path:
    """The default output: the input's name, with another ending."""
    packed = source.suffix.lower() in (".gz", ".bz2", ".xz")
    return source.parent / f"{Path(source.stem).stem if packed else source.stem}{ending}"


def _denoise(arguments: argparse.Namespace) -> None:
    source = arguments.file
    plot = arguments.plot
    output = arguments.output or _beside(source, "_denoised.csv")
    if plot:
        from .plot import save_plot

        if plot.suffix.lower() != ".png":
            raise ValueError(f"--plot must name a .png file, not {plot}.")
        files.check_outputs(source, [plot])
    record, result = files.denoise_file(source, output, arguments.fs, arguments.lead, arguments.method)
    rate = 60 * record.fs / np.median(np.diff(result.r_peaks))
    print(files.describe(record))
    print(f"{len(result.r_peaks)} beats, heart rate {rate:.0f} a minute\nWrote {output}")
    if plot:
        save_plot(plot, record, result)
        print(f"Wrote {plot}")


def _compress(arguments: argparse.Namespace) -> None:
    output = arguments.output or _beside(arguments.file, ".ekz")
    record, reached = files.compress_file(
        arguments.file, output, arguments.fs, arguments.lead, arguments.prdn
    )
    plain = "has no samples" if np.isnan(record.signal).all() else "is flat"
    error = (
        f"with no error, since the lead {plain}" if files.is_flat(record.signal) else f"PRDN {reached:.1f} %"
    )
    print(f"{files.describe(record)}\nWrote {output}: {output.stat().st_size} bytes, {error}")


def _decompress(arguments: argparse.Namespace) -> None:
    output = arguments.output or _beside(arguments.file, "_restored.csv")
    print(f"{files.describe(files.decompress_file(arguments.file, output))}\nWrote {output}")


def _fetch(arguments: argparse.Namespace) -> None:
    names = arguments.records or sorted({name for lab in LAB_RECORDS.values() for name in lab})
    needed = absent(names)
    unknown = []
    for count, name in enumerate(needed, 1):
        try:
            print(f"[{count}/{len(needed)}] {name} is in {fetch(name).parent}", flush=True)
        except NotFoundError as error:  # one name that the server lacks must not cost the other records
            unknown.append(str(error))
    if unknown:
        raise ValueError(" ".join(unknown))
    print(f"Every record is on this machine. Downloads are kept in {cache()}.")


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add these commands and their flags to the parser."""
    table = "NAME.csv, or NAME.hea for WFDB"

    command = commands.add_parser("denoise", help="clean one lead of a recording")
    add = command.add_argument
    _add_one_lead(command, output=f"{table} (default: FILE_denoised.csv)")
    add("--method", choices=METHODS, default="auto", help="default: auto")
    add("--plot", type=Path, metavar="PNG", help="also draw the first ten seconds of heartbeats")
    command.set_defaults(run=_denoise)

    command = commands.add_parser("compress", help="store one lead in few bytes")
    add = command.add_argument
    _add_one_lead(command, output="default: FILE.ekz")
    add("--prdn", type=float, default=10.0, help="the error allowed, in per cent (default: 10)")
    command.set_defaults(run=_compress)

    command = commands.add_parser("decompress", help="rebuild a compressed recording")
    add = command.add_argument
    add("file", type=Path, metavar="FILE", help="a compressed file")
    add("-o", "--output", type=Path, metavar="OUT", help=f"{table} (default: FILE_restored.csv)")
    command.set_defaults(run=_decompress)

    command = commands.add_parser("fetch", help="download the records that the labs need, ahead of a class")
    command.add_argument("records", nargs="*", metavar="RECORD", help="only these, such as mitdb/100")
    command.set_defaults(run=_fetch)


def _add_one_lead(command: argparse.ArgumentParser, output: str) -> None:
    """The arguments of a command that reads one lead of a recording. `output` is the help for -o."""
    add = command.add_argument
    add("file", type=Path, metavar="FILE", help="WFDB, EDF, MATLAB, NumPy, .xlsx, .wav or text")
    add("-o", "--output", type=Path, metavar="OUT", help=output)
    add("--fs", type=float, metavar="HZ", help="the sampling rate, if the file does not state it")
    add("--lead", help="its name, or its number from 1 (default: the first named as an ECG lead)")
