"""Clean one lead of an ECG."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, ShortRepr
from ...filters import smooth
from ...models import ekf2_filter
from ..beats.detect import find_r_peaks
from ..beats.phase import align_peaks, as_peaks, cardiac_phase
from ..preprocessing import as_ecg, remove_baseline
from .auto.estimate import auto_estimate
from .ekf2 import fit_ekf2
from .ekf17 import ekf17_estimate

METHODS = ("auto", "ekf2", "eks2", "ekf17", "eks17")


@dataclass(frozen=True, repr=False, eq=False)
class Denoised(ShortRepr):
    """An estimate of the clean ECG, in the unit of the input."""

    signal: Array  # (n,); where the input is NaN, the model's guess
    std: Array  # (n,), the filter's own idea of its error
    r_peaks: Indices


def denoise(
    x: ArrayLike,
    fs: float,
    method: str = "auto",
    r_peaks: ArrayLike | None = None,
    highpass: float | None = 0.5,
    *,
    progress: bool = False,
) -> Denoised:
    """Estimate the clean ECG under one noisy lead. Every setting is learnt from x itself.

    "auto" is a Kalman smoother with a template for each beat and states for coloured noise. "ekf2" is the
    published two-state filter and "eks2" its smoother; they assume one beat shape and white noise.
    "ekf17" and "eks17" let that one shape drift.

    `r_peaks` are sample indices, found here if not given. What lies below `highpass` Hz is removed first;
    None keeps the baseline. NaN marks a missing sample. `progress` shows a bar if "auto" takes long.
    """
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}.")
    x, fs = as_ecg(x, fs)
    peaks = find_r_peaks(x, fs) if r_peaks is None else np.round(as_peaks(r_peaks, len(x))).astype(np.intp)
    if highpass is not None:
        x = remove_baseline(x, fs, highpass)
    if method == "auto":
        mean, std, found = auto_estimate(x, fs, peaks.astype(float), r_peaks is None, progress)
        return Denoised(mean, std, found.astype(np.intp) if r_peaks is None else peaks)
    phase = cardiac_phase(align_peaks(x, fs, peaks), len(x))
    if method in ("ekf17", "eks17"):
        return Denoised(*ekf17_estimate(x, fs, phase, smoothed=method == "eks17"), peaks)
    run = ekf2_filter(fit_ekf2(x, fs, phase), np.column_stack([phase, x]))
    estimate = run if method == "ekf2" else smooth(run)
    return Denoised(estimate.mean[:, 1].copy(), estimate.std[:, 1].copy(), peaks)
