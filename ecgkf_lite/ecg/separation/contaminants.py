"""Take the heart out of a channel that was meant to record something else."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Indices, ShortRepr, as_signal
from ..beats.detect import find_r_peaks
from ..beats.phase import align_peaks, as_peaks
from ..preprocessing import NoBeatsError, as_ecg, bridge_gaps, windows, zero_phase
from .heart_estimate import FEWEST, estimate_heart
from .reference_lead import copy_of_reference

ALIKE = 0.9  # the correlation between two QRS complexes of one kind


@dataclass(frozen=True, repr=False, eq=False)
class WithoutHeart(ShortRepr):
    """A channel split in two, in its own unit: `signal + heart` is the input."""

    signal: Array  # (n,); NaN where the input is
    heart: Array  # (n,), what was subtracted
    r_peaks: Indices  # as used: each moved by up to 20 ms to line up with the others


def remove_ecg(
    x: ArrayLike, fs: float, ecg: ArrayLike | None = None, r_peaks: ArrayLike | None = None
) -> WithoutHeart:
    """One channel of EEG, EMG or the like, less the heartbeat that it picked up.

    Give either `ecg`, any lead recorded on the same clock as x, or the sample indices `r_peaks`. They say
    when the heart beats; what it looks like in x is learnt from x. Where x also follows the changes of `ecg`
    from beat to beat, that lead is subtracted first, with any baseline wander that the two share. NaN marks
    a missing sample.
    """
    x, fs = as_ecg(x, fs)
    if (ecg is None) == (r_peaks is None):
        raise ValueError("Give either ecg or r_peaks, to say when the heart beats. If x shows it, use ecg=x.")
    if r_peaks is not None:
        guide, peaks = x, np.unique(np.round(as_peaks(r_peaks, len(x))).astype(np.intp))
    else:
        guide = as_signal(np.asanyarray(ecg), "ecg")
        if len(guide) != len(x):
            raise ValueError(f"ecg has {len(guide)} samples but x has {len(x)}. Resample ecg to x's rate.")
        try:
            peaks = find_r_peaks(guide, fs)
        except NoBeatsError:
            raise NoBeatsError(
                "ecg has no heartbeats that stand out. Give another lead, or r_peaks."
            ) from None
    if len(peaks) < FEWEST:
        name = "r_peaks" if ecg is None else "ecg"
        raise NoBeatsError(
            f"{name} has {len(peaks)} beats, but a mean beat needs {FEWEST}. Give a longer stretch."
        )
    peaks, kinds = sort_beats(guide, fs, peaks)
    copy = np.zeros(len(x)) if ecg is None else copy_of_reference(x, guide, fs, peaks, kinds)
    heart = copy + estimate_heart(x - copy, fs, peaks, kinds)
    return WithoutHeart(x - heart, heart, peaks)


def sort_beats(guide: Array, fs: float, r_peaks: Indices) -> tuple[Indices, Indices]:
    """The peaks aligned on `guide`, and a number for each beat's shape there.

    If the beats do not stand out, both would follow the guide's noise, so neither is tried.
    """
    band, half = zero_phase(bridge_gaps(guide), fs, (3.0, 20.0), "bandpass"), round(0.1 * fs)
    between = np.median(np.sum(windows(band, (r_peaks[1:] + r_peaks[:-1]) // 2, half, half) ** 2, axis=1))
    if np.median(np.sum(windows(band, r_peaks, half, half) ** 2, axis=1)) <= 4 * between:
        return r_peaks, np.zeros(len(r_peaks), np.intp)
    aligned = np.unique(np.round(align_peaks(guide, fs, r_peaks)).astype(np.intp))
    beats = _unit(windows(band, aligned, half, half))
    rest, shapes = beats[:: 1 + len(beats) // 1000], [_unit(np.median(beats, axis=0))]
    while len(rest := rest[rest @ shapes[-1] < ALIKE]):
        alike = rest @ rest.T > ALIKE
        largest = alike[alike.sum(axis=1).argmax()]
        if largest.sum() < 3:  # one odd beat may be an artefact
            break
        shapes.append(_unit(rest[largest].mean(axis=0)))
        rest = rest[~largest]
    match = beats @ np.transpose(shapes)
    # The mean of one or two beats would be the channel itself, so such a kind joins its nearest.
    sizes = np.bincount(match.argmax(axis=1), minlength=len(shapes))
    return aligned, match[:, sizes >= min(3, sizes.max())].argmax(axis=1)


def _unit(rows: Array) -> Array:
    return rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-300)
