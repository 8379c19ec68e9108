"""The dual filter (chapter 14): an autoregressive signal and its drifting coefficients, estimated at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import periodogram

from .._arrays import Array, ShortRepr, as_array, as_signal, whole
from ._compiled.dual import RUNAWAY, dual_loop
from .autoregressive import ar_spectrum

# The search for Q goes down to 2⁻²⁴ of the signal's power, or 72 dB. Each halving costs one run.
MOST_HALVINGS = 24


@dataclass(frozen=True, repr=False, eq=False)
class DualRun(ShortRepr):
    """What `dual_filter` learnt from n samples, with order p.

    Attributes
    ----------
    signal : ndarray, shape (n,)
        The estimate of s, given the observations up to each sample, in the unit of z.
    std : ndarray, shape (n,)
        The standard deviation of `signal`.
    lagged : ndarray, shape (n,)
        The estimate given p - 1 later observations too: a fixed-lag smoother, aligned with `signal`.
    coefficients : ndarray, shape (n, p)
        The estimate of a₁ to aₚ at each sample.
    innovation : ndarray, shape (n,)
        ν, which is NaN where z is.
    innovation_variance : ndarray, shape (n,)
        S.
    log_likelihood : float
        Of all the observations.
    Q, R : ndarray, shape (n,)
        The variances of w and v, as given or as estimated.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 10 * np.arange(1000) / 100)  # 10 Hz, sampled at 100 Hz
    >>> z = tone + np.random.default_rng(0).normal(0, 0.3, 1000)
    >>> run = ek.models.dual_filter(z, order=4)
    >>> run.lagged.shape, run.coefficients.shape
    ((1000,), (1000, 4))
    """

    signal: Array
    std: Array
    lagged: Array
    coefficients: Array
    innovation: Array = field(repr=False)
    innovation_variance: Array = field(repr=False)
    log_likelihood: float
    Q: Array = field(repr=False)
    R: Array = field(repr=False)

    def spectrum(self, frequencies: ArrayLike, fs: float) -> Array:
        """Compute the signal's one-sided power density at every step.

        Parameters
        ----------
        frequencies : array_like, shape (m,)
            In Hz.
        fs : float
            The sampling rate in Hz.

        Returns
        -------
        ndarray, shape (n, m)
            In the signal's unit squared per Hz.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> tone = np.sin(2 * np.pi * 10 * np.arange(1000) / 100)  # 10 Hz, sampled at 100 Hz
        >>> z = tone + np.random.default_rng(0).normal(0, 0.3, 1000)
        >>> run = ek.models.dual_filter(z, order=4)
        >>> print(run.spectrum(np.arange(50), fs=100)[-1].argmax(), "Hz")
        10 Hz
        """
        return ar_spectrum(self.coefficients, self.Q, frequencies, fs)


def dual_filter(
    z: ArrayLike,
    order: int,
    Q: ArrayLike | None = None,
    R: ArrayLike | None = None,
    *,
    drift: float = 1e-5,
    reference: bool = False,
) -> DualRun:
    """Estimate an autoregressive signal and its drifting coefficients together.

    The coefficients a take a random walk, and::

        s[k] = a₁ s[k-1] + … + aₚ s[k-p] + w[k]
        z[k] = s[k] + v[k]

    This is the unscented filter on the last p samples x and on a, with the covariance between the two
    dropped after each step. No sigma point then moves both, and the sums have a closed form::

        ν = z - aᵀx
        S = aᵀ P a + xᵀ Pₐ x + Q + R
        a ← a + Pₐ x ν / S

    Parameters
    ----------
    z : array_like, shape (n,)
        The observations. NaN marks a missing one; more than 2p must be present.
    order : int
        p, the number of coefficients.
    Q : float or array_like, shape (n,), optional
        The variance of w, in the unit of z squared. The default is the likeliest, within a factor of two.
    R : float or array_like, shape (n,), optional
        The variance of v. The default is read from the top half of the spectrum, which assumes white
        noise over a slower signal.
    drift : float, optional
        The variance of each coefficient's step, per sample.
    reference : bool, optional
        Run the plain NumPy loop in place of the compiled one.

    Returns
    -------
    DualRun
        The signal, the coefficients and the innovations.

    Notes
    -----
    The model is AR only, and has no mean: remove the baseline first. It keeps hum and coloured noise as
    signal. `smooth` does not take the result; use its `lagged`.

    References
    ----------
    Wan and Nelson (1998). Removal of noise from speech using the dual EKF algorithm. *ICASSP*.

    Avendaño, Castellanos and Ferrero. Spectrum estimation and adaptive denoising of electrocardiographic
    signals using Kalman filters.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 10 * np.arange(1000) / 100)  # 10 Hz, sampled at 100 Hz
    >>> z = tone + np.random.default_rng(0).normal(0, 0.3, 1000)
    >>> run = ek.models.dual_filter(z, order=4)
    >>> print(np.std(run.lagged - tone) < np.std(run.signal - tone) < np.std(z - tone))
    True
    """
    z = as_signal(z, "z")
    order = whole(order, "order")
    seen = z[~np.isnan(z)]
    power = float(np.nanmean(z**2))
    if len(seen) <= 2 * order:
        raise ValueError(f"z has {len(seen)} samples, too few for order {order}. Give more, or lower order.")
    if np.ptp(seen) == 0:
        raise ValueError("z is flat, so it has no spectrum to learn. Choose another lead or stretch.")
    if as_array(drift, "drift").ndim or drift < 0:
        raise ValueError(f"drift is a variance, so it must be one number of at least 0, not {drift!r}.")
    r = _variances(_noise_floor(seen) if R is None else R, "R", len(z))
    loop = _plain_loop if reference else dual_loop

    def run(Q: ArrayLike) -> DualRun:
        q = _variances(Q, "Q", len(z))
        if not q.all():
            raise ValueError("Q must be above 0: with nothing to drive it, the signal would have no power.")
        signal, variance, lagged, a, nu, S = loop(z, order, q, r, float(drift), power)
        if not (S > 0).all() or not np.isfinite(S).all():
            raise ValueError("Q and R are so small beside z that rounding broke the filter. Raise them.")
        log_likelihood = -0.5 * float(np.nansum(np.log(2 * np.pi * S) + nu**2 / S))
        return DualRun(signal, np.sqrt(np.maximum(variance, 0)), lagged, a, nu, S, log_likelihood, q, r)

    return _likeliest(run, power) if Q is None else run(Q)


def _plain_loop(z: Array, p: int, Q: Array, R: Array, drift: float, power: float) -> tuple[Array, ...]:
    """The filter as chapter 14 writes it, but for gaps. It returns what `dual_loop` does."""
    x, P = np.zeros(p), power * np.eye(p)  # the last p samples
    a, Pa = np.zeros(p), np.eye(p) / p  # the coefficients
    F = np.eye(p, k=-1)
    steps = []
    for k in range(len(z)):
        Pa = Pa + drift * np.eye(p)
        link = Pa @ x  # the covariance of a with the new sample
        F[0] = a
        P = F @ P @ F.T
        P[0, 0] += x @ link + Q[k]  # doubt about the coefficients acts as more process noise
        x = F @ x

        nu = z[k] - x[0]
        S = P[0, 0] + R[k]
        if not np.isnan(nu):
            x, P = x + P[0] * nu / S, P - np.outer(P[0], P[0]) / S  # correct the signal,
            a, Pa = a + link * nu / S, Pa - np.outer(link, link) / S  # and the coefficients
        elif P[0, 0] > RUNAWAY * power:
            x, P = np.zeros(p), power * np.eye(p)
        steps.append((x[0], P[0, 0], x[-1], a, nu, S))
    signal, variance, oldest, *rest = map(np.array, zip(*steps, strict=True))
    lagged = np.append(oldest[p - 1 : -1], x[::-1])
    return signal, variance, lagged, *rest


def _likeliest(run: Callable[[ArrayLike], DualRun], largest: float) -> DualRun:
    """Halve Q, starting from `largest`, for as long as the likelihood rises."""
    best = run(largest)
    for _ in range(MOST_HALVINGS):
        halved = run(best.Q / 2)
        if halved.log_likelihood <= best.log_likelihood:
            break
        best = halved
    return best


def _noise_floor(z: Array) -> float:
    """The variance of the white noise that matches the top half of the band. A median ignores mains lines."""
    density = periodogram(z, window="hann")[1]
    return float(np.median(density[len(density) // 2 :]) / (2 * np.log(2)))


def _variances(value: ArrayLike, name: str, n: int) -> Array:
    variance = as_array(value, name)
    if variance.shape not in ((), (n,)) or (variance < 0).any():
        raise ValueError(f"{name} must be a variance of at least 0, or one for each of the {n} samples.")
    return np.full(n, variance)
