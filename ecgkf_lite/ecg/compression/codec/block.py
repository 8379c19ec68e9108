"""One block of one lead: beats built from a few shapes, plus a residual. Written and read side by side."""

from dataclasses import dataclass

import numpy as np

from ...._arrays import Array
from .context import walk
from .stream import DamagedFileError, Reader, Writer
from .wavelet import ONE, Integers, band_sizes, synthesise

# The format fixes all of these. Its limits bound the work and the numbers that a file can ask of a reader.
LEVELS = 9  # of the wavelet transform
CODED, CONSTANT, VERBATIM = 1, 2, 3  # the kinds of block
MOST_EXPONENT = 950  # so that no sample overflows or is subnormal
MOST_STEP = 1 << 30
MOST_OFFSET = 1 << 46  # in units of ONE, so that it fits in 64 bits
MOST_CENTRE = 1 << 23  # of a series
MOST_SCALE = 24  # bits in the typical magnitude of a waveform's first band
MOST_SHAPES = 24
MOST_OVERLAP = 4  # the beats of a block, laid end to end, are at most this many times as long as it
NO_BEATS = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Shape:
    """A waveform that each beat holds some whole number of times."""

    bands: list[Integers]
    step: int
    weights: Integers


@dataclass(frozen=True, eq=False)
class Beats:
    """Where the beats are, and what they are made of. A shape starts `before` samples ahead of its beat."""

    positions: Integers
    before: int
    shapes: tuple[Shape, ...] = ()

    def draw(self, n: int) -> Integers:
        total = np.zeros(n, np.int64)
        for shape in self.shapes:
            total += overlap_add(
                self.positions - self.before, shape.weights, rebuild(shape.bands, shape.step), n
            )
        return total


def rebuild(bands: list[Integers], step: int) -> Integers:
    return synthesise([band * step for band in bands])


def overlap_add(starts: Integers, weights: np.ndarray, shape: np.ndarray, n: int) -> np.ndarray:
    """n samples that hold `shape`, times a weight, at each start. What lies beyond the ends is dropped."""
    total = np.zeros(n + 2 * len(shape), shape.dtype)
    np.add.at(
        total,
        (starts[:, None] + len(shape) + np.arange(len(shape))).ravel(),
        np.outer(weights, shape).ravel(),
    )
    return total[len(shape) : -len(shape)]


def write_bands(
    writer: Writer, bands: list[Array] | list[Integers], beats: Integers = NO_BEATS
) -> list[Integers]:
    """Write a waveform's bands, rounding them if they are real, and return what the reader will get."""
    typical = min(int(np.abs(bands[0]).mean()).bit_length(), MOST_SCALE)
    writer.number(typical)
    return walk(
        lambda b, part, expected: writer.values(bands[b][part], expected),
        [len(b) for b in bands],
        beats,
        1 << typical >> 1,
    )


def read_bands(reader: Reader, sizes: list[int], beats: Integers = NO_BEATS) -> list[Integers]:
    typical = reader.number("the scale of a waveform", 0, MOST_SCALE)
    return walk(lambda b, part, expected: reader.values(expected), sizes, beats, 1 << typical >> 1)


def write_series(writer: Writer, values: Integers) -> None:
    """One number for each beat: as departures from their median, or from beat to beat if that is less."""
    centre = int(np.median(values))
    steps = np.diff(values, prepend=centre)
    chained = bool(np.log1p(np.abs(steps)).sum() < np.log1p(np.abs(values - centre)).sum())
    writer.signed(centre)
    writer.flag(chained)
    write_bands(writer, [steps if chained else values - centre])


def read_series(reader: Reader, count: int) -> Integers:
    centre = reader.signed("the centre of a series", MOST_CENTRE)
    chained = reader.flag()
    (values,) = read_bands(reader, [count])
    return centre + (np.cumsum(values) if chained else values)


def write_shape(writer: Writer, shape: Shape) -> None:
    writer.number(shape.step)
    write_bands(writer, shape.bands)
    write_series(writer, shape.weights)


