"""Set EKF2 up for a recording, with nothing to tune."""

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, as_signal, positive
from ...filters import wrap
from ...models import Ekf2Model
from ..beats.mean_beat import fit_beat
from .noise_variances import estimate_variances


def fit_ekf2(x: ArrayLike, fs: float, phase: ArrayLike, kernels: int = 5) -> Ekf2Model:
    """Learn the beat, the pace ω, Q and R from a noisy ECG and its observed phase."""
    x, fs, phase = as_signal(x), positive(fs, "fs"), as_signal(phase, "phase")
    if np.isnan(phase).any():
        raise ValueError("phase holds NaN. Fit the model to a whole phase, as cardiac_phase gives it.")
    beat = fit_beat(x, phase, kernels)
    advance: Array = wrap(np.diff(phase))
    omega = fs * np.append(advance[0], advance)
    q_kernels, q_eta, r_ecg = estimate_variances(x, phase, beat)
    usual = np.median(omega[omega > 0])
    # ω is as uncertain as it is variable, and an R peak is known to within a sample.
    q_omega = max(np.mean(np.abs(omega - usual)), 0.01 * usual) ** 2
    r_phase = (usual / fs) ** 2 / 12
    start = wrap(phase[0] - advance[0])
    return Ekf2Model(
        beat=beat,
        omega=omega,
        fs=fs,
        Q=np.diag([*q_kernels, q_omega, q_eta]),
        R=np.diag([r_phase, r_ecg]),
        x0=np.array([start, beat(start)]),
        P0=np.diag([r_phase, max(np.nanvar(x - beat(phase)), r_ecg)]),
    )
