"""Hide what is as tall as a QRS but is none, before beats are sought: pacemaker spikes and tall T waves."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import find_peaks

from ..._arrays import Array, Indices
from ..preprocessing import bridge_gaps, windows
from .shapes import Mask

SPIKE_HALF = 0.005  # s from the top of a pacemaker's spike to its foot, once a recorder has blurred it
SLOWEST_FOR_SPIKES = 120.0  # Hz; any slower, and a QRS is itself one sample wide
SPIKE_OVER_USUAL = 10  # times the mean bend of the signal, which noise does not reach
SPIKE_OVER_SIDES = 6  # times the movement beside it; a QRS is still falling there
BEAT_WITHIN = 1.5  # s; most stretches this long hold a beat

CLOSEST = 0.2  # s between two sharp deflections that count separately
SHARP = 0.4  # of the sharpest deflections nearby; from there on it is a QRS
NEARBY = 9  # beats that show what is usual
T_WAVE = (0.13, 0.55)  # s after a QRS, within which its T wave peaks
T_HALF = 0.2  # s; half the hump of a T wave
TALL = 0.3  # of its QRS's hump; a lower T wave is under the threshold anyway
BLUNT = 0.4  # of its QRS's sharpness; a T wave has less
SAME_DELAY = 0.04  # s by which its delay varies among neighbours; an early beat differs more
SAME_HEIGHT = 1.5  # times its usual height, likewise
CLEAR = 4.0  # times the noise, for a QRS whose sharpness can be judged
QRS_HALF = 0.08  # s; half the hump of a QRS
SMOOTHING = 0.04  # s; takes the noise off a T wave and leaves its height
OWN_T_WAVE = (0.16, 0.36)  # s after an ectopic beat, where it has a T wave of its own
OWN_T_HEIGHT = 0.2  # of that beat's size; the P wave that follows a tall T wave is smaller


def without_spikes(x: Array, fs: float) -> Array:
    """x with a straight line across each deflection too narrow for a QRS."""
    if fs < SLOWEST_FOR_SPIKES:
        return x
    half = int(np.ceil(SPIKE_HALF * fs))
    bend = x[2 * half :] + x[: -2 * half]
    bend /= 2
    bend -= x[half:-half]
    np.abs(bend, out=bend)
    tops = find_peaks(bend, SPIKE_OVER_USUAL * bend.mean(), distance=2 * half + 1)[0] + half
    near = windows(x, tops, 2 * half, 2 * half)
    before, after = near[:, : half + 1], near[:, -half - 1 :]
    # A spike may be biphasic, so its second lobe is allowed on one side.
    movement = np.sort([np.ptp(before, axis=1), np.ptp(after, axis=1)], axis=0)[0]
    movement = np.maximum(movement, np.abs(near[:, 0] - near[:, -1]) / 2)
    height = np.minimum(np.abs(x[tops] - before[:, -1]), np.abs(x[tops] - after[:, 0]))
    narrow = height > SPIKE_OVER_SIDES * movement
    if not narrow.any():
        return x
    # A thin QRS can pass that test by luck, but is then no taller than those that are left.
    block = min(round(BEAT_WITHIN * fs), len(x))
    rest = _bridged(x, tops[narrow], 2 * half)[: len(x) // block * block].reshape(-1, block)
    return _bridged(x, tops[narrow & (height > np.median(np.ptp(rest, axis=1)))], 2 * half)


def _bridged(x: Array, centres: Indices, half: int) -> Array:
    x = x.copy()
    x[np.clip(centres[:, None] + np.arange(1 - half, half), 0, len(x) - 1)] = np.nan
    return bridge_gaps(x)


def flatten_t_waves(envelope: Array, sharp: Array, x: Array, fs: float) -> None:
    """Cut from `envelope` each tall, blunt hump that follows beat after beat alike.

    `sharp` is the envelope of a higher band, which a T wave does not reach.
    """
    tops = find_peaks(sharp, distance=round(CLOSEST * fs))[0]
    if len(tops) < 2:
        return
    level = median_filter(maximum_filter1d(sharp[tops], NEARBY), 2 * NEARBY + 1, mode="reflect")
    beats = tops[sharp[tops] > SHARP * level]
    delays = np.arange(round(T_WAVE[0] * fs), round(T_WAVE[1] * fs), max(1, round(fs / 100)))
    room = np.diff(beats, append=len(x) + delays[0]) - delays[0]
    after = envelope.take(beats[:, None] + delays, mode="clip") * (delays < room[:, None])
    middle = after**2 @ delays / (np.sum(after**2, axis=1) + 1e-300)  # a T wave's hump has several tops
    humps = np.minimum(beats + middle.astype(int), len(x) - 1)
    noise = np.median(sharp.take(beats[:, None] + delays, mode="clip"), axis=1)
    edge = np.sqrt(np.maximum(sharp[humps] ** 2 - noise**2, 0))
    height = after.max(axis=1) / (envelope[beats] + 1e-300)
    t_wave = (height > TALL) & (edge < BLUNT * sharp[beats] * height)
    t_wave &= np.abs(middle - median_filter(middle, NEARBY, mode="reflect")) < SAME_DELAY * fs
    t_wave &= height < SAME_HEIGHT * median_filter(height, NEARBY, mode="reflect")
    usual = _mostly(t_wave & (sharp[beats] > CLEAR * noise))
    if not usual.any():
        return
    usual &= ~_mostly(_has_own_t_wave(x, humps, beats + room, fs))  # as in bigeminy
    rest = round(QRS_HALF * fs)
    stops = np.minimum(humps + round(T_HALF * fs), beats + room + delays[0] - rest)
    for k in np.flatnonzero(usual & t_wave):
        hump = envelope[beats[k] + rest : stops[k]]
        np.minimum(hump, TALL / 2 * envelope[beats[k]], out=hump)


def _mostly(true: Mask) -> Mask:
    return median_filter(true.astype(np.uint8), NEARBY, mode="reflect").astype(bool)


def _has_own_t_wave(x: Array, humps: Indices, stops: Indices, fs: float) -> Mask:
    """Whether a large wave follows each hump before `stops`, where the next beat is near."""
    start, stop = (round(seconds * fs) for seconds in OWN_T_WAVE)
    x = uniform_filter1d(x, round(SMOOTHING * fs))
    size = np.ptp(windows(x, humps, start, start), axis=1)
    later = x.take(np.minimum(humps[:, None] + np.arange(start, stop), stops[:, None]), mode="clip")
    return np.ptp(later, axis=1) > OWN_T_HEIGHT * size
