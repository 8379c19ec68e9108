"""Simulated people, no two of whom have the same ECG."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ..._arrays import Array, Indices, Seed, ShortRepr
from ...models import Beat, simulate_ecg

# The ranges that a patient is drawn from, for P, Q, R, S and T. Wider ones would set students further apart,
# and make one threshold less fair to all. Hand-outs draw their data from these, so they must not change.
LOWEST_HEIGHTS = (0.1, -0.2, 0.9, -0.35, 0.2)  # mV
HIGHEST_HEIGHTS = (0.2, -0.08, 1.3, -0.15, 0.4)  # mV
WIDTHS = (0.2, 0.08, 0.09, 0.09, 0.35)  # rad
WIDTH_FACTORS = (0.85, 1.15)
CENTRES = (-1.15, -0.24, 0, 0.25, 1.75)  # rad
CENTRE_FACTORS = (0.9, 1.1)
HEART_RATES = (62, 80)  # beats a minute, at rest


@dataclass(frozen=True, repr=False, eq=False)
class Patient(ShortRepr):
    """A simulated ECG with no noise, and the truth about it.

    Attributes
    ----------
    signal : ndarray, shape (n,)
        The ECG, in mV.
    phase : ndarray, shape (n,)
        In radians, 0 at each R peak.
    r_peaks : ndarray of int, shape (beats,)
        The sample of each R peak.
    beat : Beat
        The average beat.
    """

    signal: Array
    phase: Array
    r_peaks: Indices
    beat: Beat


def patient(seconds: float, fs: float, rng: Seed = None, variation: float = 0.12) -> Patient:
    """Simulate a person's ECG: a random shape of beat at a random rate.

    Parameters
    ----------
    seconds : float
        The length, in seconds.
    fs : float
        The sampling rate, in Hz.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default the result differs at each call.
    variation : float, default 0.12
        The standard deviation of each wave's height along the record, as a share of that height.

    Returns
    -------
    Patient
        Its fields are `signal` (n,), in mV and with no noise; `phase` (n,), in radians and 0 at each R peak;
        `r_peaks`, in samples; and `beat`, the average `Beat`.

    Notes
    -----
    The beat has five Gaussian kernels, and the mean rate lies between 62 and 80 beats a minute. Each wave's
    height is drawn once a second and joined by a spline.

    Examples
    --------
    >>> from ecgkf_lite.course.projects import patient
    >>> person = patient(10, fs=250, rng=0)
    >>> person.signal.shape, len(person.r_peaks)
    ((2500,), 11)
    """
    generator = np.random.default_rng(rng)
    heights = generator.uniform(LOWEST_HEIGHTS, HIGHEST_HEIGHTS)
    widths = np.array(WIDTHS) * generator.uniform(*WIDTH_FACTORS, len(WIDTHS))
    centres = np.array(CENTRES) * generator.uniform(*CENTRE_FACTORS, len(CENTRES))
    beat = Beat(heights, widths, centres)
    rhythm = simulate_ecg(seconds, fs, heart_rate=generator.uniform(*HEART_RATES), beat=beat, rng=generator)
    knots = np.arange(seconds + 2)
    scale = CubicSpline(knots, generator.normal(1, variation, (len(knots), len(heights))))(rhythm.time)
    return Patient((scale * beat.kernels(rhythm.phase)).sum(axis=1), rhythm.phase, rhythm.r_peaks, beat)
