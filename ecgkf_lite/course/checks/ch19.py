"""Chapter 19: a live monitor."""

from typing import Any

import numpy as np

from ..exercises import compare


def exercise_2(remembering: Any) -> None:
    for lag, q in [(3, 0.5), (1, 2.0)]:
        F, H, Q = remembering(lag, q)
        newest = np.eye(1, lag + 1)
        shift = np.eye(lag + 1, k=-1)
        right = shift + newest.T @ newest
        mistakes = {
            "The newest entry is a random walk, so it keeps its own value: F[0, 0] is 1.": shift,
            "Your F shifts the wrong way. Each entry takes the value of the one above it.": right.T,
        }
        compare(F, right, "F", mistakes)
        compare(H, newest, "H", {"The reading is of the newest entry, not the oldest.": newest[:, ::-1]})
        everywhere = {"Only the newest entry gets noise. The past does not change.": q * np.eye(lag + 1)}
        compare(Q, q * newest.T @ newest, "Q", everywhere)


def exercise_3(learn_with_gaps: Any) -> None:
    shape, P, beat = np.array([[0.2, 1.0, -0.3], [0.1, 0.2, 0.4], [0.5, np.nan, 0.1]])
    drift, R = 0.05, 0.3
    new_shape, new_P = learn_with_gaps(shape, P, beat, drift, R)
    lost = np.isnan(beat)
    G = (P + drift) / (P + drift + R)
    right = np.where(lost, shape, shape + G * (beat - shape))
    mistakes = {
        "The NaN has got into the shape. Zero times NaN is still NaN.": shape + G * (beat - shape),
        "A lost sample has been taken for a reading of zero.": shape + G * (np.nan_to_num(beat) - shape),
        "Predict first: P grows by the drift.": np.where(lost, shape, shape + P / (P + R) * (beat - shape)),
    }
    compare(new_shape, right, "The shape", mistakes)
    corrected = (1 - G) * (P + drift)
    mistakes = {
        "The variance fell at a place that was not seen.": corrected,
        "A lost place is still predicted, so its variance grows.": np.where(lost, P, corrected),
    }
    compare(new_P, np.where(lost, P + drift, corrected), "P", mistakes)


def exercise_4(samples_of: Any) -> None:
    right = np.arange(1.0, 13.0).reshape(6, 2)
    packets = [(number, right[number].tolist()) for number in (0, 2, 5)]
    right[[1, 3, 4]] = np.nan
    mistakes = {"The filter would believe those zeros. Use NaN.": np.nan_to_num(right).ravel()}
    stream = samples_of(packets, 2)
    compare(len(stream), right.size, "The length", {"The gaps are still closed up.": 6})
    compare(stream, right.ravel(), "The stream", mistakes)
