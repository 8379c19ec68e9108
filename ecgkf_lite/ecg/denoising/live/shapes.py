"""The shapes that a heart's beats take, each a state that is filtered from beat to beat."""

from dataclasses import dataclass

import numpy as np

from ...._arrays import Array
from .walk import adaptive_walk

BEFORE, AFTER = 0.25, 1.0  # s that a shape reaches from its R peak: a P wave, and a slow beat's T wave
QRS = 0.1  # s either side of the peak, over which beats are compared
SLACK = 0.03  # s by which the envelope's hump may miss the best alignment
UNLIKE = 0.2  # of a shape's energy: a beat that differs by more, beyond the noise, is of another kind
DRIFT = 3e-3  # the standard deviation of a shape's change in one beat, over its height
CALM = 2e-3  # first guess of Q for a shape, in its height² a second
EARLY = 0.4  # of the interval before a beat belongs to it, if that is less than BEFORE
MOST_SHAPES = 6  # the one that has gone unseen for longest makes room for a new one


class Shape:
    """One scalar Kalman filter for each sample of the beat. Its time steps are whole beats."""

    def __init__(self, fs: float):
        self.fs = fs
        self.peak = round(BEFORE * fs)  # the R peak's index
        size = self.peak + round(AFTER * fs)
        self.mean = np.zeros(size)
        self.information = np.zeros(size)  # 1 / variance, so that zero can stand for "never seen"
        self.curve = np.zeros(size)  # the mean, smoothed along the beat
        self.variance = np.zeros(size)  # the curve's
        self.Q = np.zeros(size)  # the variance of each step of the curve
        self.height = 0.0

    def learn(self, beat: Array, R: float) -> None:
        """Predict and correct with one beat, which is NaN where it was lost or gave way to the next."""
        seen = ~np.isnan(beat)
        self.information /= 1 + self.information * (DRIFT * self.height) ** 2
        known = seen & (self.information > 0)
        baseline = np.mean(beat[known] - self.mean[known]) if known.any() else np.mean(beat[seen])
        self.information[seen] += 1 / R
        gain = 1 / (R * self.information[seen])
        self.mean[seen] += gain * (beat[seen] - baseline - self.mean[seen])

        ever = self.information > 0
        guess = np.full(len(beat), CALM * np.ptp(self.mean) ** 2 / self.fs)
        noise = 1 / np.where(ever, self.information, 1 / R)
        self.curve, self.variance, self.Q = adaptive_walk(
            np.where(ever, self.mean, np.nan), guess, noise, self.fs
        )
        self.variance = np.minimum(self.variance, R)
        self.height = float(np.ptp(self.curve))


@dataclass(frozen=True)
class Beat:
    """Where a beat lies, to a fraction of a sample, and its shape, unless it is the first of its kind."""

    at: float
    shape: Shape | None


