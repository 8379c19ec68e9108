"""The monitor: it keeps the last few seconds, paints the beats that it knows, and smooths what is left."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import distance_transform_edt

from ...._arrays import Array, as_array, positive
from ...preprocessing import bridge_gaps
from ..methods import Denoised
from .hum import HumRemover
from .peaks import PeakFinder, quantile
from .shapes import BeatMemory
from .walk import adaptive_walk

LOWEST_RATE = 100.0  # Hz: below it the ECG fills the whole band, and its noise cannot be measured
LONGEST_DELAY = 10.0  # s; nothing is gained beyond half a second, so more is a slip such as milliseconds
HOP = 0.05  # s between two runs of the smoother: more often costs time, less often costs hindsight
HISTORY = 0.5  # s of final samples that the smoother runs over again, by when it has forgotten its start
MEMORY = 3.0  # s that are kept besides the delay: a whole beat, and enough to measure the noise
REST = 5e-3  # first guess of the departure's Q between the waves, in the beat's height² a second
VARIETY = 0.02  # and what it adds, as a share of the shape's own Q: beats differ most where they are steep
HIDDEN = 0.02  # s into a gap, from where an R wave may be hiding in it
NOISE_EVERY = 0.25  # s between two measurements of the noise


class Monitor:
    """A denoiser that is fed one lead as it arrives, and is never more than `delay` behind.

    It is chapter 19's. It finds the R peaks from the past alone, and keeps the few shapes that the beats
    take, each filtered from beat to beat. It paints on the shape that a new beat matches, and a fixed-lag
    smoother follows the departure from it. A beat that matches none is only smoothed.

    Parameters
    ----------
    fs : float
        The sampling rate in Hz, at least 100.
    delay : float, optional
        How long a sample may be held back, in seconds, from 0 to 10.

    Attributes
    ----------
    fs, delay : float
        As given.

    Notes
    -----
    The result does not depend on how the samples are cut into packets, and memory stays constant. The
    shapes take some ten beats to learn, and the output improves for a minute.

    It removes white noise, and hum at 50 or 60 Hz. Baseline wander, electrode motion and the slow part of
    muscle noise are kept as signal, and `std` does not count them. For a recording that is complete,
    `denoise` does better.

    A lost sample is NaN. A gap is bridged with a wide `std`, and no beat is found in it. Where the last
    half second and all that follows it are lost, the output is NaN too.

    Its peak finder is simpler than `find_r_peaks`, and never refuses. It can count a pacemaker's spike that
    no beat follows, a T wave twice as tall as R, or a jump of a lead that is off. Above about 300 beats a
    minute it finds almost none. Sampled at 125 Hz, hum at 60 Hz is removed only if it is about as strong
    as the ECG, and at 100 or 120 Hz hum at half that rate is not removed.

    An R peak is certain about 0.3 s after it. With a shorter `delay` it is reported after its sample.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> x = ek.example_ecg().signal[1800:5400, 0]
    >>> monitor = ek.Monitor(360, delay=0.3)
    >>> parts = [monitor.push(packet) for packet in x.reshape(-1, 36)] + [monitor.flush()]
    >>> sum(len(part.signal) for part in parts), sum(len(part.r_peaks) for part in parts)
    (3600, 21)
    """

    def __init__(self, fs: float, delay: float = 0.3):
        self.fs = positive(fs, "fs")
        if self.fs < LOWEST_RATE:
            raise ValueError(f"fs must be at least {LOWEST_RATE:g} Hz, not {fs!r}. Sample faster.")
        if not isinstance(delay, int | float | np.number) or not 0 <= float(delay) <= LONGEST_DELAY:
            raise ValueError(f"delay must be from 0 to {LONGEST_DELAY:g} seconds, not {delay!r}.")
        self.delay = float(delay)
        allowed = int(round(self.delay * self.fs, 6))
        self._hop = max(min(round(HOP * self.fs), allowed // 4), 1)
        self._lag = allowed - (self._hop - 1)  # the rest of the delay goes in waiting for a whole hop
        self._recent = np.full(allowed + round(MEMORY * self.fs), np.nan)
        self._waiting = np.empty(0)
        self._now = 0  # how many samples have been taken in
        self._final = 0  # and how many given out
        self._R = 0.0
        self._without_hum = HumRemover(self.fs)
        self._finder = PeakFinder(self.fs, round(MEMORY * self.fs))
        self._memory = BeatMemory(self.fs, len(self._recent))
        self._peaks: list[int] = []  # certain, and not yet given out
        self._ended = False

    def push(self, samples: ArrayLike) -> Denoised:
        """Take in the next samples, and give out those that are now final.

        Parameters
        ----------
        samples : array_like, shape (n,)
            Any number of samples, in any unit. NaN stands for each one that was lost.

        Returns
        -------
        Denoised
            `signal` and `std` go on from where the last call's stopped, and may be empty. `r_peaks` counts
            from the first sample that was ever pushed.

        Raises
        ------
        ValueError
            If the samples are not one lead of numbers, or come after `flush`. The monitor is unchanged.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> len(ek.Monitor(360, delay=0.3).push(ek.example_ecg().signal[:360, 0]).signal) >= 360 - 108
        True
        """
        if self._ended:
            raise ValueError("flush has ended this recording. Make a new Monitor for the next one.")
        packet = as_array(samples, "samples", missing=True)
        if packet.shape[1:] not in ((), (1,)):
            raise ValueError(f"samples must be one lead of shape (n,), but has shape {packet.shape}.")
        waiting = np.concatenate([self._waiting, packet.ravel()])
        # Work is done only at whole hops, so the cutting into packets cannot matter.
        whole = len(waiting) - len(waiting) % self._hop
        parts = []
        for start in range(0, whole, self._hop):
            self._take(waiting[start : start + self._hop])
            parts.append(self._smooth(self._now - self._lag))
        self._waiting = waiting[whole:].copy()
        return self._result(parts)

    def flush(self) -> Denoised:
        """End the recording, and give out the samples that were still held back.

        Returns
        -------
        Denoised
            As `push` does. In all, as many samples have now come out as went in.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> monitor = ek.Monitor(360)
        >>> len(monitor.push([0.1, 0.2, 0.1]).signal), len(monitor.flush().signal)
        (0, 3)
        """
        if not self._ended:
            self._ended = True
            if len(self._waiting):
                self._take(self._waiting)
            self._keep(self._finder.confirm())
        return self._result([self._smooth(self._now)])

    def _take(self, fresh: Array) -> None:
        """Move on by a few samples: take out hum, measure the noise, and look for a beat."""
        count = len(fresh)
        self._recent = np.concatenate([self._recent[count:], self._without_hum(fresh)])
        self._now += count
        if self._now < self.fs or not self._R or self._now % round(NOISE_EVERY * self.fs) < count:
            self._R = white_variance(self._recent)
        lost = np.isnan(self._recent)
        bridged = bridge_gaps(self._recent) if lost.any() and not lost.all() else self._recent
        self._memory.advance(self._recent, bridged, count, self._R)
        self._keep(self._finder.update(bridged, lost, count))

    def _keep(self, hump: int | None) -> None:
        if hump is not None and self._R:
            self._peaks.append(self._memory.add(hump))

    def _smooth(self, end: int) -> Array:
        """The mean and the standard deviation of the samples that are not yet final, up to `end`."""
        count = end - self._final
        if count <= 0:
            return np.empty((2, 0))
        history = round(HISTORY * self.fs)
        z = self._recent[-(history + self._now - self._final) :]
        ready = slice(history, history + count)
        self._final = end
        lost = np.isnan(z)
        if lost.all() or not self._R:  # nothing to go on, or no noise to take out
            return np.array([z[ready], 0 * z[ready]])
        steps, shape_Q, shape_variance = self._memory.expected(self._finder.candidate)[:, -len(z) :]
        painted = np.cumsum(steps)
        height = self._memory.height or np.nanmax(self._recent) - np.nanmin(self._recent)
        guess = REST * height**2 / self.fs + VARIETY * shape_Q
        departure, variance, _ = adaptive_walk(z - painted, guess, np.full(len(z), self._R), self.fs)
        variance += shape_variance
        if lost.any():
            depth = distance_transform_edt(lost) / (HIDDEN * self.fs)
            variance += (np.minimum(depth, 1) * height / 2) ** 2
        return np.array([(painted + departure)[ready], np.sqrt(variance[ready])])

    def _result(self, parts: list[Array]) -> Denoised:
        signal, std = np.concatenate([np.empty((2, 0)), *parts], axis=1)
        ready = [peak for peak in self._peaks if peak < self._final]
        del self._peaks[: len(ready)]
        return Denoised(signal, std, np.array(ready, dtype=np.intp))


def white_variance(z: Array) -> float:
    """The variance of the white noise in z, from its second differences, to which an ECG adds little."""
    squares = np.diff(z, 2) ** 2
    # A second difference has 1 + 4 + 1 times the variance, and the median of a χ² is 0.455 of its mean.
    return quantile(squares, 0.5) / 6 / 0.455
