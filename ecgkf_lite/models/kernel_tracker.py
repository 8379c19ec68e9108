"""EKF17's kernel states, corrected once a beat by an iterated update (chapters 12 and 13).

The state p lists the heights, the widths and the centres. It holds still within a beat, and takes one step of
a random walk between beats. Heights are in units of the signal's own size, so that no constant has a unit.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Array, Indices
from ._compiled.kernel_tracker import gauss_newton, linearise

LEAST_HEIGHT = 0.05  # of the signal's size; lets a kernel of no height grow again
SURPRISE = 1.5  # times R; a beat with a larger mean square misfit is fitted afresh as well
BETTER = 0.6  # of that misfit, which the fresh fit must get under to start a new track
TRACKS = 8  # kinds of beat that are remembered; the one unused for longest is dropped
TRIAL_BEATS = 7  # at most, fitted singly to find R; their median ignores a few odd ones
ROUGH_R = 1e-4  # of the signal's size squared: the R of a fit that is made before R is known
LEAST_R = 1e-6  # likewise; a simulated beat may leave no misfit at all


class Samples(NamedTuple):
    """One beat: where each sample lies in it, and its value. None is missing, but there may be none."""

    theta: Array
    y: Array


class Tracked(NamedTuple):
    """For each beat: the state's mean, its standard deviations, and the number of the track that it is on."""

    mean: Array
    std: Array
    track: Indices


def sizes(p: Array) -> Array:
    """What each parameter is measured against: a height against itself, the others against the width."""
    heights, widths, _ = p.reshape(3, -1)
    return np.concatenate([np.abs(heights) + LEAST_HEIGHT, widths, widths])


@dataclass(frozen=True, eq=False)
class Tracker:
    """The filter. `lower` and `upper` are the walls of the state, and R is the variance of one sample.

    With `free_level`, each beat may stand on a level of its own, which is not reported.
    """

    lower: Array
    upper: Array
    R: float
    free_level: bool = False

    def residual(self, p: Array, beat: Samples) -> Array:
        """What the kernels leave of a beat."""
        return linearise(p, *beat, self.free_level)[0]

    def misfit(self, p: Array, beat: Samples) -> float:
        """The mean square of the residual."""
        residual = self.residual(p, beat)
        return float(residual @ residual / max(len(residual), 1))

    def update(self, prior: Array, P: Array, beat: Samples) -> tuple[Array, Array]:
        """The most probable state given the prior N(prior, P) and a whole beat, and its covariance."""
        if not len(beat.y):
            return prior, P
        information = np.asarray(np.linalg.inv(P), float)
        walls = np.array([self.lower, self.upper])
        p, seen = gauss_newton(prior, information, *beat, self.R, walls, self.free_level)
        return p, np.asarray(np.linalg.inv(information + seen / self.R), float)

    def fit(self, guess: Array, beat: Samples) -> tuple[Array, Array]:
        """Least squares from a guess. The prior is so wide that it only keeps the steps finite."""
        return self.update(guess, np.diag(sizes(guess) ** 2), beat)

    def run(
        self, beats: Sequence[Samples], first: Array, drift: float, afresh: Callable[[Samples], Array] | None
    ) -> Tracked:
        """Filter the beats, from the state `first`. A step's standard deviation is `drift` times `sizes`.

        A beat that no track explains is fitted by `afresh`, unless that is None, and starts a new track.
        Each beat's prior comes from the track that predicts it best: the last beat of its own kind.
        """
        tracks = {0: (first, np.diag((drift * sizes(first)) ** 2))}
        mean, std = np.empty((2, len(beats), len(first)))
        track = np.zeros(len(beats), np.intp)
        for k, beat in enumerate(beats):
            _, number = min((self.misfit(state, beat), i) for i, (state, _) in tracks.items())
            prior, P = tracks[number]
            p, P = self.update(prior, P + np.diag((drift * sizes(prior)) ** 2), beat)
            misfit = self.misfit(p, beat)
            if afresh and misfit > SURPRISE * self.R and len(beat.y) > len(p):
                fresh = self.fit(afresh(beat), beat)
                if self.misfit(fresh[0], beat) < BETTER * misfit:
                    number, (p, P) = int(track.max()) + 1, fresh
            tracks.pop(number, None)
            tracks[number] = p, P  # last in the dictionary is last used
            if len(tracks) > TRACKS:
                del tracks[next(iter(tracks))]
            mean[k], std[k], track[k] = p, np.sqrt(np.diag(P)), number
        return Tracked(mean, std, track)
