"""Compress a minute of each of 24 MIT-BIH records, by the codec and by keeping kernel parameters.

The signal is the first lead from 60 to 120 s, after a zero-phase 0.5 Hz high-pass. The fifteen records of
the denoising protocol are the set "fifteen". The other nine are "nine": the codec's constants were chosen on
another minute of those. The fifteen were in view while `kernel_code` was written, and the nine were not.

"codec" is `compress` at a PRDN of 5 and of 10 %. "wavelets" is the same coder with no beats. For both, CR is
11 bits a sample over every bit of the file, and is pooled by adding up the bytes. "kernels" is `kernel_code`
with 5 to 8 kernels, whose CR is samples over numbers kept. PRDN, PAD and WDD are in per cent, and are
measured on what is rebuilt.

"each sample" is the lecture's filter: one EKF step a sample, with the state kept as each beat ends. The
lecture gives no variances, so each record gets the best of five drifts, with the tether or without.

Three methods switch the Kalman step off. "mean beat" repeats the kernels of the mean beat. "each beat alone"
is Clifford's least squares, and "no prior" is least squares started from the last beat of the same kind, with
the filter's restarts.

A method that ends in "rounded" has been through the bytes of `rounded`, and its CR counts bits. One that ends
in "noisy" was given white noise at 6 dB, and is scored against the clean signal. "jumps" is the per cent of
kernels whose centre moves by more than their width from one beat to the next.
"""

import bz2
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array, Indices
from ecgkf_lite.ecg import KernelCode, cardiac_phase, fit_beat, kernel_code, pad, prdn, wdd
from ecgkf_lite.ecg.compression.kernel_fit import fit_alone, prepare
from ecgkf_lite.filters import wrap
from ecgkf_lite.models import Ekf17Model, ekf17_filter

from .common import FIFTEEN, FS, reference_minute, save

NINE = (102, 106, 108, 109, 203, 207, 210, 222, 228)
BITS = 11  # a sample of MIT-BIH
HEADER = 13  # bytes: the level and the step of the heights as float32, n in four and the kernels in one
VAGUE = 1.0  # a drift so large that the prior only keeps the steps finite
DRIFTS = (0.01, 0.03, 0.1, 0.3, 1.0)  # of a parameter's size in a second, for the lecture's filter

Copy = tuple[str, int, int | None, Array | KernelCode]  # the method, its setting, its bytes, what it keeps


def rounded(code: KernelCode) -> tuple[int, KernelCode]:
    """Chapter 12's file: each rounded parameter's change since the last beat. Its size, and what it holds."""
    heights, widths, centres = np.split(code.parameters, 3, axis=1)
    step = np.float32(0.01 * np.median(np.abs(heights).max(axis=1)))
    table = np.column_stack([heights / step, np.log(widths) / 0.05, centres / 0.01, code.r_peaks])
    data = bz2.compress(np.diff(np.round(table), axis=0, prepend=0).T.astype("<i2").tobytes())

    table = np.frombuffer(bz2.decompress(data), "<i2").reshape(table.T.shape).cumsum(axis=1).T
    heights, widths, centres = np.split(table[:, :-1], 3, axis=1)
    parameters = np.hstack([heights * float(step), np.exp(widths * 0.05), centres * 0.01])
    return HEADER + len(data), KernelCode(table[:, -1], parameters, float(np.float32(code.level)), code.n)


def fitted_alone(x: Array, r_peaks: Indices, kernels: int) -> KernelCode:
    ready = prepare(x, r_peaks, kernels)
    states = np.array([fit_alone(beat, kernels, ready.tracker.R) for beat in ready.beats])
    return KernelCode(r_peaks, states * np.repeat([ready.scale, 1, 1], kernels), ready.level, len(x))


def eight_kernels(x: Array) -> dict[str, KernelCode]:
    """The filter's code, and two with no prior."""
    code = kernel_code(x, FS, 8)
    ready = prepare(x, code.r_peaks, 8)
    vague = ready.tracker.run(
        ready.beats, ready.first, VAGUE, lambda beat: fit_alone(beat, 8, ready.tracker.R)
    )
    return {
        "kernels": code,
        "no prior": replace(
            code, parameters=vague.mean * np.repeat([ready.scale, 1, 1], 8), level=ready.level
        ),
        "each beat alone": fitted_alone(x, code.r_peaks, 8),
    }


