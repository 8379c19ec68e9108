"""Chapter 3: the Kalman filter."""

from typing import Any

import numpy as np
from numpy.linalg import inv, matrix_power

from ...filters import LinearModel, kalman_filter
from ..exercises import Wrong, compare

F, Q = np.array([[1, 0.5], [-0.2, 0.8]]), np.array([[0.3, 0.1], [0.1, 0.5]])
H, R = np.array([[1, 0.4]]), np.array([[2.0]])
H2, R2 = np.array([[1, 0.4], [-0.3, 1.2]]), np.array([[2.0, 0.5], [0.5, 1.5]])  # two readings at a step
X0, P0 = np.array([3.0, -1.0]), np.array([[4.0, 0.6], [0.6, 1.0]])
DIVIDED = "With two readings at a step S is a matrix, and / divides entry by entry. Multiply by its inverse."
ONE_FOR_I = "In 1 - G H, NumPy subtracts every entry from 1. You need the identity matrix, np.eye(len(P))."


def exercise_1(forecast: Any) -> None:
    n = 3
    ahead = matrix_power(F, n)

    def spread(F: Any, Q: Any) -> Any:
        powers = [matrix_power(F, i) for i in range(n + 1)]
        return powers[n] @ P0 @ powers[n].T + sum(power @ Q @ power.T for power in powers[:n])

    mean, cov = forecast(X0, P0, F, Q, n)
    compare(mean, ahead @ X0, "The mean", {"That is one step ahead. Take n of them.": F @ X0})
    mistakes = {
        "The process noise is missing. Add Q at every step.": spread(F, 0 * Q),
        "Q is added only once. Every step brings noise of its own.": spread(F, 0 * Q) + Q,
        "The transpose is on the wrong side. It is F P Fᵀ.": spread(F.T, Q),
    }
    _refuse_lopsided(cov)
    compare(cov, spread(F, Q), "The covariance", mistakes)


def exercise_4(step: Any) -> None:
    z = np.array([5.0])
    x_prior, P_prior = F @ X0, F @ P0 @ F.T + Q

    def corrected(above: Any, below: Any, expected: Any = x_prior) -> Any:
        return x_prior + above @ H.T @ inv(H @ below @ H.T + R) @ (z - H @ expected)

    mistakes = {
        "Your gain uses P, not P⁻.": corrected(P0, P0),
        "S still uses P, not P⁻.": corrected(P_prior, P0),
        "S is right, but the factor before it still uses P, not P⁻.": corrected(P0, P_prior),
        "The innovation must compare z with the prediction, not the old x.": corrected(P_prior, P_prior, X0),
    }
    mean, cov = step(X0, P0, z, F, H, Q, R)
    compare(mean, corrected(P_prior, P_prior), "The state", mistakes)
    right = inv(inv(P_prior) + H.T @ inv(R) @ H)
    mistakes = {
        "The covariance has not been corrected.": P_prior,
        ONE_FOR_I: _slipped([z], H, R, "one")[1],
    }
    compare(cov, right, "The covariance", mistakes)

    pair = np.array([[5.0, -2.0]])
    mean, _ = step(X0, P0, pair[0], F, H2, Q, R2)
    _compare_two_readings(mean, pair)


def exercise_5(my_filter: Any) -> None:
    def run(z: Any, Q: Any = Q, R: Any = R) -> Any:
        return kalman_filter(LinearModel(F=F, H=H, Q=Q, R=R, x0=X0, P0=P0), z, reference=True)

    # Without gaps first, so that a fault in the filter is not blamed on them.
    z = np.array([[5.0], [2.5], [1.0], [-0.5], [0.7]])
    means, covs = my_filter(z, F, H, Q, R, X0, P0)
    right = run(z)
    if np.shape(covs) == right.cov.shape:
        if np.allclose(covs[0], _slipped(z, H, R, "one")[1][0]):
            raise Wrong(ONE_FOR_I)
        if any(np.allclose(covs, _slipped(z, H, R, slip)[1]) for slip in ("late", "late, stored last")):
            raise Wrong("You correct before you predict. x and P belong to step 0, so predict first.")
        _refuse_lopsided(covs[0])
        if np.allclose(covs[0], right.predicted_cov[0]):
            raise Wrong("The stored covariance has not been corrected. It is P⁻ - G H P⁻.")
    mistakes = {
        "The prediction leaves out Q.": run(z, Q=0 * Q).mean,
        "S leaves out R, so every reading is believed in full.": run(z, R=0 * R).mean,
        "Those are the predictions. Store x after the correction.": right.predicted_mean,
    }
    compare(means, right.mean, "The array of means", mistakes)
    compare(covs, right.cov, "The array of covariances")

    z[2] = np.nan
    means, covs = my_filter(z, F, H, Q, R, X0, P0)
    if len(means) < len(z):
        raise Wrong("A step with no reading is left out. It still needs its mean and covariance.")
    if np.isnan(means).any():
        raise Wrong("The NaN has got into the state. Skip the correction when the reading is missing.")
    if np.allclose(means[2], means[1]):
        raise Wrong("The state stands still in the gap. Time passes: predict even with no reading.")
    mistakes = {
        "A missing reading is not a reading of zero. Skip the correction.": run(np.nan_to_num(z)).mean
    }
    if np.allclose(covs[2], right.cov[2]) and np.allclose(means[2], right.predicted_mean[2]):
        raise Wrong("P shrinks in the gap, though nothing was learnt. Skip its correction too.")
    compare(means, run(z).mean, "With a gap, the array of means", mistakes)
    compare(covs, run(z).cov, "With a gap, the array of covariances")

    pairs = np.array([[5.0, -2.0], [2.5, -1.0], [1.0, 0.5]])
    means, _ = my_filter(pairs, F, H2, Q, R2, X0, P0)
    _compare_two_readings(means, pairs)


def _compare_two_readings(means: Any, z: Any) -> None:
    right = kalman_filter(LinearModel(F=F, H=H2, Q=Q, R=R2, x0=X0, P0=P0), z, reference=True).mean
    mistakes = {DIVIDED: _slipped(z, H2, R2, "divide")[0]}
    compare(means, right, "With two readings at a step, the estimate", mistakes)


def _slipped(z: Any, H: Any, R: Any, slip: str) -> tuple[Any, Any]:
    """The means and covariances of a filter that makes one of the usual slips."""
    x, P, means, covs = X0, P0, [], []
    for k, reading in enumerate(z):
        if k or not slip.startswith("late"):
            x, P = F @ x, F @ P @ F.T + Q
        S = H @ P @ H.T + R
        G = P @ H.T / S if slip == "divide" else P @ H.T @ inv(S)
        x = x + G @ (reading - H @ x)
        P = (1 - G @ H) @ P if slip == "one" else P - G @ H @ P
        means.append(x)
        covs.append(F @ P @ F.T + Q if slip == "late, stored last" else P)
    return np.array(means), np.array(covs)


def _refuse_lopsided(cov: Any) -> None:
    if np.shape(cov) == P0.shape and not np.allclose(cov, np.transpose(cov), equal_nan=True):
        raise Wrong(
            "Your covariance is not symmetric. Look for a missing transpose, as in F P Fᵀ, or * for @."
        )
