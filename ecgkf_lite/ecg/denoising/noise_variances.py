"""EKF2's Q and R, estimated from the noisy signal itself."""

import numpy as np
from scipy.optimize import minimize
from scipy.stats import median_abs_deviation

from ..._arrays import Array, Indices
from ...filters import LinearModel, kalman_filter, smooth, wrap
from ...models import Beat
from ..preprocessing import remove_baseline

MOST_SAMPLES = 40_000  # seventeen variances need no more, however long the record
PRIOR_SPREAD = 2.0  # of each log-variance about its first guess
QUIET = -2.4  # radians; the middle of the stretch between T and P


def estimate_variances(x: Array, phase: Array, beat: Beat) -> tuple[Array, float, float]:
    """The variances of the kernel parameters, of η and of the ECG's noise that make x most likely.

    With the phase known, x - g(phase) is a random walk seen in white noise. The variance of its step k is
    Σⱼ Bₖⱼ² Qⱼ, so a scalar Kalman filter gives the likelihood and its smoother gives the gradient.
    """
    kept = _excerpt(x, phase)
    x, phase, jumps = x[kept], phase[kept], np.diff(kept, prepend=-1) > 1
    residual = x - beat(phase)
    scale = max(np.nanstd(residual), 1e-6 * np.abs(beat.heights).max())
    residual, seen = residual / scale, ~np.isnan(residual)
    B = np.diff(beat.gradient(phase), axis=0, prepend=beat.gradient(phase[:1]))
    B = np.column_stack([B, np.ones(len(x))])
    # In these units each term adds a variance of 1 per step, on average, so one guess suits them all.
    size = np.maximum(np.mean(B**2, axis=0), 1e-300)
    share = B**2 / size
    guess = np.log(np.append(np.full(len(size), 1e-3), 1.0))

    def cost(logs: Array) -> tuple[float, Array]:
        q, r = np.exp(logs[:-1]), np.exp(logs[-1])
        run = kalman_filter(LinearModel(1, 1, share @ q + jumps, r, 0, 1), residual)
        best = smooth(run)
        mean, variance, prior_variance = best.mean[:, 0], best.cov[:, 0, 0], run.predicted_cov[:, 0, 0]
        by_step = ((mean - run.predicted_mean[:, 0]) ** 2 + variance - prior_variance) / prior_variance**2
        by_noise = np.sum(((residual - mean) ** 2 + variance)[seen] / r - 1)
        gradient = np.append(q * (by_step @ share), by_noise) / 2
        # A weak prior settles the terms about which the data say little.
        away = (logs - guess) / PRIOR_SPREAD
        return away @ away / 2 - run.log_likelihood, away / PRIOR_SPREAD - gradient

    # Scaled by how sharply each term is known, the problem is nearly round and takes few steps.
    sharpness = np.sqrt(np.append(np.full(len(size), len(x) / 1000), len(x) / 4))

    def scaled(u: Array) -> tuple[float, Array]:
        value, gradient = cost(u / sharpness)
        return value, gradient / sharpness

    def fit(lowest: float, highest: float) -> Array:
        bounds = np.vstack([np.tile([-16.0, 4.0], (len(size), 1)), [lowest, highest]]) * sharpness[:, None]
        options = {"ftol": 1e-13, "gtol": 1e-4, "maxcor": 30}
        found = minimize(
            scaled, guess * sharpness, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return np.exp(found.x / sharpness)

    variances = fit(-16, 4)
    # Between T and P the heart is silent, so all that moves there, a slow baseline apart, is noise. If R
    # explains next to none of it, the noise is coloured and the likelihood has taken it for signal.
    beats_per_sample = np.mean(np.abs(wrap(np.diff(phase)))) / (2 * np.pi)
    quiet = remove_baseline(residual, 1, beats_per_sample / 2)[seen & (np.abs(wrap(phase - QUIET)) < 0.8)]
    if len(quiet) > 10 and variances[-1] < 0.02 * median_abs_deviation(quiet, scale="normal") ** 2:
        variances = fit(np.log(quiet.var()), np.log(quiet.var()))
    variances *= scale**2 / np.append(size, 1)
    return variances[:-2], float(variances[-2]), float(variances[-1])


def _excerpt(x: Array, phase: Array) -> Indices:
    """The samples of whole beats from all along a long record."""
    if len(x) <= MOST_SAMPLES:
        return np.arange(len(x))
    beat = np.cumsum(np.diff(phase, prepend=phase[0]) < -np.pi)
    usable = np.unique(beat[~np.isnan(x)])
    stride = -(-len(usable) * len(x) // ((beat[-1] + 1) * MOST_SAMPLES))
    return np.flatnonzero(np.isin(beat, usable[np.arange(len(usable)) // 4 % stride == 0]))
