"""Sort beats into short runs of one shape, which can be averaged."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.stats import trim_mean

from ..._arrays import Array, Indices, ShortRepr
from ..preprocessing import band_pass, bridge_gaps, remove_baseline, windows, zero_phase
from .waves import RATE, TIME, between

ALIKE = 0.9  # 1 less the squared distance between two QRS complexes over the sum of their energies
RUN = 20  # beats; more lower the noise, and follow a change later
MOST_SHAPES = 30  # bounds the time spent on a noisy record
MOST_COMPARED = 200  # beats, about, among which the commonest shape is sought
SHAPE_BAND = (3.0, 30.0)  # Hz; the QRS, without the baseline or muscle noise
SHAPE_HALF = 0.1  # s on each side of the R peak that are compared
MOST_SHIFT = 0.06  # s between the notches of one QRS
ANTI_ALIAS = 0.4  # of RATE, where a faster recording is cut off
LEVEL = (-0.2, 0.398)  # s; each beat's mean over this stretch is its level
TRIM = 0.25  # of the beats at each extreme are left out of the average, so that artefacts are
CONTEXT = 2  # beats on each side of a run that also show its rhythm


@dataclass(frozen=True, repr=False, eq=False)
class Run(ShortRepr):
    """Beats of one shape, one in each row, sampled at TIME."""

    numbers: Indices  # among all the beats
    origins: Array  # s into the recording, where each has its time 0
    beats: Array
    average: Array
    rr_before: float  # s, the median
    rr_after: float
    unevenness: float  # the median change from one RR interval to the next, as a share of them


def runs_of(x: Array, fs: float, r_peaks: Indices) -> Iterator[Run]:
    """Every beat of x, in runs."""
    even = _resampled(x, fs)
    runs, anchors = runs_of_like_beats(even, RATE, np.round(r_peaks * RATE / fs).astype(np.intp))
    rr = np.diff(r_peaks) / fs
    before, after = np.append(rr[0], rr), np.append(rr, rr[-1])
    change = 2 * np.abs(after - before) / (after + before)
    for run in filter(len, runs):
        beats = windows(even, anchors[run], round(-TIME[0] * RATE), round(TIME[-1] * RATE))
        beats -= beats[:, between(*LEVEL)].mean(axis=1, keepdims=True)
        rhythm = before[run], after[run], change[max(run[0] - CONTEXT, 0) : run[-1] + CONTEXT + 1]
        yield Run(
            run, anchors[run] / RATE, beats, trim_mean(beats, TRIM), *(float(np.median(v)) for v in rhythm)
        )


def _resampled(x: Array, fs: float) -> Array:
    """x at RATE, with no baseline, gap or unit."""
    x = remove_baseline(bridge_gaps((x - np.nanmedian(x)) / np.nanstd(x)), fs)
    if fs > RATE:
        x = zero_phase(x, fs, ANTI_ALIAS * RATE, "lowpass")
    return map_coordinates(x, [np.arange(len(x) * RATE / fs) * fs / RATE], mode="nearest")


def runs_of_like_beats(x: Array, fs: float, r_peaks: Indices) -> tuple[list[Indices], Indices]:
    """The numbers of the beats in each run, and the sample at which each beat lines up with its fellows.

    A notched QRS has its highest sample now on one notch and now on the other, so R peaks will not do.
    """
    half, reach = round(SHAPE_HALF * fs), round(MOST_SHIFT * fs)
    band = band_pass(x, fs, SHAPE_BAND)
    wide = windows(band, r_peaks, half + reach, half + reach)
    shifted = np.lib.stride_tricks.sliding_window_view(wide, 2 * half + 1, axis=1)  # (beats, shifts, samples)
    energy = np.einsum("bsi,bsi->bs", shifted, shifted)
    anchors, free, runs = r_peaks.copy(), np.ones(len(r_peaks), bool), []
    for _ in range(MOST_SHAPES):
        if free.sum() < 2:
            break
        some = shifted[np.flatnonzero(free)[:: 1 + free.sum() // MOST_COMPARED], reach]
        size = np.sum(some**2, axis=1)
        alike = 2 * some @ some.T > ALIKE * (size + size[:, None])
        template = some[alike[np.argmax(alike.sum(axis=1))]].mean(axis=0)
        likeness = 2 * np.einsum("bsi,i->bs", shifted, template) / (energy + template @ template)
        members = np.flatnonzero(free & (likeness.max(axis=1) > ALIKE))
        anchors[members] += likeness[members].argmax(axis=1) - reach
        free[members] = False
        runs += np.array_split(members, max(1, round(len(members) / RUN)))
    return runs + list(np.flatnonzero(free)[:, None]), anchors
