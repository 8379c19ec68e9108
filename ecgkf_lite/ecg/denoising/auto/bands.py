"""Split an ECG into frequency bands, and measure their power as it changes."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...._arrays import Array
from ...preprocessing import zero_phase

# Baseline and ST segment | P and T | the body of the QRS | its corners, and muscle | nothing of the heart.
EDGES = np.array([2.5, 8.0, 22.0, 60.0])  # Hz
# How long to average each band's power over: a few of its cycles.
SPANS = np.array([0.4, 0.19, 0.07, 0.025, 0.03])  # s
FAST = 3  # the first band in which the heart is silent, except during the QRS


def band_edges(fs: float) -> Array:
    """The edges that a rate of fs has room for."""
    return EDGES[: FAST + (fs > 150)]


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
