"""The heart's part of a channel by EKF2 or its smoother, as Sameni, Shamsollahi and Jutten (2008) propose.

The likelihood that tunes EKF2 for denoising would call a brain's slow waves ECG. Here all that the average
beat leaves is noise, and Q is small enough for the estimate to move more slowly than that noise does.
"""

import numpy as np
from scipy.signal import periodogram

from ..._arrays import Array, Indices
from ...filters import smooth, wrap
from ...models import Ekf2Model, ekf2_filter
from ..beats.mean_beat import fit_beat
from ..beats.phase import cardiac_phase

KERNELS = 7  # real beats need more than five; nine gain little, and take twice as long
CORNER = 0.1  # of the rest's lower quartile in frequency; the random walk follows only what is slower
JITTER = 0.01  # of a kernel's height, for each Hz of that frequency; a fast rest is less like a wave


def kernel_estimate(x: Array, fs: float, r_peaks: Indices, method: str) -> Array:
    """The heart in x, which has no baseline, by "ekf2", "eks2", or their "kernels" with no filter."""
    if not np.nanvar(x):
        return np.zeros(len(x))
    phase = cardiac_phase(r_peaks, len(x))
    g = fit_beat(x, phase, KERNELS)
    if method == "kernels":
        return g(phase)
    rest = x - g(phase)
    R = np.nanvar(rest)
    frequency = lower_quartile(np.nan_to_num(rest), fs)
    Q = np.zeros(3 * KERNELS + 2)
    Q[:KERNELS] = (JITTER * frequency * g.heights) ** 2
    Q[-1] = R * (2 * np.pi * CORNER * frequency / fs) ** 2
    advance = wrap(np.diff(phase, prepend=phase[0]))
    variances = np.array([advance.mean() ** 2 / 12, R])  # an R peak is known to within a sample
    model = Ekf2Model(g, fs * advance, fs, Q, variances, np.array([phase[0], g(phase[0])]), variances)
    run = ekf2_filter(model, np.column_stack([phase, x]))
    return (smooth(run) if method == "eks2" else run).mean[:, 1].copy()


def lower_quartile(x: Array, fs: float) -> float:
    """The frequency, in Hz, below which a quarter of the power of x lies."""
    frequency, power = periodogram(x, fs)
    return float(frequency[np.searchsorted(np.cumsum(power), power.sum() / 4)])
