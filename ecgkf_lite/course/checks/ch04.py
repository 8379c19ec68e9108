"""Chapter 4: the steady state and the smoother."""

from typing import Any

import numpy as np

from ...filters import LinearModel, kalman_filter, smooth, steady_state
from ..exercises import compare
from .ch03 import DIVIDED, H2, ONE_FOR_I, R2


def exercise_3(steady_gain: Any) -> None:
    F, H = np.array([[0.9, 0.3], [-0.2, 0.6]]), np.array([[1.0, 0.5]])
    Q, R = np.array([[0.5, 0.1], [0.1, 0.3]]), np.array([[2.0]])
    model = LinearModel(F, H, Q, R, 0, Q)
    steady, blind = steady_state(model), kalman_filter(model, np.full(500, np.nan)).cov[-1]

    def gain(P: Any) -> Any:
        return P @ H.T / (H @ P @ H.T + R)

    mistakes = {
        "The gain needs the predicted P⁻, and yours uses the corrected P.": gain(steady.cov),
        "P is never corrected, so it settles at the variance of the signal itself.": gain(blind),
        "The prediction is F P Fᵀ + Q. You have the transpose on the left.": steady_state(
            LinearModel(F.T, H, Q, R, 0, Q)
        ).gain,
        ONE_FOR_I: _slipped(F, H, Q, R, "one"),
    }
    compare(steady_gain(F, H, Q, R), steady.gain, "The gain", mistakes)

    right = steady_state(LinearModel(F, H2, Q, R2, 0, Q)).gain
    mistakes = {DIVIDED: _slipped(F, H2, Q, R2, "divide")}
    compare(steady_gain(F, H2, Q, R2), right, "With two readings at a step, the gain", mistakes)


def _slipped(F: Any, H: Any, Q: Any, R: Any, slip: str) -> Any:
    """The gain after the exercise's 500 steps, with one of the usual slips."""
    P = Q
    for _ in range(500):
        P = F @ P @ F.T + Q
        S = H @ P @ H.T + R
        G = P @ H.T / S if slip == "divide" else P @ H.T @ np.linalg.inv(S)
        P = (1 - G @ H) @ P if slip == "one" else P - G @ H @ P
    return G


def exercise_5(smooth_scalar: Any) -> None:
    F = np.array([0.9, 0.4, 1.3, -0.7, 0.8])
    run = kalman_filter(LinearModel(F, 1, 0.5, 1, 0, 2), [1.0, -0.5, 2.0, 0.3, -1.0])
    x, P, prior, P_prior = (a.ravel() for a in (run.mean, run.cov, run.predicted_mean, run.predicted_cov))

    as_printed = x.copy()
    for k in reversed(range(len(x) - 1)):
        as_printed[k] += P[k] * F[k] / P_prior[k + 1] * (as_printed[k + 1] - prior[k + 1])
    mistakes = {
        "C still uses the F that leads into sample k. It needs the one that leads out.": as_printed,
        "Nothing is passed back. Compare xs with the prediction x_prior, and return xs.": x,
    }
    compare(smooth_scalar(x, P, prior, P_prior, F), smooth(run).mean[:, 0], "The smoothed state", mistakes)
