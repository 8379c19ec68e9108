"""Zeeman's model of a heartbeat. The state is (fibre length ℓ, electrochemical activity b)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Seed, ShortRepr, as_array, as_signal, positive
from ..filters import NonlinearModel
from ..filters._compiled.ensemble import root
from ..filters.matrices import as_covariance, as_vector


@dataclass(frozen=True, repr=False)
class Zeeman(ShortRepr):
    """ε dℓ/dt = -(ℓ³ - Tℓ + b) and db/dt = (ℓ - ℓ_d) + (ℓ_d - ℓ_s) u, taken in Euler steps of `dt`.

    The fibre rests at the length `diastole` while the pacemaker u is 0, and at `systole` while it is 1.
    Lengths and times are in the model's own units.
    """

    tension: float = 1.0  # T
    epsilon: float = 0.2
    diastole: float = 1.024  # ℓ_d
    systole: float = -1.3804  # ℓ_s
    dt: float = 0.01

    def __post_init__(self) -> None:
        for name in ("tension", "epsilon", "dt"):
            positive(getattr(self, name), name)
        for name in ("diastole", "systole"):
            as_array(getattr(self, name), name)

    def slow_manifold(self, length: ArrayLike) -> Array:
        """b = Tℓ - ℓ³: the activity at which a fibre of this length stays still."""
        length = np.asarray(length, dtype=float)
        return self.tension * length - length**3

    def equilibrium(self, u: float = 0.0) -> Array:
        """The state at which nothing changes while the pacemaker is held at u."""
        length = self.diastole - (self.diastole - self.systole) * u
        return np.array([length, self.slow_manifold(length)])

    @property
    def folds(self) -> Array:
        """The two states, one in each row, at which the slow manifold turns back. Contraction's is first."""
        length = np.sqrt(self.tension / 3) * np.array([1, -1])
        return np.column_stack([length, self.slow_manifold(length)])

    def rate(self, x: Array, u: float) -> Array:
        """dx/dt, for one state or for one in each column."""
        length, b = x[0], x[1]
        target = self.diastole - (self.diastole - self.systole) * float(u)
        return np.array([((self.tension - length * length) * length - b) / self.epsilon, length - target])

    def f(self, x: Array, u: float) -> Array:
        """The state one step later."""
        return x + self.dt * self.rate(x, u)

    def f_jacobian(self, x: Array, u: float) -> Array:
        """F = ∂f/∂x."""
        fast = self.dt / self.epsilon
        return np.array([[1 + fast * (self.tension - 3 * x[0] ** 2), -fast], [self.dt, 1]])

    def simulate(self, u: ArrayLike, x0: ArrayLike, Q: ArrayLike = 0.0, rng: Seed = None) -> Array:
        """The states (n, 2) that follow x0 under n pacemaker values, with noise of covariance Q each step."""
        u, x = as_signal(as_array(u, "u"), "u"), as_vector(x0, "x0", 2)
        L = root(as_covariance(Q, "Q", 2, per_step=False).copy())
        states = np.random.default_rng(rng).standard_normal((len(u), 2)) @ L.T
        with np.errstate(over="ignore", invalid="ignore"):
            for k in range(len(u)):
                x = states[k] = self.f(x, u[k]) + states[k]
        if not np.isfinite(x).all():
            raise ValueError(f"dt = {self.dt} is too long for this fibre: the steps blew up. Shorten it.")
        return states

    def nonlinear(
        self, u: ArrayLike, Q: ArrayLike, R: ArrayLike, x0: ArrayLike, P0: ArrayLike
    ) -> NonlinearModel:
        """The model that a filter takes, with the pacemaker known and the length alone observed."""
        return NonlinearModel(
            f=self.f,
            h=lambda x: x[0],
            Q=as_array(Q, "Q"),
            R=as_array(R, "R"),
            x0=as_vector(x0, "x0", 2),
            P0=as_array(P0, "P0"),
            f_jacobian=self.f_jacobian,
            h_jacobian=lambda x: np.array([[1.0, 0.0]]),
            inputs=as_signal(as_array(u, "u"), "u"),
        )


def pacemaker(t: ArrayLike, period: float = 4.0, width: float = 1.5) -> Array:
    """1 for the first `width` of every `period`, and 0 for the rest."""
    if positive(width, "width") > positive(period, "period"):
        raise ValueError(f"width is {width}, but a pulse cannot outlast its period of {period}. Shorten it.")
    # The nudge keeps a time that rounding has left just short of an edge on the side where it belongs.
    return ((as_array(t, "t") + 1e-9 * period) % period < width).astype(float)
