"""The state-space model of EKF17 (chapter 12): EKF2's two states, and every kernel parameter too."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, ShortRepr, as_array, positive
from ..filters import FilterRun, NonlinearModel, extended_filter, wrap
from ..filters.matrices import as_covariance, as_observations, as_vector
from ._compiled.ekf17 import Settings, Trail, ekf17_loop
from .beat import Beat
from .ekf2 import as_nonlinear, check_diagonal, per_sample


@dataclass(frozen=True, repr=False, eq=False)
class Ekf17Model(ShortRepr):
    """The model of an ECG whose kernel parameters are states too.

    The state is (θ, s, p), where p lists the heights, the widths and the centres. It has 3 × kernels + 2
    entries: 17 for five kernels. With δ = 1 / fs::

        θ[k] = θ[k-1] + ωδ
        s[k] = s[k-1] + g(θ[k-1] + ωδ; p[k-1]) - g(θ[k-1]; p[k-1]) + η
        p[k] = p̄ + ρ (p[k-1] - p̄) + u,    ρ = exp(-δ / memory)
        z[k] = (θ[k], s[k]) + v

    The process noise w is that of `Ekf2Model` (the jitter of p, then Δω, then η), followed by u.

    Parameters
    ----------
    beat : Beat
        The usual shape, whose `parameters` are p̄.
    omega : float or array_like, shape (n,)
        ω in rad/s: one value, or one for each sample.
    fs : float
        The sampling rate in Hz.
    Q : float or array_like
        The diagonal covariance of w, or its 6 × kernels + 2 variances.
    R : array_like, shape (2,) or (2, 2)
        The diagonal, positive covariance of the noise on the observed phase (rad²) and ECG.
    x0 : array_like, shape (states,)
        The mean of the state before the first sample.
    P0 : float or array_like, shape (states,) or (states, states)
        Its covariance.
    memory : float, optional
        The time in seconds over which p reverts to p̄. The default, infinity, gives a pure random walk.
    reach : float, optional
        The size of the box that holds p. Each width stays within a factor 1 + `reach` of its value in
        `beat`, and each centre within `reach` of those widths. An estimate that leaves the box is put
        back on its wall.

    Notes
    -----
    Each parameter is kept as an attribute of the same name, the covariances as full matrices.

    References
    ----------
    Sayadi and Shamsollahi (2008). ECG denoising and compression using a modified extended Kalman filter
    structure. *IEEE Transactions on Biomedical Engineering* 55(9), 2240–2248.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> g = ek.models.typical_beat()
    >>> x0 = [0, 1, *g.parameters]
    >>> model = ek.models.Ekf17Model(g, 6.28, 360, Q=1e-6, R=[1e-3, 0.01], x0=x0, P0=1e-3, memory=1)
    >>> model.P0.shape, model.Q.shape, round(model.rho, 4)
    ((17, 17), (32, 32), 0.9972)
    """

    beat: Beat
    omega: Array
    fs: float
    Q: Array
    R: Array
    x0: Array
    P0: Array
    memory: float = np.inf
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
        """Read the beat that a state describes.

        Parameters
        ----------
        x : ndarray, shape (states,)
            The state.

        Returns
        -------
        Beat
            Its kernels, moved inside the box if they lay outside.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf17Model(g, 10, 100, 1e-4, 0.01, x0=[0, 1, *g.parameters], P0=1e-4)
        >>> model.beat_at([0, 1, 1.5, 0.9, 0.05]).parameters  # the width is out of reach
        array([1.5 , 0.2 , 0.05])
        """
        heights, widths, centres = np.clip(x, *self._box())[2:].reshape(3, -1)
        return Beat(heights, widths, centres, self.beat.level)

    def f(self, x: Array, w: Array, omega: float) -> Array:
        """Advance the state by one sample.

        Parameters
        ----------
        x : ndarray, shape (states,)
            The state.
        w : ndarray, shape (6 × kernels + 2,)
            The process noise.
        omega : float
            ω for this step, in rad/s.

        Returns
        -------
        ndarray, shape (states,)
            The next state, with its phase wrapped.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf17Model(g, 10, 100, 1e-4, 0.01, x0=[0, 1, *g.parameters], P0=1e-4)
        >>> model.f(model.x0, np.zeros(8), 10).round(2)
        array([0.1 , 0.61, 1.  , 0.1 , 0.  ])
        """
        theta, s = x[0], x[1]
        p = self.beat_at(x).parameters
        usual = self.beat.parameters  # p̄
        jitter, (d_omega, eta), u = np.split(w, [len(p), len(p) + 2])
        g = Beat(*(p + jitter).reshape(3, -1))
        ahead = theta + (omega + d_omega) / self.fs  # θ⁺
        next_s = s + g(ahead) - g(theta) + eta
        next_p = usual + self.rho * (p - usual) + u
        return np.array([wrap(ahead), next_s, *next_p])

    def f_jacobian(self, x: Array, w: Array, omega: float) -> Array:
        """Differentiate `f` with respect to the state.

        Parameters
        ----------
        x : ndarray, shape (states,)
            The state.
        w : ndarray, shape (6 × kernels + 2,)
            The process noise. The derivative is taken at w = 0, whatever this holds.
        omega : float
            ω for this step, in rad/s.

        Returns
        -------
        ndarray, shape (states, states)
            F = ∂f/∂x, inside the box. It is diagonal but for the row of s.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf17Model(g, 10, 100, 1e-4, 0.01, x0=[0, 1, *g.parameters], P0=1e-4)
        >>> model.f_jacobian(model.x0, np.zeros(8), 10)[1].round(2)
        array([-6.07,  1.  , -0.39,  6.07,  6.07])
        """
        g = self.beat_at(x)
        theta = x[0]
        ahead = theta + omega / self.fs
        F = np.diag([1, 1, *np.full(len(x) - 2, self.rho)])
        F[1, 0] = g.slope(ahead) - g.slope(theta)
        F[1, 2:] = g.gradient(ahead) - g.gradient(theta)  # the chapter's d
        return F

    def f_noise_jacobian(self, x: Array, w: Array, omega: float) -> Array:
        """Differentiate `f` with respect to the process noise.

        Parameters
        ----------
        x : ndarray, shape (states,)
            The state.
        w : ndarray, shape (6 × kernels + 2,)
            The process noise. The derivative is taken at w = 0, whatever this holds.
        omega : float
            ω for this step, in rad/s.

        Returns
        -------
        ndarray, shape (states, 6 × kernels + 2)
            B = ∂f/∂w.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf17Model(g, 10, 100, 1e-4, 0.01, x0=[0, 1, *g.parameters], P0=1e-4)
        >>> model.f_noise_jacobian(model.x0, np.zeros(8), 10).shape
        (5, 8)
        """
        g = self.beat_at(x)
        theta = x[0]
        ahead = theta + omega / self.fs
        count = len(x) - 2  # of parameters
        B = np.zeros((len(x), len(w)))
        B[1, :count] = g.gradient(ahead) - g.gradient(theta)  # the columns of the jitter,
        B[:2, count] = 1 / self.fs, g.slope(ahead) / self.fs  # of Δω,
        B[1:, count + 1 :] = np.eye(count + 1)  # and of η and u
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

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> g = ek.models.Beat(heights=[1.0], widths=[0.1], centres=[0.0])
        >>> model = ek.models.Ekf17Model(g, 10, 100, 1e-4, 0.01, x0=[0, 1, *g.parameters], P0=1e-4)
        >>> ek.extended_filter(model.nonlinear(1), [[0.1, 0.6]]).mean[0, :2].round(1)
        array([0.1, 0.6])
        """
        return as_nonlinear(self, n)

    def _box(self) -> tuple[Array, Array]:
        """The lowest and the highest value of each state."""
        b, c = self.beat.widths, self.beat.centres
        free = np.full(len(self.beat) + 2, np.inf)  # θ, s and the heights
        lower = np.concatenate([-free, b / (1 + self.reach), c - self.reach * b])
        upper = np.concatenate([free, b * (1 + self.reach), c + self.reach * b])
        return lower, upper