def write_beats(writer: Writer, beats: Beats) -> None:
    writer.number(len(beats.shapes))
    if beats.shapes:
        writer.number(len(beats.positions))
        writer.number(sum(map(len, beats.shapes[0].bands)))
        writer.number(beats.before)
        write_series(writer, np.diff(beats.positions, prepend=0))
        for shape in beats.shapes:
            write_shape(writer, shape)


def read_beats(reader: Reader, n: int) -> Beats:
    shapes = reader.number("the number of shapes", 0, MOST_SHAPES)
    if not shapes:
        return Beats(NO_BEATS, 0)
    count = reader.number("the number of beats", 1, n)
    length = reader.number("the length of a beat", 1, min(n, MOST_OVERLAP * n // count))
    before = reader.number("the start of a beat", 0, length)
    positions = _read_positions(reader, count, n)
    found = []
    for _ in range(shapes):
        step = reader.number("a step", 1, MOST_STEP)
        bands = read_bands(reader, band_sizes(length, LEVELS))
        weights = read_series(reader, count)
        found.append(Shape(bands, step, weights))
    return Beats(positions, before, tuple(found))


def write_gaps(writer: Writer, missing: np.ndarray) -> None:
    """The lengths of the runs of present and of missing samples, by turns, but for the last run."""
    edges = np.flatnonzero(np.diff(missing, prepend=False))
    writer.number(len(edges))
    if len(edges):
        write_series(writer, np.diff(edges, prepend=0))


def read_gaps(reader: Reader, n: int) -> np.ndarray:
    flips = np.zeros(n, bool)
    if count := reader.number("the number of gaps", 0, n):
        flips[_read_positions(reader, count, n)] = True
    return np.logical_xor.accumulate(flips)


def _read_positions(reader: Reader, count: int, n: int) -> Integers:
    positions = np.cumsum(read_series(reader, count))
    if positions.min() < 0 or positions.max() >= n or (np.diff(positions) <= 0).any():
        raise DamagedFileError("its beats or gaps are out of order")
    return positions


@dataclass(frozen=True, eq=False)
class Coded:
    """A sample is 2^exponent × (2¹⁶ × offset + the beats + the residual)."""

    exponent: int
    offset: int
    beats: Beats
    step: int
    residual: list[Integers]  # in steps

    def samples(self) -> Array:
        residual = rebuild(self.residual, self.step)
        whole = ONE * self.offset + self.beats.draw(len(residual)) + residual
        return np.ldexp(whole.astype(float), self.exponent)


def write_exact(writer: Writer, x: Array) -> None:
    """A block that is kept as it is: one value if its samples are all alike, and otherwise each of them."""
    present = x[~np.isnan(x)]
    alike = bool((present == present[:1]).all())
    writer.number(CONSTANT if alike else VERBATIM)
    write_gaps(writer, np.isnan(x))
    writer.raw((present[:1] if alike else present).astype(">f8").tobytes())


def write_coded(writer: Writer, block: Coded, missing: np.ndarray) -> None:
    writer.number(CODED)
    write_gaps(writer, missing)
    writer.signed(block.exponent)
    writer.signed(block.offset)
    write_beats(writer, block.beats)
    writer.number(block.step)
    write_bands(writer, block.residual, block.beats.positions)


def read_block(reader: Reader, n: int) -> Array:
    kind = reader.number("the kind of a block", CODED, VERBATIM)  # never 0, which is what padding reads as
    present = ~read_gaps(reader, n)
    x = np.full(n, np.nan)
    if kind == CODED:
        exponent = reader.signed("an exponent", MOST_EXPONENT)
        offset = reader.signed("an offset", MOST_OFFSET)
        beats = read_beats(reader, n)
        step = reader.number("a step", 1, MOST_STEP)
        residual = read_bands(reader, band_sizes(n, LEVELS), beats.positions)
        x[present] = Coded(exponent, offset, beats, step, residual).samples()[present]
    elif present.any():
        values = np.frombuffer(reader.raw(8 if kind == CONSTANT else 8 * int(present.sum())), ">f8")
        if not np.isfinite(values).all():
            raise DamagedFileError("a sample is not finite")
        x[present] = values
    return x
