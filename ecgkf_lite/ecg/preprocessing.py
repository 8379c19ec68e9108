"""Checks and filters that come before any job on an ECG."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import butter

from .._arrays import Array, as_signal, positive
from ._compiled import both_ways

LOWEST_RATE = 50.0  # Hz; below it a QRS falls between samples
SHORTEST = 2.0  # s


class NoBeatsError(ValueError):
    """The signal is too short or too flat to hold heartbeats, or holds only noise."""


def as_ecg(x: ArrayLike, fs: float) -> tuple[Array, float]:
    """One lead and its rate, or an error that says why they cannot be used."""
    x, fs = as_signal(x), positive(fs, "fs")
    if fs < LOWEST_RATE:
        raise ValueError(f"fs is {fs:g} Hz, but an ECG needs at least {LOWEST_RATE:g}. Give the rate in Hz.")
    seconds = np.count_nonzero(~np.isnan(x)) / fs
    if seconds < SHORTEST:
        raise NoBeatsError(f"x is too short: {seconds:.2g} s at {fs:g} Hz. Give at least {SHORTEST:g} s.")
    if np.nanmax(x) == np.nanmin(x):
        raise NoBeatsError("x is flat: every sample has the same value. Check the lead that you chose.")
    return x, fs


def bridge_gaps(x: Array) -> Array:
    """x with a straight line across each run of NaN."""
    missing = np.isnan(x)
    if not missing.any():
        return x
    bridged = x.copy()
    bridged[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), x[~missing])
    return bridged


def zero_phase(x: Array, fs: float, cutoff: float | tuple[float, float], kind: str) -> Array:
    """A second-order Butterworth filter, forwards and backwards. x holds no NaN."""
    # A mirror image as long as the filter's memory keeps a QRS near either end from starting a swing.
    pad = min(len(x) - 1, round(2 * fs / np.min(cutoff)))
    return both_ways(_butterworth(cutoff, kind, fs), np.require(x, float, ["C", "W"]), pad)


@lru_cache
def _butterworth(cutoff: float | tuple[float, float], kind: str, fs: float) -> Array:
    return butter(2, cutoff, kind, fs=fs, output="sos")


def remove_baseline(x: ArrayLike, fs: float, cutoff: float = 0.5) -> Array:
    """x without what lies below `cutoff` Hz, by a zero-phase high-pass. NaN stays NaN."""
    x, fs = as_signal(x), positive(fs, "fs")
    if positive(cutoff, "the high-pass cutoff") >= fs / 2:
        raise ValueError(f"the high-pass cutoff must lie below fs / 2 = {fs / 2:g} Hz, not at {cutoff:g}.")
    return np.where(np.isnan(x), np.nan, zero_phase(bridge_gaps(x), fs, cutoff, "highpass"))


def windows(x: Array, centres: ArrayLike, before: int, after: int) -> Array:
    """One row of x around each centre, `before + after + 1` long. The end samples are repeated."""
    return x.take(np.asarray(centres)[:, None] + np.arange(-before, after + 1), mode="clip")
