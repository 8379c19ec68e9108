"""The `ecgkf` command. It parses arguments and leaves the work to the package."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..data._physionet.download import NotFoundError
from ..data._physionet.labs import LAB_RECORDS, absent
from ..data._physionet.records import cache, fetch
from ..ecg.denoising.methods import METHODS
from . import files


def _denoise(arguments: argparse.Namespace) -> None:
    source, plot = arguments.file, arguments.plot
    output = arguments.output or source.with_name(f"{source.stem}_denoised.csv")
    if plot:
        from .report import save_plot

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
    output = arguments.output or arguments.file.with_suffix(".ekz")
    record, reached = files.compress_file(
        arguments.file, output, arguments.fs, arguments.lead, arguments.prdn
    )
    print(f"{files.describe(record)}\nWrote {output}: {output.stat().st_size} bytes, PRDN {reached:.1f} %")


def _decompress(arguments: argparse.Namespace) -> None:
    output = arguments.output or arguments.file.with_name(f"{arguments.file.stem}_restored.csv")
    print(f"{files.describe(files.decompress_file(arguments.file, output))}\nWrote {output}")


def _add_files(commands: argparse._SubParsersAction) -> None:
    table = "NAME.csv, or NAME.hea for WFDB"
    for run, summary, output in [
        (_denoise, "clean one lead of a recording", f"{table} (default: FILE_denoised.csv)"),
        (_compress, "store one lead in few bytes", "default: FILE.ekz"),
        (_decompress, "rebuild a compressed recording", f"{table} (default: FILE_restored.csv)"),
    ]:
        command = commands.add_parser(run.__name__[1:], help=summary)
        command.set_defaults(run=run)
        add = command.add_argument
        kinds = "a compressed file" if run is _decompress else "WFDB, EDF, MATLAB, .npy or text"
        add("file", type=Path, metavar="FILE", help=kinds)
        add("-o", "--output", type=Path, metavar="OUT", help=output)
        if run is not _decompress:
            add("--fs", type=float, metavar="HZ", help="the sampling rate, if the file does not state it")
            add("--lead", help="its name, or its number from 1 (default: the first named as an ECG lead)")
        if run is _denoise:
            add("--method", choices=METHODS, default="auto", help="default: auto")
            add("--plot", type=Path, metavar="PNG", help="also draw the first ten seconds")
        if run is _compress:
            add("--prdn", type=float, default=10.0, help="the error allowed, in per cent (default: 10)")


def _fetch(arguments: argparse.Namespace) -> None:
    names = arguments.records or sorted({name for lab in LAB_RECORDS.values() for name in lab})
    needed, unknown = absent(names), []
    for count, name in enumerate(needed, 1):
        try:
            print(f"[{count}/{len(needed)}] {name} is in {fetch(name).parent}", flush=True)
        except NotFoundError as error:  # one name that the server lacks must not cost the other records
            unknown.append(str(error))
    if unknown:
        raise ValueError(" ".join(unknown))
    print(f"Every record is on this machine. Downloads are kept in {cache()}.")


def _assign(arguments: argparse.Namespace) -> None:
    from ..course._grading.masters import assign  # here, so that the other commands need no Jupyter

    for path in assign(arguments.project, arguments.student, arguments.output, arguments.master):
        print(path)


def _grade(arguments: argparse.Namespace) -> None:
    from ..course._grading.grader import Settings, grade
    from ..course._grading.reports import feedback_folder

    settings = Settings(arguments.master, arguments.timeout, arguments.memory, arguments.seed)
    grades = grade(arguments.submissions, arguments.output, settings, arguments.jobs)
    troubled = sum(grade.status != "ok" for grade in grades)
    print(f"Wrote {arguments.output} and {feedback_folder(arguments.output)}.")
    print(f"Submissions: {len(grades)}. With a status other than ok: {troubled}.")


def _add_classroom(commands: argparse._SubParsersAction) -> None:
    master = "a private master notebook, or a folder of them (default: instructor/ in the checkout)"
    command = commands.add_parser("assign", help="write a mini-project's hand-out for each student")
    add = command.add_argument
    add("project", metavar="PROJECT", help="scalar, notch, ekf2, intervals, ensemble, or your own")
    add("--student", required=True, nargs="+", action="extend", metavar="ID", help="the ID seeds the data")
    add("-o", "--output", type=Path, default=Path(), metavar="DIR", help="no file in it is overwritten")
    add("--master", type=Path, help=master)
    command.set_defaults(run=_assign)

    warning = (
        "Grading runs the students' code with your rights. It is not a sandbox: see docs/instructors.md."
    )
    command = commands.add_parser("grade", help="grade mini-projects with nbval", description=warning)
    add = command.add_argument
    add("submissions", type=Path, metavar="DIR", help="a folder of notebooks, or one notebook")
    add("-o", "--output", type=Path, default=Path("grades.csv"), metavar="CSV", help="default: grades.csv")
    add("--master", type=Path, help=master)
    add("--jobs", type=int, default=2, help="submissions to grade at once (default: 2)")
    add("--timeout", type=float, default=120, metavar="SECONDS", help="for each submission (default: 120)")
    add("--memory", type=float, default=2000, metavar="MB", help="for each submission (default: 2000)")
    add("--seed", metavar="SECRET", help="any text; gives the whole class the same hidden inputs")
    command.set_defaults(run=_grade)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ecgkf", description="Kalman filters for the ECG.")
    commands = parser.add_subparsers(required=True, metavar="command")
    _add_files(commands)

    command = commands.add_parser("fetch", help="download the records that the labs need, ahead of a class")
    command.add_argument("records", nargs="*", metavar="RECORD", help="only these, such as mitdb/100")
    command.set_defaults(run=_fetch)
    _add_classroom(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gets one line on standard error, and the status 1."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a lead's name may not fit the console's code page
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
    except (ValueError, OSError) as error:
        print(f"ecgkf: {error}", file=sys.stderr)
        return 1
    except ModuleNotFoundError as error:
        print(f'ecgkf: {error.name} is missing. Run: pip install ".[course,test]"', file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
