"""Integers to and from a range coder, with probabilities that are learnt on the way."""

from __future__ import annotations

from functools import cache

import numpy as np
from constriction import stream as entropy
from numpy.typing import NDArray

from ...._arrays import Array, Indices
from .wavelet import Integers

TOTAL = 1 << 24  # the range coder's probabilities are whole numbers out of this
# A magnitude is sent as a token, which names its interval between two EDGES, and then its place in that.
EDGES = np.array([0, 1, *(m << e for e in range(22) for m in (2, 3)), 1 << 23], np.int64)
SPANS = np.diff(EDGES)
# The context of a value is the magnitude expected of it, in units of 1 / FINE, to within half an octave.
FINE = 1 << 12
CONTEXTS = np.array([m << e for e in range(33) for m in (2, 3)], np.int64)
SEEN = 1 << 16  # what one value adds to its token's count
PRIOR = 96
SPAN_BITS = np.log2(SPANS) + (EDGES[:-1] > 0)  # the place in the interval, and the sign
PRICE = 0.12  # of a bit, in squared steps of the quantiser


class DamagedFileError(ValueError):
    """The bytes given to `decompress` are not a whole, sound compressed ECG.

    It is a `ValueError`, and its message says what is wrong.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> data = ek.compress([0.0, 1.0, 0.5], fs=360)
    >>> try:
    ...     ek.decompress(data[:-1])
    ... except ek.ecg.DamagedFileError as error:
    ...     print(error)
    data is cut short or damaged: its checksum is wrong. Get another copy.
    """


@cache
def _first_counts() -> Integers:
    """For each context, PRIOR values' worth of a distribution that has about its mean and a long tail."""

    def at_least(edge: int, mean: int) -> int:
        scale = 12 * mean + 2 * FINE
        return PRIOR * SEEN * mean * scale**12 // ((mean + FINE) * (scale + (edge - 1) * FINE) ** 12)

    beyond = [[at_least(edge, mean) for edge in EDGES[1:].tolist()] for mean in CONTEXTS.tolist()]
    return -np.diff(beyond, prepend=PRIOR * SEEN).astype(np.int64)


class Stream:
    """What writing and reading share: the counts from which both work out the same probabilities."""

    def __init__(self) -> None:
        self.counts = _first_counts().copy()

    def groups(self, expected: Integers) -> list[tuple[int, Indices]]:
        """Each context that is in use, in order, with the positions that have it."""
        context = np.maximum(np.searchsorted(CONTEXTS, expected, "right") - 1, 0)
        return [(c, np.flatnonzero(context == c)) for c in np.flatnonzero(np.bincount(context)).tolist()]

    def spare(self, context: int) -> Integers:
        """Each token's share of TOTAL, less the 1 that the coder gives to every token."""
        counts = self.counts[context]
        shares = counts * (TOTAL - len(SPANS)) // counts.sum()
        shares[0] += TOTAL - len(SPANS) - shares.sum()
        return shares

    def learn(self, context: int, tokens: NDArray) -> None:
        self.counts[context] += SEEN * np.bincount(tokens, minlength=len(SPANS))
        while self.counts[context].sum() >> 30:  # old values fade, and nothing overflows
            self.counts[context] >>= 1


def _model(spare: Integers) -> object:
    # These add up to exactly what the library shares out, so it scales them by 1 and rounds nothing.
    return entropy.model.Categorical(spare.astype(float), perfect=False)


