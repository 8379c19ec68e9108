"""Find out whether a recording holds mains hum, and if so take it out with the Kalman notch."""

from __future__ import annotations

import numpy as np
from scipy.signal import welch

from .._arrays import Array
from ..models.mains import alias
from .mains import LOWEST, noise_ratio, track_line
from .preprocessing import bridge_gaps

MAINS = (50.0, 60.0)  # Hz
HARMONICS = 7  # higher ones are too weak to matter
SEGMENT = 2.0  # s of each periodogram: fine enough to show a line, and coarse enough to hold a wavering one
MOST_SEGMENTS = 300  # spread over a long record; bounds the time
NEAR = 1.0  # Hz from its nominal frequency, within which a line may lie
AROUND = (1.5, 6.0)  # Hz from a line: its neighbours, among which are harmonics of any heart rate
PROMINENCE = 4.0  # times the tallest neighbour; neither noise nor a steady heart's harmonics reach it
LEAST_SHARE = 5e-3  # of the power above LOWEST; fainter hum does less harm than a notch would
LEAST_HARMONIC = 2e-4  # the same for its harmonics, where the heart has less to lose
STRONG = 0.1  # of the power of the rest; the hum that careful recordings hold stays under 0.03
WIDTH = 2.0  # Hz; follows the wavering of real mains
PIECE = 1 << 18  # samples notched at once; bounds the memory
OVERLAP = 4.0  # s on each side of a piece: far longer than the notch remembers


def hum_lines(x: Array, fs: float) -> list[float]:
    """The frequencies in Hz at which one lead shows mains hum, strongest first. Empty if it has none."""
    length = round(SEGMENT * fs)
    if fs <= 2 * LOWEST or np.count_nonzero(~np.isnan(x)) < length:
        return []
    if len(x) > MOST_SEGMENTS * length:
        starts = np.linspace(0, len(x) - length, MOST_SEGMENTS).astype(int)
        x = x[starts[:, None] + np.arange(length)]
    rows = [bridge_gaps(row) for row in np.atleast_2d(x) if not np.isnan(row).all()]
    if not rows:
        return []
    frequency, power = welch(np.array(rows), fs, nperseg=length, nfft=4 * length)
    power = power.mean(axis=0)
    found: dict[float, float] = {}
    for mains in MAINS:
        nominal = [alias(multiple * mains, fs) for multiple in range(1, HARMONICS + 1)]
        lines = [_line(frequency, power, line) for line in nominal if line > LOWEST + NEAR]
        if any(share > LEAST_SHARE for _, share in lines[:3]):  # a recorder's notch may leave only harmonics
            found |= {line: share for line, share in lines if share > LEAST_HARMONIC}
    return sorted(found, key=lambda line: -found[line])


def _line(frequency: Array, power: Array, nominal: float) -> tuple[float, float]:
    """Where the spectrum peaks near `nominal`, and the share of the power there: 0 unless it is a line."""
    top = np.argmax(np.where(np.abs(frequency - nominal) <= NEAR, power, -1))
    distance = np.abs(frequency - frequency[top])
    neighbours = power[(distance >= AROUND[0]) & (distance <= AROUND[1])]
    if not power[top] > PROMINENCE * neighbours.max(initial=0):
        return nominal, 0.0
    return float(frequency[top]), float(power[distance <= NEAR].sum() / power[frequency > LOWEST].sum())


def without_hum(x: Array, fs: float) -> Array:
    """x less its mains hum, or x itself if it has none. Of shape (n,) or (n, leads); NaN stays NaN."""
    if x.ndim == 2:
        leads = list(x.T)
        cleaned = [without_hum(lead, fs) for lead in leads]
        untouched = all(new is old for new, old in zip(cleaned, leads, strict=True))
        return x if untouched else np.column_stack(cleaned)
    lines = hum_lines(x, fs)
    if not lines:
        return x
    result = np.empty(len(x))
    overlap = round(OVERLAP * fs)
    for k in range(0, len(x), PIECE):
        start = max(k - overlap, 0)
        result[k : k + PIECE] = _notched(x[start : k + PIECE + overlap], fs, lines)[k - start :][:PIECE]
    return result


def without_strong_hum(x: Array, fs: float) -> Array:
    """As `without_hum` for one lead, for jobs that faint hum does not upset."""
    quiet = without_hum(x, fs)
    return quiet if quiet is not x and np.nanvar(x - quiet) > STRONG * np.nanvar(quiet) else x


def _notched(x: Array, fs: float, lines: list[float]) -> Array:
    R = noise_ratio(x, fs, lines, centred=True)
    for line in lines:
        x = x - track_line(x, fs, line, WIDTH, R, smooth=True)
    return x
