"""The ensemble Kalman filter of chapter 15.

An ensemble X has one column for each member, and its anomalies A are the members minus their mean.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Seed, as_generator, positive, whole
from ._calls import require_same
from ._compiled import ensemble as compiled
from ._compiled.ensemble import ROUNDING, Mask
from ._compiled.shared import root
from ._precision import vetted
from .angles import wrap
from .matrices import as_observations, each_step
from .model import LinearModel, NonlinearModel
from .results import FilterRun
from .update import informative, weigh

# Random numbers in one block. More would save few calls, and take more memory.
DRAWS_AT_ONCE = 50_000
# As a share of its value. A function that repeats itself this closely is as good as pure.
REPEAT_SLACK = 1e-9


def predict_members(X: Array, before: Array, is_angle: Mask, inflation: float, out: Array) -> tuple[Any, ...]:
    """Inflate the predicted members X. `before` holds their anomalies one step earlier."""
    mean, A = _split(X, is_angle)
    # For the smoother, F is the least-squares line through the step, and Q all the spread that it leaves.
    F, _ = weigh(_cov(A, before), _cov(before, before), np.zeros(len(X)))
    A = inflation * A
    rest = A - F @ before
    P = _cov(A, A)
    _pack(out, mean, P, F, _cov(rest, rest))
    return _wrapped(mean[:, None] + A, is_angle[:, None]), A, P.trace()


def correct_members(
    prior: Array,
    A: Array,
    Y: Array,
    V: Array,
    z: Array,
    R: Array,
    x_angle: Mask,
    z_angle: Mask,
    square_root: bool,
    out: Array,
) -> tuple[Any, ...]:
    """Move the mean by Gν, and each anomaly by its share of what is left of G (z + vᵢ - yᵢ)."""
    expected, B = _split(Y, z_angle)
    innovation = _wrapped(z - expected, z_angle)
    S = _cov(B, B) + R
    G, log_density = weigh(_cov(A, B), S, innovation)  # the gain, G = cov(x⁻, y) S⁻¹
    if square_root:
        used = informative(S, np.flatnonzero(~np.isnan(innovation)))
        S_root, R_root = root(S[np.ix_(used, used)]), root(R[np.ix_(used, used)])
        A = A - G[:, used] @ S_root @ np.linalg.solve(S_root + R_root, B[used])
    else:
        A = A + G @ (V - B)
    mean = _wrapped(prior + G @ np.nan_to_num(innovation), x_angle)
    _pack(out, mean, _cov(A, A), G, innovation, S, np.array([log_density]))
    return _wrapped(mean[:, None] + A, x_angle[:, None]), A, S.trace()


def ensemble_filter(
    model: LinearModel | NonlinearModel,
    z: ArrayLike,
    members: int = 40,
    rng: Seed = 0,
    *,
    inflation: float = 1.0,
    square_root: bool = False,
    reference: bool = False,
) -> FilterRun:
    """The Kalman filter with its covariances measured on a cloud of simulated states.

    Each step is that of chapter 15::

        predict   xᵢ⁻ = f(xᵢ) + wᵢ                  yᵢ = h(xᵢ⁻)
        weigh     S = cov(y) + R                    G = cov(x⁻, y) S⁻¹
        correct   xᵢ = xᵢ⁻ + G (z + vᵢ - yᵢ)

    Each member i draws its own wᵢ and vᵢ, and each set of draws is shifted to a mean of zero.

    Parameters
    ----------
    model : LinearModel or NonlinearModel
        f and h are called for each member in turn, or once for all if the model is `vectorized`,
        which is several times faster.
    z : array_like, shape (n,) or (n, m)
        The observations. A NaN is missing, and the other components of its row are still used.
    members : int, optional
        The size of the ensemble, at least 2.
    rng : int, numpy.random.Generator or None, optional
        The source of the draws. It defaults to 0, so a run repeats.
    inflation : float, optional
        At least 1. Multiplies every predicted member's distance from the mean.
    square_root : bool, optional
        Leave z unperturbed, and shrink the cloud to exactly P⁻ - G S Gᵀ. Noise inside h is still drawn.
    reference : bool, optional
        Run the plain NumPy form in place of the compiled one. The results agree to rounding.

    Returns
    -------
    FilterRun
        The estimate at each of the n steps, with its prediction, gain and innovation.

    Raises
    ------
    ValueError
        If f or h returns the wrong shape, sends a member to NaN or infinity, or does not depend on its
        arguments alone; or if P0 is so vague that rounding spoils the gain.

    Notes
    -----
    There is no localisation, so it suits tens of states.

    References
    ----------
    Burgers, G., van Leeuwen, P. J. and Evensen, G. (1998). Analysis scheme in the ensemble Kalman filter.
    *Monthly Weather Review* 126, 1719–1724.

    Whitaker, J. S. and Hamill, T. M. (2002). Ensemble data assimilation without perturbed observations.
    *Monthly Weather Review* 130(7), 1913–1924.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> ek.ensemble_filter(model, [4], members=20_000).gain.round(1).item()
    0.5
    """
    if not isinstance(model, LinearModel | NonlinearModel):
        raise ValueError(f"model must be a LinearModel or a NonlinearModel, not a {type(model).__name__}.")
    members, inflation = whole(members, "members", 2), positive(inflation, "inflation")
    if inflation < 1:
        raise ValueError(f"inflation must be at least 1, not {inflation}. For 5 % more spread, give 1.05.")
    nonlinear = model if isinstance(model, NonlinearModel) else None
    noise_in_h = nonlinear is not None and nonlinear.h_takes_noise
    z = np.array(as_observations(z, None if noise_in_h else model.R.shape[-1]))
    (n, m), d = z.shape, len(model.x0)
    angles = tuple(nonlinear.angle_states) if nonlinear else ()
    x_angle = np.isin(np.arange(d), angles)
    z_angle = np.isin(np.arange(m), nonlinear.angle_observations if nonlinear else ())
    advance, observe = _functions(model, n, m)
    probed = _probe(nonlinear, n, m) if nonlinear else []
    predict, correct = (
        (predict_members, correct_members) if reference else (compiled.predict, compiled.correct)
    )
    # Noise inside h is in the predicted observations already, and must not be counted twice.
    Rs = np.zeros((n, m, m)) if noise_in_h else each_step(model.R, "R", n).copy()
    no_noise = np.zeros((m, members))

    generator = as_generator(rng)
    A = root(model.P0.copy()) @ _centred(generator, d, members)
    X = model.x0[:, None] + A
    # Each step packs its results into a row, since handing back a dozen arrays takes longer than the step.
    priors, posteriors = np.empty((n, d + 3 * d * d)), np.empty((n, d * (1 + d + m) + m * (1 + m) + 1))
    for k, (W, V) in enumerate(_noises(model, n, members, generator)):
        X, A, spread = predict(advance(k, X, W), A, x_angle, inflation, priors[k])
        if not isfinite(spread):
            raise ValueError(f"f sent a member to NaN or infinity at step {k}. Check f, or narrow P0 and Q.")
        Y = observe(k, X, V)
        V = no_noise if noise_in_h else V
        X, A, spread = correct(
            priors[k, :d], A, Y, V, z[k], Rs[k], x_angle, z_angle, square_root, posteriors[k]
        )
        if not isfinite(spread):
            raise ValueError(f"h sent a member to NaN or infinity at step {k}. Check h, or narrow P0 and Q.")
    for name, before, after in zip("fh", probed, _probe(nonlinear, n, m) if nonlinear else [], strict=False):
        require_same(before, after, REPEAT_SLACK * np.abs(before), name)
    prior, P_prior, F, Q = _unpack(priors, (d,), (d, d), (d, d), (d, d))
    mean, P, G, nu, S, density = _unpack(posteriors, (d,), (d, d), (d, m), (m,), (m, m), (1,))
    return vetted(FilterRun(mean, P, prior, P_prior, G, nu, S, float(density.sum()), F, Q, angles), Rs)


def _probe(model: NonlinearModel, n: int, m: int) -> list[Array]:
    """f and h at x0, which a run must not change.

    A single column also shows up a constant vector that a vectorized f would add along the members.
    """
    u = model.each_input(n)[0]
    noises = np.zeros((model.Q.shape[-1], 1)), np.zeros((model.R.shape[-1], 1))
    pairs = zip(model._equations(m), noises, strict=True)
    return [equation.over_members(model.x0[:, None], noise, u) for equation, noise in pairs]


def _pack(row: Array, *parts: Array) -> None:
    row[:] = np.concatenate(parts, axis=None)


def _unpack(rows: Array, *shapes: tuple[int, ...]) -> list[Array]:
    parts = np.split(rows, np.cumsum([np.prod(shape) for shape in shapes[:-1]]), axis=1)
    return [part.reshape(-1, *shape).copy() for part, shape in zip(parts, shapes, strict=True)]


def _functions(model: LinearModel | NonlinearModel, n: int, m: int) -> tuple[Callable[..., Array], ...]:
    """The prediction and the observation at step k, of an ensemble and its noise."""
    if isinstance(model, LinearModel):
        F, H = each_step(model.F, "F", n), each_step(model.H, "H", n)
        pushes = model._pushes(n)[:, :, None]
        return lambda k, X, W: F[k] @ X + pushes[k] + W, lambda k, X, V: H[k] @ X
    f, h = model._equations(m)
    u = model.each_input(n)
    if f.takes_noise:
        return lambda k, X, W: f.over_members(X, W, u[k]), lambda k, X, V: h.over_members(X, V, u[k])
    return lambda k, X, W: f.over_members(X, W, u[k]) + W, lambda k, X, V: h.over_members(X, V, u[k])


def _centred(generator: np.random.Generator, *shape: int) -> Array:
    draws = generator.standard_normal(shape)
    return draws - draws.mean(axis=-1, keepdims=True)


def _noises(
    model: LinearModel | NonlinearModel, n: int, members: int, generator: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """Each step's w and v. Drawing a block of steps at a time is quick, and does not change the draws."""
    roots = []
    for name, cov in (("Q", model.Q.copy()), ("R", model.R.copy())):
        roots.append(each_step(root(cov) if cov.ndim == 2 else np.array([root(c) for c in cov]), name, n))
    q, r = (L.shape[-1] for L in roots)
    block = 1 + DRAWS_AT_ONCE // (members * (q + r))
    for start in range(0, n, block):
        for_w, for_v = (L[start : start + block] for L in roots)
        draws = _centred(generator, len(for_w), q + r, members)
        yield from zip(for_w @ draws[:, :q], for_v @ draws[:, q:], strict=True)


def _split(X: Array, is_angle: Mask) -> tuple[Array, Array]:
    """The mean, and the anomalies: each member minus the mean."""
    # Measured from a member, identical members have no spread at all. Angles need a point amid the cloud.
    origin = np.where(is_angle, np.arctan2(np.sin(X).sum(axis=1), np.cos(X).sum(axis=1)), X[:, 0])
    offset = _wrapped(X - origin[:, None], is_angle[:, None])
    A = offset - offset.mean(axis=1, keepdims=True)
    A[np.abs(A).max(axis=1) < ROUNDING * np.abs(origin)] = 0
    return _wrapped(origin + offset.mean(axis=1), is_angle), A


def _wrapped(X: Array, is_angle: Mask) -> Array:
    return np.where(is_angle, wrap(X), X)


def _cov(A: Array, B: Array) -> Array:
    return A @ B.T / (A.shape[1] - 1)
