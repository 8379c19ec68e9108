"""Other libraries, set to the same jobs as our filters. Each function returns a job that gives the means."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ecgkf_lite import LinearModel, NonlinearModel
from ecgkf_lite._arrays import Array

Job = Callable[[], Array]


def statsmodels_smoother(model: LinearModel, z: Array) -> Job:
    """Asked for the smoothed means and covariances only, as ours gives."""
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    d = len(model.x0)
    peer = KalmanSmoother(1, d, design=model.H, obs_cov=model.R, transition=model.F)
    peer["selection"], peer["state_cov"] = np.eye(d), model.Q
    peer.bind(z[:, None].copy())
    peer.initialize_known(model.F @ model.x0, model.F @ model.P0 @ model.F.T + model.Q)
    peer.set_smoother_output(0, smoother_state=True, smoother_state_cov=True)
    return lambda: peer.smooth().smoothed_state.T


def beat_step(xp: Any, x: Any, p: Any, advance: float) -> Any:
    """EKF2's step, in NumPy or in JAX. The phase is left unwrapped, which spares the peers a hook."""
    heights, widths, centres = p.reshape(3, -1)

    def g(theta: Any) -> Any:
        return heights @ xp.exp(-0.5 * (((theta - centres + np.pi) % (2 * np.pi) - np.pi) / widths) ** 2)

    return xp.concatenate([xp.array([x[0] + advance, x[1] + g(x[0] + advance) - g(x[0])]), x[2:]])


def dynamax_ekf(p: Array, advance: float, Q: Array, R: Array, x0: Array, P0: Array, z: Array) -> Job:
    """EKF2 or, if the state holds the kernels, EKF17: compiled, in float64, with additive noise."""
    import jax
    import jax.numpy as jnp
    from dynamax.nonlinear_gaussian_ssm import ParamsNLGSSM, extended_kalman_filter

    jax.config.update("jax_enable_x64", True)

    def f(x: Any) -> Any:
        return beat_step(jnp, x, x[2:] if len(x0) > 2 else p, advance)

    model = ParamsNLGSSM(f(jnp.array(x0)), jnp.array(P0), f, jnp.array(Q), lambda x: x[:2], jnp.array(R))
    run, observed = jax.jit(lambda z: extended_kalman_filter(model, z)), jnp.array(z)
    return lambda: np.asarray(jax.block_until_ready(run(observed)).filtered_means)


def filterpy_ekf(beat: Any, advance: float, Q: Array, R: Array, x0: Array, P0: Array, z: Array) -> Job:
    """EKF2 with its analytic Jacobian and additive noise."""
    from filterpy.kalman import ExtendedKalmanFilter

    def job() -> Array:
        peer, means, H = ExtendedKalmanFilter(2, 2), [], np.eye(2)
        peer.x, peer.P, peer.Q, peer.R = x0.copy(), P0.copy(), Q, R
        for observed in z:
            both = [peer.x[0], peer.x[0] + advance]
            (g0, g1), (slope0, slope1) = beat(both), beat.slope(both)
            ahead, peer.F = peer.x + [advance, g1 - g0], np.array([[1, 0], [slope1 - slope0, 1]])
            peer.predict()
            peer.x = ahead
            peer.update(observed, lambda x: H, lambda x: x)
            means.append(peer.x)
        return np.array(means)

    return job


def filterpy_enkf(model: NonlinearModel, z: Array, members: int) -> Job:
    """The same f and inputs, with the first state observed. filterpy calls f member by member."""
    from filterpy.kalman import EnsembleKalmanFilter

    def job() -> Array:
        peer = EnsembleKalmanFilter(model.x0.copy(), model.P0.copy(), 1, 1, members, lambda x: x[:1], None)
        peer.Q, peer.R, means = model.Q, model.R, []
        for observed, u in zip(z, model.each_input(len(z)), strict=True):
            peer.fx = lambda x, dt, u=u: model.f(x, *u)
            peer.predict()
            peer.update(np.array([observed]))
            means.append(peer.x)
        return np.array(means)

    return job
