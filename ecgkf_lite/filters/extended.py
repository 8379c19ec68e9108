"""The extended Kalman filter."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ._calls import Equation, checked, isolated
from ._precision import confirmed
from .angles import wrap_components
from .gate import gate_limits, screen
from .jacobian import differentiate
from .matrices import symmetric
from .model import NonlinearModel, prepare
from .results import FilterRun
from .update import Step, collect, corrected_cov, weigh


def extended_filter(model: NonlinearModel, z: ArrayLike, gate: float | None = None) -> FilterRun:
    """The Kalman filter on a model that is linearised afresh at every step.

    Each step is that of chapter 9::

        predict   x⁻ = f(x, 0)                 P⁻ = F P Fᵀ + B Q Bᵀ
        weigh     S = H P⁻ Hᵀ + D R Dᵀ         G = P⁻ Hᵀ S⁻¹
        correct   x = x⁻ + G (z - h(x⁻, 0))    P = (I - G H) P⁻

    F = ∂f/∂x, B = ∂f/∂w, H = ∂h/∂x and D = ∂h/∂v. For additive noise B and D are the identity.

    Parameters
    ----------
    model : NonlinearModel
        The model. Any Jacobian that it lacks is found by central differences.
    z : array_like, shape (n,) or (n, m)
        The observations. A NaN is missing, and the other components of its row are still used.
    gate : float, optional
        The probability that a good observation passes, such as 0.999. A row of `z` whose νᵀ S⁻¹ ν is
        above that quantile of χ² is treated as missing, and marked in the run's `rejected`. A gate also
        shuts out a true change that the model does not allow: see chapter 17.

    Returns
    -------
    FilterRun
        The estimate at each of the n steps, with its prediction, gain and innovation.

    Raises
    ------
    ValueError
        If a function of the model returns the wrong shape, NaN or infinity; if one that has no Jacobian
        gives two values for the same arguments; or if P0 is so vague that rounding spoils the covariance.

    Notes
    -----
    Q, R and P0 may be singular. No jitter is added: an observation that the others determine exactly is
    passed over like a missing one, and adds nothing to the log-likelihood.

    References
    ----------
    Anderson, B. D. O. and Moore, J. B. (1979). *Optimal Filtering*.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.NonlinearModel(lambda x: x, lambda x: x**2, Q=0, R=1, x0=1, P0=1)
    >>> ek.extended_filter(model, [2]).gain.round(3).item()
    0.4
    """
    z, f, h, Qs, Rs, inputs = prepare(model, z)
    x, P = model.x0, model.P0
    limits = gate_limits(gate, z.shape[1])
    steps, sensors = [], []
    for k in range(len(z)):
        # Predict. Q comes back as B Q Bᵀ.
        x, F, Q = _linearise(f, x, P, Qs[k], inputs[k], k)
        P = symmetric(F @ P @ F.T + Q)
        # Weigh. R comes back as D R Dᵀ.
        expected, H, R = _linearise(h, x, P, Rs[k], inputs[k] if h.takes_input else (), k)
        innovation = wrap_components(z[k] - expected, model.angle_observations)
        S = symmetric(H @ P @ H.T + R)
        innovation, rejected = screen(innovation, S, limits)
        G, log_density = weigh(P @ H.T, S, innovation)  # the gain, G = P⁻ Hᵀ S⁻¹
        # Correct.
        mean = wrap_components(x + G @ np.nan_to_num(innovation), model.angle_states)
        cov = corrected_cov(P, G, H, R)
        steps.append(Step(mean, cov, x, P, G, innovation, S, log_density, F, Q, rejected))
        sensors.append((H, R))
        x, P = mean, cov
    return confirmed(collect(steps, tuple(model.angle_states)), model.P0, sensors)


def _linearise(
    equation: Equation, x: Array, P: Array, noise_cov: Array, u: tuple[Array, ...], k: int
) -> tuple[Array, Array, Array]:
    """The value of f or h at x, its Jacobian, and the covariance that its noise adds to the value."""
    function, name, size, angles = equation.single, equation.name, equation.size, equation.angles
    rest = (np.zeros(len(noise_cov)), *u) if equation.takes_noise else u
    value = wrap_components(checked(function(x, *rest), name, (size,), x, k), angles)

    if equation.jacobian:
        label = f"{name}_jacobian"
        A = checked(isolated(equation.jacobian, label, x, *rest), label, (size, len(x)), x, k)
    else:
        A = differentiate(lambda x: function(x, *rest), name, x, value, _spread(P), angles)
        A = checked(A, f"The numerical Jacobian of {name}", A.shape, x, k)
    if not equation.takes_noise:
        return value, A, noise_cov

    if equation.noise_jacobian:
        label = f"{name}_noise_jacobian"
        B = checked(isolated(equation.noise_jacobian, label, x, *rest), label, (size, len(noise_cov)), x, k)
    else:
        B = differentiate(lambda w: function(x, w, *u), name, rest[0], value, _spread(noise_cov), angles)
        B = checked(B, f"The numerical Jacobian of {name}", B.shape, x, k)
    return value, A, symmetric(B @ noise_cov @ B.T)


def _spread(cov: Array) -> Array:
    # Small units need small steps; the cap keeps a vague prior from making the step huge.
    return np.sqrt(np.clip(np.diag(cov), 0, 1))
