"""EKF2 as one compiled scalar loop."""

import numpy as np
from numba import njit

from ..._arrays import Array
from ...filters._compiled.shared import wrap as _wrap

# In widths. Further out a kernel is below the rounding error, and exp is the costly part of a step.
KERNEL_REACH = 9


@njit(cache=True, error_model="numpy")
def _bell(u: float) -> float:
    return np.exp(-0.5 * u * u) if abs(u) < KERNEL_REACH else 0.0


def ekf2_loop(
    kernels: Array, omega: Array, delta: float, q: Array, r: Array, x0: Array, P0: Array, z: Array
) -> tuple[Array, Array, Array, Array, Array, Array, Array, float, Array, Array]:
    """The fields of a FilterRun. `kernels` has the rows heights, widths, centres; q and r are diagonals."""
    # Fresh memory costs as much as the arithmetic, and one large block comes faster than many small ones.
    vectors, matrices = np.empty((3, len(z), 2)), np.empty((6, len(z), 2, 2))
    log_likelihood = _filter(kernels, omega, delta, q, r, x0, P0, z, vectors, matrices)
    (mean, prior, innovation), (cov, prior_cov, gain, S, F, Q) = vectors, matrices
    return mean, cov, prior, prior_cov, gain, innovation, S, log_likelihood, F, Q


@njit(cache=True, error_model="numpy")
def _filter(
    kernels: Array, omega: Array, delta: float, q: Array, r: Array, x0: Array, P0: Array, z: Array,
    vectors: Array, matrices: Array,
) -> float:  # fmt: skip
    n = len(z)
    count = kernels.shape[1]
    mean, prior, innovation = vectors[0], vectors[1], vectors[2]
    cov, prior_cov, gain = matrices[0], matrices[1], matrices[2]
    S, F, Q = matrices[3], matrices[4], matrices[5]
    theta, s = x0[0], x0[1]
    p00, p01, p11 = P0[0, 0], P0[0, 1], P0[1, 1]
    log_likelihood = 0.0
    for k in range(n):
        # Predict. The q's are the entries of B Q Bᵀ.
        ahead = theta + omega[k] * delta
        bend = 0.0  # g′(θ⁺) - g′(θ)
        slope = 0.0  # g′(θ⁺)
        q11 = q[-1]
        for i in range(count):
            height, width, centre = kernels[0, i], kernels[1, i], kernels[2, i]
            u0, u1 = _wrap(theta - centre) / width, _wrap(ahead - centre) / width
            e0, e1 = _bell(u0), _bell(u1)
            c0, c1 = height * e0 * u0 / width, height * e1 * u1 / width  # ∂g/∂cᵢ, which is -g′
            s += height * (e1 - e0)
            slope -= c1
            bend += c0 - c1
            q11 += q[i] * (e1 - e0) ** 2 + q[count + i] * (c1 * u1 - c0 * u0) ** 2
            q11 += q[2 * count + i] * (c1 - c0) ** 2
        q00 = q[-2] * delta**2
        q01 = q00 * slope
        q11 = q11 + q00 * slope**2
        theta = _wrap(ahead)
        p00, p01, p11 = p00 + q00, p01 + bend * p00 + q01, p11 + bend * (2 * p01 + bend * p00) + q11
        prior[k, 0], prior[k, 1] = theta, s
        F[k, 0, 0], F[k, 0, 1], F[k, 1, 0], F[k, 1, 1] = 1.0, 0.0, bend, 1.0
        Q[k, 0, 0], Q[k, 0, 1], Q[k, 1, 0], Q[k, 1, 1] = q00, q01, q01, q11
        prior_cov[k, 0, 0], prior_cov[k, 0, 1], prior_cov[k, 1, 0], prior_cov[k, 1, 1] = p00, p01, p01, p11
        S[k, 0, 0], S[k, 0, 1], S[k, 1, 0], S[k, 1, 1] = p00 + r[0], p01, p01, p11 + r[1]

        # Correct. R is diagonal, so the two observations can be taken one after the other.
        nu0, nu1 = _wrap(z[k, 0] - theta), z[k, 1] - s
        innovation[k, 0], innovation[k, 1] = nu0, nu1
        has_phase, has_ecg = not np.isnan(nu0), not np.isnan(nu1)
        if has_phase:
            variance = p00 + r[0]
            g0, g1 = p00 / variance, p01 / variance
            theta, s = theta + g0 * nu0, s + g1 * nu0
            p00, p01, p11 = g0 * r[0], g1 * r[0], p11 - g1 * p01
            log_likelihood -= 0.5 * (np.log(2 * np.pi * variance) + nu0**2 / variance)
        if has_ecg:
            nu = z[k, 1] - s
            variance = p11 + r[1]
            g0, g1 = p01 / variance, p11 / variance
            theta, s = theta + g0 * nu, s + g1 * nu
            p00, p01, p11 = p00 - g0 * p01, g0 * r[1], g1 * r[1]
            log_likelihood -= 0.5 * (np.log(2 * np.pi * variance) + nu**2 / variance)
        theta = _wrap(theta)
        mean[k, 0], mean[k, 1] = theta, s
        cov[k, 0, 0], cov[k, 0, 1], cov[k, 1, 0], cov[k, 1, 1] = p00, p01, p01, p11
        w0, w1 = has_phase / r[0], has_ecg / r[1]  # G = P R⁻¹, with the corrected P
        gain[k, 0, 0], gain[k, 0, 1], gain[k, 1, 0], gain[k, 1, 1] = p00 * w0, p01 * w1, p01 * w0, p11 * w1
    return log_likelihood
