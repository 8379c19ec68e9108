"""Fetal R peaks on set A of the PhysioNet/Computing in Cardiology Challenge 2013, and false alarms on adults.

The 38 odd-numbered records, none left out. A method gets the four leads and the rate. A found peak is right
if it lies within 50 ms of a reference peak, and the score is F1, averaged over records. A record in which
no fetus is reported scores 0. The method was developed on every other record (a01, a05, ...), and the rest
were held out. One rule came after a first look at those: the lower bar for a fast, steady rhythm.

four_leads    extract_fetal on all the leads
one_lead      extract_fetal on each lead alone, keeping the result with the highest quality
template      each beat's mean and two principal components subtracted from each lead, peaks picked by a
              threshold, keeping the lead with the most regular rhythm
template_ica  the same, choosing among those leads and their independent components
template_search  that subtraction, then our own search, to show which of the two steps earns the score
eks2_four, eks2_one  the first two rows with method="eks2", the lecture's: inside deflation, and on one lead.
              Likewise mean, which has no Kalman step; and on one lead ekf2, and its kernels with no filter
any_lead, eks2_any  the mean F1 of the single leads, which is what one electrode placed at random would score

EKS2's Q is set by the same rule as in `contaminants`. On lead 3 of the development
half, seven settings of Q all scored within 0.025 of the kernels alone.

The rivals are given our tidied leads and our maternal peaks.

The adults are 60-120 s of the fifteen mitdb records of the other protocols, and 600-660 s, which were held
out: the first lead and both. Any fetus found there is a false alarm.
"""

from contextlib import suppress

import numpy as np
from scipy.signal import find_peaks

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array, Indices
from ecgkf_lite.ecg.separation.deflation import whitener
from ecgkf_lite.ecg.separation.fetal_peaks import find_fetal_peaks, qrs_band
from ecgkf_lite.ecg.separation.maternal_peaks import tidy_leads

from .common import FIFTEEN, matches, save

RECORDS = [f"a{number:02d}" for number in range(1, 76, 2)]
OTHERS = ("eks2", "ekf2", "kernels", "mean")


def subtract_templates(lead: Array, peaks: Indices) -> Array:
    """One lead, less each beat's projection on the mean beat and two principal components."""
    rr = int(np.median(np.diff(peaks)))
    padded = np.pad(lead, rr)
    samples = rr + peaks[:, None] + np.arange(-int(0.35 * rr), int(0.65 * rr))
    departures = padded[samples] - padded[samples].mean(axis=0)
    components = np.linalg.svd(departures, full_matrices=False)[2][:2]
    padded[samples] = departures - departures @ components.T @ components
    return padded[rr:-rr]


def independent_components(x: Array) -> Array:
    """Symmetric FastICA with the tanh contrast."""
    white = x @ whitener(np.cov(x.T))
    W = np.eye(white.shape[1])
    for _ in range(100):
        g = np.tanh(white[::4] @ W)
        u, _, vt = np.linalg.svd(white[::4].T @ g / len(g) - W * np.mean(1 - g**2, axis=0))
        W = u @ vt
    return white @ W


def most_regular(channels: Array, fs: float) -> Indices:
    """Pick the peaks of each channel, either way up, and keep the set whose intervals jump least often."""
    sets = [
        find_peaks(y, height=0.4 * np.quantile(y, 0.995), distance=0.3 * fs)[0]
        for y in np.vstack([channels.T, -channels.T])
    ]
    return max(sets, key=lambda peaks: np.sum(np.abs(np.diff(peaks, 2)) < 0.03 * fs))


def each_lead(x: Array, fs: float, method: str) -> dict[int, ek.ecg.Fetal]:
    """What each lead gives alone, by its number."""
    singles = {}
    for number, lead in enumerate(x.T, 1):
        with suppress(ek.ecg.NoBeatsError):  # a lead that is stuck throughout
            singles[number] = ek.extract_fetal(lead, fs, method=method)
    return singles


def score(name: str) -> dict[str, object]:
    """One row of the table."""
    record = ek.physionet(f"challenge-2013/set-a/{name}")
    x, fs, reference = record.signal, record.fs, record.annotations["fqrs"].samples

    def f1(found: Indices) -> float:
        return round(2 * matches(reference, found, 0.05 * fs) / (len(reference) + len(found)), 4)

    four = ek.extract_fetal(x, fs)
    singles = each_lead(x, fs, "weights")
    best = max(singles, key=lambda number: singles[number].quality)
    leads = tidy_leads(x, fs)
    leads = np.nan_to_num(leads[:, ~np.isnan(leads).all(axis=0)])
    rest = np.column_stack([subtract_templates(lead, four.maternal_r_peaks) for lead in leads.T])
    band = qrs_band(rest, fs)
    row: dict[str, object] = {
        "record": name,
        "half": "held out" if RECORDS.index(name) % 2 else "development",
        "four_leads": f1(four.r_peaks),
        "quality": round(four.quality, 2),
        "one_lead": f1(singles[best].r_peaks),
        "lead": best,
        "lead_quality": round(singles[best].quality, 2),
        "template": f1(most_regular(band, fs)),
        "template_ica": f1(most_regular(np.column_stack([band, independent_components(band)]), fs)),
        "template_search": f1(find_fetal_peaks(rest, fs, four.maternal_r_peaks, np.ones(len(x), bool))[0]),
        "any_lead": round(np.mean([f1(single.r_peaks) for single in singles.values()]), 4),
    }
    for method in OTHERS:
        results = each_lead(x, fs, method).values()
        if method in ("eks2", "mean"):
            row[f"{method}_four"] = f1(ek.extract_fetal(x, fs, method=method).r_peaks)
        row[f"{method}_one"] = f1(max(results, key=lambda result: result.quality).r_peaks)
        row[f"{method}_any"] = round(np.mean([f1(result.r_peaks) for result in results]), 4)
    return row


def adult(number: int, start: int, leads: int) -> dict[str, object]:
    """One row of the table of false alarms."""
    record = ek.physionet(f"mitdb/{number}", start, start + 60)
    result = ek.extract_fetal(record.signal[:, :leads], record.fs)
    return {
        "record": number,
        "start": start,
        "leads": leads,
        "quality": round(result.quality, 2),
        "found": result.found,
    }


def main() -> None:
    rows = [score(name) for name in RECORDS]
    save("fetal", rows)
    for method in (
        key for key in rows[0] if key not in ("record", "half", "quality", "lead", "lead_quality")
    ):
        f1 = np.array([row[method] for row in rows], float)
        print(
            f"{method:<16}{f1.mean():.3f}: development {f1[::2].mean():.3f}, held out {f1[1::2].mean():.3f}"
        )
    adults = [adult(number, start, leads) for number in FIFTEEN for start in (60, 600) for leads in (1, 2)]
    save("fetal_adults", adults)
    print(f"False alarms: {sum(bool(row['found']) for row in adults)} of {len(adults)}")


if __name__ == "__main__":
    main()
