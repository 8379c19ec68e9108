"""Grade a whole class."""

import math
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from tqdm import tqdm

from .grader import Settings, grade_file
from .masters import find_master, read_master
from .reports import Grade, write_reports


def grade(path: Path, output: Path, settings: Settings, jobs: int = 1) -> list[Grade]:
    """Grade one notebook, or all those under a folder. Write the table, and a page for each beside it."""
    _check_options(output, settings, jobs)
    files = _submissions(path)
    _check_master(settings.master)
    output.parent.mkdir(parents=True, exist_ok=True)

    stop = Event()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            futures = [pool.submit(grade_file, file, settings, stop) for file in files]
            for _ in tqdm(as_completed(futures), "Grading", len(files), unit="notebook"):
                pass
        finally:  # after Ctrl-C too, so that no Jupyter kernel outlives us
            stop.set()
            pool.shutdown(cancel_futures=True)
    root = path if path.is_dir() else path.parent
    grades = [
        replace(future.result(), file=file.relative_to(root).as_posix())
        for file, future in zip(files, futures, strict=True)
    ]
    write_reports(grades, output)
    return grades


def _check_options(output: Path, settings: Settings, jobs: int) -> None:
    for name, value in [("jobs", jobs), ("timeout", settings.timeout), ("memory", settings.memory)]:
        if not 0 < value < math.inf:
            raise ValueError(f"--{name} must be a positive number, not {value}.")
    if not find_spec("nbval"):
        raise ValueError('Grading needs nbval. In the checkout, run: pip install ".[course,test]"')
    if output.is_dir() or output.suffix.lower() == ".ipynb":
        raise ValueError(f"-o must name the table to write, such as grades.csv, not {output}.")


def _check_master(master: Path | None) -> None:
    """Say once, and at once, that the masters are missing or unsound."""
    if master is None:
        find_master("scalar")
    elif not master.is_dir():
        read_master(master)


def _submissions(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    files = [
        file
        for file in sorted(path.rglob("*"))
        if file.suffix.lower() == ".ipynb"
        and file.is_file()
        and not any(
            p in (".ipynb_checkpoints", "__MACOSX") or p.startswith("._")
            for p in file.relative_to(path).parts
        )
    ]
    if not files:
        raise ValueError(f"There is no notebook at {path}. Give a .ipynb file, or a folder that holds some.")
    return files
