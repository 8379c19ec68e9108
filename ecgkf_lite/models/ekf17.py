"""The state-space model of EKF17: EKF2's phase and amplitude, and every kernel parameter, as states."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, ShortRepr, as_array, positive
from ..filters import FilterRun, NonlinearModel, extended_filter, wrap
from ..filters.matrices import as_covariance, as_observations, as_vector
from ._compiled.ekf17 import Settings, ekf17_loop
from .beat import Beat
from .ekf2 import check_diagonal, per_sample


@dataclass(frozen=True, repr=False, eq=False)
class Ekf17Model(ShortRepr):
    """The state is (θ, s, p), where p lists the heights, widths and centres: 17 numbers for five kernels.

        θ[k] = θ[k-1] + ωδ
        s[k] = s[k-1] + g(θ[k-1] + ωδ; p[k-1]) - g(θ[k-1]; p[k-1]) + η
        p[k] = p̄ + ρ (p[k-1] - p̄) + u

    p̄ is `beat.parameters` and ρ = exp(-δ / memory), so an infinite memory gives a pure random walk. The
    process noise is EKF2's (the jitter of p, then ω, then η) followed by u. Q and R are diagonal.

    Each width stays within a factor 1 + `reach` of its value in `beat`, and each centre within `reach` of
    those widths: an estimate that leaves this box is put back on its wall.
    """

    beat: Beat
    omega: Array  # rad/s, one value or one per sample
    fs: float
    Q: Array  # (6 × kernels + 2) square
    R: Array  # (2, 2)
    x0: Array
    P0: Array
    memory: float = np.inf  # s
    reach: float = 1.0

    def __post_init__(self) -> None:
        count = 3 * len(self.beat)
        vars(self).update(
            omega=as_array(self.omega, "omega").flatten(),
            fs=positive(self.fs, "fs"),
            Q=as_covariance(self.Q, "Q", 2 * count + 2, per_step=False),
            R=as_covariance(self.R, "R", 2, per_step=False),
            x0=as_vector(self.x0, "x0", count + 2),
            P0=as_covariance(self.P0, "P0", count + 2, per_step=False),
            memory=np.inf if self.memory == np.inf else positive(self.memory, "memory"),
            reach=positive(self.reach, "reach"),
        )
        check_diagonal(self.Q, self.R)
        if np.any(self.x0 != np.clip(self.x0, *self._box())):
            raise ValueError("x0 holds a width or a centre too far from that of beat. Raise reach.")

    @property
    def rho(self) -> float:
        """The share of a parameter's departure from `beat` that outlives one sample."""
        return float(np.exp(-1 / (self.fs * self.memory)))

    def beat_at(self, x: Array) -> Beat:
        """The beat that the state x describes."""
        heights, widths, centres = np.clip(x, *self._box())[2:].reshape(3, -1)
        return Beat(heights, widths, centres, self.beat.level)

    def f(self, x: Array, w: Array, omega: float) -> Array:
        """The state one sample later."""
        p, usual = self.beat_at(x).parameters, self.beat.parameters
        jitter, (pace, eta), u = np.split(w, [len(p), len(p) + 2])
        heights, widths, centres = (p + jitter).reshape(3, -1)
        g, theta = Beat(heights, widths, centres), x[0] + (omega + pace) / self.fs
        return np.array([wrap(theta), x[1] + g(theta) - g(x[0]) + eta, *(usual + self.rho * (p - usual) + u)])

    def f_jacobian(self, x: Array, w: Array, omega: float) -> Array:
        """F = ∂f/∂x at w = 0, inside the box. It is diagonal but for the row of s."""
        g, theta = self.beat_at(x), x[0] + omega / self.fs
        F = np.diag([1, 1, *np.full(len(x) - 2, self.rho)])
        F[1, 0] = g.slope(theta) - g.slope(x[0])
        F[1, 2:] = g.gradient(theta) - g.gradient(x[0])
        return F

    def f_noise_jacobian(self, x: Array, w: Array, omega: float) -> Array:
        """B = ∂f/∂w at w = 0."""
        g, theta, count = self.beat_at(x), x[0] + omega / self.fs, len(x) - 2
        B = np.zeros((len(x), len(w)))
        B[1, :count] = g.gradient(theta) - g.gradient(x[0])
        B[:2, count] = 1 / self.fs, g.slope(theta) / self.fs
        B[1:, count + 1 :] = np.eye(count + 1)
        return B

    def nonlinear(self, n: int) -> NonlinearModel:
        """The same model for n samples, in the form that any nonlinear filter takes."""
        return NonlinearModel(
            f=self.f,
            h=lambda x: x[:2],
            Q=self.Q,
            R=self.R,
            x0=self.x0,
            P0=self.P0,
            f_takes_noise=True,
            f_jacobian=self.f_jacobian,
            f_noise_jacobian=self.f_noise_jacobian,
            h_jacobian=lambda x: np.eye(2, len(x)),
            inputs=per_sample(self.omega, n),
            angle_states=[0],
            angle_observations=[0],
        )

    def _box(self) -> tuple[Array, Array]:
        b, c, free = self.beat.widths, self.beat.centres, np.full(len(self.beat) + 2, np.inf)
        lower = np.concatenate([-free, b / (1 + self.reach), c - self.reach * b])
        return lower, np.concatenate([free, b * (1 + self.reach), c + self.reach * b])


def settings(model: Ekf17Model) -> Settings:
    """What the compiled loops need to know of the model."""
    q, r = np.diag(model.Q).copy(), np.diag(model.R).copy()
    return Settings(model.beat.parameters, *model._box(), model.rho, 1 / model.fs, q, r)


def ekf17_filter(model: Ekf17Model, z: ArrayLike, *, reference: bool = False) -> FilterRun:
    """Run EKF17 on z, whose two columns are the observed phase and the ECG. Either may hold NaN.

    The run takes 10 kB a sample with five kernels; `ecg.ekf17_estimate` suits a long record.
    `reference=True` runs `extended_filter` in place of the compiled loop.
    """
    z = as_observations(z, 2)
    n, d = len(z), len(model.x0)
    if reference:
        run = extended_filter(model.nonlinear(n), z)
        return replace(run, mean=np.clip(run.mean, *model._box()))  # as f did before it used them
    fixed = settings(model)
    trail, _ = ekf17_loop(fixed, per_sample(model.omega, n), model.x0, model.P0, z, True)
    F, Q = np.empty((2, n, d, d))
    F[:], Q[:] = np.diag([1, 1, *np.full(d - 2, model.rho)]), np.diag([0, 0, *fixed.q[d:]])
    F[:, 1] += trail.row
    Q[:, :2, :2] = trail.noise
    innovation = z - trail.prior[:, :2]
    innovation[:, 0] = wrap(innovation[:, 0])
    gain = trail.cov[:, :, :2] * (~np.isnan(z) / fixed.r)[:, None]  # G = P Hᵀ R⁻¹, with the corrected P
    S = trail.prior_cov[:, :2, :2] + model.R
    log_likelihood = -0.5 * np.nansum(np.log(2 * np.pi * trail.variance) + trail.nu**2 / trail.variance)
    filtered = trail.mean, trail.cov, trail.prior, trail.prior_cov
    return FilterRun(*filtered, gain, innovation, S, float(log_likelihood), F, Q, (0,))
