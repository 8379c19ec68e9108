"""Chapter 1: the ECG and its noise."""

from typing import Any

import numpy as np

from ...ecg import snr_improvement
from ...ecg.metrics import snr
from ..exercises import compare


def exercise_2(to_millivolts: Any) -> None:
    counts = np.array([975, 1024, 1390, 700])
    for gain, zero in [(200, 1024), (500, -12)]:
        mistakes = {
            "The zero is in counts, so subtract it before you divide.": counts / gain - zero,
            "The count that stands for 0 mV has not been subtracted.": counts / gain,
            "The gain is in counts per millivolt, so divide by it.": (counts - zero) * gain,
            "The division // rounds down to whole millivolts. Use /.": (counts - zero) // gain,
        }
        compare(to_millivolts(counts, gain, zero), (counts - zero) / gain, "The signal", mistakes)


def exercise_3(improvement: Any) -> None:
    clean = np.array([0.1, 1.4, -0.3, 0.2, 0.4])
    noisy, estimate = clean + np.array([[0.5, -0.2, 0.4, -0.6, 0.3], [0.1, -0.3, 0.1, 0, -0.1]])
    right = snr_improvement(clean, noisy, estimate)
    mistakes = {
        "The ratio is upside down: a smaller error must score higher.": -right,
        "A ratio of energies takes 10 log₁₀. The factor 20 is for amplitudes.": 2 * right,
        "np.log is the natural logarithm. Decibels use np.log10.": right * np.log(10),
        "That is the output SNR. Subtract the input SNR from it.": snr(clean, estimate),
        "That is the ratio of the energies. Turn it into decibels.": 10 ** (right / 10),
    }
    compare(improvement(clean, noisy, estimate), right, "The improvement", mistakes)


def exercise_5(follow_gains: Any) -> None:
    y, gains = np.array([0.4, -0.2, 1.5, 0.9, 0.1]), np.array([0.3, 0.1, 0.8, 0.6, 0.2])
    right = _follow(y, gains)
    mistakes = {
        "The gain is the share of the new sample, and you gave it to the old estimate.": _follow(
            y, 1 - gains
        ),
        "Every sample gets the first gain. Take a new one at each step.": _follow(y, np.full(5, gains[0])),
        "Your output is one sample late. Store the estimate after you update it.": np.r_[0, right[:-1]],
        "The surprise is the sample minus the old estimate, not the sample alone.": np.cumsum(gains * y),
        "Start the estimate from 0, not from the first sample.": _follow(y, np.r_[1, gains[1:]]),
    }
    compare(follow_gains(y, gains), right, "The estimate", mistakes)


def _follow(y: Any, gains: Any) -> Any:
    estimates = [0.0]
    for sample, gain in zip(y, gains, strict=True):
        estimates.append(estimates[-1] + gain * (sample - estimates[-1]))
    return np.array(estimates[1:])
