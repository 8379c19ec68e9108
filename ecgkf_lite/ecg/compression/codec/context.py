"""Guess how large each value will be from those already sent. A good guess is what saves bits.

The writer and the reader run this same code. `exchange(band, positions, expected)` writes or reads the
values at those positions, and returns them.
"""

from collections.abc import Callable

import numpy as np

from .stream import FINE
from .wavelet import Integers

Exchange = Callable[[int, slice, Integers], Integers]

# The format fixes all of these: with any other value, stored files would not open.
# Each pass halves the spacing of the values that are known, and so gives the next one nearer neighbours.
PASSES = (slice(0, None, 16), slice(8, None, 16), slice(4, None, 8), slice(2, None, 4), slice(1, None, 2))
NEAR = np.array([1, 1, 2, 6, 0, 6, 2, 1, 1], np.int64)  # the weights of the neighbours: nearer ones say more
ABOVE, ALIKE = 6, 12  # the weights of the other two witnesses, beside those of the neighbours
TRUST = 8  # how many values the band above is worth, at a place in the beat where few are known
FLOOR = FINE // 64  # the least magnitude expected, so that zeros above rule nothing out
RATIO_BITS = 8  # binary places in the ratio of a band's magnitudes to those of the band above
MOST_RATIO = 4 << RATIO_BITS  # a few large values under a quiet band must not inflate every guess
REACH = 40  # places in the beat that are told apart, on either side of R


def walk(exchange: Exchange, sizes: list[int], beats: Integers, typical: int) -> list[Integers]:
    """The bands of one waveform, coarsest first. `typical` is about the magnitude of the first values."""
    bands: list[Integers] = []
    for number, size in enumerate(sizes):
        level = len(sizes) - max(number, 1)
        if number == 0:
            above = np.full(size, FINE * typical + FINE // 2)
        else:
            parent = np.abs(np.concatenate([bands[-1][:1], bands[-1], bands[-1][-1:]]))
            i = np.arange(size) >> (number > 1)  # the first two bands have the same spacing
            above = (parent[:-2] + 2 * parent[1:-1] + parent[2:]).take(i, mode="clip") * (FINE // 4) + FLOOR
        bands.append(_band(exchange, number, above, _places(size, level, beats)))
    return bands


def _places(size: int, level: int, beats: Integers) -> Integers:
    """Where in its beat each coefficient of a band lies."""
    if not len(beats):
        return np.zeros(size, np.int64)
    time = (2 * np.arange(size, dtype=np.int64) + 1) << level >> 1
    nearest = beats[np.searchsorted((beats[:-1] + beats[1:]) // 2, time)]
    return np.clip((time - nearest) << 1 >> level, -REACH, REACH) + REACH


def _band(exchange: Exchange, number: int, above: Integers, places: Integers) -> Integers:
    values, known = np.zeros((2, len(above)), np.int64)
    sums, counts = np.zeros((2, 2 * REACH + 1), np.int64)
    for part in PASSES:
        if part.start >= len(above):
            continue
        # Three witnesses: the band above, the same place in other beats, and the neighbours.
        ratio = ((FINE * int(sums.sum()) + FINE // 2) << RATIO_BITS) // (int(above @ known) + FINE)
        from_above = above[part] * min(ratio, MOST_RATIO) >> RATIO_BITS
        alike = (FINE * sums[places[part]] + TRUST * from_above) // (counts[places[part]] + TRUST)
        near, weight = (np.convolve(v, NEAR)[4:-4][part] for v in (np.abs(values), known))
        expected = (FINE * near + ABOVE * from_above + ALIKE * alike) // (weight + ABOVE + ALIKE)
        values[part] = exchange(number, part, expected)
        known[part] = 1
        np.add.at(sums, places[part], np.abs(values[part]))
        np.add.at(counts, places[part], 1)
    return values
