"""The state-space model of EKF2 (chapter 9): the state is (phase θ, amplitude s), and both are observed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, ShortRepr, as_array, positive
from ..filters import FilterRun, NonlinearModel, extended_filter, wrap
from ..filters.matrices import as_covariance, as_observations, as_vector
from ._compiled.ekf2 import ekf2_loop
from .beat import Beat

if TYPE_CHECKING:
    from .ekf17 import Ekf17Model


@dataclass(frozen=True, repr=False, eq=False)
class Ekf2Model(ShortRepr):
    """The two-state model of an ECG: its phase θ and its amplitude s, both observed.

    With δ = 1 / fs::

        θ[k] = θ[k-1] + ωδ
        s[k] = s[k-1] + g(θ[k-1] + ωδ) - g(θ[k-1]) + η
        z[k] = (θ[k], s[k]) + v

    The process noise w lists the jitter of the heights, the widths and the centres of g, then Δω, then η:
    17 terms for five kernels.

    Parameters
    ----------
    beat : Beat
        The shape g.
    omega : float or array_like, shape (n,)
        ω in rad/s: one value, or one for each sample.
    fs : float
        The sampling rate in Hz.
    Q : float or array_like
        The diagonal covariance of w, or its 3 × kernels + 2 variances.
    R : array_like, shape (2,) or (2, 2)
        The diagonal, positive covariance of the noise on the observed phase (rad²) and ECG.
    x0 : array_like, shape (2,)
        The mean of (θ, s) before the first sample.
    P0 : float or array_like, shape (2,) or (2, 2)
        Its covariance.

    Notes
    -----
    Each parameter is kept as an attribute of the same name, the covariances as full matrices. For
    correlated noise or exact observations, write a `NonlinearModel` and use `extended_filter`.

    References
    ----------
    Sameni, Shamsollahi, Jutten and Babaie-Zadeh (2005). Filtering noisy ECG signals using the extended
    Kalman filter based on a modified dynamic ECG model. *Computers in Cardiology*, 1017–1020.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> g = ek.models.typical_beat()
    >>> model = ek.models.Ekf2Model(g, omega=6.28, fs=360, Q=1e-6, R=[1e-3, 0.01], x0=[0, 1], P0=1)
    >>> model.Q.shape
    (17, 17)
    """

    beat: Beat
    omega: Array
    fs: float
    Q: Array
    R: Array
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
        """Advance the state by one sample.

        Parameters
        ----------
        x : ndarray, shape (2,)
            The state.
        w : ndarray, shape (3 × kernels + 2,)
            The process noise.
        omega : float
            ω for this step, in rad/s.

        Returns
        -------
        ndarray, shape (2,)
            The next state, with its phase wrapped.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf2Model(g, 10, 100, Q=1e-4, R=0.01, x0=[0, 1], P0=0.01)
        >>> model.f(model.x0, np.zeros(5), 10).round(2)
        array([0.1 , 0.61])
        """
        theta, s = x[0], x[1]
        jitter, d_omega, eta = w[:-2], w[-2], w[-1]
        g = Beat(*(self.beat.parameters + jitter).reshape(3, -1))
        ahead = theta + (omega + d_omega) / self.fs  # θ⁺
        return np.array([wrap(ahead), s + g(ahead) - g(theta) + eta])

    def f_jacobian(self, x: Array, w: Array, omega: float) -> Array:
        """Differentiate `f` with respect to the state.

        Parameters
        ----------
        x : ndarray, shape (2,)
            The state.
        w : ndarray, shape (3 × kernels + 2,)
            The process noise. The derivative is taken at w = 0, whatever this holds.
        omega : float
            ω for this step, in rad/s.

        Returns
        -------
        ndarray, shape (2, 2)
            F = ∂f/∂x.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf2Model(g, 10, 100, Q=1e-4, R=0.01, x0=[0, 1], P0=0.01)
        >>> model.f_jacobian(model.x0, np.zeros(5), 10).round(2)
        array([[ 1.  ,  0.  ],
               [-6.07,  1.  ]])
        """
        g = self.beat
        theta = x[0]
        ahead = theta + omega / self.fs
        return np.array([[1, 0], [g.slope(ahead) - g.slope(theta), 1]])

    def f_noise_jacobian(self, x: Array, w: Array, omega: float) -> Array:
        """Differentiate `f` with respect to the process noise.

        Parameters
        ----------
        x : ndarray, shape (2,)
            The state.
        w : ndarray, shape (3 × kernels + 2,)
            The process noise. The derivative is taken at w = 0, whatever this holds.
        omega : float
            ω for this step, in rad/s.

        Returns
        -------
        ndarray, shape (2, 3 × kernels + 2)
            B = ∂f/∂w.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf2Model(g, 10, 100, Q=1e-4, R=0.01, x0=[0, 1], P0=0.01)
        >>> model.f_noise_jacobian(model.x0, np.zeros(5), 10)[1].round(2)
        array([-0.39,  6.07,  6.07, -0.06,  1.  ])
        """
        g = self.beat
        theta = x[0]
        ahead = theta + omega / self.fs
        B = np.zeros((2, len(w)))
        B[1, :-2] = g.gradient(ahead) - g.gradient(theta)  # the columns of the jitter,
        B[:, -2] = 1 / self.fs, g.slope(ahead) / self.fs  # of Δω,
        B[1, -1] = 1  # and of η
        return B

    def nonlinear(self, n: int) -> NonlinearModel:
        """Put the model in the form that the general nonlinear filters take.

        Parameters
        ----------
        n : int
            The number of samples to be filtered.

        Returns
        -------
        NonlinearModel
            With its Jacobians, and with ω as its input.

        Notes
        -----
        With a fitted Q it suits only the EKF, since sampled noise makes widths negative.
        ``benchmarks/choosing_ecg.py`` has an additive form.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf2Model(g, 10, 100, Q=1e-4, R=0.01, x0=[0, 1], P0=0.01)
        >>> ek.extended_filter(model.nonlinear(1), [[0.1, 0.6]]).mean[0, :2].round(1)
        array([0.1, 0.6])
        """
        return as_nonlinear(self, n)


def as_nonlinear(model: Ekf2Model | Ekf17Model, n: int) -> NonlinearModel:
    """Either model for n samples. Both observe their first two states, the phase and the amplitude."""
    return NonlinearModel(
        f=model.f,
        h=lambda x: x[:2],
        Q=model.Q,
        R=model.R,
        x0=model.x0,
        P0=model.P0,
        f_takes_noise=True,
        f_jacobian=model.f_jacobian,
        f_noise_jacobian=model.f_noise_jacobian,
        h_jacobian=lambda x: np.eye(2, len(x)),
        inputs=per_sample(model.omega, n),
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
    """Run EKF2, the extended Kalman filter on an `Ekf2Model`.

    Parameters
    ----------
    model : Ekf2Model
        The model, with one ω or one for each row of z.
    z : array_like, shape (n, 2)
        The observed phase in radians, and the ECG. Either may hold NaN.
    reference : bool, optional
        Run `extended_filter` in place of the compiled loop.

    Returns
    -------
    FilterRun
        Column 1 of its `mean` is the filtered ECG. `smooth` takes it.

    References
    ----------
    Sameni, Shamsollahi, Jutten and Babaie-Zadeh (2005). Filtering noisy ECG signals using the extended
    Kalman filter based on a modified dynamic ECG model. *Computers in Cardiology*, 1017–1020.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> ecg = ek.simulate_ecg(2, fs=250, variability=0)
    >>> y = ecg.signal + np.random.default_rng(0).normal(0, 0.1, 500)
    >>> g = ek.models.typical_beat()
    >>> model = ek.models.Ekf2Model(g, 2 * np.pi, 250, Q=1e-6, R=[1e-4, 0.01], x0=[np.pi, 0], P0=1e-3)
    >>> run = ek.models.ekf2_filter(model, np.column_stack([ecg.phase, y]))
    >>> print(np.std(run.mean[:, 1] - ecg.signal) < 0.02)  # the noise was 0.1 mV
    True
    """
    z = as_observations(z, 2)
    if reference:
        return extended_filter(model.nonlinear(len(z)), z)
    kernels = model.beat.parameters.reshape(3, -1)
    omega = per_sample(model.omega, len(z))
    q, r = np.diag(model.Q).copy(), np.diag(model.R).copy()
    return FilterRun(*ekf2_loop(kernels, omega, 1 / model.fs, q, r, model.x0, model.P0, z), (0,))
