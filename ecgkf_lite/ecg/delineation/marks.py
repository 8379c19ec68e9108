"""Mark where each wave of each beat begins, peaks and ends."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import map_coordinates
from scipy.stats import trim_mean

from ..._arrays import Array, Indices, ShortRepr
from ..beats.detect import find_r_peaks
from ..preprocessing import as_ecg, bridge_gaps, remove_baseline, windows, zero_phase
from .beat_groups import runs_of_like_beats
from .ekf17 import tracked_marks
from .waves import RATE, TIME, Wave, between, delays, read_p, read_qrs, read_t


@dataclass(frozen=True, repr=False, eq=False)
class Delineation(ShortRepr):
    """One sample index per beat for each mark. They are floats, since NaN stands where a wave is absent.

    Attributes
    ----------
    p_on, p_peak, p_off : ndarray, shape (beats,)
        The start, peak and end of the P wave.
    qrs_on, r_peak, qrs_off : ndarray, shape (beats,)
        The start, largest deflection and end of the QRS.
    t_on, t_peak, t_off : ndarray, shape (beats,)
        The start, peak and end of the T wave.
    fs : float
        The sampling rate, in Hz.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> marks = ek.delineate(ecg.signal, ecg.fs)
    >>> marks.t_off.shape
    (10,)
    """

    p_on: Array
    p_peak: Array
    p_off: Array
    qrs_on: Array
    r_peak: Array
    qrs_off: Array
    t_on: Array
    t_peak: Array
    t_off: Array
    fs: float

    @property
    def pr(self) -> Array:
        """From the start of the P wave to the start of the QRS, in seconds.

        Returns
        -------
        ndarray, shape (beats,)
            NaN where either mark is.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
        >>> marks = ek.delineate(ecg.signal, ecg.fs)
        >>> print(0.1 < marks.pr[4] < 0.3)
        True
        """
        return (self.qrs_on - self.p_on) / self.fs

    @property
    def qrs(self) -> Array:
        """The length of the QRS, in seconds.

        Returns
        -------
        ndarray, shape (beats,)
            NaN where either mark is.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
        >>> marks = ek.delineate(ecg.signal, ecg.fs)
        >>> print(0.05 < marks.qrs[4] < 0.2)
        True
        """
        return (self.qrs_off - self.qrs_on) / self.fs

    @property
    def qt(self) -> Array:
        """From the start of the QRS to the end of the T wave, in seconds.

        Returns
        -------
        ndarray, shape (beats,)
            NaN where either mark is.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
        >>> marks = ek.delineate(ecg.signal, ecg.fs)
        >>> print(0.3 < marks.qt[4] < 0.5)
        True
        """
        return (self.t_off - self.qrs_on) / self.fs


def delineate(x: ArrayLike, fs: float, method: str = "auto") -> Delineation:
    """The onset, peak and end of the P wave, QRS and T wave of every beat, in any unit and either polarity.

    Beats of one shape are averaged about twenty at a time. Each wave of the average is fitted by a group of
    Gaussian kernels, its limits are read from the slope of the fit, and it is then slid to match each beat.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    method : {"auto", "ekf17"}, optional
        "auto" is described above. "ekf17" filters five kernels from beat to beat, and reads each beat's
        marks from their centres and widths (chapter 13). It is the less accurate, above all for P.

    Returns
    -------
    Delineation
        Nine marks for each beat, in samples, and the intervals between them.

    Raises
    ------
    NoBeatsError
        If x is flat, too short or holds no beats.

    Notes
    -----
    It reads one lead. NaN for P means that no P wave is tied to that QRS; a faint bump that repeats is
    reported. A wave that touches a gap or either end of x is NaN too. A doubtful P wave is moved towards
    its usual place, so a long PR is understated in noise. T onset is the least reliable mark. The beats are
    those of `find_r_peaks`, less any that is plainly the T wave of the beat before.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> marks = ek.delineate(ecg.signal, ecg.fs)
    >>> print(marks.p_peak[4] < marks.r_peak[4] < marks.t_peak[4])
    True
    """
    if method not in ("auto", "ekf17"):
        raise ValueError(f"method must be 'auto' or 'ekf17', not {method!r}.")
    x, fs = as_ecg(x, fs)
    r_peaks = find_r_peaks(x, fs)
    even = _resampled(x, fs)
    peaks = np.round(r_peaks * RATE / fs).astype(np.intp)
    real = _not_t_waves(even, peaks)
    r_peaks, peaks = r_peaks[real], peaks[real]
    if method == "ekf17":
        return _delineation(tracked_marks(x, fs, r_peaks), r_peaks, x, fs)
    runs, anchors = runs_of_like_beats(even, RATE, peaks)
    rr = np.diff(r_peaks) / fs
    before, after = np.append(rr[0], rr), np.append(rr, rr[-1])
    times = np.empty((len(peaks), 3, 3))  # beat, wave, mark
    for run in runs:
        beats = windows(even, anchors[run], round(-TIME[0] * RATE), round(TIME[-1] * RATE))
        times[run] = _read(beats, float(np.median(before[run])), float(np.median(after[run])))
    return _delineation(np.round((anchors[:, None, None] / RATE + times) * fs), r_peaks, x, fs)


def _delineation(marks: Array, r_peaks: Indices, x: Array, fs: float) -> Delineation:
    """The marks, of shape (beats, wave, mark), put in order and cleared of waves that x does not hold."""
    marks = _in_order(marks, r_peaks)
    marks[~_whole(marks, np.isnan(x))] = np.nan
    marks[:, 1, 1] = r_peaks
    p_on, p_peak, p_off, qrs_on, r_peak, qrs_off, t_on, t_peak, t_off = marks.reshape(-1, 9).T.copy()
    return Delineation(p_on, p_peak, p_off, qrs_on, r_peak, qrs_off, t_on, t_peak, t_off, fs)


def _resampled(x: Array, fs: float) -> Array:
    """x at RATE, with no baseline, gap or unit."""
    x = remove_baseline(bridge_gaps((x - np.nanmedian(x)) / np.nanstd(x)), fs)
    if fs > RATE:
        x = zero_phase(x, fs, 0.4 * RATE, "lowpass")
    return map_coordinates(x, [np.arange(len(x) * RATE / fs) * fs / RATE], mode="nearest")


def _not_t_waves(even: Array, peaks: Indices) -> NDArray[np.bool_]:
    """A "beat" within 0.3 s of the last and not half as steep is its T wave, and would hide that wave."""
    steepest = np.abs(np.diff(windows(even, peaks, 12, 12))).max(axis=1)
    real = np.append(True, (np.diff(peaks) >= 0.3 * RATE) | (steepest[1:] >= 0.5 * steepest[:-1]))
    return real | (real.sum() < 2)  # one beat would leave no RR interval


def _read(beats: Array, before: float, after: float) -> Array:
    """The times of the marks in one run of beats, whose usual RR intervals are `before` and `after`."""
    beats = beats - beats[:, between(-0.2, 0.398)].mean(axis=1, keepdims=True)
    beat = trim_mean(beats, 0.25)

    def marks(wave: Wave) -> Array:
        return np.array([wave.on, wave.peak, wave.off])

    times = np.full((len(beats), 3, 3), np.nan)
    qrs = read_qrs(beat)
    times[:, 1] = marks(qrs)
    if t := read_t(beat, qrs, (before + after) / 2, after):
        times[:, 2] = marks(t) + delays(t, beats, 0.015)[:, None]
    if found := read_p(beat, beats, qrs, (t.off if t else 0.35) + 0.023 - before):
        p, present = found
        times[present, 0] = (marks(p) + delays(p, beats, 0.01)[:, None])[present]
    return times


def _in_order(marks: Array, r_peaks: Indices) -> Array:
    """Drop a wave whose peak lies within its neighbour, and trim the others so that none overlap."""
    p, qrs, t = marks.transpose(1, 0, 2)  # views
    qrs[:, 0], qrs[:, 2] = np.minimum(qrs[:, 0], r_peaks - 1), np.maximum(qrs[:, 2], r_peaks + 1)
    midway = (r_peaks[:-1] + r_peaks[1:]) // 2
    qrs[:-1, 2], qrs[1:, 0] = np.minimum(qrs[:-1, 2], midway), np.maximum(qrs[1:, 0], midway)

    def confine(wave: Array, start: Array, stop: Array) -> None:
        wave[(wave[:, 1] <= start) | (wave[:, 1] >= stop)] = np.nan
        np.clip(wave, start[:, None], stop[:, None], out=wave)

    confine(t, qrs[:, 2], np.append(qrs[1:, 0], np.inf))
    confine(p, np.append(-np.inf, np.fmax(t[:-1, 2], qrs[:-1, 2])), qrs[:, 0])
    return marks


def _whole(marks: Array, missing: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which waves lie inside the recording and hold no missing sample."""
    gaps = np.concatenate([[-1], np.flatnonzero(missing), [len(missing)]])
    on, off = marks[..., 0], marks[..., 2]
    return (
        (on >= 0) & (off < len(missing)) & (np.searchsorted(gaps, on) == np.searchsorted(gaps, off, "right"))
    )