def each_sample(y: Array, truth: Array) -> dict[str, Array]:
    """The copies of y from eight kernels of its mean beat, and from the lecture's filter at its best."""
    phase = cardiac_phase(ek.find_r_peaks(y, FS), len(y))
    g = fit_beat(y, phase, 8)
    R, sizes = np.var(y - g(phase)), np.concatenate([np.abs(g.heights), g.widths, g.widths])
    omega = FS * np.diff(np.unwrap(phase), prepend=phase[0])
    x0, P0 = np.array([phase[0], y[0], *g.parameters]), np.diag([0, R, *(0.2 * sizes) ** 2])
    ends = np.append(np.flatnonzero(np.diff(phase) < -np.pi), len(y) - 1)
    kept = ends[np.searchsorted(ends, np.arange(len(y)))]

    def copy(drift: float, memory: float, reach: float) -> Array:
        Q = np.diag([*np.zeros(25), 1e-4 * R, *(drift * sizes) ** 2 / FS])
        model = Ekf17Model(g, omega, FS, Q, np.diag([1e-6, R]), x0, P0, memory, reach)
        states = ekf17_filter(model, np.column_stack([phase, y])).mean[kept, 2:]
        heights, widths, centres = np.split(states, 3, axis=1)
        bumps = np.exp(-0.5 * (wrap(phase[:, None] - centres) / widths) ** 2)
        return g.level + np.sum(heights * bumps, axis=1)

    copies = [copy(drift, *tether) for drift in DRIFTS for tether in [(np.inf, 100), (10, 1)]]
    return {"mean beat": g(phase), "each sample": min(copies, key=lambda s: prdn(truth, s))}


def copies_of(x: Array) -> Iterator[Copy]:
    for method, rate in ("codec", FS), ("wavelets", 1):  # at 1 Hz the codec looks for no beats
        for asked in 5, 10:
            data = ek.compress(x, rate, asked)
            yield method, asked, len(data), ek.decompress(data).signal[:, 0]
    codes = [("kernels", kernels, kernel_code(x, FS, kernels)) for kernels in (5, 6, 7)]
    for method, kernels, code in codes + [(name, 8, code) for name, code in eight_kernels(x).items()]:
        yield method, kernels, None, code
        yield f"{method} rounded", kernels, *rounded(code)
    for method, copy in each_sample(x, x).items():
        yield method, 8, None, copy


def copies_in_noise(y: Array, truth: Array) -> Iterator[Copy]:
    codes = eight_kernels(y)
    for method, copy in (codes | each_sample(y, truth)).items():
        yield f"{method} noisy", 8, None, copy
    for kernels in 4, 5:  # fewer kernels fit less of the noise, which is least squares' own defence
        yield "each beat alone noisy", kernels, None, fitted_alone(y, codes["kernels"].r_peaks, kernels)


def rows(record: int) -> Iterator[dict[str, object]]:
    x = reference_minute(record)
    peaks = ek.find_r_peaks(x, FS)
    in_noise = copies_in_noise(ek.add_noise(x, snr=6, rng=record), x) if record in FIFTEEN else ()
    for method, setting, size, copy in chain(copies_of(x), in_noise):
        ratio, jumps = np.nan, None
        if isinstance(copy, KernelCode):
            _, widths, centres = np.split(copy.parameters, 3, axis=1)
            jumps = round(100 * np.mean(np.abs(np.diff(centres, axis=0)) > widths[:-1]), 1)
            ratio, copy = copy.ratio, copy.rebuild()
        scores = {
            "cr": BITS * len(x) / (8 * size) if size else ratio,
            "prdn": prdn(x, copy),
            "pad": pad(x, copy, peaks),
            "wdd": wdd(x, copy, FS),
        }
        names = {"set": "fifteen" if record in FIFTEEN else "nine", "record": record, "method": method}
        scores = {name: round(value, 3) for name, value in scores.items()}
        yield {**names, "setting": setting, "bytes": size, **scores, "jumps": jumps}


def main() -> None:
    table = [row for record in FIFTEEN + NINE for row in rows(record)]
    save("compression", table)
    groups: dict[tuple[object, ...], list[list[object]]] = {}
    for row in table:
        scores = [row[name] for name in ("cr", "prdn", "pad", "wdd")]
        groups.setdefault((row["set"], row["method"], row["setting"]), []).append(scores)
    print(f"{'':<36}{'pooled CR':>10}{'PRDN':>8}{'PAD':>8}{'WDD':>8}")
    for key, group in groups.items():
        ratio, *errors = np.array(group, dtype=float).T
        means = "".join(f"{error.mean():8.2f}" for error in errors)
        print(f"{' '.join(map(str, key)):<36}{1 / np.mean(1 / ratio):10.1f}{means}")


if __name__ == "__main__":
    main()
