"""Learn the few shapes that the beats of a block are made of. Only the writer needs this."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal.windows import tukey

from ...._arrays import Array
from ...beats.detect import find_r_peaks
from ...beats.phase import align_peaks
from ...preprocessing import windows, zero_phase
from .block import (
    LEVELS,
    MOST_SHAPES,
    NO_BEATS,
    Beats,
    Shape,
    overlap_add,
    write_bands,
    write_series,
    write_shape,
)
from .stream import PRICE, Writer
from .wavelet import Integers, analyse

BEFORE, AFTER = 0.45, 0.75  # a shape's span about its R peak, in RR intervals: from before P to after T
LONGEST_RR = 0.9  # s: a slower heart has a longer pause, not a longer beat
# Slow waves cost the residual few bits, so shapes are fitted to what lies above one of these, in Hz.
CUTOFFS = (1.3, 5.0)
COARSER = 1.2  # one unit of a weight moves a beat by this many steps of the residual
TAPER = 0.15  # the share of a shape that fades in and out: more softens its ends, and cuts into its waves
REFINEMENTS = 3  # rounds of fitting a shape and its weights in turn; more cost time
MOST_WEIGHT = 2**21  # so that the difference of two weights is a value that the stream can hold


def find_beats(x: Array, fs: float) -> Integers:
    """The beats of x, lined up with one another; none if it is no ECG."""
    try:
        return np.unique(np.round(align_peaks(x, fs, find_r_peaks(x, fs))).astype(np.int64))
    except ValueError:
        return NO_BEATS


def learn_beats(x: Array, fs: float, step: float, positions: Integers) -> Beats:
    """Add shapes one at a time, each fitted to what the others leave, while that shrinks the file."""
    best = Beats(NO_BEATS, 0)
    if len(positions) < 2:
        return best
    rr = min(float(np.median(np.diff(positions))), LONGEST_RR * fs)
    before, after = round(BEFORE * rr), round(AFTER * rr)
    lowest = _cost(Writer(), x, NO_BEATS, step)
    beats = Beats(positions, before)
    left = x
    written = Writer()
    write_series(written, np.diff(positions, prepend=0))
    # The first shape is the usual beat. A median finds the line that it stands on, so its ends are near 0.
    upright = x - median_filter(x, int(rr))
    for count in range(MOST_SHAPES):
        tried = []
        for cutoff in CUTOFFS:
            start = zero_phase(left, fs, cutoff, "highpass") if count else upright
            if new := _quantise(*_fit(left, start, positions, before, after, cutoff / fs), step):
                rest = left - Beats(positions, before, (new,)).draw(len(x))
                writer = written.rehearsal()
                write_shape(writer, new)
                tried.append((_cost(writer.rehearsal(), rest, positions, step), new, rest, writer))
        if not tried:
            break
        cost, new, left, written = min(tried, key=lambda trial: trial[0])
        beats = Beats(positions, before, (*beats.shapes, new))
        if cost < lowest:
            lowest, best = cost, beats
        elif count:  # with beats of two kinds, one shape may not pay where two do
            break
    return best


def _fit(
    x: Array, start: Array, positions: Integers, before: int, after: int, cutoff: float
) -> tuple[Array, Array]:
    """The principal component of the beats of `start`, refined against x, in which they overlap."""
    taper = tukey(before + after + 1, TAPER)

    def rows(signal: Array) -> Array:
        return windows(np.pad(signal, 1), positions + 1, before, after)

    def misfit() -> Array:
        drawn = overlap_add(positions - before, weights, shape, len(x))
        return rows(zero_phase(x - drawn, 1, cutoff, "highpass"))

    beats = rows(start) * taper
    weights = np.linalg.svd(beats, full_matrices=False)[0][:, 0]
    weights = np.copysign(1, weights.sum()) * weights
    shape = weights @ beats
    for _ in range(REFINEMENTS if shape.any() else 0):
        shape = shape + taper * (weights @ misfit()) / (weights @ weights)
        weights = weights + misfit() @ shape / (shape @ shape)
    return weights, shape


def _quantise(weights: Array, shape: Array, step: float) -> Shape | None:
    """Round both so that each rounding harms the signal about as much as one in the residual does."""
    whole = np.clip(np.round(weights * np.linalg.norm(shape) / (COARSER * step)), -MOST_WEIGHT, MOST_WEIGHT)
    if not whole.any():
        return None
    fine = max(1, round(step / np.linalg.norm(whole)))
    bands = analyse(shape * (weights @ whole) / (whole @ whole) / fine, LEVELS)
    return Shape(write_bands(Writer(), bands), fine, whole.astype(np.int64))


def _cost(writer: Writer, residual: Array, positions: Integers, step: float) -> float:
    """The bits that have been written once the residual is, plus the bits that the error left is worth."""
    bands = analyse(residual / step, LEVELS)
    sent = write_bands(writer, bands, positions)
    return writer.bits + float(np.sum((np.concatenate(bands) - np.concatenate(sent)) ** 2)) / PRICE
