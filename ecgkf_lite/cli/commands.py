"""The `ecgkf` command. It parses arguments and leaves the work to the package."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from ..data._files.limits import SPLIT
from . import classroom, recordings


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ecgkf", description="Kalman filters for the ECG.")
    commands = parser.add_subparsers(required=True, metavar="command")
    recordings.add_commands(commands)
    classroom.add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, as ``ecgkf`` does in a terminal.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after ``ecgkf``. By default, those of the command line.

    Returns
    -------
    int
        The exit status: 0 for success, and 1 for bad input, which gets one line on standard error.

    Raises
    ------
    SystemExit
        After ``--help``, or if the words are not a command.

    Examples
    --------
    >>> from ecgkf_lite.cli import main
    >>> main(["denoise", "no-such-file.csv", "-o", "clean.csv"])
    1
    """
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a lead's name may not fit the console's code page
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
    except (ValueError, OSError) as error:
        print(f"ecgkf: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print(f"ecgkf: there is not enough memory for this recording. {SPLIT}", file=sys.stderr)
        return 1
    except ModuleNotFoundError as error:
        print(f'ecgkf: {error.name} is missing. Run: pip install ".[course,test]"', file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
