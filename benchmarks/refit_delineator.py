"""Cross-validate and refit the delineator's `Rules` on the QT Database: both leads of 53 records.

The loss is a record's mean squared error over the marks of one wave. An error is capped at 150 ms, and a
missed mark counts as 150 ms, so missing cannot pay. Each rule in turn is chosen from its grid on all records
but one and scored on that one, with the other rules as they stand. `without` is the score with the rule
switched off, and a rule earns its place if `cross_validated` is lower. Scores are root mean squares in ms.
`refitted` is the choice on all the records. The loss is blind to invented P waves, so after copying a P rule
into `Rules`, check `segmentation_absent_p` as well.

Which rules to try, and the round numbers outside `Rules`, were decided with these records in view. So ludb,
in `benchmarks.segmentation`, is the test.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from tqdm import tqdm

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array
from ecgkf_lite.ecg.delineation.beat_groups import Run, runs_of
from ecgkf_lite.ecg.delineation.p_wave import read_p
from ecgkf_lite.ecg.delineation.rules import RULES, Rules
from ecgkf_lite.ecg.delineation.waves import Wave, read_qrs, read_t
from ecgkf_lite.ecg.hum import without_hum

from .common import save
from .segmentation import FS, MARKS, RECORDS, annotated, stretch

CAP = 0.15  # s
SCORED = {"p": [0, 1, 2], "qrs": [3, 5], "t": [7, 8]}  # columns of MARKS
# For each rule, the value that switches it off, if one does, and the others to choose from.
GRIDS: dict[str, tuple[float | None, list[float]]] = {
    "qrs_stroke": (0, [0.03, 0.05, 0.07]),
    "qrs_noise": (0, [1, 1.5, 2]),
    "qrs_rest": (0, [0.02, 0.03, 0.04]),
    "qrs_flat": (np.inf, [0.2, 0.35]),
    "qrs_foot": (None, [0.4, 0.55, 0.8]),
    "qrs_early": (0, [0.004, 0.006, 0.008]),
    "t_spread": (np.inf, [0.35, 0.7]),
    "t_foot": (None, [0.2, 0.3, 0.4]),
    "p_spread": (np.inf, [0.5, 0.7, 1]),
    "p_swell": (0, [0.1, 0.5]),
    "p_half": (None, [0.052, 0.056, 0.06]),
    "p_own": (0, [0.5, 1]),
    "p_pull": (0, [0.2, 0.4, 0.6]),
}
Case = tuple[Run, Array, Wave, Wave | None]


def cases(name: str) -> Iterator[Case]:
    """Each run with marked beats, their marks in s from each beat's origin, and today's QRS and T."""
    record = stretch(name)
    marked = annotated(record.annotations["q1c"])
    truth = np.column_stack([marked[mark] for mark in MARKS]) / FS
    for x in record.signal.T:
        for run in runs_of(without_hum(x, FS), FS, ek.find_r_peaks(x, FS)):
            apart = np.abs(run.origins[:, None] - truth[:, MARKS.index("r_peak")])
            own = (truth[apart.argmin(axis=1)] - run.origins[:, None])[apart.min(axis=1) < CAP]
            if len(own):
                qrs = read_qrs(run.average, RULES)
                yield run, own, qrs, read_t(run.average, qrs, run.rr_after, RULES)


def loss(record: list[Case], kind: str, rules: Rules) -> float:
    """NaN if the record has no such wave. The waves are read from the averages, and not slid."""
    errors = []
    for run, truth, qrs, t in record:
        if kind == "p":
            wave = (read_p(run, qrs, t, rules) or [None])[0]
        else:
            wave = (
                read_t(run.average, qrs, run.rr_after, rules) if kind == "t" else read_qrs(run.average, rules)
            )
        found = wave.marks[np.mod(SCORED[kind], 3)] if wave else np.inf
        error = np.abs(found - truth[:, SCORED[kind]])
        errors += list(np.minimum(error[~np.isnan(error)], CAP))
    return float(np.mean(np.square(errors))) if errors else np.nan


def rows() -> Iterator[dict[str, object]]:
    records = [list(cases(name)) for name in tqdm(RECORDS, unit="record")]

    def losses(rule: str, value: float) -> Array:
        rules = replace(RULES, **{rule: value})
        each = np.array([loss(record, rule.split("_")[0], rules) for record in records])
        return each[~np.isnan(each)]

    def score(each: Array) -> float:
        return round(1000 * float(np.sqrt(each.mean())), 2)

    for rule, (off, grid) in tqdm(GRIDS.items(), unit="rule"):
        table = np.array([losses(rule, value) for value in grid])  # (values, records)
        chosen = (table.sum(axis=1, keepdims=True) - table).argmin(axis=0)
        yield {
            "rule": rule,
            "value": getattr(RULES, rule),
            "refitted": grid[table.sum(axis=1).argmin()],
            "cross_validated": score(table[chosen, np.arange(len(chosen))]),
            "without": "" if off is None else score(losses(rule, off)),
        }


if __name__ == "__main__":
    save("refit_delineator", rows())