def settings(model: Ekf17Model) -> Settings:
    """What the compiled loops need to know of the model."""
    q, r = np.diag(model.Q).copy(), np.diag(model.R).copy()
    return Settings(model.beat.parameters, *model._box(), model.rho, 1 / model.fs, q, r)


def ekf17_filter(model: Ekf17Model, z: ArrayLike, *, reference: bool = False) -> FilterRun:
    """Run EKF17, the extended Kalman filter on an `Ekf17Model`.

    Parameters
    ----------
    model : Ekf17Model
        The model, with one ω or one for each row of z.
    z : array_like, shape (n, 2)
        The observed phase in radians, and the ECG. Either may hold NaN.
    reference : bool, optional
        Run `extended_filter` in place of the compiled loop.

    Returns
    -------
    FilterRun
        Column 1 of its `mean` is the filtered ECG, and the columns after it are the kernel parameters.

    Notes
    -----
    The run stores 10 kB a sample with five kernels. For a long record use
    ``ek.denoise(x, fs, method="ekf17")``, which does not.

    The parameters revert to their fit over the model's `memory` and stay within its box, since a pure
    random walk loses its kernels.

    References
    ----------
    Sayadi and Shamsollahi (2008). ECG denoising and compression using a modified extended Kalman filter
    structure. *IEEE Transactions on Biomedical Engineering* 55(9), 2240–2248.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> ecg = ek.simulate_ecg(2, fs=250, variability=0)
    >>> y = ecg.signal + np.random.default_rng(0).normal(0, 0.1, 500)
    >>> g = ek.models.typical_beat()
    >>> x0 = [np.pi, 0, *g.parameters]
    >>> model = ek.models.Ekf17Model(g, 2 * np.pi, 250, 1e-8, [1e-4, 0.01], x0, P0=1e-5, memory=1)
    >>> run = ek.models.ekf17_filter(model, np.column_stack([ecg.phase, y]))
    >>> print(np.std(run.mean[:, 1] - ecg.signal) < 0.02)  # the noise was 0.1 mV
    True
    """
    z = as_observations(z, 2)
    if reference:
        run = extended_filter(model.nonlinear(len(z)), z)
        return replace(run, mean=np.clip(run.mean, *model._box()))  # as f did before it used them
    trail, _ = ekf17_loop(settings(model), per_sample(model.omega, len(z)), model.x0, model.P0, z, True)
    return _as_run(trail, model, z)


def _as_run(trail: Trail, model: Ekf17Model, z: Array) -> FilterRun:
    """Fill in the full matrices that the compiled loop does without."""
    n, d = trail.mean.shape
    F, Q = np.empty((2, n, d, d))
    F[:] = np.diag([1, 1, *np.full(d - 2, model.rho)])
    F[:, 1] += trail.row
    Q[:] = np.diag([0, 0, *np.diag(model.Q)[d:]])
    Q[:, :2, :2] = trail.noise
    innovation = z - trail.prior[:, :2]
    innovation[:, 0] = wrap(innovation[:, 0])
    S = trail.prior_cov[:, :2, :2] + model.R
    # G = P Hᵀ R⁻¹, with the corrected P.
    gain = trail.cov[:, :, :2] * (~np.isnan(z) / np.diag(model.R))[:, None]
    log_likelihood = -0.5 * np.nansum(np.log(2 * np.pi * trail.variance) + trail.nu**2 / trail.variance)
    filtered = trail.mean, trail.cov, trail.prior, trail.prior_cov
    return FilterRun(*filtered, gain, innovation, S, float(log_likelihood), F, Q, (0,))
