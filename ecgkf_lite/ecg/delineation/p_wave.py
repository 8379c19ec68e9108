"""Find the P wave of a run of beats as one Gaussian kernel, and decide whether it is really there."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import detrend
from scipy.special import expit
from scipy.stats import norm

from ..._arrays import Array, Indices
from .beat_groups import Run
from .rules import Rules
from .waves import FAINTEST, QRS_WIDTH, RATE, T_DUE, TIME, Wave, bell, between, near

SEARCH = (0.45, 0.13)  # s before the QRS: the search starts between these, after the last T wave
T_GAP = 0.023  # s after that T wave's end
EDGE = 8  # samples at each end of the search, where a whole wave has no room
WIDTHS = np.geomspace(0.014, 0.04, 7)  # s, of the kernels that are tried
USUAL_WIDTH = 0.024  # s, the middle one
USUAL_LEAD = 0.143  # s from a P wave's peak to the QRS, where the search expects it
DOUBTFUL_LEAD = 0.11  # s, the same, where cardiologists put one that is hard to see
SWELL = 0.09  # s over which the background changes
ANY_LINE = 1e4  # a variance so large that the background may be any straight line
HALF_DOUBT = 0.25  # the spread of the beats' P heights, over their median, that gives half the pull

SHOULDERS = 0.12  # s on each side of the peak, which hold the widest wave and the level round it
NOTCHED = 1.5  # times better that a spike must fit, since a faint P wave may have a sharp notch
UNFINISHED = 0.25  # of its height; a kernel with more left at an end of the search is no whole wave
COMPARED = 0.09  # s on each side of the peak, over which the beats must agree
SMOOTHING = 0.01  # s; takes the noise off a single beat's P wave
EVEN = 0.04  # change between RR intervals; atrial fibrillation has more
AGREE_IF_EVEN = 0.5  # the median correlation of each beat with the others, in an even rhythm
AGREE = 0.8  # the same in an uneven one, where the average of fibrillatory waves has a bump too
AGREE_IF_FEW = 0.9  # the same for fewer than FEW beats, which may agree by chance
FEW = 5
CALM = 0.9  # of the beats, the calmest, show what else is there; one artefact must not cost a run its P waves
VARIES = 0.25  # of the usual height; the SD of real P waves, which change with breathing and with PR
LEFT_OVER = 0.1  # of the usual height; the SD of what the other waves leave where there is no P wave
PRIOR_BEATS = (10, 0.5)  # with and without a P wave, added to a run's own counts, since absence is rare
ROUNDS = 5  # of expectation-maximisation; the two classes settle in fewer
SD_PER_MAD = 1.48  # for a Gaussian


def read_p(run: Run, qrs: Wave, t: Wave | None, rules: Rules) -> tuple[Wave, Indices] | None:
    """The single kernel that stands out best from a smooth background, and which of the beats have it."""
    earliest = (t.off if t else T_DUE) + T_GAP - run.rr_before
    inside = between(np.clip(earliest, qrs.on - SEARCH[0], qrs.on - SEARCH[1]), qrs.on - 1 / RATE)
    time, y = TIME[inside], run.average[inside]
    centres, widths, kernels, matched = _candidates(len(inside), rules.p_swell)
    centres = centres + time[0]
    energy = np.sum(matched * kernels, axis=0)
    heights = y @ matched / energy
    prior = near(qrs.on - centres, USUAL_LEAD, rules.p_spread)
    evidence = np.abs(heights) * np.sqrt(energy)
    i = np.argmax(evidence * prior)
    # The prior chooses the bump, but must not drag the kernel off it.
    i = np.argmax(evidence * (np.abs(centres - centres[i]) <= widths[i]) * (heights * heights[i] > 0))
    faint = np.abs(heights[i]) <= FAINTEST * np.ptp(qrs.curve)
    # Before an early beat, a kernel with no room to rise and fall draws the dip between T and the QRS.
    cramped = kernels[[0, -1], i].max() > UNFINISHED and run.unevenness >= EVEN
    if faint or cramped:
        return None
    if not (_is_bump(time - centres[i], y, widths[i]) and _agreed(run, centres[i], qrs.on)):
        return None
    alike = widths == widths[i]
    outputs = run.beats[:, inside] @ matched[:, alike]
    if np.abs(heights[i]) <= _stray_height(outputs / energy[alike]):
        return None

    shares = run.beats[:, inside] @ matched[:, i] / (energy[i] * heights[i])
    spread = SD_PER_MAD * np.median(np.abs(shares - np.median(shares)))
    # The less the beats agree about the wave, the further it is moved towards the usual place.
    doubt = spread**2 / (spread**2 + HALF_DOUBT**2)
    middle = centres[i] + rules.p_pull * doubt * (qrs.on - DOUBTFUL_LEAD - centres[i])
    half = rules.p_half + rules.p_own * (widths[i] - USUAL_WIDTH)
    on, off = middle - half, min(middle + half, qrs.on)
    wave = Wave(time, heights[i] * kernels[:, i], on, np.clip(centres[i], on, off), off)
    # Scaled so that the noise at every place is as large as that of the shares.
    scale = np.sqrt(energy[alike] * energy[i])
    noise = _noise(outputs / (scale * heights[i]), shares, kernels[:, i] @ matched[:, alike] / scale)
    return wave, _present(shares, noise)


def _noise(outputs: Array, shares: Array, overlap: Array) -> Array:
    """The variance of each beat's share, from the matched filter's output in each beat (row) at each place.

    The spread of the shares will not do, since beats with no P wave widen it. So each beat's own P wave,
    which shows at each place by its overlap, is taken away first.
    """
    rest = outputs - np.outer(shares, overlap)
    own = np.sum((rest - np.median(rest, axis=0)) ** 2, axis=1) / np.sum(1 - overlap**2)
    return (own + _calm_mean(own)) / 2  # one beat is too short to measure alone, but may hold a burst


def _present(shares: Array, noise: Array) -> Indices:
    """The beats whose P height is more probably the usual one than zero, in a mixture of two Gaussians."""
    chance = (shares >= min(0.5, shares.max())).astype(float)
    judged = np.maximum(shares, 0)  # far below zero, the wider Gaussian would win again
    for _ in range(ROUNDS):
        usual = np.average(judged, weights=chance)
        present = norm.logpdf(judged, usual, np.sqrt(noise + (VARIES * usual) ** 2))
        absent = norm.logpdf(judged, 0, np.sqrt(noise + (LEFT_OVER * usual) ** 2))
        odds = (chance.sum() + PRIOR_BEATS[0]) / (np.sum(1 - chance) + PRIOR_BEATS[1])
        chance = expit(present - absent + np.log(odds))
    return np.flatnonzero(chance > 0.5)


def _is_bump(time: Array, y: Array, width: float) -> bool:
    """The hollow after a T wave repeats too, and so does a pacemaker's spike. Their own shapes fit better."""
    close = np.abs(time) <= SHOULDERS  # the peak is at time 0
    time, y = time[close], y[close]

    def misfit(shape: Array) -> float:
        A = np.column_stack([np.ones(len(time)), time, shape])
        return float(np.linalg.norm(y - A @ np.linalg.lstsq(A, y, rcond=None)[0]))

    spike = bell(time, time[np.argmax(np.abs(detrend(y)))], QRS_WIDTH)
    return misfit(bell(time, 0, width)) < min(misfit(time**2), NOTCHED * misfit(spike))


