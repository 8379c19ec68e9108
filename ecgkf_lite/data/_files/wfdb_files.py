"""Read a record in PhysioNet's WFDB format from disk."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..record import Annotations, Record, in_millivolts
from .limits import check_size


def read_wfdb(stem: Path, annotators: Iterable[str] = ()) -> Record:
    """The record whose header is `stem`.hea, with voltages in mV, and the annotation files that exist."""
    import wfdb  # it brings pandas, which takes a second to import

    name = str(stem.absolute())  # wfdb would take a name like s3://... for an address
    with _as_damage(stem):
        header = wfdb.rdheader(name)
    check_size((header.sig_len or 0) * header.n_sig)
    with _as_damage(stem):
        record = wfdb.rdrecord(name)
        found = {key: wfdb.rdann(name, key) for key in annotators if Path(f"{stem}.{key}").exists()}
        leads = [lead or f"column {j + 1}" for j, lead in enumerate(record.sig_name)]
        signals = in_millivolts(record.p_signal, record.fs, leads, [unit or "" for unit in record.units])
    marks = {key: Annotations(a.sample.astype(np.intp), np.array(a.symbol, str)) for key, a in found.items()}
    return replace(signals, annotations=marks)


@contextmanager
def _as_damage(stem: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # wfdb raises whatever its parsing happens to hit
        raise ValueError(f"the WFDB record {stem} is damaged or cut short ({error}).") from None


def files_named_in(header: Path) -> list[str]:
    """The signal files that a header lists or, for a multi-segment record, the headers of its segments."""
    text = header.read_text(encoding="utf-8", errors="replace")
    lines = [line.split() for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    if not lines or len(lines[0]) < 2 or not lines[0][1].isdigit():
        raise ValueError(f"{header.name} is not a WFDB header.")
    ending = ".hea" if "/" in lines[0][0] else ""
    return list(dict.fromkeys(line[0] + ending for line in lines[1:] if line[0] != "~"))
