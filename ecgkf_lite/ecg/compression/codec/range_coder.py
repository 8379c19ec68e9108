"""The range coder that docs/format.md specifies. A symbol is an interval of the whole numbers below TOTAL."""

import numpy as np
from numba import int64, njit, uint64
from numpy.typing import ArrayLike, NDArray

from .wavelet import Integers

PRECISION = 24  # bits
TOTAL = 1 << PRECISION
# numba turns a sum of signed and unsigned integers into a float, so these and the state are all unsigned.
WORD, ONE_WORD, WIDEST = np.uint64(32), np.uint64(1 << 32), np.uint64(2**64 - 1)
NO_TABLE = np.zeros(0, np.int64)

Words = NDArray[np.uint32]
State = NDArray[np.uint64]  # the lower end or the point, the range, and the number of words done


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


class Encoder:
    def __init__(self) -> None:
        self.state = np.array([0, WIDEST, 0], np.uint64)
        self.words = np.zeros(0, np.uint32)

    def symbols(self, symbols: Integers, shares: Integers) -> None:
        """Write symbols from a table of positive shares that add up to TOTAL."""
        self._put((np.cumsum(shares) - shares)[symbols], shares[symbols])

    def bits(self, values: ArrayLike, widths: ArrayLike) -> None:
        """Write each value as one of 2^width equally likely symbols."""
        shares = TOTAL >> np.asarray(widths, np.int64)
        self._put(np.asarray(values, np.int64) * shares, shares)

    def finish(self) -> bytes:
        """The words so far, and one or two more: whatever follows them, the point stays in the range."""
        low, width, used = self.state.tolist()
        last = (low + 2**32 - 1) >> 32  # may carry into the words before
        whole = (int.from_bytes(self.words[:used].astype(">u4").tobytes()) << 32) + last
        return whole.to_bytes(4 * used + 4) + bytes(4 * (last == (low + width) >> 32))

    def _put(self, starts: Integers, shares: Integers) -> None:
        most = int(self.state[2]) + len(starts)  # a symbol adds one word at most
        if most > len(self.words):
            self.words = np.concatenate([self.words, np.zeros(most, np.uint32)])
        _encode(self.words, self.state, starts, shares)


class Decoder:
    def __init__(self, data: bytes) -> None:
        self.words = np.frombuffer(data, ">u4").astype(np.uint32)
        self.state = np.array([int.from_bytes(data[:8].ljust(8, b"\0")), WIDEST, 2], np.uint64)

    def symbols(self, count: int, shares: Integers) -> Integers:
        return self._get(np.zeros(count, np.int64), shares)

    def bits(self, widths: ArrayLike) -> Integers:
        return self._get(np.array(widths, np.int64), NO_TABLE)

    def _get(self, values: Integers, shares: Integers) -> Integers:
        if not _decode(self.words, self.state, values, shares):
            raise DamagedFileError("it holds a code that stands for nothing")
        return values


@njit(cache=True)
def _encode(words: Words, state: State, starts: Integers, shares: Integers) -> None:
    low, width, used = state[0], state[1], int64(state[2])
    for i in range(len(starts)):
        scale = width >> uint64(PRECISION)
        step = scale * uint64(starts[i])
        low, width = low + step, scale * uint64(shares[i])
        if low < step:  # the sum wrapped round, so carry 1 into the words already written
            for j in range(used - 1, -1, -1):
                words[j] += 1
                if words[j]:
                    break
        if width < ONE_WORD:
            words[used] = low >> WORD
            low, width, used = low << WORD, width << WORD, used + 1
    state[0], state[1], state[2] = low, width, used


@njit(cache=True)
def _decode(words: Words, state: State, values: Integers, shares: Integers) -> bool:
    """Fill `values` with symbols from the table. With no table, each holds its width until it is read."""
    point, width, used = state[0], state[1], int64(state[2])
    for i in range(len(values)):
        scale = width >> uint64(PRECISION)
        if point >= scale << uint64(PRECISION):
            return False
        target = int64(point // scale)
        if len(shares):
            symbol, start = 0, 0
            while start + shares[symbol] <= target:  # the first symbols are by far the commonest
                symbol, start = symbol + 1, start + shares[symbol]
            share = shares[symbol]
        else:
            share = TOTAL >> values[i]
            symbol = target // share
            start = symbol * share
        values[i] = symbol
        point, width = point - scale * uint64(start), scale * uint64(share)
        if width < ONE_WORD:
            word = uint64(words[used] if used < len(words) else 0)
            point, width, used = point << WORD | word, width << WORD, used + 1
    state[0], state[1], state[2] = point, width, used
    return True
