"""An ECG as a file of few bytes, and back. docs/format.md describes the file."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Sequence
from math import ceil, frexp

import numpy as np
from numpy.typing import ArrayLike

from ...._arrays import Array, as_array, positive
from ....data import Record
from ....data._files.limits import check_memory
from .block import read_block
from .encode import write_block
from .stream import DamagedFileError, Reader, Writer

MAGIC = b"\x89EKZ"
VERSION = 1
HEADER = struct.Struct(">4sBBdI")  # magic, version, leads, fs, samples
BLOCK = 1 << 18  # samples of one lead that are coded together; fixed by the format
MOST_LEADS = 255  # their number takes one byte
LONGEST_LABEL = 255  # bytes; fixed by the format
# No file may stand for more than this, so that a few forged bytes cannot claim all the memory there is.
SAMPLES_PER_BYTE = 2048
MOST_SAMPLES = 1 << 30
MARGIN = 1e-6  # a share of the error allowed, left for rounding in whichever way the PRDN is worked out


def compress(
    x: ArrayLike,
    fs: float,
    prdn: float = 10.0,
    *,
    leads: str | Sequence[str] = "",
    units: str | Sequence[str] = "",
) -> bytes:
    """Compress a signal to bytes from which it can be rebuilt within a given error.

    The error is measured by::

        PRDN = 100 ‖x - rebuilt‖ / ‖x - mean(x)‖

    Parameters
    ----------
    x : array_like, shape (n,) or (n, leads)
        The signal, in any unit: at most 255 leads, and 2³⁰ samples in all. NaN stays NaN.
    fs : float
        The sampling rate in Hz.
    prdn : float, optional
        The largest PRDN allowed, in per cent. It is met on each lead, whatever the lead holds.
    leads, units : str or sequence of str, optional
        The leads' names and units, to be stored with them: one text for all, or one for each lead.
        A text takes at most 255 bytes of UTF-8.

    Returns
    -------
    bytes
        The contents of an ``.ekz`` file, for `decompress`.

    Notes
    -----
    The error is bounded over a lead as a whole, not at each sample, and a flat lead comes back exactly.
    Leads are coded apart.

    Baseline wander and mains hum count as signal: they are stored, and they raise the error that `prdn`
    allows. With 1 mV of hum, 10 % of the whole is about 25 % of the ECG. Use `notch` first.

    It takes about 0.5 s for a minute of ECG, and up to 17 s for half an hour. ``docs/format.md``
    specifies the file.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> x = ek.simulate_ecg(10, fs=250, rng=0).signal
    >>> data = ek.compress(x, 250, prdn=5)
    >>> error = ek.decompress(data).signal[:, 0] - x
    >>> print(len(data) < len(x) / 4, 100 * error.std() / x.std() <= 5)
    True True
    """
    signal = as_array(x, "x", missing=True)
    fs = positive(fs, "fs")
    prdn = positive(prdn, "prdn")
    signal = signal[:, None] if signal.ndim == 1 else signal
    if signal.ndim != 2 or not 0 < signal.size <= MOST_SAMPLES or signal.shape[1] > MOST_LEADS:
        raise ValueError(
            f"x has shape {np.shape(x)}. Give (n,) or (n, leads), with time as the first axis, at most 255 "
            "leads, and from 1 to 2³⁰ samples in all."
        )
    n, count = signal.shape
    writer = Writer()
    for text in _labels(leads, "leads", count) + _labels(units, "units", count):
        writer.number(len(text))
        writer.raw(text)
    for lead in signal.T:
        _write_lead(writer, lead, fs, min(prdn, 100))
    fewest_words = ceil(signal.size / (4 * SAMPLES_PER_BYTE))
    padded = writer.finish().ljust(4 * fewest_words, b"\0")
    data = HEADER.pack(MAGIC, VERSION, count, fs, n) + padded
    return data + zlib.crc32(data).to_bytes(4, "big")


def decompress(data: bytes) -> Record:
    """Rebuild the recording that `compress` wrote.

    Parameters
    ----------
    data : bytes
        What `compress` returned, or the contents of an ``.ekz`` file.

    Returns
    -------
    Record
        Its `signal` has shape (n, leads), and is the same to the last bit on every machine.

    Raises
    ------
    DamagedFileError
        If the bytes are cut short, damaged or of another kind. It is a `ValueError`.
    ValueError
        If the header announces more samples than this machine's memory can hold.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> data = ek.compress([0.0, 1.0, 0.5], fs=360, leads="II", units="mV")
    >>> record = ek.decompress(data)
    >>> record.signal.shape, record.fs, record.leads
    ((3, 1), 360.0, ('II',))
    """
    if not isinstance(data, bytes | bytearray | memoryview):
        raise ValueError(f"data must be bytes, not {type(data).__name__}. For a file, use Path.read_bytes().")
    data = bytes(data)
    if not data.startswith(MAGIC):
        raise DamagedFileError("data is not a compressed ECG: it does not start as `compress` starts one.")
    if len(data) < HEADER.size + 4 or zlib.crc32(data[:-4]).to_bytes(4, "big") != data[-4:]:
        raise DamagedFileError("data is cut short or damaged: its checksum is wrong. Get another copy.")
    _, version, count, fs, n = HEADER.unpack_from(data)
    if version != VERSION:
        raise DamagedFileError(f"data is in version {version} of the format. Upgrade ecgkf-lite to read it.")
    try:
        return _read(data[HEADER.size : -4], count, fs, n)
    except DamagedFileError as error:
        raise DamagedFileError(f"data is damaged: {error}. Get another copy.") from None


def _labels(given: str | Sequence[str], name: str, count: int) -> list[bytes]:
    texts = [given] * count if isinstance(given, str) else list(given) if np.iterable(given) else []
    fit = all(isinstance(text, str) and len(text.encode()) <= LONGEST_LABEL for text in texts)
    if len(texts) != count or not fit:
        raise ValueError(f"{name} must be one text, or one for each of the {count} leads, under 256 bytes.")
    return [text.encode() for text in texts]


def _write_lead(writer: Writer, x: Array, fs: float, prdn: float) -> None:
    allowed = 0.0
    if not np.isnan(x).all():
        exponent = frexp(np.nanmax(np.abs(x)))[1]  # taken out first, lest the squares overflow
        allowed = float(np.ldexp(np.nanstd(np.ldexp(x, -exponent)) * prdn / 100 * (1 - MARGIN), exponent))
    for first in range(0, len(x), BLOCK):
        write_block(writer, x[first : first + BLOCK], fs, allowed)


def _read(payload: bytes, count: int, fs: float, n: int) -> Record:
    if not 0 < n * count <= min(SAMPLES_PER_BYTE * len(payload), MOST_SAMPLES):
        raise DamagedFileError(f"it claims {count} leads of {n} samples in {len(payload)} bytes")
    if not 0 < fs < np.inf or len(payload) % 4:
        raise DamagedFileError("its sampling rate or its length is impossible")
    check_memory(n * count)
    reader = Reader(payload)
    texts = [reader.raw(reader.number("the length of a name", 0, LONGEST_LABEL)) for _ in range(2 * count)]
    labels = tuple(text.decode(errors="replace") for text in texts)
    signal = np.empty((n, count))
    for lead in signal.T:
        for first in range(0, n, BLOCK):
            lead[first : first + BLOCK] = read_block(reader, min(BLOCK, n - first))
    return Record(signal, fs, labels[:count], labels[count:])
