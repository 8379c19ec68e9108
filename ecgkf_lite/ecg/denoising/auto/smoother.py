"""The state-space model of what a template leaves over: five sources for the heart, three for the noise."""

import numpy as np

from ...._arrays import Array
from ....models._compiled.bands import smooth_bands
from ....models.bands import oscillators
from .bands import SLOW, band_edges, split

GAIN = 0.1  # the standard deviation of a beat's size, as a share of its template's
SHIFT = 0.006  # s; the standard deviation of a wave's timing
DISAGREEMENT = 4.0  # times the noise's power (two standard deviations), beyond which a remainder is suspect
ABSENT = 0.25  # of a hidden wave's power, so that its absence lies within two standard deviations


def smooth_residual(
    residual: Array, template: Array, heart: Array, coloured: Array, white: Array, fs: float
) -> tuple[Array, Array]:
    """The heart's part of the residual, and the variance of its error.

    `heart` has a row for every band. `coloured` has none for the last, where all is as good as white.
    """
    upper = band_edges(fs)
    lower = np.append(0, upper[:-1])
    order = [0, 0, 0, 1, 2, 0, 1, 2]  # gain and shift change as slowly as the first band
    F, Q, P0 = oscillators(lower[order], upper[order], fs)
    H = np.column_stack(
        [GAIN * template, SHIFT * fs * np.gradient(template), *np.sqrt(heart[:-1]), *np.sqrt(coloured)]
    )
    wanted = H * [1, 1, 1, 1, 1, 0, 0, 0]
    dynamics = tuple(np.diag(F)[::2]), np.diag(F, 1)[::2].copy(), np.diag(Q)[::2].copy()
    mean, variance, total = smooth_bands(*dynamics, P0, H, white + heart[-1], residual, wanted)
    sharp = heart[-1] / (white + heart[-1])
    return mean + sharp * np.nan_to_num(residual - total), variance + sharp * white


def borrowed_variance(template: Array, removed: Array, noise: Array, fs: float) -> Array:
    """The least variance to admit to, since this beat may lack a wave that its template has.

    If the wave is small beside the noise, nothing would show it. If it is larger, what was removed as noise
    holds its mirror image. `noise` is the noise's power in the two slow bands, where P and T lie.
    """
    wave = split(template, fs)[1] ** 2
    slow = split(removed, fs)[:SLOW].sum(axis=0)
    hidden = ABSENT * wave * np.exp(-wave / (DISAGREEMENT * noise))
    return hidden + np.maximum(slow**2 - DISAGREEMENT * noise, 0)
