"""Chapter 13: segmentation."""

from typing import Any

import numpy as np

from ..exercises import Wrong, compare


def exercise_2(wave_end: Any) -> None:
    k = np.arange(200)
    for rise, fall, share in [(20, 10, 0.2), (8, 16, 0.2), (12, 12, 0.5)]:
        wave = np.exp(-0.5 * ((k - 90) / np.where(k < 90, rise, fall)) ** 2)
        u = np.linspace(1, 5, 4001)
        right = 90 + fall * u[np.argmax(u * np.exp((1 - u**2) / 2) < share)]
        for sign, name in [(1, "an upright"), (-1, "an inverted")]:
            got = float(wave_end(sign * wave, share))
            if got <= 91:
                raise Wrong(f"On {name} wave you stop by the peak, after its first flank.")
            if not abs(got - right) <= 1.5:
                raise Wrong(f"On {name} wave, with share = {share}, the foot is {right:.0f}, not {got:.0f}.")


def exercise_3(corrected_qt: Any) -> None:
    qt, r_peaks, fs = np.array([0.4, 0.38, 0.33, 0.41]), np.array([100.0, 340, 490, 790]), 250
    rr = np.diff(r_peaks) / fs
    before = np.append(np.nan, rr)
    mistakes = {
        "RR is still in samples. Divide it by fs.": qt / np.sqrt(before * fs),
        "That uses the interval after each beat. Use the one before.": qt / np.sqrt(np.append(rr, np.nan)),
        "Divide by the square root of RR.": qt / before,
    }
    compare(corrected_qt(qt, r_peaks, fs), qt / np.sqrt(before), "The corrected QT", mistakes)


def exercise_4(timing_errors: Any) -> None:
    reference, found = np.array([100.0, 300, 500, 700]), np.array([20, 104, np.nan, 291, 440, 760, 900])
    right = np.array([4, -9, np.nan, np.nan])
    mistakes = {
        "The sign is wrong: a late mark has a positive error.": -right,
        "Keep the sign, or a method that is always late looks like one that scatters.": np.abs(right),
        "One NaN in `found` has spoilt every error. Drop it first.": np.full(4, np.nan),
        "A mark that is far too early is a miss as well.": [4, -9, -60, np.nan],
        "An error beyond the tolerance should be NaN.": [4, -9, -60, 60],
    }
    compare(timing_errors(reference, found, 37), right, "The result", mistakes)


def exercise_6(qrs_onset: Any) -> None:
    widths, centres = np.array([0.008, 0.01, 0.008]), np.array([-0.04, 0, 0.03])
    from_q, from_r = centres[:2] - 3 * widths[:2]
    for heights, right, wrong, diagnosis in [
        ([-0.2, 1, -0.3], from_q, from_r, "A Q wave that points down is not seen. Compare sizes."),
        (
            [-0.05, 1, -0.3],
            from_r,
            from_q,
            "A kernel with under a tenth of the tallest's size sets no onset.",
        ),
        ([0.05, -1, 0.3], from_r, from_q, "The tallest kernel may point down. Take the largest size."),
    ]:
        compare(qrs_onset(np.array(heights), widths, centres), right, "The onset", {diagnosis: wrong})
