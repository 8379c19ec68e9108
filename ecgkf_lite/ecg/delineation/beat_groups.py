"""Sort beats into short runs of one shape, which can be averaged."""

import numpy as np

from ..._arrays import Array, Indices
from ..preprocessing import windows, zero_phase

ALIKE = 0.9  # 1 less the squared distance between two QRS complexes over the sum of their energies
RUN = 20  # beats
MOST_SHAPES = 30


def runs_of_like_beats(x: Array, fs: float, r_peaks: Indices) -> tuple[list[Indices], Indices]:
    """The numbers of the beats in each run, and the sample at which each beat lines up with its fellows.

    A notched QRS has its highest sample now on one notch and now on the other, so R peaks will not do.
    """
    half, reach = round(0.1 * fs), round(0.06 * fs)
    band = zero_phase(x, fs, (3.0, min(30.0, 0.45 * fs)), "bandpass")
    wide = windows(band, r_peaks, half + reach, half + reach)
    shifted = np.lib.stride_tricks.sliding_window_view(wide, 2 * half + 1, axis=1)  # (beats, shifts, samples)
    energy = np.einsum("bsi,bsi->bs", shifted, shifted)
    anchors, free, runs = r_peaks.copy(), np.ones(len(r_peaks), bool), []
    for _ in range(MOST_SHAPES):
        if free.sum() < 2:
            break
        some = shifted[np.flatnonzero(free)[:: 1 + free.sum() // 200], reach]
        size = np.sum(some**2, axis=1)
        alike = 2 * some @ some.T > ALIKE * (size + size[:, None])
        template = some[alike[np.argmax(alike.sum(axis=1))]].mean(axis=0)
        likeness = 2 * np.einsum("bsi,i->bs", shifted, template) / (energy + template @ template)
        members = np.flatnonzero(free & (likeness.max(axis=1) > ALIKE))
        anchors[members] += likeness[members].argmax(axis=1) - reach
        free[members] = False
        runs += np.array_split(members, max(1, round(len(members) / RUN)))
    return runs + list(np.flatnonzero(free)[:, None]), anchors
