"""Judge by its shape what was chosen by its height: drop noise and lone P waves, and restore faint beats."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import find_peaks

from ..._arrays import Array, Indices
from ..preprocessing import windows

SHAPE_HALF = 0.1  # s on each side of a summit that are compared: a QRS and the quiet round it
SHAPE_RATE = 120  # Hz, at least, at which shapes are compared; more only takes longer
FLOOR_TIMES = np.linspace(0.04, 0.4, 10)  # s from a hump, at which its floor is read
FLOOR_RANK = 3  # of those readings, from the lowest: low enough to fall between the waves
NEIGHBOURS = 4  # humps on each side among which a shape may repeat; P and T waves may lie between

# Correlations between two shapes.
IDENTICAL = 0.98  # proves a beat by itself
ALIKE = 0.9  # two beats of one shape; humps of noise seldom reach it
ROUGHLY_ALIKE = 0.75  # the same in heavy noise

CLEAR = 3.0  # times the floor; humps of noise stay lower
CLEAN = 5.0  # times the floor; beside such beats, a stretch that shows none has lost its lead
FEWEST = 3  # clear beats that repeat, before anything is judged against them
SHARPEST = 0.95  # the quantile that stands for the sharpest beats, short of the rare artefact
LOW = 0.4  # of a QRS's height in either band; P waves stay lower
SMALL = 0.5  # of a QRS's size from peak to peak, likewise
BLUNT = 0.8  # of a QRS's sharpness, likewise
P_WAVE = (-0.32, -0.07)  # s from a summit, between which its P wave lies
P_MARGIN = 2.0  # times the usual P wave's size, for its own variation and the noise on it
PAUSE = 3.0  # s with only low humps; a shorter run of them is left to the rhythm
LONG_NOISE = 21  # humps; a shorter burst of noise has probably buried real beats
NEARLY_ALL = 0.8  # of those humps
BESIDE = 0.45  # s from a beat, within which its P and T waves lie
RAISED = 2.0  # times the usual height; the P and T waves of such a beat pass the threshold
ROOM = 0.6  # of the usual RR interval, which a restored beat leaves on each side
FASTEST = 0.06  # s between the beats of the smallest mammals
MOST_TWINS = 0.1  # skipped look-alikes for each beat found; with more, the rate is out of range
AT_THE_LIMIT = 1.15  # refractory periods between beats; at such a rate one skipped look-alike is no chance

Mask = NDArray[np.bool_]


class Humps:
    """What some humps of the envelope look like. `band` is the signal, and `sharp` a higher envelope."""

    def __init__(self, at: Indices, summits: Indices, band: Array, envelope: Array, sharp: Array, fs: float):
        self.at = at
        self.summits = summits
        self.fs = fs
        self.height = envelope[at]
        self.contrast = self.height / (_floor(envelope, at, fs) + 1e-300)
        self.edge = np.sqrt(np.maximum(sharp[at] ** 2 - _floor(sharp, at, fs) ** 2, 0))
        self.sharpness = self.edge / (self.height + 1e-300)
        rows = _cut(band, summits, fs, -SHAPE_HALF, SHAPE_HALF)
        self.size = np.ptp(rows, axis=1)
        self.shape = _unit(rows)
        self.repeats = np.zeros(len(at))  # the best correlation with a neighbour
        for lag in range(1, NEIGHBOURS + 1):
            alike = np.einsum("ij,ij->i", self.shape[lag:], self.shape[:-lag])
            self.repeats[lag:] = np.maximum(self.repeats[lag:], alike)
            self.repeats[:-lag] = np.maximum(self.repeats[:-lag], alike)


class UsualBeat:
    """What the sharpest humps that repeat have in common: they are QRS complexes, however few."""

    def __init__(self, humps: Humps, trusted: Mask, band: Array):
        edges = np.sort(humps.edge[trusted])
        model = trusted & (humps.edge >= LOW * min(np.quantile(edges, SHARPEST), edges[1 - FEWEST]))
        self._measure(humps, model, band)
        # Where the gain rose for a while, the sharpest are not the usual ones: most copies are far lower.
        copies = trusted & self.copies(humps)[0]
        if np.count_nonzero(humps.height[copies] < LOW * self.height) > max(copies.sum() / 2, FEWEST):
            self._measure(humps, copies, band)

    def _measure(self, humps: Humps, model: Mask, band: Array) -> None:
        self.shape = _unit(np.median(humps.shape[model], axis=0))
        self.height = np.quantile(humps.height[model], 0.25)
        self.size = np.median(humps.size[model])
        self.sharpness = np.median(humps.sharpness[model])
        self.contrast = np.median(humps.contrast[model])
        self.p_size = np.ptp(np.median(_cut(band, humps.summits[model], humps.fs, *P_WAVE), axis=0))

    def copies(self, humps: Humps) -> tuple[Mask, Mask]:
        """Which humps have this shape at any height: probably, and beyond doubt."""
        alike = humps.shape @ self.shape * (humps.sharpness > BLUNT * self.sharpness)
        certain = alike > IDENTICAL
        return certain | ((alike > ALIKE) & (humps.contrast > CLEAR)), certain


def usual_beat(humps: Humps, band: Array) -> UsualBeat | None:
    """None if too few humps are clear and repeat."""
    trusted = (humps.contrast > CLEAR) & (humps.repeats > ALIKE)
    return UsualBeat(humps, trusted, band) if trusted.sum() >= FEWEST else None


def real_beats(humps: Humps, usual: UsualBeat, n: int) -> Mask:
    """Which of the humps chosen in n samples are beats."""
    return ~(_in_pause(humps, usual, n) | _in_noise(humps, usual) | _beside_raised_beat(humps, usual))


def _in_pause(humps: Humps, usual: UsualBeat, n: int) -> Mask:
    """Where the humps stay low, each must show that it is a QRS, and no P wave or faint noise."""
    large = humps.size > min(SMALL * usual.size, P_MARGIN * usual.p_size)
    escape = large & (humps.repeats > ALIKE) & (humps.contrast > CLEAR)
    shown = (humps.height > LOW * usual.height) | usual.copies(humps)[0] | escape
    edges = np.concatenate([[0], humps.at[shown], [n]])
    return ~shown & (np.diff(edges)[np.cumsum(shown)] > PAUSE * humps.fs)


def _in_noise(humps: Humps, usual: UsualBeat) -> Mask:
    """Loud noise is told by lasting long, with nothing in it that stands clear or repeats."""

    def nearly_all(true: Mask) -> Mask:
        return uniform_filter1d(true.astype(float), LONG_NOISE, mode="reflect") > NEARLY_ALL

    alike = humps.shape @ usual.shape
    clear = humps.contrast > CLEAR
    noise = nearly_all((alike < ROUGHLY_ALIKE) & (humps.repeats < ALIKE)) & nearly_all(~clear)
    shown = (clear & (np.maximum(alike, humps.repeats) > ALIKE)) | (alike > IDENTICAL)
    return maximum_filter1d(noise, LONG_NOISE) & ~shown & (usual.contrast > CLEAN)


def _beside_raised_beat(humps: Humps, usual: UsualBeat) -> Mask:
    """The P and T waves of beats that a rise in gain has made far taller than their neighbours."""
    copy = usual.copies(humps)[0]
    raised = copy & (humps.height > RAISED * np.median(humps.height))
    close = np.diff(humps.at) < BESIDE * humps.fs
    beside = np.zeros(len(copy), bool)
    beside[1:] = close & raised[:-1] & (humps.height[1:] < LOW * humps.height[:-1])
    beside[:-1] |= close & raised[1:] & (humps.height[:-1] < LOW * humps.height[1:])
    return beside & ~copy


def in_holes(candidates: Indices, beats: Indices) -> Indices:
    """The candidates that lie where the rhythm leaves room for a beat."""
    rr = median_filter(np.diff(beats), LONG_NOISE, mode="reflect")
    room = ROOM * np.interp(candidates, beats[1:], np.minimum(rr, np.median(rr)))
    return candidates[np.abs(beats[nearest(beats, candidates)] - candidates) > room]


def faint_beats(others: Humps, usual: UsualBeat, beats: Indices) -> Indices:
    """The humps between `beats` that are small copies of them, as when the gain drops."""
    probable, certain = usual.copies(others)
    hole = np.searchsorted(beats, others.at)
    several = np.bincount(hole, probable, minlength=1)[hole] > 1  # one alone may be chance
    return others.at[certain | (probable & several)]


def too_fast(band: Array, summits: Indices, fs: float, refractory: float) -> bool:
    """Whether many complexes just like the beats lie too close to them to have been chosen."""
    half = round(FASTEST * fs)
    top = np.median(band[summits])
    others = find_peaks(band if top > 0 else -band, ROUGHLY_ALIKE * abs(top), distance=half)[0]
    apart = np.abs(summits[nearest(summits, others)] - others)
    others = others[(apart > half) & (apart < refractory * fs + half / 2)]
    most = max(MOST_TWINS * len(summits), FEWEST)
    if np.median(np.diff(summits)) < AT_THE_LIMIT * refractory * fs:
        most = 0
    if len(others) <= most:
        return False
    shape = _unit(np.median(windows(band, summits, half, half), axis=0))
    return bool(np.count_nonzero(_unit(windows(band, others, half, half)) @ shape > ALIKE) > most)


def nearest(marks: Indices, times: Indices) -> Indices:
    """For each time, the number of the nearest of some increasing marks."""
    return np.searchsorted((marks[1:] + marks[:-1]) / 2, times)


def _cut(x: Array, centres: Indices, fs: float, start: float, stop: float) -> Array:
    """One row of x for each centre, from `start` to `stop` seconds after it, thinned if fs is high."""
    offsets = np.arange(round(start * fs), round(stop * fs) + 1, max(1, int(fs / SHAPE_RATE)))
    return x.take(centres[:, None] + offsets, mode="clip")


def _unit(rows: Array) -> Array:
    """Rows of mean 0 and length 1, whose products are correlations."""
    rows = rows - rows.mean(axis=-1, keepdims=True)
    return rows / (np.linalg.norm(rows, axis=-1, keepdims=True) + 1e-300)


def _floor(envelope: Array, at: Indices, fs: float) -> Array:
    """The higher of the floors before and after each hump, so that noise beside quiet does not look clear."""
    offsets = np.round(FLOOR_TIMES * fs).astype(int)
    sides = [np.sort(envelope.take(at[:, None] + way * offsets, mode="clip")) for way in (-1, 1)]
    return np.maximum(*sides)[:, FLOOR_RANK]
