"""Checks and filters that come before any job on an ECG."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import butter

from .._arrays import Array, as_array, as_signal, positive
from ._compiled import both_ways

LOWEST_RATE = 50.0  # Hz; below it a QRS falls between samples
SHORTEST = 2.0  # s; room for two beats at 60 a minute
HIGHEST_EDGE = 0.45  # of fs; keeps the edge of a band clear of fs / 2

PADDING = 2  # periods of the lowest cutoff: about as long as the filter remembers


class NoBeatsError(ValueError):
    """The signal is too short or too flat to hold heartbeats, or holds only noise.

    Notes
    -----
    It is a ValueError, so a loop over records can skip these and still stop at other bad input.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> try:
    ...     ek.find_r_peaks([0.0] * 1000, fs=250)
    ... except ek.ecg.NoBeatsError as error:
    ...     print(error)
    x is flat: every sample has the same value. Check the lead that you chose.
    """


def as_rate(fs: float) -> float:
    """A sampling rate that can show a QRS."""
    fs = positive(fs, "fs")
    if fs < LOWEST_RATE:
        raise ValueError(f"fs is {fs:g} Hz, but an ECG needs at least {LOWEST_RATE:g}. Give the rate in Hz.")
    return fs


def as_ecg(x: ArrayLike, fs: float) -> tuple[Array, float]:
    """One lead and its rate, or an error that says why they cannot be used."""
    x, fs = as_signal(x), as_rate(fs)
    seconds = np.count_nonzero(~np.isnan(x)) / fs
    if seconds < SHORTEST:
        raise NoBeatsError(f"x is too short: {seconds:.2g} s at {fs:g} Hz. Give at least {SHORTEST:g} s.")
    if np.nanmax(x) == np.nanmin(x):
        raise NoBeatsError("x is flat: every sample has the same value. Check the lead that you chose.")
    return x, fs


def as_leads(x: ArrayLike) -> Array:
    """Several leads with no missing sample, shape (n, leads)."""
    leads = as_array(x, "x")
    if leads.ndim != 2 or not 0 < leads.shape[1] <= len(leads):
        raise ValueError(
            f"x must have shape (n, leads), not {leads.shape}. Time is the first axis; "
            "give one lead as x[:, None]."
        )
    return leads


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
    pad = min(len(x) - 1, round(PADDING * fs / np.min(cutoff)))
    return both_ways(_butterworth(cutoff, kind, fs), np.require(x, float, ["C", "W"]), pad)


def band_pass(x: Array, fs: float, band: tuple[float, float]) -> Array:
    """x within `band` Hz, whose upper edge is lowered if fs is too slow for it. x holds no NaN."""
    low, high = band[0], min(band[1], HIGHEST_EDGE * fs)
    if high <= low:
        raise ValueError(f"fs is {fs:g} Hz, too slow to show anything above {low:g} Hz. Give the rate in Hz.")
    return zero_phase(x, fs, (low, high), "bandpass")


@lru_cache
def _butterworth(cutoff: float | tuple[float, float], kind: str, fs: float) -> Array:
    return butter(2, cutoff, kind, fs=fs, output="sos")


def remove_baseline(x: ArrayLike, fs: float, cutoff: float = 0.5) -> Array:
    """Remove baseline wander with a zero-phase high-pass.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    cutoff : float, optional
        In Hz, below fs / 2. A wave at this frequency is halved.

    Returns
    -------
    ndarray, shape (n,)
        x without its slow part. NaN stays NaN.

    Notes
    -----
    A second-order Butterworth filter runs forwards and backwards, so it delays nothing and is not causal.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> level = ek.remove_baseline(ecg.signal + 5, ecg.fs).mean()
    >>> print(abs(level) < 0.05)
    True
    """
    x, fs = as_signal(x), positive(fs, "fs")
    if positive(cutoff, "the high-pass cutoff") >= fs / 2:
        raise ValueError(f"the high-pass cutoff must lie below fs / 2 = {fs / 2:g} Hz, not at {cutoff:g}.")
    return np.where(np.isnan(x), np.nan, zero_phase(bridge_gaps(x), fs, cutoff, "highpass"))


def windows(x: Array, centres: ArrayLike, before: int, after: int) -> Array:
    """One row of x around each centre, `before + after + 1` long. The end samples are repeated."""
    return x.take(np.asarray(centres)[:, None] + np.arange(-before, after + 1), mode="clip")
