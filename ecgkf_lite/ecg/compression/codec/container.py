"""An ECG as a file of few bytes, and back. docs/format.md describes the file."""

import struct
import zlib
from collections.abc import Sequence
from math import frexp

import numpy as np
from numpy.typing import ArrayLike

from ...._arrays import Array, as_array, positive
from ....data import Record
from .block import read_block
from .encode import write_block
from .stream import DamagedFileError, Reader, Writer

MAGIC, VERSION = b"\x89EKZ", 1
HEADER = struct.Struct(">4sBBdI")  # magic, version, leads, fs, samples
BLOCK = 1 << 18  # samples
# No file may stand for more than this, so that a few forged bytes cannot claim all the memory there is.
SAMPLES_PER_BYTE, MOST_SAMPLES = 2048, 1 << 30


def compress(
    x: ArrayLike,
    fs: float,
    prdn: float = 10.0,
    *,
    leads: str | Sequence[str] = "",
    units: str | Sequence[str] = "",
) -> bytes:
    """Bytes from which `decompress` rebuilds x, shape (n,) or (n, leads), to within `prdn` per cent.

    The PRDN is 100 ‖x - rebuilt‖ / ‖x - mean(x)‖. It is met on each lead as a whole, whatever the lead
    holds, and a flat lead comes back exactly. NaN stays NaN. `leads` and `units` are stored with the signal.
    """
    signal, fs, prdn = as_array(x, "x", missing=True), positive(fs, "fs"), positive(prdn, "prdn")
    signal = signal[:, None] if signal.ndim == 1 else signal
    if signal.ndim != 2 or not 0 < signal.size <= MOST_SAMPLES or signal.shape[1] > 255:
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
    padded = writer.finish().ljust(4 * -(-signal.size // (4 * SAMPLES_PER_BYTE)), b"\0")
    data = HEADER.pack(MAGIC, VERSION, count, fs, n) + padded
    return data + zlib.crc32(data).to_bytes(4, "big")


def decompress(data: bytes) -> Record:
    """The recording that `compress` wrote, the same to the last bit on every machine.

    Raises DamagedFileError, a ValueError, if the bytes are cut short, damaged or of another kind.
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
    if len(texts) != count or not all(isinstance(text, str) and len(text.encode()) < 256 for text in texts):
        raise ValueError(f"{name} must be one text, or one for each of the {count} leads, under 256 bytes.")
    return [text.encode() for text in texts]


def _write_lead(writer: Writer, x: Array, fs: float, prdn: float) -> None:
    allowed = 0.0
    if not np.isnan(x).all():
        exponent = frexp(np.nanmax(np.abs(x)))[1]  # taken out first, lest the squares overflow
        # The margin covers the rounding, in whichever way the PRDN is worked out.
        allowed = float(np.ldexp(np.nanstd(np.ldexp(x, -exponent)) * prdn / 100 * (1 - 1e-6), exponent))
    for first in range(0, len(x), BLOCK):
        write_block(writer, x[first : first + BLOCK], fs, allowed)


def _read(payload: bytes, count: int, fs: float, n: int) -> Record:
    if not 0 < n * count <= min(SAMPLES_PER_BYTE * len(payload), MOST_SAMPLES):
        raise DamagedFileError(f"it claims {count} leads of {n} samples in {len(payload)} bytes")
    if not 0 < fs < np.inf or len(payload) % 4:
        raise DamagedFileError("its sampling rate or its length is impossible")
    reader = Reader(payload)
    texts = [reader.raw(reader.number("the length of a name", 0, 255)) for _ in range(2 * count)]
    labels = tuple(text.decode(errors="replace") for text in texts)
    sizes = [min(BLOCK, n - first) for first in range(0, n, BLOCK)]
    signal = [np.concatenate([read_block(reader, size) for size in sizes]) for _ in range(count)]
    return Record(np.column_stack(signal), fs, labels[:count], labels[count:])
