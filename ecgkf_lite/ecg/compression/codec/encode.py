"""Choose how to write a block in few bits, within a given error."""

from dataclasses import replace
from math import frexp

import numpy as np

from ...._arrays import Array
from ...preprocessing import bridge_gaps
from .block import LEVELS, MOST_EXPONENT, MOST_STEP, Coded, write_bands, write_beats, write_coded, write_exact
from .shapes import find_beats, learn_beats
from .stream import Writer
from .wavelet import ONE, analyse

USUAL_STEP = 6.0  # times the error allowed: most coefficients are far smaller than a step
CLOSE = 0.998  # a share of the error allowed that is near enough to all of it

# A block is coded in whole units. These sizes are in bits of such a unit.
ERROR_BITS = 14  # the error allowed: so many units that the integer transform's rounding is lost in it
SIZE_BITS = 60  # the largest sample, so that the offset fits its field and no sum overflows
RANGE_BITS = 34  # the widest range of samples, so that the transform's products fit in 64 bits

# Learning the shapes again doubles the time, so it is done only if the step is far from its guess.
GOOD_GUESS = (0.8, 1.25)  # the step found over the step guessed
MOST_CORRECTION = 4  # the largest such ratio that the second guess believes
DAMPING = 0.7  # the power of that ratio that it follows, since the step moves again with the shapes

# The search for the step. Each trial codes the whole residual, so these trade time against bytes.
MOST_TRIALS = 60
ENOUGH_TRIALS = 11  # once one of them has met the error
RESOLUTION = 500  # steps that differ by one part in this many count as the same
MOST_JUMP = 4  # the largest factor between one trial's step and the next
LEAST_ERROR = 0.1  # a share of the error allowed; it keeps an exact trial from dividing by zero


def write_block(writer: Writer, x: Array, fs: float, allowed: float) -> None:
    """Write x so that it comes back with a root-mean-square error of at most `allowed`."""
    if found := _candidates(x, fs, allowed):
        write_coded(writer, min(found, key=lambda candidate: candidate[0])[1], np.isnan(x))
    else:
        write_exact(writer, x)


def _candidates(x: Array, fs: float, allowed: float) -> list[tuple[float, Coded]]:
    """Ways to write x, each with its bits. There is none if x is flat or the error allowed is tiny."""
    present = x[~np.isnan(x)]
    exponent = frexp(allowed)[1] - ERROR_BITS
    if (present == present[:1]).all() or allowed == 0 or abs(exponent) > MOST_EXPONENT:
        return []
    too_large = np.abs(present).max() > 2.0 ** (exponent + SIZE_BITS)
    if too_large or np.ptp(present) > 2.0 ** (exponent + RANGE_BITS):
        return []
    offset = round(np.ldexp(np.median(present), -exponent) / ONE)
    gappy = np.ldexp(x, -exponent) - ONE * offset
    y = bridge_gaps(gappy)
    positions = find_beats(gappy, fs)

    def search(step: float) -> list[tuple[float, Coded]]:
        beats = learn_beats(y, fs, step, positions)
        bands = analyse(y - beats.draw(len(y)), LEVELS)
        return _search(Coded(exponent, offset, beats, round(step), []), bands, x, allowed)

    # The shapes deserve more bits when the step is small, and the step depends on the shapes.
    guess = USUAL_STEP * float(np.ldexp(allowed, -exponent))
    found = search(guess)
    if found and not GOOD_GUESS[0] < (ratio := found[-1][1].step / guess) < GOOD_GUESS[1]:
        found += search(guess * min(ratio, MOST_CORRECTION) ** DAMPING)
    return found


def _search(start: Coded, bands: list[Array], x: Array, allowed: float) -> list[tuple[float, Coded]]:
    """Close in on the largest step for the residual. Only what decodes within the error is returned."""
    found = []
    step = start.step
    low, high = 0, MOST_STEP
    written = Writer()
    write_beats(written, start.beats)
    for trial in range(1, MOST_TRIALS + 1):
        writer = written.rehearsal()
        residual = write_bands(writer, [band / step for band in bands], start.beats.positions)
        block = replace(start, step=step, residual=residual)
        error = np.sqrt(np.nanmean(((block.samples() - x) / allowed) ** 2))
        low, high = (step, high) if error <= 1 else (low, step)
        if error <= 1:
            found.append((writer.bits, block))
            if error > CLOSE or not any(band.any() for band in block.residual):
                break
        if high - low <= 1 + low / RESOLUTION or (found and trial >= ENOUGH_TRIALS):
            break
        aim = (1 + CLOSE) / 2
        jump = (aim / max(error, LEAST_ERROR)) ** 2  # as if the error grew with the root of the step
        step = round(step * np.clip(jump, 1 / MOST_JUMP, MOST_JUMP))
        step = step if low < step < high else (low + high) // 2
    return found
