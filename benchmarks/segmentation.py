"""Wave limits against a cardiologist's, on the QT Database.

53 records, first lead, from 10 s before the first mark in `.q1c` to 10 s after the last. A mark is found when
the method's nearest mark of that kind is within 150 ms, and the error is the method's time less the
cardiologist's. An interval is scored where both its ends are found. The column `half` calls the first, third,
fifth... of RECORDS "fitted" and the others "held out", but for `delineate` neither is unseen: its rules are
cross-validated and refitted on all of them by `benchmarks.refit_delineator`.

The test is `segmentation_ludb`: lead II of the even-numbered records of the Lobachevsky University Database,
to which nothing was fitted. It is scored in the same way, for `delineate` and c ± 3b alone. Its marks begin
at a QRS, so the first marked beat lacks its P mark, and is left out of Sn, Sp and +P.

`segmentation_absent_p` counts the P waves reported on mitdb beats that have none of their own, in the first
five minutes of the first lead, or in all of record 210.

For Sn, Sp and +P the unit is a sample. In each marked beat, from its first mark to its last, a sample is a
positive for a wave if it lies between that wave's onset and end, and a negative otherwise. A beat with no
P wave marked is scored from 250 ms before its QRS, and one whose T onset is unmarked is not scored for T.
The rows "has p" count beats instead: a negative is a marked beat with no P wave marked.

The methods: `delineate`; c ± 3b on five kernels, one for each wave, fitted to the record's median beat;
the marks of ecgpuwave that come with the database (`.pu0`); and NeuroKit2's `dwt` after its own cleaning and
R peaks. Only ecgpuwave marks both peaks of a biphasic T wave, and the nearer one counts.
"""

import warnings
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.signal import decimate

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array
from ecgkf_lite.data.record import BEAT_SYMBOLS, Annotations
from ecgkf_lite.ecg.preprocessing import windows

from .common import save

NAMES = (
    "sel100 sel103 sel114 sel117 sel14046 sel14172 sel16265 sel16273 sel16483 sel16773 sel16795 sel17453 "
    "sel221 sel230 sel232 sel30 sel302 sel307 sel31 sel32 sel34 sel36 sel38 sel40 sel42 sel44 sel46 sel48 "
    "sel50 sel52 sel808 sel820 sel840 sel853 sel872 sel883 sele0104 sele0107 sele0111 sele0114 sele0121 "
    "sele0124 sele0129 sele0136 sele0170 sele0210 sele0303 sele0406 sele0411 sele0603 sele0606 sele0609 "
    "sele0704"
)
RECORDS = NAMES.split()
LUDB = range(2, 201, 2)
# Beats with no P wave of their own: the mitdb record, the seconds read, the beats' labels, and why.
WITHOUT_P = (
    (210, None, BEAT_SYMBOLS, "atrial fibrillation"),
    (102, 300, "/", "paced"),
    (119, 300, "V", "ventricular"),
    (200, 300, "V", "ventricular"),
)
FS = 250
MARKS = ("p_on", "p_peak", "p_off", "qrs_on", "r_peak", "qrs_off", "t_on", "t_peak", "t_off")
INTERVALS = {"pr": ("p_on", "qrs_on"), "qrs": ("qrs_on", "qrs_off"), "qt": ("qrs_on", "t_off")}
Marks = dict[str, Array]
Row = dict[str, object]


def annotated(file: Annotations) -> Marks:
    """One entry per beat. A wave is written as its symbol, with brackets for whichever limits are marked."""
    samples, symbols = file.samples, [*file.symbols, ""]
    beats = file.beats
    table = np.full((len(beats) + 2, 3, 3), np.nan)  # a spare row at each end, for a wave with no QRS
    for i, symbol in enumerate(symbols):
        if symbol in ("p", "t", *BEAT_SYMBOLS):
            wave = {"p": 0, "t": 2}.get(symbol, 1)
            row = table[np.searchsorted(beats, samples[i]) + (wave < 2), wave]
            row[1] = samples[i]
            if symbols[i - 1] == "(":
                row[0] = samples[i - 1]
            if symbols[i + 1] == ")":
                row[2] = samples[i + 1]
    return dict(zip(MARKS, table[1:-1].reshape(-1, 9).T, strict=True))


