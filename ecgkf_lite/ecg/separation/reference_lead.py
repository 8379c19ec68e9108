"""The part of a channel that is a copy of a reference ECG, with one gain for each octave.

Any two leads share a rhythm, so it proves little that their mean beats are alike. A reference is believed
only as far as its departures from its own mean beat turn up in the channel too.
"""

import numpy as np

from ..._arrays import Array, Indices
from ..preprocessing import remove_baseline
from .heart_estimate import BASELINE, ERROR_MARGIN, blocks_of_one_kind, blur, measure_beats

OCTAVES = (0.004, 0.008, 0.016, 0.032, 0.064, 0.128)  # s, widths of blur: from a QRS's detail to a T wave
MOST_SHARED = 0.5  # of the power in the channel's departures from its mean beat; more is suspect


def copy_of_reference(x: Array, ecg: Array, fs: float, r_peaks: Indices, kinds: Indices) -> Array:
    """What can be subtracted from x as a filtered `ecg`; zero if that lead says nothing about x."""
    x, ecg = remove_baseline(x, fs, BASELINE), remove_baseline(ecg, fs, BASELINE)
    seen = ~np.isnan(x + ecg)
    means = np.array([_mean_beats(lead, fs, r_peaks, kinds) for lead in (x, ecg)])
    rest = np.vstack([np.nan_to_num([x, ecg] - means), means])
    starts = np.append(0, (r_peaks[1:] + r_peaks[:-1] + 1) // 2)
    copy = np.zeros(len(x))
    shared, total = 0.0, 0.0
    for width in (*OCTAVES, None):  # the last band takes all that is left
        slower = blur(rest, width * fs) if width else np.zeros_like(rest)
        octave, rest = rest - slower, slower
        x_change, ecg_change, x_mean, ecg_mean = octave * seen
        slope = _slope(x_change, ecg_change, starts)
        shared += slope**2 * (ecg_change @ ecg_change)
        total += x_change @ x_change
        # What the two share at a higher gain than their mean beats do, or at the other sign, is not heart.
        limit = _ratio(x_mean @ ecg_mean, ecg_mean @ ecg_mean)
        copy += np.clip(slope, min(limit, 0), max(limit, 0)) * (octave[1] + octave[3])
    # A lead that explains most of the channel may have picked the channel up, or be the channel itself.
    return copy if shared < MOST_SHARED * total else np.zeros(len(x))


def _mean_beats(x: Array, fs: float, r_peaks: Indices, kinds: Indices) -> Array:
    """x with each beat replaced by the mean of its kind."""
    means = np.zeros(len(x))
    for block in blocks_of_one_kind(kinds):
        found = measure_beats(x, fs, r_peaks, block)
        means += found.paint(np.zeros_like(found.z))
    return means


def _slope(y: Array, x: Array, starts: Indices) -> float:
    """The least-squares slope of y on x, kept as far as it clears its own error, as the mean beat is."""
    slope = _ratio(y @ x, x @ x)
    # Neighbouring samples are far from independent, so the error is judged from whole beats.
    by_beat = np.add.reduceat((y - slope * x) * x, starts)
    return slope * max(1 - ERROR_MARGIN * _ratio(by_beat @ by_beat, (y @ x) ** 2), 0)


def _ratio(above: Array | float, below: Array | float) -> float:
    return float(above / below) if below else 0.0