class Writer(Stream):
    def __init__(self) -> None:
        super().__init__()
        self.coder = entropy.queue.RangeEncoder()
        self.bits = 0.0  # written so far, but for the rounding up to a whole word

    def rehearsal(self) -> Writer:
        """A writer that counts on from here, to try something out. What it writes is of no use."""
        other = Writer()
        other.counts, other.bits = self.counts.copy(), self.bits
        return other

    def number(self, value: int) -> None:
        """A whole number below 2⁶³: its length in bits, then all its bits but the leading 1."""
        length = value.bit_length()
        self._uniform(length, 6)
        for low in range(0, length - 1, 16):
            self._uniform(value >> low, min(16, length - 1 - low))

    def signed(self, value: int) -> None:
        self.number(2 * abs(value) - (value < 0))

    def flag(self, value: bool) -> None:
        self._uniform(value, 1)

    def raw(self, data: bytes) -> None:
        self.coder.encode(np.frombuffer(data, np.uint8).astype(np.int32), entropy.model.Uniform(256))
        self.bits += 8 * len(data)

    def values(self, wanted: Array | Integers, expected: Integers) -> Integers:
        """Write integers as they are. Round real numbers first: down, if the bits saved are worth it."""
        size = np.abs(wanted)
        magnitude = np.minimum(np.round(size), EDGES[-1] - 1).astype(np.int64)
        tokens = np.searchsorted(EDGES, magnitude, "right") - 1
        for context, at in self.groups(expected):
            spare = self.spare(context)
            bits = np.log2(TOTAL / (spare + 1)) + SPAN_BITS
            if wanted.dtype.kind == "f":
                less = np.maximum(magnitude[at] - 1, 0)
                lesser = np.searchsorted(EDGES, less, "right") - 1
                worse = (size[at] - less) ** 2 - (size[at] - magnitude[at]) ** 2
                cheap = worse < PRICE * (bits[tokens[at]] - bits[lesser])
                magnitude[at[cheap]], tokens[at[cheap]] = less[cheap], lesser[cheap]
            self.coder.encode(tokens[at].astype(np.int32), _model(spare))
            self.learn(context, tokens[at])
            self.bits += bits[tokens[at]].sum()
        rest = 2 * (magnitude - EDGES[tokens]) + (wanted < 0)
        sizes = 2 * SPANS[tokens[tokens > 0]]
        self.coder.encode(rest[tokens > 0].astype(np.int32), entropy.model.Uniform(), sizes.astype(np.int32))
        return np.where(wanted < 0, -magnitude, magnitude)

    def finish(self) -> bytes:
        return self.coder.get_compressed().astype(">u4").tobytes()

    def _uniform(self, value: int, bits: int) -> None:
        self.coder.encode(value % (1 << bits), entropy.model.Uniform(1 << bits))
        self.bits += bits


class Reader(Stream):
    def __init__(self, data: bytes) -> None:
        super().__init__()
        self.coder = entropy.queue.RangeDecoder(np.frombuffer(data, ">u4").astype(np.uint32))

    def number(self, what: str, least: int = 0, most: int = 2**63) -> int:
        length, value = self._uniform(6), 0
        for low in range(0, length - 1, 16):
            value |= self._uniform(min(16, length - 1 - low)) << low
        value |= 1 << length >> 1
        if not least <= value <= most:
            raise DamagedFileError(f"{what} is {value}, outside {least} to {most}")
        return value

    def signed(self, what: str, most: int) -> int:
        value = self.number(what, 0, 2 * most)
        return -(value + 1) // 2 if value % 2 else value // 2

    def flag(self) -> bool:
        return bool(self._uniform(1))

    def raw(self, size: int) -> bytes:
        return self._decode(entropy.model.Uniform(256), size).astype(np.uint8).tobytes()

    def values(self, expected: Integers) -> Integers:
        tokens = np.zeros(len(expected), np.int64)
        for context, at in self.groups(expected):
            tokens[at] = self._decode(_model(self.spare(context)), len(at))
            self.learn(context, tokens[at])
        rest = np.zeros(len(tokens), np.int64)
        rest[tokens > 0] = self._decode(
            entropy.model.Uniform(), 2 * SPANS[tokens[tokens > 0]].astype(np.int32)
        )
        return (EDGES[tokens] + rest // 2) * (1 - 2 * (rest % 2))

    def _uniform(self, bits: int) -> int:
        return int(self._decode(entropy.model.Uniform(1 << bits), 1)[0])

    def _decode(self, *arguments: object) -> NDArray:
        try:
            return self.coder.decode(*arguments)
        except AssertionError:  # the library's way of saying so
            raise DamagedFileError("it holds a code that stands for nothing") from None
