"""Take mains hum out of samples as they arrive, by carrying on the sinusoid of the last moments."""

import numpy as np

from ...._arrays import Array

MAINS = (50.0, 60.0)  # Hz
HARMONICS = (1, 2, 3)
BESIDE = (-6.0, 5.0)  # Hz from a line, where the ECG and its noise are measured; not 10, the other mains
SPAN = 0.6  # s of the past in which a line is measured: longer is steadier, and follows a change later
STANDS_OUT = 5.0  # times the amplitude beside it, which white noise reaches under once in a hundred
CLEAR = 3.0  # Hz that a line's alias must keep from half the sampling rate, where its phase cannot be seen
LOWEST = 25.0  # Hz: an alias below this lies on the ECG itself


class HumRemover:
    """Subtracts each line of the mains that stands out of the spectrum round it."""

    def __init__(self, fs: float):
        lines = np.outer(MAINS, HARMONICS).ravel()
        aliases = np.unique(np.abs(lines - fs * np.round(lines / fs)))
        self.lines = aliases[(aliases > LOWEST) & (aliases < fs / 2 - CLEAR)] / fs  # turns a sample
        self.past = np.full(round(SPAN * fs), np.nan)
        self.window = np.hanning(len(self.past))
        probes = self.lines + np.array([0, *BESIDE])[:, None] / fs
        self.waves = np.exp(-2j * np.pi * probes[..., None] * np.arange(-len(self.past), 0))

    def __call__(self, fresh: Array) -> Array:
        self.past = np.concatenate([self.past[len(fresh) :], fresh])
        seen = ~np.isnan(self.past)
        weights = self.window * seen
        if weights.sum() < self.window.sum() / 2:
            return fresh
        known = np.where(seen, self.past, 0)
        line, *beside = self.waves @ (weights * (known - weights @ known / weights.sum()))
        amplitude = 2 * line / weights.sum() * (np.abs(line) > STANDS_OUT * np.abs(beside).max(axis=0))
        return fresh - (np.exp(2j * np.pi * np.arange(-len(fresh), 0)[:, None] * self.lines) @ amplitude).real
