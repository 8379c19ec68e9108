"""Decode the signal and annotation files of a WFDB record, with the wfdb package."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from ..record import Annotations
from .wfdb_header import Header, Signal

# For each format, the bytes that a sample takes, and the bits of the count, whose lowest marks a missing
# sample. The last three are compressed, and format 8 holds differences that add up to any count.
FORMATS = {
    **{"8": (1, 32), "16": (2, 16), "24": (3, 24), "32": (4, 32), "61": (2, 16), "80": (1, 8)},
    **{"160": (2, 16), "212": (3 / 2, 12), "310": (4 / 3, 10), "311": (4 / 3, 10)},
    **{"508": (0, 8), "516": (0, 16), "524": (0, 24)},
}


def stored(header: Header) -> list[Signal]:
    """The signals that have samples. Format 0 has none."""
    return [signal for signal in header.signals if signal.format != "0" and signal.file != "~"]


def missing_count(signal: Signal) -> int:
    """The count that marks a missing sample."""
    return -(1 << (FORMATS[signal.format][1] - 1))


def frames_on_disk(header: Header) -> int | None:
    """How many frames the shortest signal file holds, if its size tells."""
    held = []
    for signal in stored(header):
        file = header.path.parent / signal.file
        if signal.format not in FORMATS:
            raise ValueError(f"{header.path.name} names format {signal.format}, which WFDB does not have.")
        if not file.is_file():
            raise ValueError(f"its signal file {signal.file} is not there. Put it beside {header.path.name}.")
        samples = sum(other.per_frame for other in header.signals if other.file == signal.file)
        if size := FORMATS[signal.format][0]:
            held.append(int((file.stat().st_size - signal.offset) / (size * samples)))
    return min(held, default=None)


def read_counts(header: Header, frames: int, first: int, last: int) -> list[NDArray[np.int32]]:
    """The counts of each stored signal, from frame `first` to `last` of its `frames`."""
    import wfdb  # it brings pandas, which takes a second to import

    signals = stored(header)
    if (held := frames_on_disk(header)) is not None and held < frames:
        raise ValueError(f"it is cut short: {header.path.name} states {frames} frames, and there are {held}.")
    names = {file: f"s{k}.dat" for k, file in enumerate(dict.fromkeys(s.file for s in signals))}
    lines = [f"r {len(signals)} 1 {frames}"] + [
        f"{names[s.file]} {s.format}x{s.per_frame}:{s.skew}+{s.offset} 1 0 0 {s.first} 0 0 s" for s in signals
    ]
    begin = 0 if any(s.format == "8" for s in signals) else first  # differences add up from the start
    with _plainly_named({name: header.path.parent / file for file, name in names.items()}) as stem:
        Path(f"{stem}.hea").write_text("\n".join(lines) + "\n", encoding="ascii")
        if any(s.format == "61" for s in signals):  # wfdb hands over big-endian counts only as floats
            floats = zip(
                signals, wfdb.rdrecord(stem, begin, last, smooth_frames=False).e_p_signal, strict=True
            )
            counts = [np.nan_to_num(x, nan=missing_count(s)).astype(np.int32) for s, x in floats]
        else:
            counts = wfdb.rdrecord(
                stem, begin, last, physical=False, smooth_frames=False, return_res=32
            ).e_d_signal
    return [x[(first - begin) * s.per_frame :] for s, x in zip(signals, counts, strict=True)]


def read_marks(file: Path, frame_rate: float, fs: float) -> Annotations:
    """An annotation file, in samples at `fs`. It counts frames, unless it states a rate of its own."""
    import wfdb

    with _plainly_named({"r.atr": file}) as stem:
        marks = wfdb.rdann(stem, "atr")
    samples = np.round(marks.sample * (fs / (marks.fs or frame_rate)))
    return Annotations(samples.astype(np.intp), np.array(marks.symbol, str))


@contextmanager
def _plainly_named(files: dict[str, Path]) -> Iterator[str]:
    """The stem of a record "r" whose files are links to these: wfdb takes only the plainest of names."""
    with TemporaryDirectory() as folder:
        for name, file in files.items():
            try:
                Path(folder, name).symlink_to(file.absolute())
            except OSError:  # Windows allows links only to some users
                shutil.copyfile(file, Path(folder, name))
        try:
            yield str(Path(folder, "r"))
        except (MemoryError, OSError):
            raise
        except Exception as error:  # wfdb raises whatever its parsing happens to hit
            names = ", ".join(file.name for file in files.values())
            raise ValueError(f"{names} is damaged or cut short ({error}).") from None
