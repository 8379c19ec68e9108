"""Chapter 11: removing the heart."""

from typing import Any

import numpy as np

from ...ecg.separation.deflation import beat_pairs
from ..exercises import compare


def exercise_2(ar1: Any) -> None:
    for F, spread, R in [(0.8, 5.0, 3.0), (0.3, 2.0, 0.5)]:
        got_F, got_Q = ar1(spread + R, F * spread, R)
        diluted = {"F is diluted by the noise. Take R from the power first.": F * spread / (spread + R)}
        compare(got_F, F, "F", diluted)
        mistakes = {
            "That is the weight's whole variance. Q is only the part that is new at each beat.": spread,
            "A variance is multiplied by F², not by F.": (1 - F) * spread,
        }
        compare(got_Q, (1 - F**2) * spread, "Q", mistakes)


def exercise_4(pairs: Any) -> None:
    r_peaks = np.array([10, 111, 192, 313, 404, 515])
    now, later = beat_pairs(r_peaks)
    beat = np.searchsorted(r_peaks, now, "right") - 1
    mistakes = {
        "The lag is still the same for every sample.": now + 101,
        "The lag jumps at each peak, so the samples just before one miss the next. Stretch it evenly.": now
        + np.diff(r_peaks)[beat],
    }
    got_now, got_later = pairs(r_peaks)
    compare(got_now, now, "The first array")
    rounded = np.shape(got_later) == later.shape and np.abs(got_later - later).max() <= 1
    compare(later if rounded else got_later, later, "The second array", mistakes)


def exercise_5(take_out: Any) -> None:
    rng = np.random.default_rng(0)
    y, u, her_part = (
        rng.normal(size=(40, 3)) @ rng.normal(size=(3, 3)),
        rng.normal(size=3),
        rng.normal(size=40),
    )
    y -= y.mean(axis=0)
    component = y @ u
    spreads = y.T @ component / (component @ component)
    mistakes = {
        "u extracts the component, but does not say how it spreads over the leads.": y
        - np.outer(her_part, u),
        "The whole component has gone, fetus and all. Subtract only her part.": y
        - np.outer(component, spreads),
        "Divide by the component's power, which is not 1 here.": y - np.outer(her_part, y.T @ component / 40),
    }
    compare(take_out(y, u, her_part), y - np.outer(her_part, spreads), "The result", mistakes)


def exercise_7(breathing_model: Any) -> None:
    for breaths, heart_rate, keep, spread in [(15, 75, 0.9, 4.0), (8, 66, 0.7, 0.5)]:
        F, H, Q = breathing_model(breaths, heart_rate, keep, spread)
        way = -1 if np.shape(F) == (2, 2) and np.asarray(F)[1, 0] < 0 else 1  # either way round will do
        angle = 2 * np.pi * breaths / heart_rate
        mistakes = {
            "The state turns but does not shrink. Multiply by keep.": _turn(angle, way),
            "One step is a beat, not a second.": keep * _turn(2 * np.pi * breaths / 60, way),
            "The angle is in radians: a whole breath is 2π.": keep * _turn(breaths / heart_rate, way),
        }
        compare(F, keep * _turn(angle, way), "F", mistakes)
        compare(np.atleast_2d(H), [[1, 0]], "H")
        mistakes = {
            "That is the whole variance. Q is only the part that is new at each beat.": spread * np.eye(2),
            "A variance shrinks by keep², not by keep.": (1 - keep) * spread * np.eye(2),
        }
        compare(Q, (1 - keep**2) * spread * np.eye(2), "Q", mistakes)


def _turn(angle: float, way: int) -> Any:
    c, s = np.cos(angle), way * np.sin(angle)
    return np.array([[c, -s], [s, c]])
