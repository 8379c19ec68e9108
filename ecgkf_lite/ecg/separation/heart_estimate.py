"""The heart's part of a channel: the mean beat, reshaped for each beat by a Kalman smoother.

Beat j is the mean beat plus a few fixed shapes, with weights x[j]. Least squares measures the weights as
z[j] = x[j] + v[j], and a smoother that takes one step per beat decides how much of that to believe.
No state stands for the rest of the channel, so the estimate has nothing with which to follow it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.special import expit

from ..._arrays import Array, Indices, ShortRepr, as_array, as_signal, positive
from ...filters import LinearModel, kalman_filter, smooth
from ..beats.phase import CLOSEST, as_whole_numbers, as_whole_peaks
from ..hum import without_strong_hum
from ..preprocessing import bridge_gaps, remove_baseline, windows
from .kernel_estimate import kernel_estimate

METHODS = ("weights", "mean", "eks2", "ekf2", "kernels")
BASELINE = 0.25  # Hz; what is slower is never the heart's
DECOYS = (0.3, 0.4, 0.5, 0.6, 0.7)  # where no QRS is, in RR intervals after each R peak
FEWEST = 5  # beats; the mean of fewer holds too much of the channel itself
BLOCK = 300  # beats at most share a mean beat, since posture changes it

MOST_CARRIED = 0.95  # of a weight, from one beat to the next; below 1, so that every weight can change
LONGEST_RR = 1.2  # s; a slower heart only rests longer between its beats
BEFORE = 0.45  # RR intervals before the peak: the P wave and its fade
AFTER = 0.8  # RR intervals after it: the T wave and its fade
LEAD_IN = 0.35  # RR intervals before its peak at which a beat takes over, ahead of its P wave
LEAD_OUT = 0.75  # RR intervals after its peak at which a beat ends, if no other follows
FADE = 0.06  # RR intervals; longer hides the join better, and mixes more of two beats
NARROWING_RR = 0.7  # s; at shorter RR intervals the waves are taken to narrow in proportion
QRS_START = 0.07  # s before the peak
QRS_END = 0.08  # s after the peak
QRS_EDGE = 0.008  # s over which the QRS's shapes give way to those of P and T
T_BLUR = 0.02  # s; a T wave is slow, so the quick part of its slope is noise
LOPSIDED = 0.02  # s over which the lopsided shape changes sign: within the R wave
MISFIT_FLOOR = 0.5  # of the median; so few samples must not persuade us that a beat is noiseless
FINEST_BLUR = 0.5  # samples; parts the highest octave from the rest
WIDEST_BLUR = 0.06  # s; what is slower than this forms one last band
LEAST_REACH = 0.005  # s over which power is judged; longer is steadier, but blunts the QRS
ERROR_MARGIN = 2  # times the error, since chance alone often lifts the power above it
LEAST_FREEDOM = 0.1  # degrees of freedom, where only one beat is seen
EXACT_BLUR = 2  # samples; up to this width a true Gaussian is quick enough


@dataclass(frozen=True, repr=False, eq=False)
class BeatWeights(ShortRepr):
    """What least squares finds in each beat of a channel, and between the beats.

    Attributes
    ----------
    mean : ndarray, shape (window,)
        The mean beat, in the channel's unit.
    shapes : ndarray, shape (window, d)
        The ways in which a beat may depart from it, as orthonormal columns.
    z : ndarray, shape (beats, d)
        The weight of each shape in each beat; NaN where the QRS is missing.
    decoys : ndarray, shape (places, d)
        The same measurement where there is no beat.
    noisiness : ndarray, shape (beats,)
        The noise power around each beat, over its average.
    samples : ndarray of int, shape (beats, window)
        Where each beat lies in the channel.
    share : ndarray, shape (beats, window)
        How much of each of those samples belongs to that beat.
    n : int
        The length of the channel.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> x = ek.remove_baseline(ecg.signal, ecg.fs)
    >>> beats = ek.ecg.measure_beats(x, ecg.fs, ecg.r_peaks)
    >>> beats.z.shape
    (10, 7)
    """

    mean: Array
    shapes: Array
    z: Array
    decoys: Array
    noisiness: Array
    samples: Indices
    share: Array
    n: int

    def paint(self, weights: ArrayLike) -> Array:
        """The channel that holds nothing but beats with these weights.

        Parameters
        ----------
        weights : array_like, shape (beats, d) or (d,)
            The weight of each shape in each beat, or in all. NaN counts as 0, which gives the mean beat.

        Returns
        -------
        ndarray, shape (n,)
            The beats, each fading into the next.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
        >>> x = ek.remove_baseline(ecg.signal, ecg.fs)
        >>> beats = ek.ecg.measure_beats(x, ecg.fs, ecg.r_peaks)
        >>> ek.ecg.snr(x, beats.paint(beats.z)) > 10
        True
        """
        weights = as_array(weights, "weights", missing=True)
        if weights.shape not in (self.z.shape, self.z.shape[1:], (1, self.z.shape[1])):
            raise ValueError(
                f"weights must have shape {self.z.shape}, a row for each beat, not {weights.shape}."
            )
        beats = self.mean + np.nan_to_num(weights) @ self.shapes.T
        return np.bincount(self.samples.ravel(), (self.share * beats).ravel(), self.n).astype(float)


def estimate_heart(
    x: ArrayLike, fs: float, r_peaks: ArrayLike, kinds: ArrayLike | None = None, *, method: str = "weights"
) -> Array:
    """The part of a channel that beats at `r_peaks`.

    By default `measure_beats` gives the weights z of a few shapes in each beat j, and a Kalman smoother
    decides how much of them to believe::

        weights[j] = F weights[j-1] + w[j]
        z[j] = weights[j] + v[j]

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    r_peaks : array_like, shape (beats,)
        Increasing sample indices. Floats must be whole numbers.
    kinds : array_like, shape (beats,), optional
        A whole number for each beat. Each kind gets a mean beat of its own.
    method : {"weights", "mean", "eks2", "ekf2", "kernels"}, optional
        "weights" is the smoother above, and "mean" its mean beat with every weight at zero. "ekf2" is the
        published two-state filter, "eks2" its smoother, and "kernels" their average beat with no filter.
        These three have one beat shape for the whole channel, whatever `kinds` says.

    Returns
    -------
    ndarray, shape (n,)
        The heart, in the unit of x, with no baseline. It runs on through gaps.

    Notes
    -----
    It needs two peaks, but the mean of fewer than five beats holds much of the channel itself.
    At most 300 beats share a mean beat. The peaks are used as given; `remove_ecg` aligns and sorts them.
    Strong mains hum, with over a tenth of the power of the rest, is kept out of the heart.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> noisy = ek.add_noise(ecg.signal, snr=10, rng=1)
    >>> heart = ek.ecg.estimate_heart(noisy, ecg.fs, ecg.r_peaks)
    >>> ek.ecg.snr(ek.remove_baseline(ecg.signal, ecg.fs, 0.25), heart) > 10
    True
    """
    x, fs, r_peaks = _checked(x, fs, r_peaks)
    return heart_in(without_strong_hum(x, fs), fs, r_peaks, kinds, method=method)


def heart_in(
    x: ArrayLike, fs: float, r_peaks: ArrayLike, kinds: ArrayLike | None = None, *, method: str = "weights"
) -> Array:
    """`estimate_heart` with no search for hum, for a channel that has been cleared of it."""
    x, fs, r_peaks = _checked(x, fs, r_peaks)
    kinds = as_kinds(kinds, len(r_peaks))
    check_method(method)
    x = remove_baseline(x, fs, BASELINE)
    if method not in ("weights", "mean"):
        return kernel_estimate(x, fs, r_peaks, method)
    heart = np.zeros(len(x))
    for block in blocks_of_one_kind(kinds):
        found = measure_beats(x, fs, r_peaks, block)
        weights = np.zeros_like(found.z)
        if method == "weights":
            model = weight_model(found.z, found.decoys, found.noisiness)
            weights = smooth(kalman_filter(model, found.z)).mean
        heart += found.paint(weights)
    return heart


def check_method(method: str) -> None:
    """Refuse a name that `estimate_heart` does not know."""
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}.")


def blocks_of_one_kind(kinds: Indices) -> Iterator[Indices]:
    """The numbers of the beats that share each mean beat."""
    for kind in np.unique(kinds):
        beats = np.flatnonzero(kinds == kind)
        yield from np.array_split(beats, -(-len(beats) // BLOCK))


def weight_model(z: Array, decoys: Array, noisiness: Array) -> LinearModel:
    """Each weight as an AR(1) process from beat to beat, seen in noise as strong as at the decoys."""
    z = np.nan_to_num(z)
    noise = np.mean(decoys**2, axis=0)
    chance = noise * (1 + np.sqrt(2 / len(z)))  # what noise alone would give, and one standard error more
    spread = np.maximum(np.mean(z**2, axis=0) - chance, 0)
    carried = np.sum(z[1:] * z[:-1], axis=0) / len(z)
    F = np.clip(np.divide(carried, spread, out=np.zeros_like(spread), where=spread > 0), 0, MOST_CARRIED)
    R = noisiness[:, None, None] * np.diag(noise)
    d = len(noise)
    return LinearModel(np.diag(F), np.eye(d), np.diag((1 - F**2) * spread), R, np.zeros(d), np.diag(spread))


def measure_beats(
    x: ArrayLike, fs: float, r_peaks: ArrayLike, chosen: ArrayLike | None = None
) -> BeatWeights:
    """The mean beat of a channel, and how each beat departs from it.

    Seven shapes are fitted to each beat by least squares: a taller, a later, a wider and a lopsided QRS, a
    taller and a later T wave, and a taller P wave. They are made orthonormal in that order.

    Parameters
    ----------
    x : array_like, shape (n,)
        One channel with no baseline or hum, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    r_peaks : array_like, shape (beats,)
        Increasing sample indices. Floats must be whole numbers.
    chosen : array_like, optional
        The beats to measure, as indices into `r_peaks` or as a mask. All, by default.

    Returns
    -------
    BeatWeights
        The mean beat, the shapes and their weights.

    Notes
    -----
    It needs two peaks, but the mean of fewer than five beats holds much of the channel itself.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> x = ek.remove_baseline(ecg.signal, ecg.fs)
    >>> beats = ek.ecg.measure_beats(x, ecg.fs, ecg.r_peaks)
    >>> print(beats.mean.max() > 0.8 * x.max())
    True
    """
    x, fs, r_peaks = _checked(x, fs, r_peaks)
    chosen = _as_chosen(chosen, len(r_peaks))
    n = len(x)
    rr = min(float(np.median(np.diff(r_peaks))), LONGEST_RR * fs)
    before, after = round(BEFORE * rr), round(AFTER * rr)
    offsets = np.arange(-before, after + 1)
    peaks = r_peaks[chosen]
    samples = peaks[:, None] + offsets
    share = _shares(r_peaks, offsets, rr)[chosen] * (samples >= 0) * (samples < n)
    samples = np.clip(samples, 0, n - 1)
    seen = share * ~np.isnan(x[samples])
    mean = _mean_beat(bridge_gaps(x)[samples], seen, fs)

    left = np.nan_to_num(x - np.bincount(samples.ravel(), (share * mean).ravel(), n))
    left[np.bincount(samples.ravel(), share.ravel(), n) < 0.5] = 0  # other kinds of beat are not noise
    time = offsets / fs / min(1.0, rr / fs / NARROWING_RR)  # a fast heart's waves are narrow
    shapes = _shapes(mean, time)
    departures = seen * left[samples]
    z = departures @ shapes
    places = (peaks[:, None] + np.round(rr * np.array(DECOYS)).astype(np.intp)).ravel()
    decoys = (windows(left, places, before, after) * np.repeat(share, len(DECOYS), axis=0)) @ shapes
    noisiness = _noisiness(departures - z @ shapes.T, time)
    z[np.isnan(x[peaks])] = np.nan
    return BeatWeights(mean, shapes, z, decoys, noisiness, samples, share, n)


def _checked(x: ArrayLike, fs: float, r_peaks: ArrayLike) -> tuple[Array, float, Indices]:
    x, fs = as_signal(x), positive(fs, "fs")
    peaks = as_whole_peaks(r_peaks, len(x), fewest=2)
    if np.median(np.diff(peaks)) < CLOSEST:
        raise ValueError("r_peaks are under five samples apart. Give sample indices, not seconds.")
    return x, fs, peaks


def as_kinds(kinds: ArrayLike | None, beats: int) -> Indices:
    """One checked label for each beat; all the same if none are given."""
    labels = np.zeros(beats, np.intp) if kinds is None else as_whole_numbers(kinds, "kinds")
    if len(labels) != beats:
        raise ValueError(f"kinds has {len(labels)} values but r_peaks has {beats}. Give one per beat.")
    return labels


def _as_chosen(chosen: ArrayLike | None, beats: int) -> Indices:
    if chosen is None:
        return np.arange(beats)
    numbers = as_whole_numbers(chosen, "chosen")
    if np.asarray(chosen).dtype == bool:
        if len(numbers) != beats:
            raise ValueError(f"chosen is a mask of {len(numbers)} values, but r_peaks has {beats}.")
        numbers = np.flatnonzero(numbers)
    if not len(numbers) or numbers.min() < -beats or numbers.max() >= beats:
        raise ValueError(f"chosen must list at least one beat by its place in r_peaks, 0 to {beats - 1}.")
    return numbers


def _noisiness(unexplained: Array, time: Array) -> Array:
    """The power that the shapes leave in each beat's QRS, over its average."""
    misfit = np.mean(unexplained[:, np.abs(time) < QRS_END] ** 2, axis=1)
    misfit += MISFIT_FLOOR * np.median(misfit)
    return misfit / misfit.mean() if misfit.any() else np.ones(len(misfit))


