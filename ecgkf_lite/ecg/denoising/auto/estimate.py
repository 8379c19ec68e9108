"""The robust denoiser: a template for each beat, and a Kalman smoother for all that the template leaves."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from ...._arrays import Array, ShortRepr
from ....models import band_model
from ....models._compiled.bands import smooth_bands
from ...beats.phase import align_peaks, as_peaks
from ...preprocessing import as_ecg, bridge_gaps, zero_phase
from .band_variances import heart_power, listening, loudness, noise_spectrum
from .bands import FAST, band_edges, split, white_shares
from .peak_review import review_peaks
from .templates import BeatGrid, likeness, template

BASELINE = 0.15  # Hz; what lies below passes through untouched
OVERLAP = 1.5  # an oscillator spreads beyond its band, so it needs more power than the band shows
BLOCK, MARGIN = 150.0, 4.0  # s; a long record is learnt block by block, so its shape may drift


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
    return _fit(x, fs, as_peaks(r_peaks, len(x)), review)


def auto_estimate(
    x: Array, fs: float, r_peaks: Array, review: bool, progress: bool
) -> tuple[Array, Array, Array]:
    """The mean and standard deviation of the clean ECG, and the R peaks, for a record of any length."""
    n, margin = len(x), round(MARGIN * fs)
    spread = np.nanvar(x)
    mean, variance, found = np.zeros(n), np.zeros(n), []
    bridged, borders = bridge_gaps(x), np.linspace(0, n, int(np.ceil(n / (BLOCK * fs))) + 1).astype(int)
    for first, last in tqdm(
        list(pairwise(borders)), "denoising", unit="block", delay=1, disable=not progress or len(borders) < 3
    ):
        start, stop = max(first - margin, 0), min(last + margin, n)
        part, peaks = x[start:stop], r_peaks[(r_peaks >= start) & (r_peaks <= stop - 1)] - start
        if np.count_nonzero(~np.isnan(part)) < fs or np.nanmin(part) == np.nanmax(part):
            estimate = bridged[start:stop], np.isnan(part) * spread
        else:
            model = _fit(part, fs, peaks, review)
            estimate, peaks = _smooth(model, part, fs), model.r_peaks
        # Neighbouring blocks fade into each other across the middle of their overlap.
        k = np.arange(start, stop)
        inside = np.minimum(k - first if first else margin, last - k if last < n else margin)
        share = np.clip(inside / margin + 0.5, 0, 1)
        mean[start:stop] += share * estimate[0]
        variance[start:stop] += share * estimate[1]
        found.append(peaks[(peaks + start >= first - 1) & (peaks + start < last + 1)] + start)
    peaks = np.concatenate(found)
    distinct = np.diff(peaks, prepend=-fs) > 0.05 * fs  # a peak on a border is found twice
    return mean, np.sqrt(variance, out=variance), peaks[distinct]


def _fit(x: Array, fs: float, peaks: Array, review: bool) -> AutoModel:
    present, x = ~np.isnan(x), bridge_gaps(x)
    baseline = zero_phase(x, fs, BASELINE, "lowpass")
    scale = np.std((x - baseline)[present])
    x = (x - baseline) / scale
    bands, shares = split(x, fs), white_shares(fs)
    quiet = listening(peaks, present, fs)
    loud = loudness(bands, quiet, fs)
    grid, weights, expected, doubt = None, np.empty(0), np.zeros(len(x)), np.zeros(len(x))
    if len(peaks):
        # First, templates from the *other* beats: a noisy beat that explained itself would seem clean.
        grid = BeatGrid(align_peaks(x, fs, np.round(peaks).astype(np.intp)), present, fs)
        weights = likeness(x, grid, 2 * loud * shares[1:FAST].sum() / shares[FAST:].sum())
        others = weights * (1 - np.eye(len(peaks))) + 0.01 / len(peaks)
        residual = split(x - grid.paste(grid.average(grid.cut(x), others)), fs)
        ceiling = 1.5 * loudness(residual, quiet, fs)  # sharp P and T waves are not noise
        loud = np.minimum(loud, ceiling)
        noise = np.outer(np.add(*noise_spectrum(residual, loud, quiet, fs, 1.0)), loud)
        reviewed = review_peaks(x, fs, peaks, residual, noise) if review else peaks
        if not np.array_equal(reviewed, peaks):
            peaks = reviewed
            grid = BeatGrid(align_peaks(x, fs, np.round(peaks).astype(np.intp)), present, fs)
            quiet = listening(peaks, present, fs)
            loud = np.minimum(loudness(bands, quiet, fs), ceiling)
        weights = likeness(x, grid, 1.3 * noise[1:FAST].sum(axis=0))
        expected, doubt = template(bands, noise, grid, weights)
    residual, power = split(bridge_gaps(np.where(present, x - expected, np.nan)), fs), float(expected.var())
    white, coloured = noise_spectrum(residual, loud, quiet, fs, power)
    lurching = coloured[0] * loud.mean()
    heart = heart_power(residual, np.outer(white + coloured, loud), grid, weights, fs, power, lurching)
    if not present.all():
        # A whole beat may hide in a gap as long as a QRS.
        doubt = doubt + ~present * power * np.minimum(_gap_lengths(present) / (0.1 * fs), 1) ** 2
    return AutoModel(
        template=baseline + scale * expected,
        template_variance=scale**2 * doubt,
        heart=scale**2 * OVERLAP * np.ascontiguousarray(heart[:-1].T),
        coloured=scale**2 * OVERLAP * np.outer(loud, coloured[:-1]),
        white=scale**2 * white[-1] / shares[-1] * loud,
        sharp=scale**2 * heart[-1],
        edges=band_edges(fs).copy(),
        r_peaks=peaks,
    )


def _gap_lengths(present: Array) -> Array:
    before = np.cumsum(present).astype(np.intp)
    return np.bincount(before)[before].astype(float) - 1


def _smooth(model: AutoModel, x: Array, fs: float) -> tuple[Array, Array]:
    """Smooth the residual into its bands, and give the heart its share of each."""
    residual, R = x - model.template, model.white + model.sharp
    amplitudes = np.sqrt(model.heart + model.coloured) + 1e-150
    to_heart, states = model.heart / amplitudes, band_model(model.edges, fs, amplitudes[:1], 1)
    dynamics = tuple(np.diag(states.F)[::2]), np.diag(states.F, 1)[::2].copy(), np.diag(states.Q)[::2].copy()
    heart, variance, total = smooth_bands(*dynamics, states.P0, amplitudes, R, residual, to_heart)
    mean = model.template + heart + model.sharp / R * np.nan_to_num(residual - total)
    # Knowing a band's total does not tell its two parts apart, so each split adds a doubt of its own.
    split_doubt = np.sum(to_heart * model.coloured / amplitudes, axis=1) + model.sharp * model.white / R
    return mean, model.template_variance + variance + split_doubt
