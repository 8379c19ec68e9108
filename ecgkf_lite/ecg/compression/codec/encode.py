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


def write_block(writer: Writer, x: Array, fs: float, allowed: float) -> None:
    """Write x so that it comes back with a root-mean-square error of at most `allowed`."""
    if found := _candidates(x, fs, allowed):
        write_coded(writer, min(found, key=lambda candidate: candidate[0])[1], np.isnan(x))
    else:
        write_exact(writer, x)


def _candidates(x: Array, fs: float, allowed: float) -> list[tuple[float, Coded]]:
    """Ways to write x, each with its bits. There is none if x is flat or the error allowed is tiny."""
    present, exponent = x[~np.isnan(x)], frexp(allowed)[1] - 14
    if (present == present[:1]).all() or allowed == 0 or abs(exponent) > MOST_EXPONENT:
        return []
    if np.abs(present).max() > 2.0 ** (exponent + 60) or np.ptp(present) > 2.0 ** (exponent + 34):
        return []
    offset = round(np.ldexp(np.median(present), -exponent) / ONE)
    gappy = np.ldexp(x, -exponent) - ONE * offset
    y, positions = bridge_gaps(gappy), find_beats(gappy, fs)

    def search(step: float) -> list[tuple[float, Coded]]:
        beats = learn_beats(y, fs, step, positions)
        bands = analyse(y - beats.draw(len(y)), LEVELS)
        return _search(Coded(exponent, offset, beats, round(step), []), bands, x, allowed)

    # The shapes deserve more bits when the step is small, and the step depends on the shapes.
    guess = USUAL_STEP * float(np.ldexp(allowed, -exponent))
    found = search(guess)
    if found and not 0.8 < (ratio := found[-1][1].step / guess) < 1.25:
        found += search(guess * min(ratio, 4) ** 0.7)
    return found


def _search(start: Coded, bands: list[Array], x: Array, allowed: float) -> list[tuple[float, Coded]]:
    """Close in on the largest step for the residual. Only what decodes within the error is returned."""
    found, step, low, high = [], start.step, 0, MOST_STEP
    written = Writer()
    write_beats(written, start.beats)
    for trial in range(60):
        writer = written.rehearsal()
        residual = write_bands(writer, [band / step for band in bands], start.beats.positions)
        block = replace(start, step=step, residual=residual)
        error = np.sqrt(np.nanmean(((block.samples() - x) / allowed) ** 2))
        low, high = (step, high) if error <= 1 else (low, step)
        if error <= 1:
            found.append((writer.bits, block))
            if error > CLOSE or not any(band.any() for band in block.residual):
                break
        if high - low <= 1 + low / 500 or (found and trial >= 10):
            break
        step = round(step * np.clip(((1 + CLOSE) / 2 / max(error, 0.1)) ** 2, 0.25, 4))
        step = step if low < step < high else (low + high) // 2
    return found