def _shares(r_peaks: Indices, offsets: Indices, rr: float) -> Array:
    """Each beat fades into the next between its T wave and the next P wave."""
    gaps = np.diff(r_peaks, prepend=-np.inf, append=np.inf)[:, None]
    lead_in = np.minimum(LEAD_IN * gaps, LEAD_IN * rr)
    start, stop = -lead_in[:-1], np.minimum(gaps - lead_in, LEAD_OUT * rr)[1:]
    fade = FADE * rr
    return np.clip(np.minimum(offsets - start, stop - offsets) / fade + 0.5, 0, 1)


def _mean_beat(beats: Array, seen: Array, fs: float) -> Array:
    """The average of the rows, kept in each octave and at each instant as far as it clears its own error."""
    count = seen.sum(axis=0)
    share = seen / np.maximum(count, 1e-9)
    mean = np.zeros(beats.shape[1])
    width = FINEST_BLUR
    while beats.any():  # ends once the slowest band has taken all that is left
        slower = blur(beats, width) if width < WIDEST_BLUR * fs else np.zeros_like(beats)
        octave, beats = beats - slower, slower
        average = np.sum(share * octave, axis=0)
        scatter = np.sum(seen * (octave - average) ** 2, axis=0)
        reach = max(2 * width, LEAST_REACH * fs)
        error = blur(scatter, reach) / blur(count * np.maximum(count - 1, LEAST_FREEDOM) + 1e-9, reach)
        power = blur(average**2, reach)
        # Wiener's gain, with a margin on the error.
        mean += average * np.clip(1 - ERROR_MARGIN * error / np.where(power > 0, power, np.inf), 0, 1)
        width *= 2
    return mean


def blur(rows: Array, width: float) -> Array:
    """A Gaussian average along the last axis. Three running means stand in for a wide one, for speed."""
    if width <= EXACT_BLUR:
        return gaussian_filter1d(rows, width, mode="nearest")
    for _ in range(3):
        rows = uniform_filter1d(rows, 2 * round(width) - 1, mode="nearest")
    return rows


def _shapes(mean: Array, time: Array) -> Array:
    """A taller QRS, a later, a wider and a lopsided one; a taller T wave and a later one; a taller P wave."""
    early, late = expit(-(time + QRS_START) / QRS_EDGE), expit((time - QRS_END) / QRS_EDGE)
    qrs = 1 - early - late
    slope = np.gradient(mean)
    smooth_slope = blur(slope, T_BLUR / (time[1] - time[0]))
    columns = [qrs * mean, qrs * slope, qrs * np.gradient(slope), qrs * mean * np.tanh(time / LOPSIDED)]
    return np.linalg.qr(np.column_stack([*columns, late * mean, late * smooth_slope, early * mean]))[0]