class BeatMemory:
    """The known shapes, and what they lead us to expect of the recent samples and of those to come."""

    def __init__(self, fs: float, size: int):
        self.fs = fs
        self.shapes: list[Shape] = []
        self.height = 0.0  # of the shape that was last seen
        self.last = -np.inf  # where the newest beat lies
        self.unlearnt: Beat | None = None  # that beat, until its end has come
        self.origin = -size  # the number of the oldest recent sample
        self.recent = self.bridged = np.full(size, np.nan)
        self.R = 0.0
        # For each sample, the step that the shape takes to it, that step's Q, and the shape's variance.
        self.painting = np.zeros((3, size + round(AFTER * fs)))

    def advance(self, recent: Array, bridged: Array, count: int, R: float) -> None:
        """Move on by `count` samples. `bridged` is `recent` with straight lines through its gaps."""
        self.recent, self.bridged, self.R = recent, bridged, R
        self.origin += count
        self.painting = np.concatenate([self.painting[:, count:], np.zeros((3, count))], axis=1)
        if self.origin + len(recent) - self.last > 2 * AFTER * self.fs:
            self._learn(np.inf)

    def add(self, hump: int) -> int:
        """Take in a beat that is certain, and return the sample of its R peak."""
        self._learn(self._start(hump))
        beat = self._recognise(hump)
        self._paint(self.painting, beat)
        self.unlearnt, self.last = beat, beat.at
        reach = round(QRS * self.fs / 2)
        first = round(beat.at) - reach
        # A known shape's summit is free of the noise that would shift this beat's own.
        qrs = (
            beat.shape.curve[beat.shape.peak - reach :] if beat.shape else self.bridged[first - self.origin :]
        )
        qrs = qrs[: 2 * reach + 1]
        return max(first + int(np.argmax(np.abs(qrs - (qrs[0] + qrs[-1]) / 2))), 0)

    def expected(self, candidate: int | None) -> Array:
        """The painting of the recent samples, with a beat on trial at the hump `candidate`."""
        painting = self.painting
        if candidate is not None:
            painting = painting.copy()
            self._paint(painting, self._recognise(candidate))
        return painting[:, : len(self.recent)]

    def _start(self, at: float) -> float:
        """Where a beat at `at` takes over from the last one."""
        return at - min(BEFORE * self.fs, EARLY * (at - self.last))

    def _paint(self, painting: Array, beat: Beat) -> None:
        first = int(self._start(beat.at)) - self.origin
        painting[:, first:] = 0
        if shape := beat.shape:
            grid = np.arange(len(shape.curve)) - shape.peak + (beat.at - self.origin)
            samples = np.arange(first - 1, min(int(grid[-1]), painting.shape[1]))
            curve, Q, variance = (np.interp(samples, grid, y) for y in (shape.curve, shape.Q, shape.variance))
            # Steps, not levels, are painted, as in EKF2, so one beat joins the next without a jump.
            painting[:, first : samples[-1] + 1] = curve[1:] - curve[:-1], Q[1:], variance[1:]

    def _recognise(self, hump: int) -> Beat:
        """The shape and the place that fit the samples round a hump best, as far as they have come."""
        reach, slack = round(QRS * self.fs), round(SLACK * self.fs)
        around = self.bridged[hump - self.origin - reach - slack :][: 2 * (reach + slack) + 1]
        size = len(around) - 2 * slack
        windows = around[np.arange(2 * slack + 1)[:, None] + np.arange(size)]
        windows -= windows.mean(axis=1, keepdims=True)
        best, least = Beat(hump, None), np.inf
        for shape in self.shapes:
            part = slice(shape.peak - reach, shape.peak - reach + size)
            qrs = shape.curve[part] - shape.curve[part].sum() / size
            errors = ((windows - qrs) ** 2).sum(axis=1)
            i = int(errors.argmin())
            # The noise's share of the error, two standard deviations of a χ² above its mean.
            noise = (size * self.R + shape.variance[part].sum()) * (1 + 2 * (2 / size) ** 0.5)
            if errors[i] < min(least, UNLIKE * (qrs @ qrs) + noise):
                best, least = Beat(hump - slack + i + _vertex(errors, i), shape), errors[i]
        return best

    def _learn(self, end: float) -> None:
        """Correct the last beat's shape with its samples up to `end`."""
        beat, self.unlearnt = self.unlearnt, None
        if beat is None or not self.R:
            return
        shape = beat.shape or Shape(self.fs)
        at = round(beat.at) - shape.peak + np.arange(len(shape.mean))
        samples = np.full(len(at), np.nan)
        samples[at < end] = self.recent[at[at < end] - self.origin]
        if np.nanmax(samples, initial=-np.inf) > np.nanmin(samples, initial=np.inf):
            shape.learn(samples, self.R)
            others = [known for known in self.shapes if known is not shape]
            self.shapes = [*others[1 - MOST_SHAPES :], shape]
            self.height = shape.height


def _vertex(values: Array, i: int) -> float:
    """How far from i the parabola through three values has its lowest point."""
    if not 0 < i < len(values) - 1:
        return 0.0
    left, middle, right = values[i - 1 : i + 2]
    bend = left - 2 * middle + right
    return float((left - right) / (2 * bend)) if bend > 0 else 0.0
