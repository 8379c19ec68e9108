"""Of what a template leaves over, how much is noise and how much heart, at each moment and in each band?

Noise is what is loud at the same time, between the QRS complexes. Heart is what is loud at the same place in
beats that look alike, or too brief and too loud for the noise around it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, percentile_filter

from ...._arrays import Array
from .bands import SLOW, band_power, local_mean, white_shares
from .templates import BeatGrid

QRS_HALF = 0.07  # s on each side of an R peak, in which the noise is not measured
SPAN = 1.0  # s over which the noise is measured: a few cycles of the slowest band, and a brief burst
LEAST_WEIGHT = 0.01  # of the usual level, which takes over where the noise cannot be measured
FAINT = 0.007  # of the beat's power; fainter noise above 3 Hz cannot be told from the heart's variety
BURST = 0.1  # the same for a passing burst, in a record whose noise is otherwise white or faint
HUMP = 0.5  # of the power below 3 Hz: the most that motion puts between 3 and 12 Hz
SHARP = 5.0  # times the QRS's power above 12 Hz; a smaller hump has real beats in it, so is not flutter
FLUTTER = 0.1  # of the signal's power; a smaller hump is not flutter either
# No beat is quite its template: the least power by which it differs in each band, as a share of the beat's.
VARIETY = (1e-2, 1e-3, 1e-3, 3e-4)
SURPRISE = 8.0  # times the expected power, beyond which even a single event belongs to the heart
AROUND = 6.0  # s of noise with which a single event is compared
PERCENTILE = 80  # of the power there: above the lulls between swings, and below a few odd beats
TALL = 0.3  # of the beat's power; a fainter event is too small for a QRS
EXTENT = (0.1, 0.4)  # s that a beat lasts before and after its QRS


class Noise(NamedTuple):
    """The noise's variance at each sample."""

    white: Array  # (n,)
    coloured: Array  # (bands - 1, n)
    total: Array  # (bands, n): both together


def between_beats(r_peaks: Array, present: Array, fs: float) -> Array:
    """1 where the noise can be heard, and 0 in a QRS or a gap."""
    qrs = np.round(r_peaks).astype(np.intp)[:, None] + np.arange(-int(QRS_HALF * fs), int(QRS_HALF * fs))
    weight = present.astype(float)
    weight[np.clip(qrs, 0, len(weight) - 1)] = 0
    return weight


def fluttering(bands: Array, quiet: Array, fs: float) -> NDArray[np.bool_]:
    """True where 3 to 12 Hz is loud between the peaks, and the peaks are blunt. `bands` has unit power."""
    heard, slow, middle, fast = local_mean(np.vstack([quiet, bands[:3] ** 2 * quiet]), SPAN * fs)
    sharp = np.maximum(local_mean(bands[2] ** 2, SPAN * fs) * heard - fast, 0)
    flutter = middle > HUMP * slow + fast + SHARP * sharp + FLUTTER * heard + 1e-9
    return maximum_filter1d(flutter, round(2 * SPAN * fs))


def strange_beats(residual: Array, fs: float, beat_power: float) -> Array:
    """The power of each QRS that the templates have left in the residual, held until its T wave ends.

    It is known by its power from 3 to 12 Hz alone, since the detector is apt to miss just such a beat.
    """
    power, step = band_power(residual[1], 1, fs), round(fs / 10)
    around = percentile_filter(power[::step], PERCENTILE, round(AROUND * fs / step)).repeat(step)
    loud = power > SURPRISE * around[: len(power)] + TALL * beat_power
    before, after = (round(seconds * fs) for seconds in EXTENT)
    return maximum_filter1d(power * loud, before + after + 1, origin=(after - before) // 2)


def measure_noise(
    residual: Array, quiet: Array, trust: Array, flutter: NDArray[np.bool_], fs: float, beat_power: float
) -> Noise:
    """The noise in a residual that has one row per band.

    The fast bands are measured wherever it is `quiet`. The slow ones hold P and T waves, and are measured
    only so far as we `trust` the template to have removed those.
    """
    sample = slice(None, None, round(fs / 10))  # the levels are smooth, so a median needs few of them

    def measure(bands: Array, weight: Array) -> Array:
        heard, power = local_mean(weight + 1e-9, SPAN * fs), local_mean(bands**2 * weight, SPAN * fs)
        usual = np.median((power / heard)[:, sample][:, heard[sample] >= heard[sample].mean() / 2], axis=1)
        return (power + LEAST_WEIGHT * usual[:, None]) / (heard + LEAST_WEIGHT) + 1e-10

    trust = trust * (strange_beats(residual, fs, beat_power) == 0)  # or the beat would pass for noise
    level = np.vstack([measure(residual[:SLOW], quiet * trust * ~flutter), measure(residual[SLOW:], quiet)])
    white = level[-1] / white_shares(fs)[-1]
    total = np.outer(white_shares(fs), white)
    coloured = np.maximum(level[:-1] - total[:-1], 0)
    # Neither motion nor muscle has a hump from 3 to 12 Hz, but waves that no template knows have.
    hump = coloured[1] > HUMP * coloured[0] + coloured[2]
    usual = np.median(coloured[:SLOW, sample] * ~hump[sample], axis=1, keepdims=True)
    coloured[:SLOW] = np.where(hump, np.minimum(coloured[:SLOW], usual), coloured[:SLOW]) * ~flutter
    # Colour is believed only where it stands out. In a record that is mostly without it, that takes more.
    loudness, bar = coloured[1:].sum(axis=0), FAINT * beat_power + 1e-12
    if np.median(loudness[sample] - total[1:-1, sample].sum(axis=0)) < bar:
        bar = BURST * beat_power + white
    coloured *= loudness**4 / (loudness**4 + bar**4)
    total[:-1] += coloured
    return Noise(white, coloured, total)


def heart_power(residual: Array, noise: Noise, grid: BeatGrid, weights: Array, beat_power: float) -> Array:
    """The residual's power that is not noise, one row per band. `weights` says which beats look alike."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    luck = np.sum(weights**2, axis=1, keepdims=True)  # with few look-alikes, chance alone lifts the mean
    no_beat = np.maximum(1 - grid.spread(np.ones(len(weights))), 0)
    total = weights @ grid.usable + 1e-9
    heart = np.empty_like(residual)
    for j, band in enumerate(residual):
        power, expected = band_power(band, j, grid.fs), noise.total[j]
        excess = weights @ (grid.cut(power - expected, 1) * grid.usable) / total
        recurring = np.maximum(grid.paste(excess - luck * expected[grid.nearest, None], 1), 0)
        surprising = np.maximum(power - SURPRISE * (expected + recurring), 0)
        unknown = no_beat * np.maximum(power - expected, 0)
        heart[j] = recurring + surprising + unknown + VARIETY[j] * beat_power
    heart[0] += strange_beats(residual, grid.fs, beat_power)  # its slow waves may be as large as its QRS
    return heart
