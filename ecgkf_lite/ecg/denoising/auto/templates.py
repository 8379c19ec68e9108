"""A template for every beat: the average of the other beats that look like it."""

import numpy as np
from scipy.ndimage import spline_filter1d

from ...._arrays import Array, Indices
from ..._compiled import shifted_rows
from .bands import band_power, white_shares

RR_RANGE = (0.25, 2.5)  # s; the usual RR interval is taken to lie within it
BEFORE, AFTER = 0.4, 0.9  # of the usual RR: the most that a beat reaches from its R peak
BORDER = 0.35  # of the RR interval before an R peak, where its beat begins: ahead of the P wave
FADE = 0.03  # s; one beat's share fades into the next one's over twice this
QRS = (-0.09, 0.15)  # s from the R peak: the part of a beat by which it is compared
SHAPE_TOLERANCE = 0.03  # of two beats' power: the difference that is let pass even with no noise
FLAT = 0.1  # the weight of a flat line in every template, which is all that a beat with no look-alike gets
CAUTION = 1.5  # times its noise, below which a band of a template is taken to be empty


class BeatGrid:
    """Cuts a signal into one row per beat, lined up in time on the R peaks, and pastes rows back."""

    def __init__(self, r_peaks: Array, present: Array, fs: float):
        self.r_peaks, self.fs, self.n = r_peaks, fs, len(present)
        rr = np.diff(r_peaks)
        usual = float(np.clip(np.median(rr) if len(rr) else fs, *np.multiply(RR_RANGE, fs)))
        self.lags = np.arange(-int(BEFORE * usual), int(AFTER * usual) + 1)
        self.positions = r_peaks[:, None] + self.lags
        borders = r_peaks[1:] - BORDER * np.minimum(usual, rr)
        self.first = np.maximum(np.append(-np.inf, borders), r_peaks + self.lags[0] + FADE * fs)[:, None]
        self.last = np.minimum(np.append(borders, np.inf), r_peaks + self.lags[-1] - FADE * fs)[:, None]
        inside = (self.positions >= 0) & (self.positions <= self.n - 1)
        self.usable = self._share(self.positions) * inside * self.cut(present.astype(float), order=1)
        # For pasting: where each row's first whole sample lies among all the rows, and in the signal.
        self.nearest = nearest = np.round(r_peaks).astype(np.intp)
        samples = nearest[:, None] + self.lags
        self.starts = len(self.lags) * np.arange(len(r_peaks)) + (nearest - r_peaks)
        self.samples = np.clip(samples, 0, self.n - 1).ravel()
        self.shares = self._share(samples) * (samples >= 0) * (samples < self.n)

    def cut(self, x: Array, order: int = 3) -> Array:
        """x around each peak, interpolated by a spline of that order, since peaks lie between samples."""
        return _resample(x, self.positions[:, 0], len(self.lags), order)

    def paste(self, rows: Array, order: int = 3) -> Array:
        """The signal in which each beat has its row. It is zero in a pause."""
        values = _resample(rows.ravel(), self.starts, len(self.lags), order)
        return np.bincount(self.samples, (values * self.shares).ravel(), self.n).astype(float)

    def spread(self, values: Array) -> Array:
        """The signal in which each beat has one value throughout."""
        return np.bincount(self.samples, (values[:, None] * self.shares).ravel(), self.n).astype(float)

    def _share(self, positions: Array | Indices) -> Array:
        return np.clip(
            np.minimum(positions - self.first, self.last - positions) / (2 * FADE * self.fs) + 0.5, 0, 1
        )


def _resample(x: Array, starts: Array, length: int, order: int) -> Array:
    coefficients = spline_filter1d(x, mode="nearest") if order == 3 else np.ascontiguousarray(x)
    return shifted_rows(coefficients, starts.astype(float), length, order == 3)


def likeness(rows: Array, noise: Array, grid: BeatGrid) -> Array:
    """From 0 to 1, how far the noise explains the difference between every two beats.

    `rows` has shape (bands, beats, lags) and `noise` (bands, beats). The noisier a band, the less it counts.
    """
    during = (grid.lags > QRS[0] * grid.fs) & (grid.lags < QRS[1] * grid.fs)
    whitening = (white_shares(grid.fs) / np.median(noise, axis=1))[:-1]
    qrs = np.hstack(list(rows[:-1, :, during] * np.sqrt(whitening)[:, None, None]))
    power, own_noise = np.sum(qrs**2, axis=1), during.sum() * whitening @ noise[:-1]
    both, both_noise = power[:, None] + power, own_noise[:, None] + own_noise
    excess = np.maximum(both - 2 * qrs @ qrs.T - both_noise, 0)
    return np.exp(-((excess / (both_noise + SHAPE_TOLERANCE * both / 2)) ** 2))


def weigh(alike: Array, noise: Array) -> Array:
    """Row i holds the weight of every beat for beat i, whose own is 1. A noisy beat counts less."""
    loudness = noise.sum(axis=0)
    loudness = loudness + np.median(loudness) / 2  # the heart varies too, so no beat is worth very many
    return alike * loudness[:, None] / loudness


def template(rows: Array, noise: Array, grid: BeatGrid, weights: Array) -> tuple[Array, Array]:
    """Each beat's template laid end to end, and the variance of its error.

    A beat is left out of its own template, or a noisy beat would explain itself and seem clean. An average of
    few beats is still noisy, so each band of it is turned down where it holds only noise.
    """
    others = weights - np.eye(len(weights))
    total = others @ grid.usable + FLAT
    mean, variance = np.zeros((2, *total.shape))
    for j, band in enumerate(rows):
        average = others @ (band * grid.usable) / total
        left = others**2 @ (noise[j, :, None] * grid.usable**2) / total**2
        keep = np.clip(1 - CAUTION * left / (band_power(average, j, grid.fs) + 1e-30), 0, 1) if j else 1.0
        mean += keep * average
        variance += keep**2 * left
    return grid.paste(mean), grid.paste(variance, order=1)
