"""Chapter 10: when the model is wrong."""

from typing import Any

import numpy as np

from ...ecg.preprocessing import windows
from ..exercises import Wrong, compare


def exercise_1(beat_alarm: Any) -> None:
    e, peaks = np.random.default_rng(0).normal(size=40), np.array([5, 18, 30])
    rows = windows(e, peaks, 3, 3)
    mistakes = {
        "Square the innovations first, or those of opposite sign cancel.": rows.mean(axis=1),
        "The window is one sample short: a slice leaves out its end.": np.mean(rows[:, :-1] ** 2, axis=1),
        "That is the sum of the squares. Take their mean.": np.sum(rows**2, axis=1),
    }
    compare(beat_alarm(e, peaks, 3), np.mean(rows**2, axis=1), "The result", mistakes)
    e[19] = np.nan
    rows = windows(e, peaks, 3, 3) ** 2
    mistakes = {"One missing sample spoils its whole beat. Ignore NaN.": rows.mean(axis=1)}
    compare(beat_alarm(e, peaks, 3), np.nanmean(rows, axis=1), "With a missing sample, the result", mistakes)


def exercise_3(weights_of: Any) -> None:
    distance = np.array([[0, 0.9, 1.6], [0.9, 0, 2.2], [1.6, 2.2, 0]])

    def weights(excess: Any, axis: int = 1) -> Any:
        return np.exp(-(excess**2)) / np.exp(-(excess**2)).sum(axis=axis, keepdims=True)

    excess = np.maximum(distance - 1, 0)
    mistakes = {
        "Each beat still finds only itself. Measure the distance against the noise.": np.eye(3),
        "Subtract the 2σ² that the noise alone explains.": weights(distance),
        "A beat closer than 2σ² deserves full weight. Clip the excess at 0.": weights(distance - 1),
        "Each row must add up to 1, not each column.": weights(excess, axis=0),
    }
    compare(weights_of(distance, 0.5), weights(excess), "The matrix of weights", mistakes)


def exercise_4(augmented: Any) -> None:
    keep, variances = np.array([0.9, 0.5]), np.array([2.0, 3.0])
    model = augmented(*keep, *variances, 0.1)
    if np.shape(model.F) != (2, 2):
        raise Wrong("The model needs two states: the heart's departure, and the coloured noise.")
    compare(model.F, np.diag(keep), "F")
    compare(model.H, [1, 1], "H", {"The electrode sees the sum of both states.": [1, 0]})
    mistake = {"Q is the variance of one step, not of the state. See the hint.": np.diag(variances)}
    compare(model.Q, np.diag((1 - keep**2) * variances), "Q", mistake)
    compare(model.R, 0.1, "R", {"The coloured noise is a state now, so it leaves R.": 3.1})
    compare(model.x0, [0, 0], "x0")
    compare(model.P0, np.diag(variances), "P0")


def exercise_6(breathing: Any) -> None:
    template, ones = np.array([0.0, 0.4, 1.5, -0.3]), np.ones(4)
    answer = breathing(template, 0.8, 0.1, 0.02, 0.3)
    if not isinstance(answer, tuple | list) or len(answer) != 4:
        raise Wrong("Return four things: F, H, Q and R.")
    F, H, Q, R = answer
    compare(F, np.diag([0.8, 1]), "F", {"A random walk keeps all of its last value.": np.diag([0.8, 0.8])})
    mistake = {"A change of size adds millivolts in proportion to the template.": np.ones((4, 1, 2))}
    compare(H, np.column_stack([template, ones])[:, None], "H", mistake)
    mistakes = {
        "Q is the variance of one step, not of the state.": np.diag([0.01, 0.02]),
        "depth is a standard deviation. Square it.": np.diag([0.036, 0.02]),
    }
    compare(Q, np.diag([0.0036, 0.02]), "Q", mistakes)
    compare(R, 0.3, "R")
