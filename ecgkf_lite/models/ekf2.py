"""The state-space model of EKF2: the state is (phase θ, amplitude s), and both are observed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, ShortRepr, as_array, positive
from ..filters import FilterRun, NonlinearModel, extended_filter, wrap
from ..filters.matrices import as_covariance, as_observations, as_vector
from ._compiled.ekf2 import ekf2_loop
from .beat import Beat


@dataclass(frozen=True, repr=False, eq=False)
class Ekf2Model(ShortRepr):
    """θ[k] = θ[k-1] + ωδ and s[k] = s[k-1] + g(θ[k-1] + ωδ) - g(θ[k-1]) + η, where δ = 1 / fs.

    The process noise w holds the deviations of the heights, widths and centres of g, then that of ω, then
    η: 17 terms for five kernels. Q and R are diagonal, and `omega` is one value or one per sample.
    """

    beat: Beat
    omega: Array  # rad/s
    fs: float
    Q: Array  # (3 × kernels + 2) square
    R: Array  # (2, 2)
    x0: Array
    P0: Array

    def __post_init__(self) -> None:
        vars(self).update(
            omega=as_array(self.omega, "omega").flatten(),
            fs=positive(self.fs, "fs"),
            Q=as_covariance(self.Q, "Q", 3 * len(self.beat) + 2, per_step=False),
            R=as_covariance(self.R, "R", 2, per_step=False),
            x0=as_vector(self.x0, "x0", 2),
            P0=as_covariance(self.P0, "P0", 2, per_step=False),
        )
        check_diagonal(self.Q, self.R)

    def f(self, x: Array, w: Array, omega: float) -> Array:
        """The state one sample later."""
        heights, widths, centres = (self.beat.parameters + w[:-2]).reshape(3, -1)
        g = Beat(heights, widths, centres)
        theta = x[0] + (omega + w[-2]) / self.fs
        return np.array([wrap(theta), x[1] + g(theta) - g(x[0]) + w[-1]])

    def f_jacobian(self, x: Array, w: Array, omega: float) -> Array:
        """F = ∂f/∂x at w = 0."""
        return np.array([[1, 0], [self.beat.slope(x[0] + omega / self.fs) - self.beat.slope(x[0]), 1]])

    def f_noise_jacobian(self, x: Array, w: Array, omega: float) -> Array:
        """B = ∂f/∂w at w = 0."""
        theta = x[0] + omega / self.fs
        B = np.zeros((2, len(w)))
        B[1, :-2] = self.beat.gradient(theta) - self.beat.gradient(x[0])
        B[:, -2] = 1 / self.fs, self.beat.slope(theta) / self.fs
        B[1, -1] = 1
        return B

    def nonlinear(self, n: int) -> NonlinearModel:
        """The same model for n samples, in the form that any nonlinear filter takes."""
        return NonlinearModel(
            f=self.f,
            h=lambda x: x,
            Q=self.Q,
            R=self.R,
            x0=self.x0,
            P0=self.P0,
            f_takes_noise=True,
            f_jacobian=self.f_jacobian,
            f_noise_jacobian=self.f_noise_jacobian,
            h_jacobian=lambda x: np.eye(2),
            inputs=per_sample(self.omega, n),
            angle_states=[0],
            angle_observations=[0],
        )


def check_diagonal(Q: Array, R: Array) -> None:
    """The compiled loops read only the diagonals, and divide by R."""
    for name, cov in (("Q", Q), ("R", R)):
        if np.any(cov != np.diag(np.diag(cov))):
            raise ValueError(f"{name} must be diagonal. For correlated noise, use extended_filter.")
    if not (np.diag(R) > 0).all():
        raise ValueError("R must have two positive variances. For exact data, use extended_filter.")


def per_sample(omega: Array, n: int) -> Array:
    """ω for each of n samples."""
    if len(omega) not in (1, n):
        raise ValueError(f"omega has {len(omega)} values but z has {n} rows. Give one, or one per row.")
    return np.array(np.broadcast_to(omega, n))


def ekf2_filter(model: Ekf2Model, z: ArrayLike, *, reference: bool = False) -> FilterRun:
    """Run EKF2 on z, whose two columns are the observed phase and the ECG. Either may hold NaN.

    `reference=True` runs `extended_filter` in place of the compiled loop.
    """
    z = as_observations(z, 2)
    if reference:
        return extended_filter(model.nonlinear(len(z)), z)
    kernels, omega = model.beat.parameters.reshape(3, -1), per_sample(model.omega, len(z))
    q, r = np.diag(model.Q).copy(), np.diag(model.R).copy()
    return FilterRun(*ekf2_loop(kernels, omega, 1 / model.fs, q, r, model.x0, model.P0, z), (0,))
