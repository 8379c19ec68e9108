"""Kalman filters for the ECG: the companion package of the course.

The everyday names are here. They come from these parts, in the order in which to read them::

    filters   the Kalman filter, its smoother, and the extended, unscented and ensemble filters
    models    the state-space models of the chapters, and simulators
    ecg       whole jobs on a recording: peaks, denoising, separation, compression, delineation
    data      recordings, files and noise

A file or folder whose name starts with an underscore may be skipped. The book's API reference opens with a
map that sets each file beside its chapter.

Examples
--------
>>> import ecgkf_lite as ek
>>> model = ek.LinearModel(F=1, H=1, Q=0, R=1, x0=0, P0=1)
>>> ek.kalman_filter(model, [2.0, 4.0]).mean.round(2).tolist()
[[1.0], [2.0]]
"""

from . import _cache, data, ecg, filters, models  # noqa: F401
from .data import Record, add_noise, example_ecg, physionet, read
from .ecg import (
    Monitor,
    compress,
    decompress,
    delineate,
    denoise,
    extract_fetal,
    find_r_peaks,
    notch,
    remove_baseline,
    remove_ecg,
    snr_improvement,
)
from .filters import (
    LinearModel,
    NonlinearModel,
    diagnose,
    ensemble_filter,
    extended_filter,
    kalman_filter,
    learn,
    smooth,
    steady_state,
    unscented_filter,
)
from .models import simulate_ecg

__all__ = [
    "LinearModel",
    "Monitor",
    "NonlinearModel",
    "Record",
    "add_noise",
    "compress",
    "data",
    "decompress",
    "delineate",
    "denoise",
    "diagnose",
    "ecg",
    "ensemble_filter",
    "example_ecg",
    "extended_filter",
    "extract_fetal",
    "filters",
    "find_r_peaks",
    "kalman_filter",
    "learn",
    "models",
    "notch",
    "physionet",
    "read",
    "remove_baseline",
    "remove_ecg",
    "simulate_ecg",
    "smooth",
    "snr_improvement",
    "steady_state",
    "unscented_filter",
]
