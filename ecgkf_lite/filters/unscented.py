"""The unscented Kalman filter."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ._calls import Equation
from ._precision import confirmed
from .angles import wrap_components
from .gate import gate_limits, screen
from .matrices import symmetric
from .model import NonlinearModel, prepare
from .results import FilterRun
from .sigma import sigma_spread, transform
from .update import Step, collect, corrected_cov, weigh

# In radians from the mean. A sigma point sent round the back of the circle would return as a near one.
FARTHEST_ANGLE = np.pi / 2


def unscented_filter(
    model: NonlinearModel,
    z: ArrayLike,
    gate: float | None = None,
    *,
    alpha: float = 1.0,
    beta: float = 2.0,
    kappa: float = 0.0,
) -> FilterRun:
    """The Kalman filter with its means and covariances taken from sigma points.

    Each step is that of chapter 14::

        predict   x⁻, P⁻ = the mean and covariance of f(x, w)
        weigh     ẑ, S = those of h(x⁻, v)    G = cov(x⁻, z) S⁻¹
        correct   x = x⁻ + G (z - ẑ)          P = P⁻ - G S Gᵀ

    Parameters
    ----------
    model : NonlinearModel
        The model. Its Jacobians are ignored. Noise inside f or h gets sigma points of its own.
    z : array_like, shape (n,) or (n, m)
        The observations. A NaN is missing, and the other components of its row are still used.
    gate : float, optional
        The probability that a good observation passes, such as 0.999. A row of `z` whose νᵀ S⁻¹ ν is
        above that quantile of χ² is treated as missing, and marked in the run's `rejected`. A gate also
        shuts out a true change that the model does not allow: see chapter 17.
    alpha : float, optional
        Positive. Scales the distance of the sigma points from the mean.
    beta : float, optional
        Extra weight for the centre in the covariance. 2 suits a Gaussian.
    kappa : float, optional
        Above -d. The points lie α √(d + κ) standard deviations out.

    Returns
    -------
    FilterRun
        The estimate at each of the n steps, with its prediction, gain and innovation.

    Raises
    ------
    ValueError
        If β < -α²κ/d, under which a variance can turn negative, if f or h returns the wrong shape, NaN,
        infinity or two values for the same arguments, or if P0 is so vague that rounding spoils P.

    Notes
    -----
    An angle's sigma points are kept within a quarter turn of the mean. Q, R and P0 may be singular.
    The run records the best straight line through the points as its `transition`, so ``smooth(run)``
    is the unscented smoother.

    References
    ----------
    Julier, S. J. and Uhlmann, J. K. (1997). A new extension of the Kalman filter to nonlinear systems.
    *11th International Symposium on Aerospace/Defence Sensing, Simulation and Controls*, SPIE.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.NonlinearModel(lambda x: x, lambda x: x**2, Q=0, R=1, x0=1, P0=1)
    >>> ek.unscented_filter(model, [2]).gain.round(3).item()
    0.286
    """
    z, f, h, Qs, Rs, inputs = prepare(model, z)
    fit_line = partial(_fit_line, angle_states=model.angle_states, alpha=alpha, beta=beta, kappa=kappa)
    x, P = model.x0, model.P0
    limits = gate_limits(gate, z.shape[1])
    steps, sensors = [], []
    for k in range(len(z)):
        # Predict. F is the slope through the sigma points, and Q also holds what that line misses.
        x, F, Q = fit_line(f, x, P, Qs[k], inputs[k], k)
        P = symmetric(F @ P @ F.T + Q)
        # Weigh. With H and R found likewise, P⁻ Hᵀ is the points' cov(x⁻, z) and S is their cov(z).
        expected, H, R = fit_line(h, x, P, Rs[k], inputs[k] if h.takes_input else (), k)
        innovation = wrap_components(z[k] - expected, model.angle_observations)
        S = symmetric(H @ P @ H.T + R)
        innovation, rejected = screen(innovation, S, limits)
        G, log_density = weigh(P @ H.T, S, innovation)  # the gain, G = cov(x⁻, z) S⁻¹
        # Correct.
        mean = wrap_components(x + G @ np.nan_to_num(innovation), model.angle_states)
        cov = corrected_cov(P, G, H, R)  # equal to P⁻ - G S Gᵀ
        steps.append(Step(mean, cov, x, P, G, innovation, S, log_density, F, Q, rejected))
        sensors.append((H, R))
        x, P = mean, cov
    return confirmed(collect(steps, tuple(model.angle_states)), model.P0, sensors)


def _fit_line(
    equation: Equation,
    x: Array,
    P: Array,
    noise_cov: Array,
    u: tuple[Array, ...],
    k: int,
    *,
    angle_states: Sequence[int],
    alpha: float,
    beta: float,
    kappa: float,
) -> tuple[Array, Array, Array]:
    """The mean of f or h, its slope in x, and the covariance that the noise and the bends add to it."""
    d = len(x)
    if equation.takes_noise:  # the noise joins the state, and so gets sigma points of its own
        corner = np.zeros((d, len(noise_cov)))
        x = np.append(x, corner[0])
        P = np.block([[P, corner], [corner.T, noise_cov]])
    spread = sigma_spread(len(x), alpha, beta, kappa)
    reach = spread * np.sqrt(P.diagonal()[list(angle_states)].max(initial=0))
    shrink = 1 / max(1, reach / FARTHEST_ANGLE)
    function = partial(_at_sigma_point, equation, d, u, k)
    line = transform(
        function, x, P, shrink * spread, beta - (shrink * alpha) ** 2, equation.angles, equation.name
    )
    B = line.slope[:, d:]
    added = symmetric(B @ noise_cov @ B.T) if equation.takes_noise else noise_cov
    return line.mean, line.slope[:, :d], added + line.residual_cov


def _at_sigma_point(equation: Equation, d: int, u: tuple[Array, ...], k: int, point: Array) -> Array:
    """The checked value of f or h at a point, whose first d entries are the state and the rest noise."""
    arguments = (point[:d], point[d:]) if equation.takes_noise else (point,)
    value = equation.single(*arguments, *u)
    if value.size != equation.size:
        raise ValueError(
            f"{equation.name} returned shape {value.shape}, but x0 and z call for {(equation.size,)}."
        )
    if not np.isfinite(value).all():
        raise ValueError(
            f"{equation.name} returned NaN or infinity at step {k}, for the sigma point {point}. "
            "A smaller alpha keeps the points nearer the mean."
        )
    return value.ravel()
