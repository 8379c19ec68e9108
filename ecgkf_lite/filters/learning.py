"""Learn a linear model's matrices from its observations, by expectation-maximisation (EM)."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, whole
from ._climb import climb, inverse, log_likelihood
from ._compiled.shared import root
from .kalman import kalman_filter
from .matrices import as_observations, each_step, symmetric
from .model import LinearModel
from .smoother import compiled_smoother

# EM's first steps are long and its last ones tiny, so a round is this many steps and then a direct search.
STEPS_A_ROUND = 25
MOST_ROUNDS = 20
# In units of log-likelihood. A parameter that is one standard error from its best value costs 0.5.
SETTLED = 1e-5


def learn(
    model: LinearModel, z: ArrayLike, which: Sequence[str] = ("Q", "R"), *, steps: int | None = None
) -> LinearModel:
    """The model whose chosen matrices make the observations most likely.

    Each step of EM is that of chapter 17::

        expect     smooth z with the present model
        maximise   F, H = the regressions of x[k] on x[k-1], and of z[k] on x[k]
                   Q, R = the mean squares of what those regressions leave

    Every square is an expected one: it includes the smoother's covariance.

    Parameters
    ----------
    model : LinearModel
        The first guess. Its x0, P0, inputs and other matrices are kept, and those may vary with time.
    z : array_like, shape (n,) or (n, m)
        The observations. A NaN is missing, and the other components of its row are still used.
    which : sequence of str, optional
        Any of "F", "H", "Q" and "R". Each is learnt whole, as one matrix for all steps.
    steps : int, optional
        Take just this many steps of EM. By default it goes on to the maximum, and a quasi-Newton search
        covers the last stretch, where EM crawls.

    Returns
    -------
    LinearModel
        Its likelihood is never below that of `model`.

    Raises
    ------
    ValueError
        If a matrix to learn varies with time, its equation has no noise, or `z` is all missing.

    Warns
    -----
    RuntimeWarning
        If the likelihood is still rising when the search ends.

    Notes
    -----
    The maximum is a local one: try more than one first guess. Remove outliers first, since they would be
    learnt as noise. A direction in which the first Q or R has no variance gets none, and F or H stays as
    it is along it. If H is learnt together with F and Q, many models fit equally well, and the states
    lose their meaning.

    References
    ----------
    Shumway, R. H. and Stoffer, D. S. (1982). An approach to time series smoothing and forecasting using
    the EM algorithm. *Journal of Time Series Analysis* 3(4), 253–264.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> z = np.cumsum(rng.normal(0, 1, 2000)) + rng.normal(0, 2, 2000)
    >>> learnt = ek.learn(ek.LinearModel(F=1, H=1, Q=10, R=10, x0=0, P0=1), z)
    >>> round(learnt.Q.item()), round(learnt.R.item())
    (1, 4)
    """
    if not isinstance(model, LinearModel):
        raise ValueError("model must be a LinearModel: it is the first guess, and learn improves it.")
    names = _checked_names(model, which)
    z = as_observations(z, model.H.shape[-2])
    if np.isnan(z).all():
        raise ValueError("z is all missing, so there is nothing to learn from.")
    if steps is not None:
        return _improve(model, z, names, whole(steps, "steps", 0))
    first = model
    for _ in range(MOST_ROUNDS):
        before = log_likelihood(model, z)
        model = climb(_improve(model, z, names, STEPS_A_ROUND), z, names, first)
        if log_likelihood(model, z) - before < SETTLED:
            return model
    warnings.warn(
        "The likelihood was still rising when learn stopped. It may have no maximum: learn fewer matrices, "
        "or give more data.",
        RuntimeWarning,
        stacklevel=2,
    )
    return model


def em_step(model: LinearModel, z: Array, names: Sequence[str]) -> LinearModel:
    """Smooth, and then fit each of the model's two equations to the smoothed states."""
    n = len(z)
    x, P, lagged = _expect(model, z)
    learnt: dict[str, Any] = {}
    if "F" in names or "Q" in names:
        # The process noise, w = x[k] - F x[k-1] - push: its mean, and its covariances with x[k-1] and itself.
        F = each_step(model.F, "F", n)
        w = x[1:] - np.einsum("kij,kj->ki", F, x[:-1]) - model._pushes(n)
        cross = lagged - F @ P[:-1]
        own = P[1:] - F @ lagged.swapaxes(1, 2) - cross @ F.swapaxes(1, 2)
        learnt["F"], learnt["Q"] = _regress(model.F, model.Q, "F" in names, x[:-1], P[:-1], w, cross, own)
    if "H" in names or "R" in names:
        rows = ~np.isnan(z).all(axis=1)
        H = each_step(model.H, "H", n)[rows]
        R = model.R[rows] if model.R.ndim == 3 else model.R
        x, P = x[1:][rows], P[1:][rows]
        learnt["H"], learnt["R"] = _regress(
            model.H, R, "H" in names, x, P, *_sensor_noise(z[rows], H, R, x, P)
        )
    return replace(model, **{name: learnt[name] for name in names})


