"""The inner loops of the kernel tracker. Chapter 12 writes them out in NumPy."""

import numpy as np
from numba import njit

from ..._arrays import Array

ROUNDS = 12  # of Gauss–Newton in one beat, at most; the next beat carries on from there
HALVINGS = 6  # of a step that raises the cost, before giving up
SETTLED = 0.1  # a fall in the cost, which is a χ², too small to be worth another round
REACH = 7.0  # widths, beyond which a kernel is under 3e-11 of its height
PINNED = 1e12  # times the curvature of a parameter that is held still


@njit(cache=True)
def linearise(p: Array, theta: Array, y: Array, free_level: bool) -> tuple[Array, Array]:
    """The residual y - g(θ; p), and the transposed Jacobian of g. θ is not wrapped: a beat has two ends."""
    count, n = len(p) // 3, len(y)
    residual, slopes = y.copy(), np.zeros((len(p), n))
    for i in range(count):
        height, width, centre = p[i], p[count + i], p[2 * count + i]
        for k in range(n):
            u = (theta[k] - centre) / width
            if abs(u) < REACH:
                bump = np.exp(-0.5 * u * u)
                residual[k] -= height * bump
                slopes[i, k] = bump
                slopes[2 * count + i, k] = bump * u * height / width
                slopes[count + i, k] = u * slopes[2 * count + i, k]
    if free_level and n:
        _take_out_mean(residual)
        for i in range(len(p)):
            _take_out_mean(slopes[i])
    return residual, slopes


@njit(cache=True)
def _take_out_mean(row: Array) -> None:
    mean = row.sum() / len(row)
    for k in range(len(row)):
        row[k] -= mean


@njit(cache=True)
def gauss_newton(
    prior: Array, information: Array, theta: Array, y: Array, R: float, walls: Array, free_level: bool
) -> tuple[Array, Array]:
    """The p between the walls that is most probable, and the information that the beat holds about it."""
    p, away = prior.copy(), np.zeros(len(prior))
    residual, slopes = linearise(p, theta, y, free_level)
    cost, fall = residual @ residual / R, 0.0
    for _ in range(ROUNDS):
        pull, curvature = slopes @ residual, slopes @ slopes.T
        for i in range(len(p)):
            pull[i] /= R
            for j in range(len(p)):
                pull[i] -= information[i, j] * (p[j] - prior[j])
                curvature[i, j] = curvature[i, j] / R + information[i, j]
            # A parameter that is pressed against a wall stays there, and the others move without it.
            if p[i] >= walls[1, i] if pull[i] > 0 else p[i] <= walls[0, i]:
                curvature[i, i] *= PINNED
        step = np.linalg.inv(curvature) @ pull
        for halved in range(HALVINGS):
            trial = p.copy()
            for i in range(len(p)):
                trial[i] = min(max(p[i] + step[i] * 0.5**halved, walls[0, i]), walls[1, i])
                away[i] = trial[i] - prior[i]
            left, there = linearise(trial, theta, y, free_level)
            fall = float(cost - left @ left / R - away @ (information @ away))
            if fall > 0:
                p, residual, slopes, cost = trial, left, there, cost - fall
                break
        if fall < SETTLED:
            break
    return p, slopes @ slopes.T
