"""Denoisers that use no Kalman filter. Like ours, they get only the noisy signal and its rate."""

import numpy as np
import pywt
from scipy.signal import butter, sosfiltfilt

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array


def low_pass(y: Array, fs: float) -> Array:
    """A fourth-order Butterworth at 40 Hz, forwards and backwards."""
    return sosfiltfilt(butter(4, 40, fs=fs, output="sos"), y)


def wavelets(y: Array, fs: float) -> Array:
    """Stationary db2 wavelets, five levels, cut hard at 3.5 σ. σ comes from the finest level."""
    padded = np.pad(y, (0, -len(y) % 32), mode="reflect")
    coarse, *details = pywt.swt(padded, "db2", 5, trim_approx=True)
    sigma = np.median(np.abs(details[-1])) / 0.6745
    return pywt.iswt([coarse, *(pywt.threshold(d, 3.5 * sigma, "hard") for d in details)], "db2")[: len(y)]


def mean_beat(y: Array, fs: float) -> Array:
    """Each sample becomes the mean of all those at the same time from their R peak."""
    peaks = np.round(ek.ecg.align_peaks(y, fs, ek.find_r_peaks(y, fs))).astype(int)
    lag = np.arange(len(y)) - peaks[np.searchsorted(peaks[1:] - 0.35 * np.diff(peaks), np.arange(len(y)))]
    lag -= lag.min()
    return np.bincount(lag, y)[lag] / np.bincount(lag)[lag]


def neurokit(y: Array, fs: float) -> Array:
    """NeuroKit2's `ecg_clean`, as it comes."""
    import neurokit2

    return neurokit2.ecg_clean(y, sampling_rate=round(fs))