def _expect(model: LinearModel, z: Array) -> tuple[Array, Array, Array]:
    """The smoothed states from step 0 on, their covariances, and that of each with the one before."""
    n, d = len(z), len(model.x0)

    def led_by(first: Array, name: str) -> Array:
        return np.concatenate([first[None], each_step(getattr(model, name), name, n)])

    # A first step that neither moves nor observes brings x0 into the run.
    F, Q = led_by(np.eye(d), "F"), led_by(np.zeros((d, d)), "Q")
    H, R = (M if M.ndim == 2 else np.concatenate([M[:1], M]) for M in (model.H, model.R))
    longer = LinearModel(F, H, 0, R, model.x0, model.P0, 1, np.vstack([np.zeros(d), model._pushes(n)]))
    vars(longer).update(Q=Q)  # checked already, and checking n matrices would take longer than the filter
    gains = np.zeros((n, d, d))
    x, P = compiled_smoother(kalman_filter(longer, np.vstack([np.nan * z[:1], z])), gains)
    return x, P, P[1:] @ gains.swapaxes(1, 2)


def _sensor_noise(z: Array, H: Array, R: Array, x: Array, P: Array) -> tuple[Array, Array, Array]:
    """The mean of v = z - H x, and its covariances with x and with itself."""
    # The noise of a missing component is predicted from that of the others: v = A v[seen] + the rest.
    A = np.empty((len(z), *R.shape[-2:]))
    A[:] = np.eye(z.shape[1])
    seen = ~np.isnan(z)
    for pattern in np.unique(seen[~seen.all(axis=1)], axis=0):
        rows = (seen == pattern).all(axis=1)
        among = (R[rows] if R.ndim == 3 else R) * pattern
        A[rows] = among @ inverse(among * pattern[:, None])
    v = np.einsum("kij,kj->ki", A, np.nan_to_num(z - np.einsum("kij,kj->ki", H, x)))
    AH = A @ H
    return v, -AH @ P, AH @ P @ AH.swapaxes(1, 2) + R - A @ R


def _regress(
    A: Array, noise: Array, fit_A: bool, x: Array, P: Array, e: Array, cross: Array, own: Array
) -> tuple[Array, Array]:
    """The best A and noise covariance for y = A x + e.

    x and e are the means under the present A. P, `cross` and `own` are cov(x), cov(e, x) and cov(e).
    """
    xx = P + x[:, :, None] * x[:, None, :]
    ex = cross + e[:, :, None] * x[:, None, :]
    if not fit_A:
        change = np.zeros(A.shape[-2:])
    elif noise.ndim == 2:
        change = ex.sum(axis=0) @ inverse(xx.sum(axis=0))
    else:  # weighted least squares, since some steps are noisier than others
        weight = inverse(noise)
        normal = np.einsum("kij,kab->iajb", weight, xx).reshape(A.size, A.size)
        change = (inverse(normal) @ (weight @ ex).sum(axis=0).ravel()).reshape(A.shape)
    e = e - x @ change.T
    shared = change @ cross.mean(axis=0).T
    cov = e.T @ e / len(e) + own.mean(axis=0) - shared - shared.T + change @ P.mean(axis=0) @ change.T
    if noise.ndim == 2:  # rounding must not open a direction that has no noise, nor make a variance negative
        keep = noise @ inverse(noise)
        L = keep @ root(symmetric(cov))
        change, cov = keep @ change, L @ L.T
    return A + change, cov


def _improve(model: LinearModel, z: Array, names: Sequence[str], steps: int) -> LinearModel:
    best = log_likelihood(model, z)
    for _ in range(steps):
        proposed = em_step(model, z, names)
        reached = log_likelihood(proposed, z)
        if not reached > best:  # only rounding can do that, at the top
            break
        model, best = proposed, reached
    return model


def _checked_names(model: LinearModel, which: Sequence[str]) -> list[str]:
    given = list(which) if np.iterable(which) else []
    if not given or not all(isinstance(name, str) and name in ("F", "H", "Q", "R") for name in given):
        raise ValueError(f'which must list some of "F", "H", "Q" and "R", not {which!r}.')
    for name in given:
        noise = "Q" if name in "FQ" else "R"
        if getattr(model, name).ndim == 3:
            raise ValueError(f"{name} varies with time, and learn finds one {name} for all steps.")
        if not getattr(model, noise).any():
            raise ValueError(
                f"{noise} is zero, so EM cannot move {name}. Start from a {noise} that is too large."
            )
    return sorted(set(given))
