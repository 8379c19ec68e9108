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
LOUD = 0.3  # of the recent power; such a line is hum whatever lies beside it
POWER_MEMORY = 1.0  # s over which that power fades, so that faint hum is not loud between two beats
CLEAR_IF_LOUD = 2.0  # Hz, in place of CLEAR: enough for 60 Hz sampled at 125
MAIN_LOBE = 2 / SPAN  # Hz from a line, within which the window lets it pass for another
OFF_NOMINAL = 0.02  # Hz; a smaller departure cannot be told from the heart's share of the line


class HumRemover:
    """Subtracts each line of the mains that stands out of the spectrum round it."""

    def __init__(self, fs: float):
        lines = np.outer(MAINS, HARMONICS).ravel()
        aliases = np.unique(np.abs(lines - fs * np.round(lines / fs)))
        self.lines = aliases[(aliases > LOWEST) & (aliases < fs / 2 - CLEAR_IF_LOUD)] / fs  # turns a sample
        self.clear = self.lines < (fs / 2 - CLEAR) / fs
        self.fs = fs
        self.power = 0.0
        self.heard = 0  # samples; the first second may hold no beat to compare a line with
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
        known -= weights @ known / weights.sum()
        line, *beside = self.waves @ (weights * known)
        measured = 2 * line / weights.sum()
        amplitude = measured * (self.clear & (np.abs(line) > STANDS_OUT * np.abs(beside).max(axis=0)))
        lines = self.lines.copy()
        top = int(np.argmax(np.abs(line)))
        faded = self.power * np.exp(-len(fresh) / (POWER_MEMORY * self.fs))
        self.power = max(weights @ known**2 / weights.sum(), faded)
        self.heard += len(fresh)
        if self.heard > self.fs and np.abs(measured[top]) ** 2 / 2 > LOUD * self.power:
            amplitude[np.abs(lines - lines[top]) < MAIN_LOBE / self.fs] = 0  # or it is subtracted twice
            departure = self._departure(top, known) if seen.all() else 0.0
            # The phase was measured in the middle of the span, and has run on since.
            amplitude[top] = measured[top] * np.exp(1j * np.pi * departure * (len(known) + 1))
            lines[top] += departure
        return fresh - (np.exp(2j * np.pi * np.arange(-len(fresh), 0)[:, None] * lines) @ amplitude).real

    def _departure(self, k: int, known: Array) -> float:
        """How far line k is from its nominal frequency, in turns a sample, by the slope of the window."""
        turned = self.waves[0, k] * known
        departure = -(turned @ np.gradient(self.window) / (turned @ self.window)).imag / (2 * np.pi)
        return float(departure) if abs(departure) > OFF_NOMINAL / self.fs and self.clear[k] else 0.0
