"""EKF2's Q and R, estimated from the noisy signal itself."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.stats import median_abs_deviation

from ..._arrays import Array, Indices
from ...filters import LinearModel, kalman_filter, smooth, wrap
from ...models import Beat
from ..preprocessing import remove_baseline

MOST_SAMPLES = 40_000  # seventeen variances need no more, however long the record
PRIOR_SPREAD = 2.0  # of each log-variance about its first guess
QUIET = -2.4  # radians; the middle of the stretch between T and P
LOG_BOUNDS = (-16.0, 4.0)  # log of a variance over the residual's: from negligible to far too large
SEARCH = {"ftol": 1e-13, "gtol": 1e-4, "maxcor": 30}  # L-BFGS-B stops on the gradient, not on a slow step

QUIET_HALF = 0.8  # radians on each side; wider gives more samples, and more of the T and P waves
FEWEST_QUIET = 10  # samples; no more than these cannot judge the noise
LEAST_EXPLAINED = 0.02  # of the variance between T and P; a smaller R means coloured noise
LEAST_SCALE = 1e-6  # of the tallest kernel, so that a perfect fit can still be scaled
STEP_GUESS = 1e-3  # of the residual's variance per step; the first guess is that most is noise
SAMPLES_PER_Q = 1000  # samples per unit of curvature in a log Q, roughly; it only scales the search
SAMPLES_PER_R = 4  # the same for log R
BEATS_IN_A_ROW = 4  # in an excerpt; more mean fewer joins, and fewer places along the record


def estimate_variances(x: Array, phase: Array, beat: Beat) -> tuple[Array, float, float]:
    """The variances of the kernel parameters, of η and of the ECG's noise that make x most likely.

    With the phase known, x - g(phase) is a random walk seen in white noise. The variance of its step k is
    Σⱼ Bₖⱼ² Qⱼ, so a scalar Kalman filter gives the likelihood and its smoother gives the gradient.
    """
    kept = _excerpt(x, phase)
    x, phase = x[kept], phase[kept]
    jumps = np.diff(kept, prepend=-1) > 1
    residual = x - beat(phase)
    scale = max(np.nanstd(residual), LEAST_SCALE * np.abs(beat.heights).max())
    residual = residual / scale
    B = np.diff(beat.gradient(phase), axis=0, prepend=beat.gradient(phase[:1]))
    B = np.column_stack([B, np.ones(len(x))])
    # In these units each term adds a variance of 1 per step, on average, so one guess suits them all.
    size = np.maximum(np.mean(B**2, axis=0), 1e-300)
    share = B**2 / size
    variances = _most_likely(residual, share, jumps, LOG_BOUNDS)
    # If R explains next to none of the noise between T and P, the noise is coloured and the likelihood
    # has taken it for signal.
    quiet = _between_beats(residual, phase)
    if (
        len(quiet) > FEWEST_QUIET
        and variances[-1] < LEAST_EXPLAINED * median_abs_deviation(quiet, scale="normal") ** 2
    ):
        variances = _most_likely(residual, share, jumps, (np.log(quiet.var()), np.log(quiet.var())))
    variances *= scale**2 / np.append(size, 1)
    return variances[:-2], float(variances[-2]), float(variances[-1])


def _most_likely(
    residual: Array, share: Array, jumps: NDArray[np.bool_], log_r_bounds: tuple[float, float]
) -> Array:
    """The variance of each term of the step, a column of `share`, and last of the noise."""
    n, terms = share.shape
    seen = ~np.isnan(residual)
    guess = np.log(np.append(np.full(terms, STEP_GUESS), 1.0))

    def cost(logs: Array) -> tuple[float, Array]:
        q, r = np.exp(logs[:-1]), np.exp(logs[-1])
        run = kalman_filter(LinearModel(1, 1, share @ q + jumps, r, 0, 1), residual)
        best = smooth(run)
        mean, variance = best.mean[:, 0], best.cov[:, 0, 0]
        prior_variance = run.predicted_cov[:, 0, 0]
        by_step = ((mean - run.predicted_mean[:, 0]) ** 2 + variance - prior_variance) / prior_variance**2
        by_noise = np.sum(((residual - mean) ** 2 + variance)[seen] / r - 1)
        gradient = np.append(q * (by_step @ share), by_noise) / 2
        # A weak prior settles the terms about which the data say little.
        away = (logs - guess) / PRIOR_SPREAD
        return away @ away / 2 - run.log_likelihood, away / PRIOR_SPREAD - gradient

    # Scaled by how sharply each term is known, the problem is nearly round and takes few steps.
    sharpness = np.sqrt(np.append(np.full(terms, n / SAMPLES_PER_Q), n / SAMPLES_PER_R))

    def scaled(u: Array) -> tuple[float, Array]:
        value, gradient = cost(u / sharpness)
        return value, gradient / sharpness

    bounds = np.vstack([np.tile(LOG_BOUNDS, (terms, 1)), log_r_bounds]) * sharpness[:, None]
    found = minimize(scaled, guess * sharpness, jac=True, method="L-BFGS-B", bounds=bounds, options=SEARCH)
    return np.exp(found.x / sharpness)


def _between_beats(residual: Array, phase: Array) -> Array:
    """Between T and P the heart is silent, so all that moves there, a slow baseline apart, is noise."""
    beats_per_sample = np.mean(np.abs(wrap(np.diff(phase)))) / (2 * np.pi)
    quiet = ~np.isnan(residual) & (np.abs(wrap(phase - QUIET)) < QUIET_HALF)
    return remove_baseline(residual, 1, beats_per_sample / 2)[quiet]


def _excerpt(x: Array, phase: Array) -> Indices:
    """The samples of whole beats from all along a long record."""
    if len(x) <= MOST_SAMPLES:
        return np.arange(len(x))
    beat = np.cumsum(np.diff(phase, prepend=phase[0]) < -np.pi)
    usable = np.unique(beat[~np.isnan(x)])
    stride = -(-len(usable) * len(x) // ((beat[-1] + 1) * MOST_SAMPLES))
    return np.flatnonzero(np.isin(beat, usable[np.arange(len(usable)) // BEATS_IN_A_ROW % stride == 0]))
