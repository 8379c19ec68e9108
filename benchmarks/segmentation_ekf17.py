"""Wave limits from EKF17's kernels, under the protocol and with the scores of `segmentation`.

The sets are that benchmark's 53 qtdb records, the same with white noise at 6 dB, and lead II of the 100
even-numbered records of the Lobachevsky University Database (ludb). The walls, the drifts and the rule of
`visible_limits` were chosen on the half of qtdb called "fitted", and nothing on the other half or on ludb.

"each sample 3b" is the method as the lecture gives it: the 17-state filter with a pure random walk, stepped
at every sample, and θ ± 3b. It starts from our fit of the five waves. "each beat 3b" is the same rule on the
kernels of the iterated update, and "each beat" is `visible_limits` on those. Two rows switch the Kalman step
off: "no prior" fits each beat alone, and "no update" gives every beat the kernels of the median beat.
"delineate" is `delineate(x, fs, method="ekf17")`, which also drops doubtful waves and trims overlaps.
"ruler" is the plainest rival, and sees only the R peaks: each mark lies at its median distance from R in the
fitted half, which for the T wave grows as the root of the record's median RR interval.
"""

from collections.abc import Iterator

import numpy as np

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array, Indices
from ecgkf_lite.ecg import cardiac_phase
from ecgkf_lite.ecg.delineation.ekf17 import Waves, cut_waves, fit_waves, three_widths, visible_limits
from ecgkf_lite.models import Beat, Ekf17Model
from ecgkf_lite.models._compiled.ekf17 import ekf17_loop
from ecgkf_lite.models.ekf17 import settings

from .common import save
from .segmentation import FS, LUDB, MARKS, RECORDS, Marks, annotated, confusion, stretch, timing

FREEDOM = 0.15  # of a parameter's size: its standard deviation at the start
DRIFT = 0.03  # of that size, in a second; from 0.003 to 0.1 the scores hardly differ
SWAY = 0.01  # the variance of η over R, which lets the amplitude follow what is left of the baseline
NO_WALLS = 100  # widths


def each_sample(x: Array, fs: float, peaks: Indices, waves: Waves) -> Array:
    """EKF17's kernel states as each beat ends, with the widths and centres in seconds."""
    y = ek.remove_baseline(x, fs)
    y = y / np.median([np.ptp(y[max(r - round(0.1 * fs), 0) : r + round(0.1 * fs) + 1]) for r in peaks])
    rr = np.diff(peaks) / fs
    pace = 2 * np.pi / np.median(rr)
    heights, widths, centres = waves.first.reshape(3, 5)
    beat, phase = Beat(heights, pace * widths, pace * centres), cardiac_phase(peaks, len(x))
    sizes = np.concatenate([np.abs(heights), beat.widths, beat.widths])
    R = np.var(y - beat(phase))
    Q = [*np.zeros(16), SWAY * R, *(DRIFT * sizes) ** 2 / fs]
    omega = fs * np.diff(np.unwrap(phase), prepend=phase[0])
    x0, P0 = np.array([phase[0], y[0], *beat.parameters]), np.diag([0, R, *(FREEDOM * sizes) ** 2])
    model = Ekf17Model(beat, omega, fs, np.diag(Q), np.diag([1e-6, R]), x0, P0, reach=NO_WALLS)
    trail, _ = ekf17_loop(settings(model), omega, model.x0, model.P0, np.column_stack([phase, y]), False)
    before, after = np.append(rr[0], rr), np.append(rr, rr[-1])
    states = trail.mean[np.minimum(peaks + (0.7 * fs * after).astype(int), len(x) - 1), 2:]
    radian = np.where(centres < 0, before[:, None], after[:, None]) / (2 * np.pi)  # s
    return states * np.hstack([np.ones(radian.shape), radian, radian])


def stretching(peaks: Indices, fs: float) -> Array:
    """How the ruler scales each mark's distance from R."""
    return np.repeat([1, 1, np.sqrt(np.median(np.diff(peaks)) / fs)], 3)


def fit_ruler() -> Array:
    """Each mark's median distance from R in the fitted half, in seconds, at 60 beats a minute."""
    distances = []
    for record in map(stretch, RECORDS[::2]):
        peaks, truth = ek.find_r_peaks(record.signal[:, 0], FS), annotated(record.annotations["q1c"])
        own = peaks[np.abs(peaks[:, None] - truth["r_peak"]).argmin(axis=0)]
        distances += [np.column_stack([truth[mark] - own for mark in MARKS]) / FS / stretching(peaks, FS)]
    return np.nanmedian(np.vstack(distances), axis=0)


def methods(x: Array, fs: float, ruler: Array) -> dict[str, Marks]:
    final = ek.delineate(x, fs, method="ekf17")
    peaks = final.r_peak.astype(np.intp)
    waves = cut_waves(x, fs, peaks)
    states = waves.track().mean
    times = {
        "each sample 3b": three_widths(each_sample(x, fs, peaks, waves)),
        "each beat 3b": three_widths(states),
        "each beat": visible_limits(states),
        "no prior": visible_limits(np.array([fit_waves(waves.tracker, beat) for beat in waves.beats])),
        "no update": visible_limits(np.tile(waves.first, (len(peaks), 1))),
        "ruler": ruler * stretching(peaks, fs),
    }
    found = {
        name: dict(zip(MARKS, np.round(peaks + fs * t.reshape(-1, 9).T), strict=True))
        for name, t in times.items()
    }
    return found | {"delineate": vars(final)}


def cases() -> Iterator[tuple[dict[str, object], Array, float, Marks]]:
    for i, name in enumerate(RECORDS):
        record = stretch(name)
        x, truth = record.signal[:, 0], annotated(record.annotations["q1c"])
        key: dict[str, object] = {"record": name, "half": "held out" if i % 2 else "fitted"}
        yield {"set": "qtdb", **key}, x, FS, truth
        noise = np.std(ek.remove_baseline(x, FS)) * 10 ** (-6 / 20)
        yield {"set": "qtdb 6 dB", **key}, x + np.random.default_rng(i).normal(0, noise, len(x)), FS, truth
    for number in LUDB:
        record = ek.physionet(f"ludb/data/{number}")
        key = {"set": "ludb", "record": number, "half": "held out"}
        yield key, record.signal[:, 1], record.fs, annotated(record.annotations["ii"])


def main() -> None:
    times, counts, ruler = [], [], fit_ruler()
    for key, x, fs, truth in cases():
        truth = {mark: truth[mark] * FS / fs for mark in MARKS}  # the scores count samples at FS
        for method, marks in methods(x, fs, ruler).items():
            found = {mark: marks[mark] * FS / fs for mark in MARKS}
            times += [key | {"method": method} | row for row in timing(truth, found)]
            rows = confusion(truth, found, round(len(x) * FS / fs), skip=key["set"] == "ludb")
            counts += [key | {"method": method} | row for row in rows]
    save("segmentation_ekf17", pooled(times, "mark"))
    save("segmentation_ekf17_counts", pooled(counts, "wave"))


def pooled(rows: list[dict[str, object]], kind: str) -> list[dict[str, object]]:
    """Add the counts up over the records of each half of each set."""
    names = ("set", "half", "method", kind)
    groups: dict[tuple[object, ...], list[dict[str, object]]] = {}
    for row in rows:
        groups.setdefault(tuple(row[name] for name in names), []).append(row)
    sums = [name for name in rows[0] if name not in (*names, "record")]
    return [
        dict(zip(names, key, strict=True))
        | {name: np.array([row[name] for row in group]).sum() for name in sums}
        for key, group in groups.items()
    ]


if __name__ == "__main__":
    main()
