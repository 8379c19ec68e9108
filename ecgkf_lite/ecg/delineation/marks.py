"""Mark where each wave of each beat begins, peaks and ends."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arrays import Array, Indices, ShortRepr
from ..beats.detect import find_r_peaks
from ..beats.rails import without_rails
from ..hum import without_hum
from ..preprocessing import as_ecg
from .beat_groups import Run, runs_of
from .ekf17 import tracked_marks
from .p_wave import read_p
from .rules import RULES, Rules
from .waves import delays, read_qrs, read_t

P_JITTER = 0.01  # s by which the P wave's place varies from beat to beat
T_JITTER = 0.015  # s, the same for the T wave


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

    Beats of one shape are averaged about twenty at a time. The average's QRS and T wave are fitted by
    rows of Gaussian kernels, and their limits are read from the slope of the fit. Its P wave is one kernel.
    The P and T waves are then slid to match each beat.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    method : {"auto", "ekf17"}, optional
        "auto" is described above. "ekf17" filters five kernels from beat to beat, and reads each beat's
        marks from their centres and widths (chapter 13). It is the less accurate, above all for P,
        and reports a P wave only where "auto" does.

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
    It reads one lead, after removing any mains hum. A P wave is reported only where it is a bump that beats
    of one shape agree on, and taller than what they do not share. So it is NaN in atrial fibrillation, in
    complete heart block, in heavy noise, and for a beat that is like no other. Flutter waves that keep step
    with the QRS pass for P waves, and so may a bend of the baseline before paced beats: in simulated block
    one beat in ten still gets one. Where PR changes much from beat to beat (Wenckebach), many P waves are
    missed. A wave that touches a gap or either end of x is NaN too. A doubtful P wave is moved up to 40 % of
    the way to its usual place, so a long PR is understated in noise, and its length is mostly the usual one.
    A biphasic T wave is read as its larger lobe. T onset is the least reliable mark. The beats are those of
    `find_r_peaks`.

    Each beat keeps the P wave only if its own height there is more probably the usual one than zero, given
    the noise. So a junctional beat gets none, but nor may a real P wave under a third as tall as its
    neighbours'. If the noise is half as large as the wave, about one lone junctional beat in four still gets
    one. Where most of the twenty beats have no P wave, the rest lose theirs too.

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
    x = without_rails(x, fs)
    marks = np.empty((len(r_peaks), 3, 3))  # beat, wave, mark
    for run in runs_of(without_hum(x, fs), fs, r_peaks):
        marks[run.numbers] = np.round((run.origins[:, None, None] + read_run(run, RULES)) * fs)
    if method == "ekf17":
        no_p = np.isnan(marks[:, 0, 1])  # a P kernel always finds some bump, and is sure of it
        marks = tracked_marks(x, fs, r_peaks)
        marks[no_p, 0] = np.nan
    return _delineation(marks, r_peaks, x, fs)


def read_run(run: Run, rules: Rules) -> Array:
    """The marks of each beat of a run, in seconds from its origin, with shape (beats, wave, mark)."""
    times = np.full((len(run.beats), 3, 3), np.nan)
    qrs = read_qrs(run.average, rules)
    times[:, 1] = qrs.marks
    if t := read_t(run.average, qrs, run.rr_after, rules):
        times[:, 2] = t.marks + delays(t, run.beats, T_JITTER)[:, None]
    if found := read_p(run, qrs, t, rules):
        p, present = found
        times[present, 0] = (p.marks + delays(p, run.beats, P_JITTER)[:, None])[present]
    return times


def _delineation(marks: Array, r_peaks: Indices, x: Array, fs: float) -> Delineation:
    """The marks, of shape (beats, wave, mark), put in order and cleared of waves that x does not hold."""
    marks = _in_order(marks, r_peaks)
    marks[~_whole(marks, np.isnan(x))] = np.nan
    marks[:, 1, 1] = r_peaks
    p_on, p_peak, p_off, qrs_on, r_peak, qrs_off, t_on, t_peak, t_off = marks.reshape(-1, 9).T.copy()
    return Delineation(p_on, p_peak, p_off, qrs_on, r_peak, qrs_off, t_on, t_peak, t_off, fs)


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
