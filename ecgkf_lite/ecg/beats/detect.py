"""Find the R peaks: Pan and Tompkins's envelope, then the most plausible sequence of its peaks."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import find_peaks

from ..._arrays import Array, Indices, as_array
from .._compiled import best_predecessors
from ..hum import without_hum
from ..preprocessing import (
    NoBeatsError,
    as_ecg,
    as_rate,
    band_pass,
    bridge_gaps,
    windows,
    zero_phase,
)
from .impostors import flatten_t_waves, without_spikes
from .leads import vote, with_their_sum
from .rails import without_rails
from .shapes import CLEAN, Humps, faint_beats, in_holes, real_beats, too_fast, usual_beat

QRS_BAND = (6.0, 22.0)  # Hz; above most of the T wave and below most muscle noise
SHARP_BAND = (20.0, 45.0)  # Hz; a QRS reaches it, and P and T waves hardly do
REFRACTORY = 0.2  # s; a heart cannot beat again sooner
THRESHOLD = 0.35  # of the height of the beats nearby; lower finds smaller beats, and more noise
RHYTHM = 0.6  # the cost of an RR interval, per unit of |log(RR / usual RR)|
LONGEST_STRETCH = 1 << 22  # samples searched at once, three hours at 360 Hz; bounds the memory
OVERLAP = 60.0  # s on each side of a stretch: longer than the neighbourhood by which a beat is judged
SUMMIT_BAND = (1.0, 35.0)  # Hz; keeps the shape of a QRS, without the baseline or the mains

QRS_HALF = 0.05  # s; the envelope averages over twice this, about one QRS
RR_MEDIAN = 15  # beats that set the usual RR interval; more are steadier but follow the rate later
WEAKEST = -1  # log of height over threshold; rhythm alone cannot make a weaker hump a beat
STRONGEST = 1.5  # the same unit; a huge artefact counts for no more than a clear beat
LONGEST_RR = 2  # s; holds a beat even at 30 a minute
LEVEL_SPAN = 9  # s; longer ignores longer artefacts, but follows a change of gain later
FLOOR_SPAN = 5  # s; the same trade for the noise
FLOOR_QUANTILE = 0.3  # of the envelope; low enough to fall between the beats
BEATING_OVER_FLOOR = 3.5  # times the floor; a lower level is taken for a pause
BEATING_OVER_TALL = 0.02  # of the tall beats' level; less is a pause too, however quiet the floor
TALL_QUANTILE = 0.9  # of the level; the tall beats, short of the rare artefact
LEAST_BEATING = 0.2  # of the record; with less, it is noisy throughout and not paused
NOISE_MARGIN = 2.5  # times the floor; lifts the threshold in noise, trading missed beats for false
HIGHEST_THRESHOLD = 0.6  # of the level; noise must not lift the threshold past the beats
T_WAVE_WITHIN = 0.4  # s after a beat, where its T wave lies
T_WAVE_HEIGHT = 0.5  # of that beat's height; higher rejects taller T waves, and more early beats
TALLEST_BEAT = 1.3  # times the level; so that an artefact does not hide the beat after it
MOST_JUDGED = 1000  # beats, about; enough to tell an ECG from noise, and bounds the memory
CYCLE_LOW = 2.0  # Hz; cycles are compared without their baseline
LEAST_SHARPNESS = 0.02  # envelope over peak-to-peak size; a slow wave leaks less into the QRS band
CLEAR_CONTRAST = 2.5  # times the floor; humps this tall are beats whatever their shape
FAINT_CONTRAST = 1.3  # times the floor; humps this tall are beats if their shape repeats
LEAST_ALIKE = 0.35  # the correlation that counts as repeating; lower accepts more noise as an ECG
SUMMIT_REACH = 0.07  # s from the top of a hump to its summit: half a wide QRS
OPPOSITE = 2  # times larger on the other side, before a beat is taken to point the other way
SETTLING = 0.25  # s at each end, where what the notch leaves of pure hum looks like a beat
CLEAREST = 10  # times the floor; a lead that is clearer still is no surer

FAST_REMEDY = (
    "Check that fs is right. For a heart much faster than a human's, give fs / 4 as the rate "
    "(fs / 8 for a mouse): the sample indices hold all the same."
)
TOO_FAST = f"x has no heartbeats that can be counted: it repeats 300 times a minute or more. {FAST_REMEDY}"
NO_BEATS = f"x has no heartbeats that stand out from its noise. Check that it is an ECG. {FAST_REMEDY}"


class TooFastError(NoBeatsError):
    """The beats come too fast to be told apart."""


def find_r_peaks(x: ArrayLike, fs: float) -> Indices:
    """Find each beat's largest QRS deflection, in any unit and either polarity.

    The humps of Pan and Tompkins's envelope are the candidates. Viterbi's algorithm then chooses the
    sequence that best combines tall humps with an even rhythm. Last, each is judged by its shape.

    Parameters
    ----------
    x : array_like, shape (n,) or (n, leads)
        One lead or several, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.

    Returns
    -------
    ndarray of int, shape (beats,)
        Increasing sample indices. Several leads give one set, timed as in the clearest of them.

    Raises
    ------
    NoBeatsError
        If x is flat, too short, holds no beats, or beats about 300 times a minute or more.

    Notes
    -----
    Needs at least 2 s at 50 Hz or more. Tested from 100 to 2000 Hz, and from 20 to 240 beats a minute.
    For a faster heart give a fraction of the true rate as `fs`.

    Mains hum, pacemaker spikes and tall T waves are set aside first. A stretch with only P waves or
    noise gives no beats, provided that some clear beats elsewhere show what a QRS looks like. So a gap
    between peaks may be a pause, or a lead that is off: look at the signal. A few seconds of noise as
    large as the QRS can still give false beats. Several leads vote on each beat, each with a weight that
    says how clear it is just then.

    A stretch that is stuck at the highest or lowest value of x counts as missing. Filtering hides that, so
    give the samples as they were recorded. A pacemaker's spike that is no taller than the QRS can pass for
    a beat, below about 500 Hz. So can a P wave as tall as the QRS of its lead, even beside a better lead.
    A steady oscillation, as from a tremor, is not told from ventricular flutter.

    References
    ----------
    Pan, J. and Tompkins, W. J. (1985). A real-time QRS detection algorithm. IEEE Transactions on
    Biomedical Engineering 32(3), 230–236.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> len(ek.find_r_peaks(noisy, ecg.fs))
    10
    """
    leads = as_array(x, "x", missing=True)
    if leads.ndim != 2 or leads.shape[1] == 1:
        return _one_lead(leads, fs)[0]
    if not 0 < leads.shape[1] <= len(leads):
        raise ValueError(f"x must have shape (n,) or (n, leads), not {leads.shape}. Time is the first axis.")
    fs = as_rate(fs)
    found = []
    refusal = NoBeatsError("x has no samples: every lead is all NaN, or stuck at its limits.")
    usable = [lead for lead in without_rails(leads, fs).T if not np.isnan(lead).all()]
    for lead in with_their_sum(usable, fs, QRS_BAND):
        try:
            found.append(_one_lead(lead, fs))
        except NoBeatsError as error:
            refusal = refusal if isinstance(refusal, TooFastError) else error
    # A faint lead of a racing heart answers with every other beat. A clean one shows that the other is off.
    clean = any(np.median(clarity) > CLEAN**2 for _, clarity in found)
    if not found or (isinstance(refusal, TooFastError) and not clean):
        raise refusal
    return np.unique(np.clip(vote(found, fs), 0, len(leads) - 1))


def _one_lead(x: Array, fs: float) -> tuple[Indices, Array]:
    """The R peaks, and how clear each is. A long recording is searched in overlapping stretches."""
    x, fs = as_ecg(x, fs)
    edges = np.linspace(0, len(x), math.ceil(len(x) / LONGEST_STRETCH) + 1).astype(int)
    if len(edges) == 2:
        return _one_stretch(x, fs)
    peaks, clarity, rest = np.empty(0, np.intp), np.empty(0), REFRACTORY * fs
    for start, stop in pairwise(edges):
        first = max(start - round(OVERLAP * fs), 0)
        stretch = x[first : stop + round(OVERLAP * fs)]
        if np.isnan(stretch).all():
            continue
        try:
            found, clear = _one_stretch(stretch, fs)
        except TooFastError:
            raise
        except NoBeatsError:  # the lead is off
            continue
        found += first
        # Two stretches may place the beat at their border a sample apart.
        new = (found > max(start - rest, peaks.max(initial=-len(x)) + rest)) & (found < stop)
        peaks, clarity = np.append(peaks, found[new]), np.append(clarity, clear[new])
    if len(peaks) < 2:
        raise NoBeatsError(NO_BEATS)
    return peaks, clarity


def _one_stretch(x: Array, fs: float) -> tuple[Indices, Array]:
    x, fs = as_ecg(x, fs)
    x = without_rails(x, fs)
    present = ~np.isnan(x)
    x = x - np.nanmedian(x)
    notched = without_hum(x, fs)
    settling = 0 if notched is x else SETTLING * fs
    x = without_spikes(bridge_gaps(notched), fs)
    envelope, sharp = qrs_envelope(x, fs), qrs_envelope(x, fs, SHARP_BAND)
    band = band_pass(x, fs, SUMMIT_BAND)
    flatten_t_waves(envelope, sharp, x, fs)
    candidates = _humps(envelope, present, fs)
    beats = _by_height(envelope, present, candidates, fs)

    def look(at: Indices, like: Indices) -> Humps:
        if len(like) < 2:
            raise NoBeatsError(NO_BEATS)
        return Humps(at, _summits(band, at, fs, _polarity(band, like, fs)), band, envelope, sharp, fs)

    humps = look(beats, beats)
    if usual := usual_beat(humps, band):
        beats = beats[real_beats(humps, usual, len(x))]
        if len(beats) >= 2:
            beats = np.union1d(beats, faint_beats(look(in_holes(candidates, beats), beats), usual, beats))
        humps = humps if np.array_equal(beats, humps.at) else look(beats, beats)
    if too_fast(band, humps.summits, fs, REFRACTORY):
        raise TooFastError(TOO_FAST)
    inner = np.count_nonzero((beats >= settling) & (beats < len(x) - settling))
    if inner < 2 or not _stand_out(envelope, beats, humps.summits, x, fs):
        raise NoBeatsError(NO_BEATS)
    peaks, first = np.unique(humps.summits, return_index=True)
    # Like an inverse variance, but noise that happens to stand clear does not repeat.
    return peaks, (np.minimum(humps.contrast, CLEAREST) * humps.repeats**2)[first] ** 2


def _by_height(envelope: Array, present: NDArray[np.bool_], candidates: Indices, fs: float) -> Indices:
    """The candidates that best combine height among their neighbours with an even rhythm."""
    strength = _strength(envelope, present, candidates, fs)
    beats = candidates[strength > 0]
    if len(beats) < 2:
        return beats
    rr = median_filter(np.diff(beats), RR_MEDIAN, mode="reflect")
    plausible = strength > WEAKEST
    candidates, strength = candidates[plausible], strength[plausible]
    return candidates[best_sequence(candidates, strength, np.interp(candidates, beats[1:], rr))]


def qrs_envelope(x: Array, fs: float, edges: tuple[float, float] = QRS_BAND) -> Array:
    """Band-pass, square, average over a QRS's length, and take the root: one hump per beat."""
    power = uniform_filter1d(band_pass(x, fs, edges) ** 2, 2 * round(QRS_HALF * fs) + 1)
    return np.sqrt(np.maximum(power, 0))