def three_widths(x: Array) -> Marks:
    """The lecture's rule. Each kernel is held within reach of its own wave, which can only help it."""
    peaks = ek.find_r_peaks(x, FS)
    rr = min(float(np.median(np.diff(peaks))) / FS, 1.0)
    before, after = round(0.35 * rr * FS), round(0.65 * rr * FS)
    beat = np.median(windows(ek.remove_baseline(x, FS), peaks, before, after), axis=0)
    t = np.arange(-before, after + 1) / FS

    def misfit(p: Array) -> Array:
        heights, widths, centres = p[:-1].reshape(3, 5)
        return p[-1] + np.exp(-0.5 * ((t[:, None] - centres) / widths) ** 2) @ heights - beat

    centres = np.array([-0.18 * rr, -0.03, 0, 0.03, 0.3 * np.sqrt(rr)])
    level = np.median(beat)
    start = [*(np.interp(centres, t, beat) - level), 0.02, 0.008, 0.01, 0.008, 0.04, *centres, level]
    lower = [*[-np.inf] * 5, *[0.004] * 5, t[0], -0.08, -0.02, 0, 0.12, -np.inf]
    upper = [*[np.inf] * 5, 0.05, 0.03, 0.03, 0.03, 0.12, -0.07, 0, 0.02, 0.1, t[-1], np.inf]
    _, b, c = least_squares(misfit, start, bounds=(lower, upper), x_scale="jac").x[:-1].reshape(3, 5)
    kernel, side = [0, 0, 0, 1, 2, 3, 4, 4, 4], np.tile([-3, 0, 3], 3)
    return dict(zip(MARKS, np.round(peaks + FS * (c[kernel] + side * b[kernel])[:, None]), strict=True))


def neurokit(x: Array) -> Marks:
    import neurokit2 as nk  # slow to import

    with warnings.catch_warnings(action="ignore"):
        clean = nk.ecg_clean(x, FS)
        peaks = nk.ecg_peaks(clean, FS)[1]["ECG_R_Peaks"]
        found = nk.ecg_delineate(clean, peaks, FS, method="dwt")[1] | {"ECG_R_Peaks": peaks}
    names = [f"ECG_{wave}_{mark}" for wave in "PRT" for mark in ("Onsets", "Peaks", "Offsets")]
    return {mark: np.array(found[name], float) for mark, name in zip(MARKS, names, strict=True)}


def errors(truth: Array, found: Array) -> Array:
    """In ms, for each true mark. NaN where there is none, or it was missed."""
    found = np.append(found[~np.isnan(found)], np.inf)
    error = 1000 / FS * (found[np.abs(found[:, None] - truth).argmin(axis=0)] - truth)
    return np.where(np.abs(error) <= 150, error, np.nan)


def timing(truth: Marks, found: Marks) -> list[dict[str, object]]:
    """Counts and sums, from which any set of records can be pooled."""
    error = {mark: errors(truth[mark], found[mark]) for mark in MARKS if mark != "r_peak"}
    error |= {name: error[end] - error[start] for name, (start, end) in INTERVALS.items()}
    truth = truth | {name: truth[end] - truth[start] for name, (start, end) in INTERVALS.items()}
    return [
        {
            "mark": mark,
            "marked": np.count_nonzero(~np.isnan(truth[mark])),
            "found": np.count_nonzero(~np.isnan(e)),
            "sum": int(np.nansum(e)),
            "squares": int(np.nansum(e**2)),
        }
        for mark, e in error.items()
    ]


def covered(on: Array, off: Array, n: int) -> NDArray[np.bool_]:
    """Which of n samples lie between an onset and its end."""
    inside = np.zeros(n, bool)
    for a, b in zip(on, off, strict=True):
        if 0 <= a <= b:
            inside[int(a) : int(b) + 1] = True
    return inside


