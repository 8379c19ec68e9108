"""Compress a minute of each of 24 MIT-BIH records, by the codec and by keeping kernel parameters.

The signal is the first lead from 60 to 120 s, after a zero-phase 0.5 Hz high-pass. The fifteen records of
the denoising protocol are the set "fifteen". The other nine are "nine": the codec's constants were chosen on
another minute of those. The fifteen were in view while `kernel_code` was written, and the nine were not.

"codec" is `compress` at a PRDN of 5 and of 10 %. "wavelets" is the same coder with no beats. For both, CR is
11 bits a sample over every bit of the file, and is pooled by adding up the bytes. "kernels" is `kernel_code`
with 5 to 8 kernels, whose CR is samples over numbers kept. PRDN, PAD and WDD are in per cent, and are
measured on what is rebuilt.

Two methods switch the Kalman step off. "each beat alone" is Clifford's least squares, and "no prior" is least
squares started from the last beat of the same kind, with the filter's restarts. A method that ends in
"rounded" has been through the bytes of `rounded`, and its CR counts bits. One that ends in "noisy" was
given white noise at 6 dB, and is scored against the clean signal. "jumps" is the per cent of kernels whose
centre moves by more than their width from one beat to the next.
"""

import bz2
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array
from ecgkf_lite.ecg import KernelCode, kernel_code, pad, prdn, wdd
from ecgkf_lite.ecg.compression.kernel_fit import fit_alone, prepare
from ecgkf_lite.models.kernel_tracker import Samples

from .common import FIFTEEN, FS, reference_minute, save

NINE = (102, 106, 108, 109, 203, 207, 210, 222, 228)
BITS = 11  # a sample of MIT-BIH
HEADER = 13  # bytes: the level and the step of the heights as float32, n in four and the kernels in one
VAGUE = 1.0  # a drift so large that the prior only keeps the steps finite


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


def eight_kernels(x: Array) -> dict[str, KernelCode]:
    """The filter's code, and two with no prior."""
    code = kernel_code(x, FS, 8)
    ready = prepare(x, code.r_peaks, 8)

    def alone(beat: Samples) -> Array:
        return fit_alone(beat, 8, ready.tracker.R)

    others = {
        "no prior": ready.tracker.run(ready.beats, ready.first, VAGUE, alone).mean,
        "each beat alone": np.array([alone(beat) for beat in ready.beats]),
    }
    unit = np.repeat([ready.scale, 1, 1], 8)
    return {"kernels": code} | {
        name: replace(code, parameters=p * unit, level=ready.level) for name, p in others.items()
    }


def rows(record: int) -> Iterator[dict[str, object]]:
    x = reference_minute(record)
    peaks = ek.find_r_peaks(x, FS)

    def row(method: str, setting: int, size: int | None, copy: Array | KernelCode) -> dict[str, object]:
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
        return {**names, "setting": setting, "bytes": size, **scores, "jumps": jumps}

    for method, rate in ("codec", FS), ("wavelets", 1):  # at 1 Hz the codec looks for no beats
        for asked in 5, 10:
            data = ek.compress(x, rate, asked)
            yield row(method, asked, len(data), ek.decompress(data).signal[:, 0])
    codes = [("kernels", kernels, kernel_code(x, FS, kernels)) for kernels in (5, 6, 7)]
    for method, kernels, code in codes + [(name, 8, code) for name, code in eight_kernels(x).items()]:
        yield row(method, kernels, None, code)
        yield row(f"{method} rounded", kernels, *rounded(code))
    if record in FIFTEEN:
        for method, code in eight_kernels(ek.add_noise(x, snr=6, rng=record)).items():
            yield row(f"{method} noisy", 8, None, code)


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
