"""The CDF 9/7 wavelet transform by lifting: forwards in floating point, backwards in integers."""

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Array

Integers = NDArray[np.int64]

ONE = 1 << 16  # the constants are in units of 1 / ONE
LIFTS = (-103949, -3472, 57862, 29066)
LOW_GAIN, HIGH_GAIN = 75340, 57007  # each the other's inverse; they make the transform nearly orthonormal


def band_sizes(n: int, levels: int) -> list[int]:
    """The lengths of the bands, coarsest first. A single sample is not split again."""
    sizes: list[int] = []
    while len(sizes) < levels and n > 1:
        sizes.insert(0, n // 2)
        n -= n // 2
    return [n, *sizes]


def analyse(x: Array, levels: int) -> list[Array]:
    """The smooth band of x, then its detail bands from coarse to fine."""
    bands = []
    for _ in band_sizes(len(x), levels)[1:]:
        even, odd = x[0::2].astype(float), x[1::2].astype(float)
        for predict, update in (LIFTS[:2], LIFTS[2:]):
            odd += predict / ONE * _either_side(even, len(odd), 0)
            even += update / ONE * _either_side(odd, len(even), -1)
        x = even * (ONE / HIGH_GAIN)
        bands.append(odd * (ONE / LOW_GAIN))
    return [x, *reversed(bands)]


def synthesise(bands: list[Integers]) -> Integers:
    """The inverse of `analyse`, to within a few units, and the same on every processor."""
    x = bands[0]
    for detail in bands[1:]:
        even, odd = times(x, HIGH_GAIN), times(detail, LOW_GAIN)
        for predict, update in (LIFTS[2:], LIFTS[:2]):
            even -= times(_either_side(odd, len(even), -1), update)
            odd -= times(_either_side(even, len(odd), 0), predict)
        x = np.empty(len(even) + len(odd), np.int64)
        x[0::2], x[1::2] = even, odd
    return x


def times(values: Integers, constant: int) -> Integers:
    """values × constant / ONE, rounded."""
    return (values * constant + ONE // 2) >> 16


def _either_side(half: NDArray, n: int, first: int) -> NDArray:
    """half[i + first] + half[i + first + 1] for i below n, with the end values repeated."""
    padded = np.concatenate([half[:1], half, half[-1:]])
    return padded[first + 1 : first + 1 + n] + padded[first + 2 : first + 2 + n]