def _agreed(run: Run, peak: float, stop: float) -> bool:
    """The average of anything has some bump. A P wave is one that each beat shares with the others."""
    if len(run.beats) < 2:
        return False
    rows = run.beats[:, between(peak - COMPARED, min(peak + COMPARED, stop))]
    rows = detrend(gaussian_filter1d(rows, SMOOTHING * RATE))
    others = rows.sum(axis=0) - rows
    lengths = np.linalg.norm(rows, axis=1) * np.linalg.norm(others, axis=1)
    agreement = np.median(np.sum(rows * others, axis=1) / (lengths + 1e-300))
    if len(rows) < FEW:
        return bool(agreement > AGREE_IF_FEW)
    return bool(agreement > (AGREE_IF_EVEN if run.unevenness < EVEN else AGREE))


def _stray_height(heights: Array) -> float:
    """The RMS of what the beats do not share, from a kernel's height in each beat (row) at each place.

    In heart block the P waves keep their own time. A few fall together by chance and leave a bump in the
    average, but the others stand elsewhere, and are taller than that bump.
    """
    power = np.mean((heights - np.median(heights, axis=0)) ** 2, axis=1)
    return float(np.sqrt(_calm_mean(power)))


def _calm_mean(power: Array) -> float:
    return float(np.sort(power)[: int(CALM * len(power))].mean())


@lru_cache(128)
def _candidates(n: int, swell: float) -> tuple[Array, Array, Array, Array]:
    """The centres, widths and shapes of the kernels, and those shapes with a smooth background taken away."""
    time = np.arange(n) / RATE
    centres, widths = (grid.ravel() for grid in np.meshgrid(time[EDGE:-EDGE], WIDTHS))
    kernels = bell(time[:, None], centres, widths)
    # The background is any straight line plus slow swells. This is its covariance over the noise's.
    background = ANY_LINE * (1 + np.outer(time, time)) + swell * bell(time[:, None], time, SWELL)
    matched = np.linalg.solve(np.eye(n) + background, kernels).astype(float)
    return centres, widths, kernels, matched
