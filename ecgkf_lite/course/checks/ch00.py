"""Chapter 0: a Kalman filter in ten minutes."""

from typing import Any

import numpy as np

from ..exercises import Wrong, compare


def exercise_1(correct: Any) -> None:
    x, P, z, R = 70.0, 9.0, 80.0, 16.0
    G = P / (P + R)
    mean, variance = correct(x, P, z, R)
    mistakes = {
        "The gain is P / (P + R). You have R on top, so you trust a noisy watch more.": z - G * (z - x),
        "You moved away from the reading. The surprise is z - x.": x - G * (z - x),
        "P and R are variances already. Do not square them.": x + P**2 / (P**2 + R**2) * (z - x),
        "Return x first, and then P.": (1 - G) * P,
    }
    compare(mean, x + G * (z - x), "The new x", mistakes)
    mistakes = {
        "P has not changed. A reading makes us surer: multiply it by 1 - G.": P,
        "G P is the part that goes. Return the part that stays.": G * P,
    }
    compare(variance, (1 - G) * P, "The new P", mistakes)


def exercise_2(one_second: Any) -> None:
    x, P, z, Q, R = 70.0, 5.0, 80.0, 4.0, 16.0
    G = (P + Q) / (P + Q + R)
    mean, variance = one_second(x, P, z, Q, R)
    mistakes = {"Predict first: add Q to P before you work out the gain.": x + P / (P + R) * (z - x)}
    compare(mean, x + G * (z - x), "The new x", mistakes)
    compare(variance, (1 - G) * (P + Q), "The new P", {"After a reading, P must shrink.": P + Q})

    mean, variance = one_second(x, P, np.nan, Q, R)
    if np.isnan(mean):
        raise Wrong("The NaN has got into x, and would stay for ever. With no reading, skip the correction.")
    compare(mean, x, "With no reading, x", {"A missing reading is not a reading of zero.": x - G * x})
    mistakes = {
        "Time passes in a gap too, so P must still grow by Q.": P,
        "With no reading nothing is learnt, so P must not shrink.": (1 - G) * (P + Q),
    }
    compare(variance, P + Q, "With no reading, P", mistakes)
