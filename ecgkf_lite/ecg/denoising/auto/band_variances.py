"""Of what a template leaves over, how much is noise and how much heart, at each moment and in each band?"""

import numpy as np

from ...._arrays import Array
from .bands import FAST, SPANS, local_mean, white_shares
from .templates import BeatGrid

# No beat is quite its template: the power by which it differs in each band, as a share of the beat's.
VARIETY = np.array([3e-3, 3e-4, 3e-4, 3e-4, 2e-4])
# The most that the three slow bands of a noise are believed to hold, per unit of its fast power. With no
# such limit, slow waves that no template knows, such as ventricular flutter, would be removed as noise.
MOST_SLOW_NOISE = np.array([4.0, 0.6, 1.0])
# Power beyond this many times what was expected belongs to the heart. The fast bands are averaged over
# fewer cycles, so chance lifts them higher.
SURPRISE = (5.0, 5.0, 6.0, 9.0, 9.0)


def listening(r_peaks: Array, present: Array, fs: float) -> Array:
    """A weight for each sample: 1 where the fast bands hold only noise, and next to 0 in a QRS or a gap."""
    qrs = np.round(r_peaks).astype(np.intp)[:, None] + np.arange(-int(0.07 * fs), int(0.07 * fs))
    weight = np.ones(len(present))
    weight[np.clip(qrs, 0, len(weight) - 1)] = 1e-3
    return np.where(present, weight, 1e-6)


def loudness(bands: Array, quiet: Array, fs: float) -> Array:
    """The noise's power in the fast bands, from moment to moment."""
    span = 0.27 * fs
    power = np.sum(bands[FAST:] ** 2, axis=0)
    return local_mean(power * quiet, span) / local_mean(quiet, span) + 1e-10


def noise_spectrum(
    residual: Array, loud: Array, quiet: Array, fs: float, beat_power: float
) -> tuple[Array, Array]:
    """The noise's power in each band per unit of loudness: its white part, and its coloured part."""
    measured = (local_mean(residual**2 * quiet, fs) / (local_mean(loud * quiet, fs) + 1e-12))[:, quiet > 1e-4]
    measured = np.median(measured, axis=1) + 1e-12
    white = white_shares(fs) * measured[-1] / white_shares(fs)[-1]
    coloured = np.maximum(measured - white, 0)
    coloured[0] = max(coloured[0] - VARIETY[0] * beat_power / np.median(loud), 0)
    coloured[:FAST] = np.minimum(coloured[:FAST], MOST_SLOW_NOISE)
    # If the two fastest bands say that the noise is white, what the slow bands hold beyond it is heart.
    return white, coloured * np.clip(1.2 * (1 - white[-2] / measured[-2]) - 0.2, 0, 1)


def heart_power(
    residual: Array,
    noise: Array,
    grid: BeatGrid | None,
    weights: Array,
    fs: float,
    beat_power: float,
    lurching: float,
) -> Array:
    """The residual's power that is not noise: what recurs in look-alike beats, and what is far too large.

    `lurching` is the mean power of the coloured noise in the slowest band.
    """
    heart = np.empty_like(noise)
    for j, band in enumerate(residual):
        power = local_mean(band**2, SPANS[j] * fs / 1.5)
        recurring = np.zeros_like(power)
        if grid:
            # With few look-alikes, chance alone lifts the mean power above the noise.
            chance = np.sum(weights**2, axis=1, keepdims=True) * grid.cut(noise[j], 1)
            excess = grid.average(grid.cut(power - noise[j], 1), weights) - 1.5 * chance
            recurring = np.maximum(grid.paste(excess, 1), 0)
        heart[j] = recurring + np.maximum(power - SURPRISE[j] * (noise[j] + recurring), 0)
    # A few lurches of the baseline, averaged over the beats, pass for power that recurs in all of them.
    # While they are small beside the beat they may well be the heart's, and are left alone.
    heart[0] *= 1 - 0.8 * lurching / (lurching + 0.05 * beat_power + 1e-30)
    return heart + VARIETY[: len(heart), None] * beat_power
