"""Integers to and from a range coder, with probabilities that are learnt on the way."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Array, Indices
from .range_coder import TOTAL, DamagedFileError, Decoder, Encoder
from .wavelet import Integers

# A magnitude is sent as a token, which names its interval between two EDGES, and then its place in that.
EDGES = np.array([0, 1, *(m << e for e in range(22) for m in (2, 3)), 1 << 23], np.int64)
SPANS = np.diff(EDGES)
# The context of a value is the magnitude expected of it, in units of 1 / FINE, to within half an octave.
FINE = 1 << 12
CONTEXTS = np.array([m << e for e in range(33) for m in (2, 3)], np.int64)
SEEN = 1 << 16  # what one value adds to its token's count
PRIOR = 96
SPAN_BITS = np.array([0, *(span.bit_length() for span in SPANS[1:].tolist())], np.int64)  # place and sign
PRICE = 0.12  # of a bit, in squared steps of the quantiser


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

    def shares(self, context: int) -> Integers:
        """Each token's share of TOTAL. It is at least 1, so that any token can be sent."""
        counts = self.counts[context]
        shares = 1 + counts * (TOTAL - len(SPANS)) // counts.sum()
        shares[0] += TOTAL - shares.sum()
        return shares

    def learn(self, context: int, tokens: NDArray) -> None:
        self.counts[context] += SEEN * np.bincount(tokens, minlength=len(SPANS))
        while self.counts[context].sum() >> 30:  # old values fade, and nothing overflows
            self.counts[context] >>= 1


class Writer(Stream):
    def __init__(self) -> None:
        super().__init__()
        self.coder = Encoder()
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
        self.coder.bits(np.frombuffer(data, np.uint8), np.full(len(data), 8))
        self.bits += 8 * len(data)

    def values(self, wanted: Array | Integers, expected: Integers) -> Integers:
        """Write integers as they are. Round real numbers first: down, if the bits saved are worth it."""
        size = np.abs(wanted)
        magnitude = np.minimum(np.round(size), EDGES[-1] - 1).astype(np.int64)
        tokens = np.searchsorted(EDGES, magnitude, "right") - 1
        for context, at in self.groups(expected):
            shares = self.shares(context)
            bits = np.log2(TOTAL / shares) + SPAN_BITS
            if wanted.dtype.kind == "f":
                less = np.maximum(magnitude[at] - 1, 0)
                lesser = np.searchsorted(EDGES, less, "right") - 1
                worse = (size[at] - less) ** 2 - (size[at] - magnitude[at]) ** 2
                cheap = worse < PRICE * (bits[tokens[at]] - bits[lesser])
                magnitude[at[cheap]], tokens[at[cheap]] = less[cheap], lesser[cheap]
            self.coder.symbols(tokens[at], shares)
            self.learn(context, tokens[at])
            self.bits += bits[tokens[at]].sum()
        rest = 2 * (magnitude - EDGES[tokens]) + (wanted < 0)
        self.coder.bits(rest[tokens > 0], SPAN_BITS[tokens[tokens > 0]])
        return np.where(wanted < 0, -magnitude, magnitude)

    def finish(self) -> bytes:
        return self.coder.finish()

    def _uniform(self, value: int, bits: int) -> None:
        self.coder.bits([value % (1 << bits)], [bits])
        self.bits += bits


class Reader(Stream):
    def __init__(self, data: bytes) -> None:
        super().__init__()
        self.coder = Decoder(data)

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
        return self.coder.bits(np.full(size, 8)).astype(np.uint8).tobytes()

    def values(self, expected: Integers) -> Integers:
        tokens = np.zeros(len(expected), np.int64)
        for context, at in self.groups(expected):
            tokens[at] = self.coder.symbols(len(at), self.shares(context))
            self.learn(context, tokens[at])
        rest = np.zeros(len(tokens), np.int64)
        rest[tokens > 0] = self.coder.bits(SPAN_BITS[tokens[tokens > 0]])
        return (EDGES[tokens] + rest // 2) * (1 - 2 * (rest % 2))

    def _uniform(self, bits: int) -> int:
        return int(self.coder.bits([bits])[0])
