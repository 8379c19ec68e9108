"""The delineator's fitted numbers. `python -m benchmarks.refit_delineator` refits them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rules:
    """Each was chosen on the QT Database."""

    qrs_stroke: float = 0.07  # of the steepest slope; a gentler stroke is no part of the QRS
    qrs_noise: float = 1.5  # times the usual slope, added to that so that noise makes no strokes
    qrs_rest: float = 0.03  # s without a stroke, which ends the QRS
    qrs_flat: float = 0.35  # of its height; a plateau further from the baseline is no rest
    qrs_foot: float = 0.55  # of the gentlest stroke's slope, where the outer strokes end
    qrs_early: float = 0.008  # s by which cardiologists put the onset before that foot
    t_spread: float = 0.35  # of the log of the T peak's delay, about where it is due
    t_foot: float = 0.2  # of the last flank's steepest slope, where the wave ends
    p_spread: float = 0.7  # of the log of the P wave's lead on the QRS, about the usual one
    p_swell: float = 0.1  # the variance of the slow background, over that of the noise
    p_half: float = 0.056  # s; half the length of a usual P wave
    p_own: float = 0.5  # s of half length for each s by which its kernel is wider than usual
    p_pull: float = 0.4  # of the way to the usual place, at most, that a doubtful P wave is moved


RULES = Rules()
