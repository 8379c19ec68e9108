"""The robust denoiser: a template for each beat, and a Kalman smoother for all that the template leaves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import binary_opening

from ...._arrays import Array, ShortRepr
from ...beats.phase import align_peaks, as_peaks
from ...preprocessing import as_ecg, bridge_gaps, zero_phase
from ..blocks import in_blocks
from .band_variances import QRS_HALF, Noise, between_beats, fluttering, heart_power, measure_noise
from .bands import band_edges, band_power, split, white_shares
from .peak_review import review_peaks
from .smoother import borrowed_variance, smooth_residual
from .templates import BeatGrid, likeness, template, weigh

BASELINE = 0.15  # Hz; what lies below passes through untouched
BLOCK = 150.0  # s; a long record is learnt block by block, so its shape may drift
SAME_PEAK = 0.05  # s; a peak on the border of two blocks is found twice, no further apart than this
STUCK = 0.25  # s without a change: an amplifier at its limit, which must not pass for a quiet heart
ROUNDS = 2  # of learning the templates and then the noise
FEW = 2.0  # look-alikes, at which a beat's template is half trusted


@dataclass(frozen=True, repr=False, eq=False)
class AutoModel(ShortRepr):
    """A recording as template + the heart's departure from it + coloured noise + white noise.

    Variances are per sample, in the square of the signal's unit.

    Attributes
    ----------
    template : ndarray, shape (n,)
        The expected ECG, with the baseline.
    template_variance : ndarray, shape (n,)
        The variance of its error.
    heart : ndarray, shape (n, bands)
        The variance of the heart's departure from the template, in each band.
    coloured : ndarray, shape (n, bands)
        The variance of the coloured noise in each band.
    white : ndarray, shape (n,)
        The variance of the white noise.
    sharp : ndarray, shape (n,)
        The variance of the heart above the last band, where it is as white as the noise.
    edges : ndarray, shape (bands,)
        The upper edge of each band, in Hz.
    r_peaks : ndarray, shape (beats,)
        The positions of the beats, in samples.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> model = ek.ecg.fit_auto(noisy, ecg.fs, ecg.r_peaks)
    >>> model.heart.shape == (len(noisy), len(model.edges))
    True
    """

    template: Array
    template_variance: Array
    heart: Array
    coloured: Array
    white: Array
    sharp: Array
    edges: Array
    r_peaks: Array


def fit_auto(x: ArrayLike, fs: float, r_peaks: ArrayLike, *, review: bool = False) -> AutoModel:
    """Learn the templates and variances that `denoise` uses for its "auto" method.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    r_peaks : array_like, shape (beats,)
        At least two increasing positions, in samples. Fractions are allowed.
    review : bool, optional
        Recheck the peaks against the templates.

    Returns
    -------
    AutoModel
        The template and the variances, sample by sample.

    Notes
    -----
    Every beat is compared with every other, so give it a few minutes at most.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> model = ek.ecg.fit_auto(noisy, ecg.fs, ecg.r_peaks)
    >>> ek.snr_improvement(ecg.signal, noisy, model.template) > 3
    True
    """
    x, fs = as_ecg(x, fs)
    return _fit(x, fs, as_peaks(r_peaks, len(x)), review)[0]


def auto_estimate(
    x: Array, fs: float, r_peaks: Array, review: bool, advance: Callable[[int], object]
) -> tuple[Array, Array, Array]:
    """The mean and standard deviation of the clean ECG, and the R peaks, for a record of any length."""
    spread, bridged, found = np.nanvar(x), bridge_gaps(x), []

    def estimate(block: slice, core: slice) -> tuple[Array, Array]:
        part = x[block]
        peaks = r_peaks[(r_peaks >= block.start) & (r_peaks <= block.stop - 1)] - block.start
        if np.count_nonzero(~np.isnan(part)) < fs or np.nanmin(part) == np.nanmax(part):
            result = bridged[block], np.isnan(part) * spread
        else:
            model, baseline = _fit(part, fs, peaks, review)
            result, peaks = _smooth(model, baseline, part, fs), model.r_peaks
        peaks = peaks + block.start
        found.append(peaks[(peaks >= core.start - 1) & (peaks < core.stop + 1)])
        return result

    mean, std = in_blocks(estimate, len(x), fs, BLOCK, advance)
    peaks = np.concatenate(found)
    return mean, std, peaks[np.diff(peaks, prepend=-fs) > SAME_PEAK * fs]


def _fit(x: Array, fs: float, peaks: Array, review: bool) -> tuple[AutoModel, Array]:
    """The model, and the baseline that its template includes."""
    present, x = ~np.isnan(x), bridge_gaps(x)
    baseline = zero_phase(x, fs, BASELINE, "lowpass")
    scale = np.std((x - baseline)[present])
    x = (x - baseline) / scale
    if len(peaks):
        expected, variance, heart, noise, peaks = _learn(x, present, fs, peaks, review)
    else:
        expected, variance, heart, noise = _without_beats(x, present, fs)
    if not present.all():
        # A whole beat may hide in a gap as long as a QRS.
        hidden = np.minimum(_gap_lengths(present) / (2 * QRS_HALF * fs), 1) ** 2
        variance = variance + ~present * expected.var() * hidden
    model = AutoModel(
        template=baseline + scale * expected,
        template_variance=scale**2 * variance,
        heart=scale**2 * heart[:-1].T,
        coloured=scale**2 * noise.coloured.T,
        white=scale**2 * noise.white,
        sharp=scale**2 * heart[-1],
        edges=band_edges(fs),
        r_peaks=peaks,
    )
    return model, baseline


def _learn(
    x: Array, present: Array, fs: float, peaks: Array, review: bool
) -> tuple[Array, Array, Array, Noise, Array]:
    """The template, its error's variance, the heart's power, the noise and the peaks, for x of unit power."""

    def listen(expected: Array, quiet: Array, trust: Array | float) -> tuple[Array, Noise]:
        residual = split(bridge_gaps(np.where(present, x - expected, np.nan)), fs)
        power = float(expected.var())
        trust = trust / (1 + expected**2 / (power + 1e-30)) ** 2  # a tall wave varies most
        return residual, measure_noise(residual, quiet, trust, flutter, fs, power)

    def line_up(peaks: Array) -> BeatGrid:
        return BeatGrid(align_peaks(x, fs, np.round(peaks).astype(np.intp)), present, fs)

    # The templates need the noise, and the noise needs the templates. One median beat starts them off.
    bands, grid = split(x, fs), line_up(peaks)
    expected = grid.paste(np.tile(np.median(grid.cut(x), axis=0), (len(peaks), 1)))
    quiet = between_beats(peaks, present, fs)
    flutter = fluttering(bands, quiet, fs)
    residual, noise = listen(expected, quiet, 1.0)
    if review:
        peaks = review_peaks(bands, noise.total, peaks, fs)
        grid = line_up(peaks)
    rows = np.array([grid.cut(band) for band in bands])
    quiet = between_beats(grid.r_peaks, present, fs)
    for _ in range(ROUNDS):
        at_beats = noise.total[:, grid.nearest]
        alike = likeness(rows, at_beats, grid)
        weights = weigh(alike, at_beats)
        expected, variance = template(rows, at_beats, grid, weights)
        # What is left of a beat with few look-alikes is mostly heart, so the noise is not measured there.
        company = alike.sum(axis=1) - 1
        residual, noise = listen(expected, quiet, grid.spread(company / (company + FEW)) ** 2)
    return (
        expected,
        variance,
        heart_power(residual, noise, grid, weights, float(expected.var())),
        noise,
        peaks,
    )


def _without_beats(x: Array, present: Array, fs: float) -> tuple[Array, Array, Array, Noise]:
    """With no beat to go by, only white noise can be told from the heart."""
    bands, nothing = split(x, fs), np.zeros(len(x))
    noise = measure_noise(bands, present.astype(float), nothing + 1, present == 0, fs, 0.0)
    power = np.array([band_power(band, j, fs) for j, band in enumerate(bands)])
    heart = np.maximum(power - np.outer(white_shares(fs), noise.white), 0) + 1e-12
    return nothing, nothing, heart, noise._replace(coloured=0 * noise.coloured)


def _gap_lengths(present: Array) -> Array:
    before = np.cumsum(present).astype(np.intp)
    return np.bincount(before)[before].astype(float) - 1


def _smooth(model: AutoModel, baseline: Array, x: Array, fs: float) -> tuple[Array, Array]:
    beats, heart = model.template - baseline, np.vstack([model.heart.T, model.sharp])
    departure, variance = smooth_residual(x - model.template, beats, heart, model.coloured.T, model.white, fs)
    stuck = binary_opening(np.diff(x, prepend=np.nan) == 0, np.ones(round(STUCK * fs)))
    mean = np.where(stuck, x, model.template + departure)
    slow_noise = model.coloured[:, 0] + model.coloured[:, 1] + white_shares(fs)[:2].sum() * model.white
    borrowed = borrowed_variance(beats, np.nan_to_num(x - mean), slow_noise, fs)
    return mean, np.maximum(model.template_variance + variance, borrowed)