def _humps(envelope: Array, present: NDArray[np.bool_], fs: float) -> Indices:
    padded = np.pad(envelope, 1)  # the zeros let a beat at the very edge count as a peak
    padded[1:-1] *= present
    return find_peaks(padded, distance=round(REFRACTORY * fs))[0] - 1


def _level_and_floor(
    envelope: Array, present: NDArray[np.bool_], candidates: Indices, fs: float
) -> tuple[Array, Array]:
    """The height of the beats around each candidate, and of the noise between them."""
    block = round(fs)
    end = np.count_nonzero(present) // block * block
    middle = np.flatnonzero(present)[block // 2 : end : block].copy()
    humps = envelope[present][:end].reshape(-1, block)  # one row for each second
    # The median over several seconds ignores an artefact.
    level = median_filter(maximum_filter1d(humps.max(axis=1), LONGEST_RR), LEVEL_SPAN, mode="reflect")
    floor = median_filter(
        np.quantile(humps, FLOOR_QUANTILE, axis=1, overwrite_input=True), FLOOR_SPAN, mode="reflect"
    )
    # In a pause the tallest humps are noise, so the level is carried across from where there are beats.
    beating = (level > BEATING_OVER_FLOOR * floor) & (
        level > BEATING_OVER_TALL * np.quantile(level, TALL_QUANTILE)
    )
    beating = beating if beating.mean() > LEAST_BEATING else np.ones_like(beating)
    return np.interp(candidates, middle[beating], level[beating]), np.interp(candidates, middle, floor)


def _strength(envelope: Array, present: NDArray[np.bool_], candidates: Indices, fs: float) -> Array:
    """The log of each candidate's height over its threshold: above 0, it is a beat on its own merits."""
    level, floor = _level_and_floor(envelope, present, candidates, fs)
    height = envelope[candidates]
    threshold = np.maximum(THRESHOLD * level, np.minimum(NOISE_MARGIN * floor, HIGHEST_THRESHOLD * level))
    # A lesser hump just after a beat is probably its T wave.
    soon = np.diff(candidates) < T_WAVE_WITHIN * fs
    threshold[1:] = np.maximum(
        threshold[1:], T_WAVE_HEIGHT * soon * np.minimum(height[:-1], TALLEST_BEAT * level[1:])
    )
    return np.log(np.maximum(height, 1e-300) / np.maximum(threshold, 1e-300))


def best_sequence(times: Array | Indices, strength: Array, usual_rr: Array) -> list[int]:
    """The candidates whose strengths, less the cost of their rhythm, add up highest (Viterbi's algorithm)."""
    total, previous = best_predecessors(
        times.astype(float), np.minimum(strength, STRONGEST), usual_rr, RHYTHM
    )
    chosen = [int(np.argmax(total))]
    while previous[chosen[-1]] >= 0:
        chosen.append(int(previous[chosen[-1]]))
    return chosen[::-1]


def _stand_out(envelope: Array, beats: Indices, summits: Indices, x: Array, fs: float) -> bool:
    """Noise has humps too, but they barely clear their surroundings, and their shape does not repeat."""
    half = round(min(np.median(np.diff(beats)), fs) / 2)
    step = 1 + len(beats) // MOST_JUDGED
    beats, summits = beats[::step], summits[::step]
    floor = np.quantile(windows(envelope, beats, half, half), FLOOR_QUANTILE, axis=1)
    contrast = np.median(envelope[beats] / np.maximum(floor, 1e-9 * envelope[beats]))
    cycles = windows(zero_phase(x, fs, (CYCLE_LOW, QRS_BAND[1]), "bandpass"), summits, half, half)
    cycles /= np.linalg.norm(cycles, axis=1, keepdims=True) + 1e-300
    # The mean correlation between two different cycles.
    alike = (np.sum(cycles.sum(axis=0) ** 2) - len(cycles)) / max(len(cycles) * (len(cycles) - 1), 1)
    # A slow wave leaks a little into the QRS band, and repeats perfectly.
    sharp = (
        np.median(envelope[beats] / (np.ptp(windows(x, beats, half // 4, half // 4), axis=1) + 1e-300))
        > LEAST_SHARPNESS
    )
    chance = 1 / np.sqrt(len(beats))  # a few humps of noise can pass either test by luck
    clear = contrast > CLEAR_CONTRAST + 2 * chance
    repeating = contrast > FAINT_CONTRAST and alike > LEAST_ALIKE + chance / 2
    return bool(sharp and (clear or repeating))


def _polarity(band: Array, beats: Indices, fs: float) -> float:
    """1 if most beats point up, and -1 if down."""
    reach = round(SUMMIT_REACH * fs)
    near = windows(band, beats, reach, reach)
    return -1.0 if np.median(near.max(axis=1) + near.min(axis=1)) < 0 else 1.0


def _summits(band: Array, beats: Indices, fs: float, sign: float) -> Indices:
    """Move each beat to its extreme sample, on the side `sign` unless it plainly points the other way."""
    reach = round(SUMMIT_REACH * fs)
    near = sign * windows(band, beats, reach, reach)
    opposite = -near.min(axis=1) > OPPOSITE * near.max(axis=1)
    summits = beats - reach + np.where(opposite, near.argmin(axis=1), near.argmax(axis=1))
    return np.clip(summits, 0, len(band) - 1)
