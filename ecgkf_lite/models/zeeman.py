"""Zeeman's model of a heartbeat (chapter 15). The state is (fibre length ℓ, electrochemical activity b)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Seed, ShortRepr, as_array, as_signal, positive
from ..filters import NonlinearModel
from ..filters._calls import READY_MADE
from ..filters._compiled.shared import root
from ..filters.matrices import as_covariance, as_vector

# In periods. It keeps a time that rounding has left just short of an edge on the side where it belongs.
NUDGE = 1e-9


@dataclass(frozen=True, repr=False)
class Zeeman(ShortRepr):
    """Zeeman's model of a heartbeat, taken in Euler steps.

    The state is the length ℓ of a muscle fibre and its electrochemical activity b. A pacemaker u
    drives them::

        ε dℓ/dt = -(ℓ³ - Tℓ + b)
          db/dt = (ℓ - ℓ_d) + (ℓ_d - ℓ_s) u

    Lengths and times are in the model's own units.

    Parameters
    ----------
    tension : float, optional
        T, above 0.
    epsilon : float, optional
        ε, above 0. The smaller it is, the faster ℓ moves beside b.
    diastole : float, optional
        ℓ_d, the length at which the fibre rests while u is 0.
    systole : float, optional
        ℓ_s, the length at which it rests while u is 1.
    dt : float, optional
        The length of one step.

    Notes
    -----
    The steps are stable while dt (3ℓ² - T) < 2ε. Q is the covariance of one step, so it scales with `dt`.

    References
    ----------
    Zeeman. *Differential equations for the heartbeat and nerve impulse*.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> heart = ek.models.Zeeman()
    >>> states = heart.simulate(u=[1] * 3000, x0=heart.equilibrium())
    >>> states[[0, -1], 0].round(2)  # the fibre contracts
    array([ 1.02, -1.38])
    """

    tension: float = 1.0
    epsilon: float = 0.2
    diastole: float = 1.024
    systole: float = -1.3804
    dt: float = 0.01

    def __post_init__(self) -> None:
        for name in ("tension", "epsilon", "dt"):
            positive(getattr(self, name), name)
        for name in ("diastole", "systole"):
            as_array(getattr(self, name), name)

    def slow_manifold(self, length: ArrayLike) -> Array:
        """Find the activity at which a fibre of a given length stays still.

        Parameters
        ----------
        length : array_like
            ℓ.

        Returns
        -------
        ndarray
            b = Tℓ - ℓ³, in the shape of `length`.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ek.models.Zeeman().slow_manifold([0.5, 2])
        array([ 0.375, -6.   ])
        """
        length = np.asarray(length, dtype=float)
        return self.tension * length - length**3

    def equilibrium(self, u: float = 0.0) -> Array:
        """Find the state at which nothing changes while the pacemaker is held still.

        Parameters
        ----------
        u : float, optional
            The pacemaker's value: 0 for diastole and 1 for systole.

        Returns
        -------
        ndarray, shape (2,)
            ℓ and b.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ek.models.Zeeman().equilibrium(1).round(2)
        array([-1.38,  1.25])
        """
        length = self.diastole - (self.diastole - self.systole) * u
        return np.array([length, self.slow_manifold(length)])

    @property
    def folds(self) -> Array:
        """The two states, one in each row, at which the slow manifold turns back. Contraction's is first."""
        length = np.sqrt(self.tension / 3) * np.array([1, -1])
        return np.column_stack([length, self.slow_manifold(length)])

    def rate(self, x: Array, u: float) -> Array:
        """Compute the time derivative of the state.

        Parameters
        ----------
        x : ndarray, shape (2,) or (2, members)
            The state (ℓ, b), or one in each column.
        u : float
            The pacemaker's value.

        Returns
        -------
        ndarray
            dℓ/dt and db/dt, in the shape of `x`.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ek.models.Zeeman().rate([1.0, 0.5], u=0).round(3)
        array([-2.5  , -0.024])
        """
        length, b = x[0], x[1]
        target = self.diastole - (self.diastole - self.systole) * float(u)
        d_length = ((self.tension - length * length) * length - b) / self.epsilon
        d_b = length - target  # (ℓ - ℓ_d) + (ℓ_d - ℓ_s) u
        return np.array([d_length, d_b])

    def f(self, x: Array, u: float) -> Array:
        """Take one Euler step.

        Parameters
        ----------
        x : ndarray, shape (2,) or (2, members)
            The state (ℓ, b), or one in each column.
        u : float
            The pacemaker's value.

        Returns
        -------
        ndarray
            The state `dt` later, in the shape of `x`.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ek.models.Zeeman().f([1.0, 0.5], u=0).round(3)
        array([0.975, 0.5  ])
        """
        return x + self.dt * self.rate(x, u)

    def f_jacobian(self, x: Array, u: float) -> Array:
        """Differentiate `f` with respect to the state.

        Parameters
        ----------
        x : ndarray, shape (2,)
            The state (ℓ, b).
        u : float
            The pacemaker's value, on which the result does not depend.

        Returns
        -------
        ndarray, shape (2, 2)
            F = ∂f/∂x.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ek.models.Zeeman().f_jacobian([1.0, 0.5], u=0).round(2)
        array([[ 0.9 , -0.05],
               [ 0.01,  1.  ]])
        """
        fast = self.dt / self.epsilon
        return np.array([[1 + fast * (self.tension - 3 * x[0] ** 2), -fast], [self.dt, 1]])

    def simulate(self, u: ArrayLike, x0: ArrayLike, Q: ArrayLike = 0.0, rng: Seed = None) -> Array:
        """Simulate the states that follow a given one.

        Parameters
        ----------
        u : array_like, shape (n,)
            The pacemaker's value at each step.
        x0 : array_like, shape (2,)
            The state before the first step.
        Q : float or array_like, shape (2,) or (2, 2), optional
            The covariance of the noise that each step adds.
        rng : int or numpy.random.Generator, optional
            The source of randomness. Give one to get the same result every time.

        Returns
        -------
        ndarray, shape (n, 2)
            ℓ and b after each step.

        Raises
        ------
        ValueError
            If `dt` is so long that the steps blow up.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ek.models.Zeeman().simulate([0, 0, 1], x0=[1, 0], Q=1e-4, rng=0).shape
        (3, 2)
        """
        u = as_signal(as_array(u, "u"), "u")
        x = as_vector(x0, "x0", 2)
        L = root(as_covariance(Q, "Q", 2, per_step=False).copy())
        w = np.random.default_rng(rng).standard_normal((len(u), 2)) @ L.T
        states = np.empty_like(w)
        with np.errstate(over="ignore", invalid="ignore"):
            for k in range(len(u)):
                x = self.f(x, u[k]) + w[k]
                states[k] = x
        if not np.isfinite(x).all():
            raise ValueError(f"dt = {self.dt} is too long for this fibre: the steps blew up. Shorten it.")
        return states

    def nonlinear(
        self, u: ArrayLike, Q: ArrayLike, R: ArrayLike, x0: ArrayLike, P0: ArrayLike
    ) -> NonlinearModel:
        """Build the model that a filter takes, with the pacemaker known and the length alone observed.

        Parameters
        ----------
        u : array_like, shape (n,)
            The pacemaker's value at each step.
        Q : float or array_like, shape (2,) or (2, 2)
            The covariance of the noise that each step adds.
        R : float
            The variance of the noise on the observed length.
        x0 : array_like, shape (2,)
            The mean of the state before the first step.
        P0 : float or array_like, shape (2,) or (2, 2)
            Its covariance.

        Returns
        -------
        NonlinearModel
            For n observations, with its Jacobians.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> model = ek.models.Zeeman().nonlinear([0, 0, 1], Q=1e-4, R=0.01, x0=[1, 0], P0=0.1)
        >>> ek.extended_filter(model, [1.0, 1.1, 0.9]).mean.shape
        (3, 2)
        """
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
            vectorized=READY_MADE,
        )


def pacemaker(t: ArrayLike, period: float = 4.0, width: float = 1.5) -> Array:
    """Make the square wave that drives `Zeeman`.

    Parameters
    ----------
    t : array_like
        Times, in the model's own unit.
    period : float, optional
        The time from one pulse to the next.
    width : float, optional
        The length of a pulse, at most `period`.

    Returns
    -------
    ndarray
        1 for the first `width` of every `period` and 0 for the rest, in the shape of `t`.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.pacemaker([0, 1, 2, 3, 4])
    array([1., 1., 0., 0., 1.])
    """
    if positive(width, "width") > positive(period, "period"):
        raise ValueError(f"width is {width}, but a pulse cannot outlast its period of {period}. Shorten it.")
    return ((as_array(t, "t") + NUDGE * period) % period < width).astype(float)
