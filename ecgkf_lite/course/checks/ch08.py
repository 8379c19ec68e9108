"""Chapter 8: phase and the mean beat."""

from typing import Any

import numpy as np

from ...filters import wrap
from ...models import Beat
from ..exercises import Wrong, compare


def exercise_2(ramps: Any) -> None:
    peaks, n = np.array([0, 7, 18, 27]), 28  # odd intervals keep every sample off the seam
    turned = 2 * np.pi * np.interp(np.arange(n), peaks, np.arange(len(peaks)))
    got = ramps(peaks, n)
    if np.allclose(got, 0):
        raise Wrong("The phase never moves. Interpolate the turns first, and wrap last.")
    if np.shape(got) == (n,) and np.max(got) > np.pi and np.allclose(wrap(got - turned), 0):
        raise Wrong("The ramps are right, but they must be wrapped into (-π, π].")
    compare(got, wrap(turned), "The phase", {"One beat is a turn of 2π, not of π.": wrap(turned / 2)})


def exercise_4(best_heights: Any) -> None:
    beat, phase = Beat([1.3, 0.4], [0.2, 0.5], [0.0, 2.9], level=-0.2), np.linspace(-3.1, 3.1, 60)
    y = beat(phase)
    got = best_heights(phase, y, beat.widths, beat.centres)
    if np.shape(got) == (len(beat),):
        raise Wrong("The level is missing. Give it a column of ones.")
    unwrapped = np.exp(-0.5 * ((phase[:, None] - beat.centres) / beat.widths) ** 2)
    cut_off = np.linalg.lstsq(np.column_stack([unwrapped, np.ones(len(y))]), y)[0]
    mistakes = {
        "A kernel that runs over the seam at ±π is cut off. Wrap phase - centres.": cut_off,
        "The heights come first, and the level last.": [beat.level, *beat.heights],
    }
    compare(got, np.append(beat.heights, beat.level), "The array", mistakes)


def exercise_5(timing_variances: Any) -> None:
    peaks, fs = np.array([40, 240, 420, 650, 860]), 250.0
    rr = np.diff(peaks) / fs
    omega = 2 * np.pi / rr
    of_pace, of_phase = timing_variances(peaks, fs)
    mistakes = {
        "The intervals are in samples. Divide them by fs, so that ω is in rad/s.": omega.var() / fs**2,
        "That is the standard deviation of ω. Q holds variances.": omega.std(),
        "That is the variance of RR. Turn each interval into a pace first.": rr.var(),
        "Use np.var as it comes, which divides by the number of intervals.": omega.var(ddof=1),
    }
    compare(of_pace, omega.var(), "The variance of ω", mistakes)
    step = omega.mean() / fs
    mistakes = {
        "An error spread evenly over a range has a twelfth of its square as variance.": step**2,
        "The range ωδ must be squared.": step / 12,
    }
    # The tolerance admits 2π over the mean interval as the mean pace.
    compare(of_phase, step**2 / 12, "The variance of the phase", mistakes, rtol=0.03)


def exercise_6(restored: Any) -> None:
    right = np.array([30.0, 230, 435, 630, 835, 1040, 1250, 1445, 1640, 1835, 2035])
    got = np.ravel(restored(np.delete(right, [4, 7, 8])))
    if len(got) < len(right):
        raise Wrong(
            f"You return {len(got)} peaks of {len(right)}. Keep the first and the last, and count each gap "
            "in median intervals, to the nearest whole number: the gaps lengthen the mean."
        )
    compare(got, right, "The array of peaks")
