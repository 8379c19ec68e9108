"""Simulated people, no two of whom have the same ECG."""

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
    """A simulated ECG with no noise, and the truth about it."""

    signal: Array  # (n,), mV
    phase: Array  # (n,), 0 at each R peak
    r_peaks: Indices
    beat: Beat  # the average beat


def patient(seconds: float, fs: float, rng: Seed = None, variation: float = 0.12) -> Patient:
    """A random shape of beat at a random rate. Each wave's height varies between beats by `variation`."""
    generator = np.random.default_rng(rng)
    heights = generator.uniform(LOWEST_HEIGHTS, HIGHEST_HEIGHTS)
    widths = np.array(WIDTHS) * generator.uniform(*WIDTH_FACTORS, len(WIDTHS))
    centres = np.array(CENTRES) * generator.uniform(*CENTRE_FACTORS, len(CENTRES))
    beat = Beat(heights, widths, centres)
    rhythm = simulate_ecg(seconds, fs, heart_rate=generator.uniform(*HEART_RATES), beat=beat, rng=generator)
    knots = np.arange(seconds + 2)
    scale = CubicSpline(knots, generator.normal(1, variation, (len(knots), len(heights))))(rhythm.time)
    return Patient((scale * beat.kernels(rhythm.phase)).sum(axis=1), rhythm.phase, rhythm.r_peaks, beat)