def confusion(truth: Marks, found: Marks, n: int, skip: int = 0) -> list[dict[str, object]]:
    """True and false positives and negatives, without the first `skip` beats."""
    truth = {mark: times[skip:] for mark, times in truth.items()}
    first = np.where(np.isnan(truth["p_on"]), truth["qrs_on"] - round(0.25 * FS), truth["p_on"])
    last = np.fmax(truth["t_off"], truth["qrs_off"])
    cases = {}
    for wave in "p", "qrs", "t":
        known = ~np.isnan(truth["t_on"]) | (wave != "t")
        scored = covered(first[known], last[known], n)
        cases[wave] = [covered(m[f"{wave}_on"], m[f"{wave}_off"], n)[scored] for m in (truth, found)]
    with_p = found["r_peak"][~np.isnan(found["p_peak"])]
    cases["has p"] = [~np.isnan(truth["p_peak"]), ~np.isnan(errors(truth["r_peak"], with_p))]
    return [
        {"wave": wave, "tp": sum(a & b), "fn": sum(a & ~b), "fp": sum(~a & b), "tn": sum(~a & ~b)}
        for wave, (a, b) in cases.items()
    ]


def stretch(name: str) -> ek.Record:
    """The marked part of a record, and ten seconds either side."""
    whole = ek.physionet(f"qtdb/{name}")
    marked = whole.annotations["q1c"].samples / FS
    return ek.physionet(f"qtdb/{name}", max(marked[0] - 10, 0), min(marked[-1] + 10, len(whole.signal) / FS))


def scored(
    key: Row, truth: Marks, methods: dict[str, Marks], n: int, skip: int = 0
) -> tuple[list[Row], list[Row]]:
    """The rows of both tables for one record of n samples at FS."""
    times, counts = [], []
    for method, found in methods.items():
        times += [key | {"method": method} | row for row in timing(truth, found)]
        counts += [key | {"method": method} | row for row in confusion(truth, found, n, skip)]
    return times, counts


def qtdb(name: str) -> tuple[list[Row], list[Row]]:
    record = stretch(name)
    x, pu0 = record.signal[:, 0], record.annotations["pu0"]
    methods = {
        "delineate": vars(ek.delineate(x, FS)),
        "three widths": three_widths(x),
        "ecgpuwave": annotated(pu0) | {"t_peak": pu0.samples[pu0.symbols == "t"].astype(float)},
        "NeuroKit2": neurokit(x),
    }
    key: Row = {"record": name, "half": "held out" if RECORDS.index(name) % 2 else "fitted"}
    return scored(key, annotated(record.annotations["q1c"]), methods, len(x))


def ludb(number: int) -> tuple[list[Row], list[Row]]:
    record = ek.physionet(f"ludb/data/{number}")
    x = record.signal[:, record.leads.index("ii")]
    step = round(record.fs / FS)

    def at_fs(marks: Marks) -> Marks:
        return {mark: marks[mark] / step for mark in MARKS}

    methods = {
        "delineate": at_fs(vars(ek.delineate(x, record.fs))),
        "three widths": three_widths(decimate(x, step)),
    }
    truth = at_fs(annotated(record.annotations["ii"]))
    return scored({"record": number}, truth, methods, len(x) // step, skip=1)


def given_p(record: ek.Record, symbols: Iterable[str], method: str) -> tuple[int, int]:
    """How many of a mitdb record's beats have one of these labels, and how many of those get a P wave."""
    labels, found = record.annotations["atr"], ek.delineate(record.signal[:, 0], record.fs, method)
    beats = labels.samples[np.isin(labels.symbols, list(symbols))] * FS / record.fs
    with_p = found.r_peak[~np.isnan(found.p_peak)] * FS / record.fs
    return len(beats), int(np.count_nonzero(~np.isnan(errors(beats, with_p))))


def absent_p() -> Iterator[Row]:
    for number, seconds, symbols, kind in WITHOUT_P:
        beats, with_p = given_p(ek.physionet(f"mitdb/{number}", 0, seconds), symbols, "auto")
        yield {"record": number, "kind": kind, "beats": beats, "with_p": with_p}


def publish(name: str, records: Iterable[tuple[list[Row], list[Row]]]) -> None:
    times, counts = zip(*records, strict=True)
    save(name, chain(*times))
    save(f"{name}_counts", chain(*counts))


if __name__ == "__main__":
    publish("segmentation", map(qtdb, RECORDS))
    publish("segmentation_ludb", map(ludb, LUDB))
    save("segmentation_absent_p", absent_p())
