"""Set EKF2 up for a recording, with nothing to tune."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, as_signal, positive
from ...filters import smooth, wrap
from ...models import Ekf2Model, ekf2_filter
from ..beats.mean_beat import fit_beat
from .blocks import in_blocks
from .noise_variances import estimate_variances

BLOCK = 1800.0  # s filtered at once; bounds the memory
LEAST_PACE_SPREAD = 0.01  # of the usual ω; even a perfectly steady rhythm leaves the phase some freedom


def fit_ekf2(x: ArrayLike, fs: float, phase: ArrayLike, kernels: int = 5) -> Ekf2Model:
    """Learn the beat, the pace ω, Q and R from a noisy ECG and its observed phase.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    phase : array_like, shape (n,)
        The phase of each sample in radians, as `cardiac_phase` gives it.
    kernels : int, optional
        How many Gaussian kernels describe the beat.

    Returns
    -------
    Ekf2Model
        For `ekf2_filter`, whose observations are the columns phase and x.

    Raises
    ------
    ValueError
        If the phase holds NaN.

    Notes
    -----
    Q's other terms and the ECG's noise are found by maximum likelihood, on at most about 40,000 samples.
    The likelihood assumes white noise, and takes strongly coloured noise for signal. When that happens the
    noise variance is set from the stretch between T and P instead.

    References
    ----------
    Sameni, R., Shamsollahi, M. B., Jutten, C. and Clifford, G. D. (2007). A nonlinear Bayesian filtering
    framework for ECG denoising. IEEE Transactions on Biomedical Engineering 54(12).

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> model = ek.ecg.fit_ekf2(noisy, ecg.fs, ecg.phase)
    >>> print(f"{model.R[1, 1] / (noisy - ecg.signal).var():.1f}")  # the noise is recovered
    1.0
    """
    x, fs, phase = as_signal(x), positive(fs, "fs"), as_signal(phase, "phase")
    if np.isnan(phase).any():
        raise ValueError("phase holds NaN. Fit the model to a whole phase, as cardiac_phase gives it.")
    beat = fit_beat(x, phase, kernels)
    advance: Array = wrap(np.diff(phase))
    omega = fs * np.append(advance[0], advance)
    q_kernels, q_eta, r_ecg = estimate_variances(x, phase, beat)
    usual = np.median(omega[omega > 0])
    # ω is as uncertain as it is variable, and an R peak is known to within a sample.
    q_omega = max(np.mean(np.abs(omega - usual)), LEAST_PACE_SPREAD * usual) ** 2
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


def ekf2_estimate(
    x: Array, fs: float, phase: Array, smoothed: bool, advance: Callable[[int], object]
) -> tuple[Array, Array]:
    """The clean ECG and its standard deviation by EKF2 or its smoother, in bounded working memory."""
    model = fit_ekf2(x, fs, phase)

    def estimate(block: slice, _: slice) -> tuple[Array, Array]:
        start = wrap(phase[block.start] - model.omega[block.start] / fs)
        part = replace(model, omega=model.omega[block], x0=np.array([start, model.beat(start)]))
        run = ekf2_filter(part, np.column_stack([phase[block], x[block]]))
        best = smooth(run) if smoothed else run
        return best.mean[:, 1], best.std[:, 1] ** 2

    return in_blocks(estimate, len(x), fs, BLOCK, advance)
