"""The dual filter: an autoregressive signal and its drifting coefficients, estimated together."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import periodogram

from .._arrays import Array, ShortRepr, as_array, as_signal, whole
from ._compiled.dual import RUNAWAY, dual_loop
from .autoregressive import ar_spectrum


@dataclass(frozen=True, repr=False, eq=False)
class DualRun(ShortRepr):
    """What the dual filter learnt, for n samples and order p."""

    signal: Array  # (n,), given the observations up to each sample
    std: Array  # (n,), of `signal`
    lagged: Array  # (n,), given p - 1 later observations too: a fixed-lag smoother, aligned with `signal`
    coefficients: Array  # (n, p)
    innovation: Array = field(repr=False)  # (n,)
    innovation_variance: Array = field(repr=False)  # (n,)
    log_likelihood: float
    Q: Array = field(repr=False)  # (n,), as given or as estimated
    R: Array = field(repr=False)  # (n,)

    def spectrum(self, frequencies: ArrayLike, fs: float) -> Array:
        """The signal's one-sided power density at every step, shape (n, frequencies)."""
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
    """Filter z[k] = s[k] + v[k], where s[k] = a₁ s[k-1] + … + aₚ s[k-p] + w[k] and a is a random walk.

    This is the unscented filter on the last p samples x and the coefficients a, with the covariance between
    the two dropped after each step. No sigma point then moves both, and the sums have a closed form:

        ν = z - aᵀx     S = aᵀ P a + xᵀ Pₐ x + Q + R     a ← a + Pₐ x ν / S

    `Q` and `R` are the variances of w and v, one each or one per sample, and `drift` is that of each
    coefficient's step. Left out, R is read from the top half of the spectrum, which assumes white noise
    over a slower signal, and Q is the likeliest to within a factor of two. The model has no mean: remove
    the baseline first. NaN marks a missing sample. `reference=True` runs the plain NumPy loop.
    """
    z, order = as_signal(z, "z"), whole(order, "order")
    seen, power = z[~np.isnan(z)], float(np.nanmean(z**2))
    if len(seen) <= 2 * order:
        raise ValueError(f"z has {len(seen)} samples, too few for order {order}. Give more, or lower order.")
    if np.ptp(seen) == 0:
        raise ValueError("z is flat, so it has no spectrum to learn. Choose another lead or stretch.")
    if as_array(drift, "drift").ndim or drift < 0:
        raise ValueError(f"drift is a variance, so it must be one number of at least 0, not {drift!r}.")
    r = _variances(_noise_floor(seen) if R is None else R, "R", len(z))
    loop = _reference if reference else dual_loop

    def run(Q: ArrayLike) -> DualRun:
        q = _variances(Q, "Q", len(z))
        if not q.all():
            raise ValueError("Q must be above 0: with nothing to drive it, the signal would have no power.")
        signal, variance, lagged, a, nu, S = loop(z, order, q, r, float(drift), power)
        if not (S > 0).all() or not np.isfinite(S).all():
            raise ValueError("Q and R are so small beside z that rounding broke the filter. Raise them.")
        log_likelihood = -0.5 * float(np.nansum(np.log(2 * np.pi * S) + nu**2 / S))
        return DualRun(signal, np.sqrt(np.maximum(variance, 0)), lagged, a, nu, S, log_likelihood, q, r)

    if Q is not None:
        return run(Q)
    best = run(power)
    for _ in range(24):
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


def _reference(z: Array, p: int, Q: Array, R: Array, drift: float, power: float) -> tuple[Array, ...]:
    x, P, a, Pa = np.zeros(p), power * np.eye(p), np.zeros(p), np.eye(p) / p
    F, steps = np.eye(p, k=-1), []
    for k in range(len(z)):
        Pa = Pa + drift * np.eye(p)
        link, F[0] = Pa @ x, a
        P = F @ P @ F.T
        P[0, 0] += x @ link + Q[k]  # doubt about the coefficients acts as more process noise
        x = F @ x
        nu, S = z[k] - x[0], P[0, 0] + R[k]
        if not np.isnan(nu):
            x, P = x + P[0] * nu / S, P - np.outer(P[0], P[0]) / S
            a, Pa = a + link * nu / S, Pa - np.outer(link, link) / S
        elif P[0, 0] > RUNAWAY * power:
            x, P = np.zeros(p), power * np.eye(p)
        steps.append((x[0], P[0, 0], x[-1], a, nu, S))
    signal, variance, oldest, *rest = map(np.array, zip(*steps, strict=True))
    return signal, variance, np.append(oldest[p - 1 : -1], x[::-1]), *rest
