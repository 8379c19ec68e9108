"""A template for every beat: the average of the beats that look like it."""

import numpy as np
from scipy.ndimage import spline_filter1d

from ...._arrays import Array, Indices
from ..._compiled import shifted_rows
from ...preprocessing import zero_phase
from .bands import FAST, SPANS, local_mean, white_shares

QRS = (-0.09, 0.15)  # s from the R peak: the part of a beat by which it is compared
FADE = 0.03  # s; one beat's share fades into the next one's over twice this
NOISE_TOLERANCE, SHAPE_TOLERANCE = 1.6, 0.03  # of the noise's power, and of the beats' own
CAUTION = (0.0, 1.0, 1.5, 2.0, 2.5)  # the faster a band, the more of it is empty and the harder it is cut


class BeatGrid:
    """Cuts a signal into one row per beat, lined up in time on the R peaks, and pastes rows back."""

    def __init__(self, r_peaks: Array, present: Array, fs: float):
        self.r_peaks, self.fs, self.n = r_peaks, fs, len(present)
        rr = np.diff(r_peaks)
        usual = float(np.clip(np.median(rr) if len(rr) else fs, 0.25 * fs, 2.5 * fs))
        self.lags = np.arange(-int(0.4 * usual), int(0.9 * usual) + 1)
        self.positions = r_peaks[:, None] + self.lags
        borders = r_peaks[1:] - 0.35 * np.minimum(usual, rr)
        self.first = np.maximum(np.append(-np.inf, borders), r_peaks + self.lags[0] + FADE * fs)[:, None]
        self.last = np.minimum(np.append(borders, np.inf), r_peaks + self.lags[-1] - FADE * fs)[:, None]
        inside = (self.positions >= 0) & (self.positions <= self.n - 1)
        self.usable = self._share(self.positions) * inside * self.cut(present.astype(float), order=1)
        # For pasting: where each row's first whole sample lies among all the rows, and in the signal.
        nearest = np.round(r_peaks).astype(np.intp)
        samples = nearest[:, None] + self.lags
        self.starts = len(self.lags) * np.arange(len(r_peaks)) + (nearest - r_peaks)
        self.samples = np.clip(samples, 0, self.n - 1).ravel()
        self.shares = self._share(samples) * (samples >= 0) * (samples < self.n)
        self._weights = self._total = np.empty(0)

    def cut(self, x: Array, order: int = 3) -> Array:
        """x around each peak, interpolated by a spline of that order, since peaks lie between samples."""
        return _resample(x, self.positions[:, 0], len(self.lags), order)

    def paste(self, rows: Array, order: int = 3) -> Array:
        """The signal in which each beat has its row. It is zero in a pause."""
        values = _resample(rows.ravel(), self.starts, len(self.lags), order)
        return np.bincount(self.samples, (values * self.shares).ravel(), self.n).astype(float)

    def average(self, rows: Array, weights: Array) -> Array:
        """For each beat, the weighted mean of all the rows, over the samples that belong to them."""
        return weights @ (rows * self.usable) / self.total(weights)

    def total(self, weights: Array) -> Array:
        """The weight behind each entry of an average."""
        if weights is not self._weights:  # the same weights serve for a dozen averages
            self._weights, self._total = (
                weights,
                weights @ self.usable + 1e-9 * weights.sum(axis=1, keepdims=True),
            )
        return self._total

    def _share(self, positions: Array | Indices) -> Array:
        return np.clip(
            np.minimum(positions - self.first, self.last - positions) / (2 * FADE * self.fs) + 0.5, 0, 1
        )


def _resample(x: Array, starts: Array, length: int, order: int) -> Array:
    coefficients = spline_filter1d(x, mode="nearest") if order == 3 else np.ascontiguousarray(x)
    return shifted_rows(coefficients, starts.astype(float), length, order == 3)


def likeness(x: Array, grid: BeatGrid, noise: Array) -> Array:
    """Row i holds the weight of every beat in beat i's template. `noise` is the noise power from 2 to 20 Hz.

    A beat counts if it differs from beat i by no more than their noise explains, and counts less if noisy.
    """
    during = (grid.lags > QRS[0] * grid.fs) & (grid.lags < QRS[1] * grid.fs)
    qrs = grid.cut(zero_phase(x, grid.fs, (2.0, 20.0), "bandpass"))[:, during]
    qrs -= qrs.mean(axis=1, keepdims=True)
    power, own_noise = np.mean(qrs**2, axis=1), noise[np.round(grid.r_peaks).astype(np.intp)]
    both, both_noise = power[:, None] + power, own_noise[:, None] + own_noise
    excess = np.maximum(both - 2 * qrs @ qrs.T / during.sum() - both_noise, 0)
    alike = np.exp(-((excess / (NOISE_TOLERANCE * both_noise + SHAPE_TOLERANCE * both / 2)) ** 2))
    weights = alike / (own_noise + 0.002 * np.median(power))
    return weights / weights.sum(axis=1, keepdims=True)


def template(bands: Array, noise: Array, grid: BeatGrid, weights: Array) -> tuple[Array, Array]:
    """Each beat's template laid end to end, and the variance of its error. One row per band goes in.

    An average of few beats is still noisy, so each band of it is turned down where it holds only noise.
    """
    rows, total = np.zeros((2, *grid.positions.shape)), grid.total(weights)
    for j, band in enumerate(bands):
        mean = grid.average(grid.cut(band), weights)
        left = weights**2 @ (grid.cut(noise[j], order=1) * grid.usable**2) / total**2
        noisy = left / (local_mean(mean**2, SPANS[j] * grid.fs) + 1e-30)
        keep, fair = np.clip(1 - CAUTION[j] * noisy, 0, 1), np.clip(1 - noisy, 0, 1)
        # Caution has a price in error, and so has not knowing that an empty band is really empty.
        rows[0] += keep * mean
        rows[1] += np.maximum(fair, 0.1) * left + ((fair - keep) * mean) ** 2
    # The peak was placed by the noisy QRS too, and an error in that shows wherever the beat is steep.
    steep = np.gradient(rows[0], axis=1) ** 2
    density = grid.cut(noise[FAST] / white_shares(grid.fs)[FAST], order=1)
    rows[1] += density * steep / (steep.sum(axis=1, keepdims=True) + 1e-30)
    return grid.paste(rows[0]), grid.paste(rows[1], order=1)
