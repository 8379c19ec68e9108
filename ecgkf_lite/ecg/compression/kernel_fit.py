"""Cut a recording into beats, and fit kernels to one beat with no knowledge of the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._arrays import Array, Indices
from ...models.kernel_tracker import LEAST_R, ROUGH_R, TRIAL_BEATS, Samples, Tracker
from ..beats.mean_beat import fit_beat
from ..beats.phase import cardiac_phase

HANDOVER = 0.65  # of the way to the next R peak, where its beat takes over: after T, and before P
LONGEST_TURN = 2.0  # times the median RR interval; a pause would squeeze a QRS out of sight
NARROWEST, WIDEST = 0.01, 1.5  # rad; from a notch in a QRS to a sway of the baseline
TALLEST = 3.0  # times the signal's size; taller kernels could only cancel each other
WIDTHS_TRIED = np.geomspace(0.025, 0.8, 6)  # rad, for a new kernel; each is twice the last


def beats_and_phases(r_peaks: Indices, n: int) -> tuple[Indices, Array]:
    """The beat that each of n samples belongs to, and its phase from that beat's R peak, not wrapped.

    It is `cardiac_phase`, but runs on where that waits, so that kernels can draw what lies there too.
    """
    samples, rr = np.arange(n), np.diff(r_peaks)
    beat = np.searchsorted(r_peaks[:-1] + HANDOVER * rr, samples)
    usual = np.median(rr)
    turn = np.concatenate([[usual], np.minimum(rr, LONGEST_TURN * usual), [usual]])
    return beat, 2 * np.pi * (samples - r_peaks[beat]) / turn[np.searchsorted(r_peaks, samples)]


def walled(kernels: int, R: float) -> Tracker:
    """A tracker whose kernels may go anywhere in the beat."""
    lower = np.repeat([-TALLEST, NARROWEST, -np.inf], kernels)
    upper = np.repeat([TALLEST, WIDEST, np.inf], kernels)
    return Tracker(lower, upper, R)


def fit_alone(beat: Samples, kernels: int, R: float = ROUGH_R) -> Array:
    """Clifford's fit of one beat. Kernels are added where they explain most, and all refitted each time."""
    centres = [np.arange(beat.theta[0], beat.theta[-1] + width, width) for width in WIDTHS_TRIED]
    grid = np.array([np.repeat(WIDTHS_TRIED, [len(row) for row in centres]), np.concatenate(centres)])
    squares = ((beat.theta[:, None] - grid[1]) / grid[0]) ** 2
    atoms = np.exp(-0.5 * squares, out=np.zeros(squares.shape), where=squares < 25)
    energy = np.sum(atoms**2, axis=0) + 0.1  # or a kernel that no sample sees could have any height
    p, residual = np.empty((3, 0)), beat.y
    for count in range(1, kernels + 1):
        overlap = residual @ atoms
        best = np.argmax(overlap**2 / energy)
        tracker = walled(count, R)
        guess = np.column_stack([p, [overlap[best] / energy[best], *grid[:, best]]]).ravel()
        p = tracker.fit(np.clip(guess, tracker.lower, tracker.upper), beat)[0].reshape(3, -1)
        residual = tracker.residual(p.ravel(), beat)
    return p[:, np.argsort(p[2])].ravel()


@dataclass(frozen=True, eq=False)
class Prepared:
    """A recording as the tracker wants it: x = level + scale × the beats' y."""

    beats: list[Samples]
    level: float
    scale: float
    tracker: Tracker
    first: Array


def prepare(x: Array, r_peaks: Indices, kernels: int) -> Prepared:
    """The beats, a first state from the mean beat, and R: what kernels cannot draw even of a single beat."""
    usual = fit_beat(x, cardiac_phase(r_peaks, len(x)), kernels)
    number, phase = beats_and_phases(r_peaks, len(x))
    present = np.flatnonzero(~np.isnan(x) & (np.abs(phase) < 2 * np.pi))  # a kernel reaches no further
    parts = np.split(present, np.searchsorted(number[present], np.arange(1, len(r_peaks))))
    scale = float(np.median([np.ptp(x[part]) for part in parts if len(part)])) or float(np.nanstd(x))
    beats = [Samples(phase[part], (x[part] - usual.level) / scale) for part in parts]

    rough = walled(kernels, ROUGH_R)
    start = 2 * np.pi * (HANDOVER - 1)
    centres = start + (usual.centres - start) % (2 * np.pi)
    first = np.clip(np.concatenate([usual.heights / scale, usual.widths, centres]), rough.lower, rough.upper)
    usable = [beat for beat in beats if len(beat.y)]
    trials = usable[:: 1 + len(usable) // TRIAL_BEATS]
    R = float(np.median([rough.misfit(fit_alone(beat, kernels), beat) for beat in trials]))
    return Prepared(beats, usual.level, scale, walled(kernels, max(R, LEAST_R)), first)
