"""Chapter 17: designing a filter."""

from collections.abc import Mapping
from itertools import permutations
from typing import Any

import numpy as np
from scipy.integrate import quad_vec
from scipy.linalg import expm

from ..._arrays import Array
from ..exercises import Wrong, compare

# Admits entries that were rounded to three figures.
TOLERANCE = 5e-3


def exercise_2(answer: Any) -> None:
    F, H, Q = np.diag([1, 0.9]), np.array([[1, 0], [1, 1]]), np.diag([0.25, 9 * 0.19])
    mistakes = {
        "F": {"The offset keeps only 90 % of itself at each step.": np.eye(2)},
        "H": {
            "The watch reads the rate plus the offset, so its row needs two ones.": np.eye(2),
            "Give the strap's row first.": H[::-1],
        },
        "Q": {
            "3 bpm is the offset's spread in the long run, not one step's noise.": np.diag([0.25, 9]),
            "Q holds variances, not standard deviations.": np.diag([0.5, 9 * 0.19]),
            "The variance that fades in a step is 1 - 0.9², not 1 - 0.9.": np.diag([0.25, 0.9]),
        },
    }
    _compare_models(answer, F, H, Q, mistakes, "the rate, and the watch's offset")


def exercise_3(walker: Any) -> None:
    for dt in (0.4, 3.0):
        F, Q = _discrete(np.kron(np.eye(2), [[0, 1], [0, 0]]), np.diag([0, 0.5, 0, 0.5]), dt)
        held = np.kron(np.eye(2), 0.5 * np.outer([dt**2 / 2, dt], [dt**2 / 2, dt]))
        mistakes = {
            "F": {
                "In dt seconds a position moves by dt times its velocity.": np.eye(4) + (F - np.eye(4)) / dt
            },
            "Q": {
                "The same noise moves a velocity and its position, so Q needs their covariance.": Q
                * np.eye(4),
                "The intensity 0.5 is in units of variance already. Do not square it.": Q / 2,
                "That Q is for an acceleration held through the step. This one is white.": held,
            },
        }
        _compare_models(walker(dt), F, np.eye(4)[[0, 2]], Q, mistakes, "two positions and two velocities")


def exercise_4(answer: Any) -> None:
    A, noise = np.array([[0, 1, 0], [0, 0, 0], [0.1, 0, -0.1]]), np.diag([0, 0.02, 0])
    F, Q = _discrete(A, noise, 5)
    mistakes = {
        "F": {
            "I + AΔ is too rough when Δ is half the time constant. Use the exponential.": np.eye(3) + 5 * A,
            "The step is five minutes, not one.": expm(A),
        },
        "H": {"The sensor reads the tissue's level, not the blood's.": np.array([[1, 0, 0]])},
        "Q": {"Within a step the slope's noise reaches the other states too. Use discretise.": 5 * noise},
    }
    _compare_models(
        answer, F, np.array([[0, 0, 1]]), Q, mistakes, "the blood's level, its slope, the tissue's level"
    )


def exercise_5(passes: Any) -> None:
    one, two = np.eye(1), np.eye(2)
    if not passes(np.array([6.0]), 8 * one, one, one):
        raise Wrong("A reading two standard deviations out is refused. Use S = H P⁻ Hᵀ + R, not R alone.")
    if not passes(np.array([6.0]), one, one, 8 * one):
        raise Wrong("A noisy sensor's ordinary reading is refused. S includes R.")
    if not passes(np.array([3.5, 3.5]), two, two, two):
        raise Wrong("The limit must grow with the number of readings: χ² has len(nu) degrees of freedom.")
    if passes(np.array([4.9]), one, one, one) or passes(np.array([4.0, -4.0]), two, two, two):
        raise Wrong("A reading beyond the 99.9 % point of χ² gets through.")
    if passes(np.array([5.0, -5.0]), 99 * one, np.ones((2, 1)), two):
        raise Wrong("Two sensors of one state disagree, and get through. Use all of S, not its diagonal.")


def _discrete(A: Any, noise: Array, dt: float) -> tuple[Array, Array]:
    return expm(A * dt), quad_vec(lambda s: expm(A * s) @ noise @ expm(A * s).T, 0, dt)[0]


def _compare_models(
    answer: Any, F: Array, H: Array, Q: Array, mistakes: Mapping[str, Mapping[str, Array]], states: str
) -> None:
    """Judge F, H and Q in whichever order of the states suits the answer best."""
    if not isinstance(answer, tuple | list) or len(answer) != 3:
        raise Wrong("Give three matrices: F, H and Q.")
    got = {name: np.atleast_2d(np.asarray(M, dtype=float)) for name, M in zip("FHQ", answer, strict=True)}
    right = {"F": F, "H": H, "Q": Q}
    if got["F"].shape != F.shape:
        raise Wrong(f"F has shape {got['F'].shape}, but the story needs {len(F)} states: {states}.")
    for name in "HQ":
        if got[name].shape != right[name].shape:
            raise Wrong(f"{name} has shape {got[name].shape}, but should have shape {right[name].shape}.")

    def arranged(name: str, M: Array, order: list[int]) -> Array:
        return M[:, order] if name == "H" else M[np.ix_(order, order)]

    def agreement(order: list[int]) -> tuple[int, int]:
        close = [np.isclose(got[name], arranged(name, right[name], order), TOLERANCE) for name in "FHQ"]
        return sum(c.all() for c in close), sum(c.sum() for c in close)

    order = max(map(list, permutations(range(len(F)))), key=agreement)
    for name in "FHQ":
        known = {words: arranged(name, M, order) for words, M in mistakes.get(name, {}).items()}
        if name == "F":
            known["F is transposed: row i says how the new state i is made."] = arranged(name, F.T, order)
        compare(got[name], arranged(name, right[name], order), name, known, TOLERANCE)
