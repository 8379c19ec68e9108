"""State-space models: what a filter is told about the world."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, ShortRepr, as_array
from ._calls import Equation, ForTheseFunctions, Function, needs_more_than, on_one_state
from .matrices import as_control, as_covariance, as_matrix, as_observations, as_vector, each_step, size_of


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LinearModel(ShortRepr):
    """A linear state-space model with Gaussian noise.

    For d states and m observations::

        x[k] = F x[k-1] + control u[k] + w[k]      w ~ N(0, Q)
        z[k] = H x[k] + v[k]                       v ~ N(0, R)

    Parameters
    ----------
    F : array_like, shape (d, d) or (n, d, d)
        The transition.
    H : array_like, shape (m, d) or (n, m, d)
        What is observed.
    Q : array_like, shape (d, d) or (n, d, d)
        The covariance of one step's noise, in the states' units squared.
    R : array_like, shape (m, m) or (n, m, m)
        The covariance of the observation's noise, in its units squared.
    x0 : array_like, shape (d,)
        The mean of the state at step 0. ``z[0]`` is observed after one prediction.
    P0 : array_like, shape (d, d)
        Its covariance.
    control : array_like, shape (d, p) or (n, d, p), optional
        How p known inputs move the state. For one input, a vector is its column.
    inputs : array_like, shape (n,) or (n, p), optional
        The known inputs u. ``control @ inputs[k]`` is added on the way to ``z[k]``. A scalar is one input
        that never changes. Give both `control` and `inputs`, or neither.

    Raises
    ------
    ValueError
        If the shapes do not fit, or a covariance is not symmetric and positive semi-definite.

    Notes
    -----
    A scalar is that multiple of the identity. A vector is a row of H, a diagonal or, for a 1 × 1 matrix,
    one value per step. Entry k of a stack reaches and observes ``z[k]``. Each argument is kept, as a
    read-only array of full shape, in the attribute of its name.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.LinearModel(F=[[1, 1], [0, 1]], H=[1, 0], Q=0.1, R=1, x0=[0, 0], P0=10).Q.tolist()
    [[0.1, 0.0], [0.0, 0.1]]
    """

    F: Array
    H: Array
    Q: Array
    R: Array
    x0: Array
    P0: Array
    control: Array | None = field(default=None, repr=False)
    inputs: Array | None = field(default=None, repr=False)

    def __init__(
        self,
        F: ArrayLike,
        H: ArrayLike,
        Q: ArrayLike,
        R: ArrayLike,
        x0: ArrayLike,
        P0: ArrayLike,
        control: ArrayLike | None = None,
        inputs: ArrayLike | None = None,
    ):
        F, H = as_array(F, "F"), as_array(H, "H")
        d = F.shape[-1] if F.ndim >= 2 else as_array(x0, "x0").size
        m = H.shape[-2] if H.ndim >= 2 else 1 if H.ndim == 1 else d
        vars(self).update(
            F=as_matrix(F, "F", d, d),
            H=as_matrix(H, "H", m, d),
            Q=as_covariance(Q, "Q", d),
            R=as_covariance(R, "R", m),
            x0=as_vector(x0, "x0", d),
            P0=as_covariance(P0, "P0", d, per_step=False),
        )
        if control is not None or inputs is not None:
            control, inputs = as_control(control, inputs, d)
        vars(self).update(control=control, inputs=inputs)

    def _pushes(self, n: int) -> Array:
        """What the inputs add to the state at each of n steps, shape (n, d)."""
        if self.control is None or self.inputs is None:
            return np.broadcast_to(0.0, (n, len(self.x0)))
        if self.inputs.ndim and len(self.inputs) != n:
            raise ValueError(f"inputs has {len(self.inputs)} steps but z has {n}. Give one per observation.")
        u = np.broadcast_to(self.inputs, (n, self.control.shape[-1]))
        return np.einsum("kij,kj->ki", each_step(self.control, "control", n), u)


@dataclass(frozen=True, repr=False, eq=False)
class NonlinearModel(ShortRepr):
    """A state-space model whose step and observation are functions.

    For d states and m observations::

        x[k] = f(x[k-1]) + w[k]      w ~ N(0, Q)
        z[k] = h(x[k]) + v[k]        v ~ N(0, R)

    Parameters
    ----------
    f, h : callable
        Each takes a state of shape (d,). f returns d numbers and h returns m.
    Q : array_like, shape (d, d) or (n, d, d)
        The covariance of w. A scalar or a vector gives the diagonal.
    R : array_like, shape (m, m) or (n, m, m)
        The covariance of v, likewise.
    x0 : array_like, shape (d,)
        The mean of the state at step 0. ``z[0]`` is observed after one prediction.
    P0 : array_like, shape (d, d)
        Its covariance.
    f_jacobian, h_jacobian : callable, optional
        ∂f/∂x, of shape (d, d), and ∂h/∂x, of shape (m, d). A Jacobian takes the arguments of its
        function, always for one state, and is found numerically if it is left out.
    f_takes_noise, h_takes_noise : bool, optional
        The noise enters inside, as f(x, w) or h(x, v). Q or R may then have any size.
    f_noise_jacobian, h_noise_jacobian : callable, optional
        ∂f/∂w and ∂h/∂v, for noise that enters inside.
    inputs : array_like, shape (n, ...), optional
        f gets ``inputs[k]`` as its last argument on the way to ``z[k]``. So does h, if it is written with
        one more argument, that has no default: h(x, u), or h(x, v, u).
    angle_states, angle_observations : sequence of int, optional
        The components that live on a circle, in radians.
    vectorized : bool, optional
        f and h take many states at once, as the columns of a (d, members) array, and return
        (d, members) and (m, members). One row may come back as (members,). Noise comes in columns too,
        and the input is the same for all. The EKF and the UKF pass a single column.

    Raises
    ------
    ValueError
        If the shapes do not fit, or a covariance is not symmetric and positive semi-definite.

    Notes
    -----
    A vectorized function must keep its columns apart: write ``x.sum(axis=0)``, not ``x.sum()``.
    Only the shape of its value is checked.

    f and h may write into their arguments, or return the same array each time. Their values must depend
    on their arguments alone: one that counts its calls or draws random numbers is refused by any filter
    that calls it more than once a step.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.NonlinearModel(
    ...     lambda x: x - 0.1 * x**3, lambda x: x[0], Q=0.1, R=1, x0=[1, 2], P0=1, vectorized=True
    ... )
    >>> ek.ensemble_filter(model, [1.0, 0.8, 0.7]).mean.shape
    (3, 2)
    """

    f: Function = field(repr=False)
    h: Function = field(repr=False)
    Q: Array
    R: Array
    x0: Array
    P0: Array
    f_jacobian: Function | None = field(default=None, repr=False, kw_only=True)
    h_jacobian: Function | None = field(default=None, repr=False, kw_only=True)
    f_takes_noise: bool = field(default=False, repr=False, kw_only=True)
    h_takes_noise: bool = field(default=False, repr=False, kw_only=True)
    f_noise_jacobian: Function | None = field(default=None, repr=False, kw_only=True)
    h_noise_jacobian: Function | None = field(default=None, repr=False, kw_only=True)
    inputs: Array | None = field(default=None, repr=False, kw_only=True)
    angle_states: Sequence[int] = field(default=(), repr=False, kw_only=True)
    angle_observations: Sequence[int] = field(default=(), repr=False, kw_only=True)
    vectorized: bool = field(default=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        _check_functions("f", self.f, self.f_jacobian, self.f_noise_jacobian, self.f_takes_noise)
        _check_functions("h", self.h, self.h_jacobian, self.h_noise_jacobian, self.h_takes_noise)
        if isinstance(self.vectorized, ForTheseFunctions):
            vars(self).update(vectorized=self.vectorized.settle(self.f, self.h))
        elif not isinstance(self.vectorized, bool | np.bool_):
            raise ValueError(f"vectorized must be True or False, not {self.vectorized!r}.")
        d = as_array(self.x0, "x0").size
        x0 = as_vector(self.x0, "x0", d)
        h = on_one_state(self.h, "h", 2 if self.h_takes_noise else 1, self.vectorized)
        inputs = None if self.inputs is None else np.atleast_1d(as_array(self.inputs, "inputs")).copy()
        u = []
        if self._h_takes_input():
            if inputs is None or not len(inputs):
                raise ValueError(
                    "h needs one more argument. Give inputs, or h_takes_noise=True if it is noise."
                )
            u = [inputs[0]]
        r = size_of(self.R, "R") if self.h_takes_noise else np.size(h(x0, *u))
        vars(self).update(
            x0=x0,
            P0=as_covariance(self.P0, "P0", d, per_step=False),
            Q=as_covariance(self.Q, "Q", size_of(self.Q, "Q") if self.f_takes_noise else d),
            R=as_covariance(self.R, "R", r),
            inputs=inputs,
            angle_states=_components(self.angle_states, "angle_states", d),
        )
        m = np.size(h(x0, np.zeros(r), *u)) if self.h_takes_noise else r
        vars(self).update(angle_observations=_components(self.angle_observations, "angle_observations", m))

    def each_input(self, n: int) -> list[tuple[Array, ...]]:
        """The trailing arguments of f at each step.

        Parameters
        ----------
        n : int
            The number of steps.

        Returns
        -------
        list of tuple
            ``(inputs[k],)`` for each step k, or empty tuples if the model has no inputs.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ek.NonlinearModel(abs, abs, Q=1, R=1, x0=0, P0=1).each_input(2)
        [(), ()]
        """
        if self.inputs is None:
            return [()] * n
        if len(self.inputs) != n:
            raise ValueError(f"inputs has {len(self.inputs)} steps but z has {n}. Give one per observation.")
        return [(u,) for u in self.inputs]

    def _h_takes_input(self) -> bool:
        return needs_more_than(self.h, 2 if self.h_takes_noise else 1)

    def _equations(self, m: int) -> tuple[Equation, Equation]:
        """f and h as the filters call them, for m observations."""
        f = Equation(
            "f", self.f, len(self.x0), self.f_takes_noise, self.angle_states, self.f_jacobian,
            self.f_noise_jacobian, self.vectorized, True,
        )  # fmt: skip
        h = Equation(
            "h", self.h, m, self.h_takes_noise, self.angle_observations, self.h_jacobian,
            self.h_noise_jacobian, self.vectorized, self._h_takes_input(),
        )  # fmt: skip
        return f, h


def prepare(
    model: NonlinearModel, z: ArrayLike
) -> tuple[Array, Equation, Equation, Array, Array, list[tuple[Array, ...]]]:
    """What the EKF and the UKF loop over, checked: z, f, h, and each step's Q, R and input."""
    if not isinstance(model, NonlinearModel):
        raise ValueError("model must be a NonlinearModel. For a LinearModel, call kalman_filter.")
    z = as_observations(z)
    n, m = z.shape
    f, h = model._equations(m)
    return z, f, h, each_step(model.Q, "Q", n), each_step(model.R, "R", n), model.each_input(n)


def _check_functions(
    name: str, function: object, jacobian: object, noise_jacobian: object, takes_noise: bool
) -> None:
    if not callable(function):
        raise ValueError(f"{name} must be a function of the state. For matrices, use LinearModel.")
    for label, given in (("jacobian", jacobian), ("noise_jacobian", noise_jacobian)):
        if given is not None and not callable(given):
            raise ValueError(f"{name}_{label} must be a function that returns the matrix, or None.")
    if noise_jacobian and not takes_noise:
        raise ValueError(f"{name}_noise_jacobian is used only with {name}_takes_noise=True.")


def _components(indices: Sequence[int], name: str, size: int) -> tuple[int, ...]:
    listed = np.atleast_1d(indices)
    if listed.dtype == bool or not np.isin(listed, range(size)).all():
        raise ValueError(f"{name} must list indices from 0 to {size - 1}, not {indices!r}.")
    return tuple(int(i) for i in listed)
