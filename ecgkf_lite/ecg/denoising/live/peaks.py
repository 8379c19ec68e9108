"""Find R peaks from the recent past alone."""

from collections import deque
from statistics import median

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Array

QRS_FREQUENCY = 15.0  # Hz: above the P and T waves, and below most muscle noise and the mains
QRS_SPAN = 0.028  # s, the standard deviation of the band-pass filter's Gaussian window
REFRACTORY = 0.2  # s: a heart cannot beat again so soon
T_WAVE = 0.36  # s after a beat, within which a hump may be its T wave
ABOVE_NOISE = 6.0  # times the envelope's lower quartile, which noise alone passes once in half an hour
IN_RHYTHM = 0.7  # of that will do while beats keep coming, since a hump must then be tall as well
TALL = 0.3  # of the usual beat's envelope, which a P wave does not reach
TALL_FOR_T = 0.6  # of the last beat's envelope, which its T wave does not reach
SILENCE = 2.0  # s with no tall beat, after which the lead's gain may have fallen
SHARP = 0.15  # the envelope an octave up, over this one: 0.3 for a narrow QRS, and 0.02 for a P wave
REMEMBERED = 9  # beats, whose median is the usual one


class PeakFinder:
    """The humps of a band-passed envelope that are tall enough, and the tallest in their refractory time."""

    def __init__(self, fs: float, memory: int):
        self.fs = fs
        self.half = round(2.5 * QRS_SPAN * fs)
        t = np.arange(-self.half, self.half + 1) / fs
        self.taps = _band_pass(t, QRS_FREQUENCY)
        self.fast_taps = _band_pass(t, 2 * QRS_FREQUENCY)
        self.envelope = np.full(memory, np.nan)  # it ends `half` samples before the present
        self.now = 0
        self.heights: deque[float] = deque(maxlen=REMEMBERED)
        self.last = -np.inf  # the newest peak that is certain
        self.last_tall = -np.inf
        self.candidate: int | None = None  # a later one, which a taller hump may yet replace
        self.height = 0.0  # the candidate's

    def update(self, recent: Array, lost: NDArray[np.bool_], count: int) -> int | None:
        """Take in the last `count` of the recent samples, and return a hump if one has become certain."""
        self.now += count
        fresh = np.abs(np.convolve(recent[-count - 2 * self.half :], self.taps, "valid"))
        fresh[lost[-count - self.half : -self.half]] = np.nan
        self.envelope = np.concatenate([self.envelope[count:], fresh])
        top = int(np.argmax(np.fmax(fresh, 0)))
        at = self.now - count - self.half + top
        if fresh[top] > self.height and self._is_beat(at, fresh[top], recent):
            self.candidate, self.height = at, fresh[top]
        if self.candidate is not None and self.now - self.half - self.candidate >= REFRACTORY * self.fs:
            return self.confirm()
        return None

    def confirm(self) -> int | None:
        """Make the candidate certain, if there is one."""
        peak = self.candidate
        if peak is not None:
            if self._is_tall(self.height):
                self.last_tall = peak
            self.heights.append(self.height)
            self.last = peak
        self.candidate, self.height = None, 0.0
        return peak

    def _is_beat(self, at: int, height: float, recent: Array) -> bool:
        since = (at - self.last) / self.fs
        if since < REFRACTORY or (since < T_WAVE and height < TALL_FOR_T * self.heights[-1]):
            return False
        noise = ABOVE_NOISE * quantile(self.envelope, 0.25)
        if self._is_tall(height):
            return height > noise * (IN_RHYTHM if since < SILENCE else 1)
        if at - self.last_tall < SILENCE * self.fs:
            return False
        # A faint hump is a QRS at a lower gain, and no P wave, only if it is sharp.
        around = recent[at - self.now - self.half :][: len(self.taps)]
        return height > noise and float(abs(around @ self.fast_taps)) > max(noise, SHARP * height)

    def _is_tall(self, height: float) -> bool:
        return not self.heights or height > TALL * median(self.heights)


def _band_pass(t: Array, frequency: float) -> NDArray[np.complex128]:
    """A few turns of a complex wave, so that the size of the filter's output is a smooth envelope."""
    window = np.exp(-0.5 * (t / QRS_SPAN) ** 2)
    wave = np.exp(2j * np.pi * frequency * t)
    for trend in (np.ones_like(t), t):  # blind to a level and to a slope
        wave = wave - trend * np.sum(window * wave * trend) / np.sum(window * trend**2)
    return window * wave


def quantile(values: Array, share: float) -> float:
    """The value that this share of the known ones lie below, or 0 if none is known. NumPy's is slower."""
    known = values[~np.isnan(values)]
    rank = int(share * len(known))
    return float(np.partition(known, rank)[rank]) if len(known) else 0.0
