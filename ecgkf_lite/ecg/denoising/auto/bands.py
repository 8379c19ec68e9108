"""Split an ECG into frequency bands, and measure their power as it changes."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...._arrays import Array
from ...preprocessing import zero_phase

# Baseline and ST segment | P, T and a wide QRS | a narrow QRS, and muscle | next to nothing of the heart.
EDGES = (3.0, 12.0, 45.0)  # Hz
SLOW = 2  # the bands that hold the P and T waves
HIGHEST = 0.3  # of fs; at a slow rate, leaves a last band in which to measure the white noise
CYCLES = 1.5  # of a band's upper edge: the shortest time over which its power means anything


def band_edges(fs: float) -> Array:
    """The upper edges of all the bands but the last."""
    return np.minimum(EDGES, HIGHEST * fs)


def split(x: Array, fs: float) -> Array:
    """One row per band, slowest first. The rows add up to x."""
    below = [zero_phase(x, fs, edge, "lowpass") for edge in band_edges(fs)]
    return np.diff([np.zeros_like(x), *below, x], axis=0)


@lru_cache
def white_shares(fs: float) -> Array:
    """The power in each band of white noise of unit variance."""
    impulse = np.zeros(round(8 * fs))
    impulse[len(impulse) // 2] = 1
    return np.sum(split(impulse, fs) ** 2, axis=1)


def local_mean(power: Array, samples: float) -> Array:
    """A triangular moving average along the last axis."""
    size = 2 * int(samples / 2) + 1
    # A running sum can round a little below zero after a large value.
    return np.maximum(uniform_filter1d(uniform_filter1d(power, size), size), 0)


def band_power(x: Array, band: int, fs: float) -> Array:
    """The power of x from moment to moment, where x lies in that band."""
    return local_mean(x**2, CYCLES * fs / band_edges(fs).take(band, mode="clip"))
