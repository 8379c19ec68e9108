"""Set EKF17 up for a recording, and run it on one of any length."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from ..._arrays import Array, as_signal
from ...models._compiled.ekf17 import ekf17_loop, hindsight_loop
from ...models.ekf17 import Ekf17Model, settings
from .ekf2 import fit_ekf2

MEMORY = 10.0  # s; a few breaths
ROUNDS = 8  # of learning the variances; more settle them further, at one pass each
STRETCH, STRETCHES = 10_000, 4  # the variances are learnt from no more samples than these
BLOCK = 30_000  # samples whose trail is held at once
GUESS, MOST = 0.1, 0.5  # how far a parameter strays, as a share of its kernel's height or width

Advance = Callable[..., object]  # is told how many more samples are done


def fit_ekf17(x: ArrayLike, fs: float, phase: ArrayLike, kernels: int = 5) -> Ekf17Model:
    """Start from EKF2's set-up, and learn how much of each parameter's variation lasts from beat to beat.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    phase : array_like, shape (n,)
        The phase of each sample in radians, as `cardiac_phase` gives it.
    kernels : int, optional
        How many Gaussian kernels describe the beat. Each adds three states to EKF2's two.

    Returns
    -------
    Ekf17Model
        For `ekf17_filter`, whose observations are the columns phase and x.

    Notes
    -----
    The variances are learnt from at most 40,000 samples. Parameters revert to their fit over 10 s.

    References
    ----------
    Sayadi, O. and Shamsollahi, M. B. (2008). ECG denoising and compression using a modified extended
    Kalman filter structure. IEEE Transactions on Biomedical Engineering 55(9), 2240–2248.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> ek.ecg.fit_ekf17(noisy, ecg.fs, ecg.phase).x0.shape
    (17,)
    """
    start = fit_ekf2(x, fs, phase, kernels)
    z = np.column_stack([as_signal(phase, "phase"), as_signal(x)])
    beat = start.beat
    drift = slice(3 * kernels + 2, None)
    # A parameter with a step of variance q strays from its usual value with a variance of q × steps.
    steps = MEMORY * start.fs / 2
    size = np.concatenate([np.abs(beat.heights), beat.widths, beat.widths])
    guess = np.concatenate([np.diag(start.Q), (GUESS * size) ** 2 / steps])

    def with_variances(q: Array) -> Ekf17Model:
        x0 = np.append(start.x0, beat.parameters)
        P0 = block_diag(start.P0, np.diag(q[drift] * steps))
        return Ekf17Model(beat, start.omega, start.fs, np.diag(q), start.R, x0, P0, MEMORY)

    q = guess
    stretches = _stretches(z[:, 1])
    for _ in range(ROUNDS):
        model = with_variances(q)
        seen, expected = np.sum([_evidence(model, z, part) for part in stretches], axis=0)
        # The likelihood is highest where the two agree. The guess counts as one observation more.
        q = (q**2 * seen + guess) / (q * expected + 1)
        q[drift] = np.minimum(q[drift], (MOST * size) ** 2 / steps)
    return with_variances(q)


def ekf17_estimate(
    x: ArrayLike, fs: float, phase: ArrayLike, smoothed: bool, advance: Advance = lambda samples: None
) -> tuple[Array, Array]:
    """The clean ECG and its standard deviation by EKF17 or its smoother, in bounded working memory."""
    x, phase = as_signal(x), as_signal(phase, "phase")
    return amplitude(fit_ekf17(x, fs, phase), np.column_stack([phase, x]), smoothed, advance)


def amplitude(
    model: Ekf17Model, z: Array, smoothed: bool, advance: Advance = lambda samples: None
) -> tuple[Array, Array]:
    """The amplitude and its standard deviation, block by block, exactly as one long run would give them."""
    fixed = settings(model)
    mean, variance = np.empty(len(z)), np.empty(len(z))
    state, P = model.x0, model.P0
    checkpoints = []
    for first in range(0, len(z), BLOCK):
        part = slice(first, first + BLOCK)
        checkpoints.append((part, state, P))
        trail, P = ekf17_loop(fixed, model.omega[part], state, P, z[part], False)
        state = trail.mean[-1].copy()
        mean[part], variance[part] = trail.mean[:, 1], trail.with_s[:, 1]
        advance(len(trail.mean) / (2 if smoothed else 1))
    if smoothed:
        # Filtering each block again from its checkpoint costs less than keeping its trail.
        pull, N = np.zeros(len(P)), np.zeros(P.shape)
        for part, state, P in reversed(checkpoints):
            trail, _ = ekf17_loop(fixed, model.omega[part], state, P, z[part], False)
            mean[part], variance[part], _, _ = hindsight_loop(trail, model.rho, pull, N)
            advance(len(trail.mean) / 2)
    return mean, np.sqrt(np.maximum(variance, 0))


def _stretches(x: Array) -> list[slice]:
    """The whole of a short record, or a few stretches from along a long one, each starting on a sample."""
    present = np.flatnonzero(~np.isnan(x))
    if present[-1] - present[0] < STRETCH * STRETCHES:
        return [slice(present[0], present[-1] + 1)]
    firsts = present[np.linspace(0, max(len(present) - STRETCH, 0), STRETCHES).astype(int)]
    return [slice(first, first + STRETCH) for first in np.unique(firsts)]


def _evidence(model: Ekf17Model, z: Array, part: slice) -> Array:
    """How hard the data pull on each term of the process noise, and how hard the model expects them to."""
    theta = z[part.start, 0] - model.omega[part.start] / model.fs
    x0 = np.array([theta, model.beat(theta), *model.beat.parameters])
    trail, P = ekf17_loop(settings(model), model.omega[part], x0, model.P0, z[part], False)
    return np.array(hindsight_loop(trail, model.rho, np.zeros(len(P)), np.zeros(P.shape))[2:])
