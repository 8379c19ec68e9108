"""Denoising: the SNR improvement on one minute of each of fifteen MIT-BIH records, and on other records.

The reference is the first lead from 60 to 120 s after a 0.5 Hz high-pass. White noise is seeded by the
record's number. Muscle noise and electrode motion, for the i-th record, are minute i of the first lead of
nstdb's `ma` and `em`, high-passed likewise. Hum is 50 Hz for even i and 60 Hz for odd i. It wavers by 0.1 Hz
over 23 s and by 20 % over 7 s, and has a third harmonic a fifth as large. The noise is scaled by energy to
the input SNR. A method gets the noisy signal and its rate, and nothing else. The exception is "best fixed
filter", a Wiener filter that is given the true spectra.

`coverage` is the share of the reference within two `.std` of the estimate. `ventricular` is the improvement
from 0.1 s before to 0.4 s after each V or F label. "Kalman step off" has auto's templates and variances, and
a plain gain on each band. "all noise in R" has no states for the noise, and adds their variance to R.
"chapter 10" runs the code that the chapter prints.

`denoising_unseen` has the nine other MIT-BIH records, with minutes 15 to 23 of the noise, and lead II of
every fourth ludb record, resampled to 360 Hz, with the i-th ten seconds of the noise.

Name methods on the command line to compute only their rows.
"""

import csv
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import resample_poly, welch
from tqdm import tqdm

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array, Indices
from ecgkf_lite.ecg.denoising.auto.bands import split, white_shares
from ecgkf_lite.ecg.denoising.auto.smoother import smooth_residual
from ecgkf_lite.ecg.denoising.methods import METHODS
from ecgkf_lite.ecg.hum import without_hum

from .common import FIFTEEN, FS, RESULTS, high_pass, reference_minute, save
from .rivals import low_pass, mean_beat, neurokit, wavelets

NINE = (102, 106, 108, 109, 203, 207, 210, 222, 228)
LUDB = range(4, 201, 4)
CELLS = [*product(("white", "muscle", "motion"), (0, 6, 12)), ("hum", 0), ("hum", 12)]
CHAPTER = RESULTS.parents[1] / "book" / "ecg" / "10-when-the-model-is-wrong.ipynb"


class Case(NamedTuple):
    key: dict[str, object]
    clean: Array
    noises: dict[str, Array]
    ventricular: Indices


@lru_cache(maxsize=1)
def learnt(samples: bytes) -> tuple[Array, ek.ecg.AutoModel]:
    """The signal without its hum, and auto's model of it. Every rung of the ladder starts here."""
    y = without_hum(np.frombuffer(samples).copy(), FS)
    return y, ek.ecg.fit_auto(y, FS, ek.find_r_peaks(y, FS), review=True)


def kalman_off(noisy: Array, fs: float) -> Array:
    y, model = learnt(noisy.tobytes())
    heart = np.vstack([model.heart.T, model.sharp])
    noise = np.vstack([model.coloured.T, 0 * model.white]) + np.outer(white_shares(fs), model.white)
    return model.template + np.sum(heart / (heart + noise) * split(y - model.template, fs), axis=0)


def noise_in_r(noisy: Array, fs: float) -> Array:
    y, model = learnt(noisy.tobytes())
    heart, R = np.vstack([model.heart.T, model.sharp]), model.white + model.coloured.sum(axis=1)
    return (
        model.template + smooth_residual(y - model.template, model.template, heart, 0 * heart[:-1], R, fs)[0]
    )


def first_peaks(noisy: Array, fs: float) -> Array:
    return ek.denoise(noisy, fs, r_peaks=ek.find_r_peaks(without_hum(noisy, fs), fs), highpass=None).signal


@cache
def chapter() -> dict[str, Any]:
    """The names that chapter 10 defines in its cells tagged `denoiser`."""
    names: dict[str, Any] = {"fs": FS}
    for cell in json.loads(CHAPTER.read_text(encoding="utf-8"))["cells"]:
        if "denoiser" in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), names)
    return names


PLAIN: dict[str, Callable[[Array, float], Array]] = {
    "chapter 10": lambda y, _: chapter()["denoise"](y)[0],
    "Kalman step off": kalman_off,
    "all noise in R": noise_in_r,
    "peaks not reviewed": first_peaks,
    "templates alone": lambda y, _: learnt(y.tobytes())[1].template,
    "notch": without_hum,
    "mean beat": mean_beat,
    "low-pass": low_pass,
    "wavelets": wavelets,
    "NeuroKit2": neurokit,
}
EVERY = (*METHODS, *PLAIN, "best fixed filter")
ON_UNSEEN = ("auto", "Kalman step off", "notch", "mean beat", "wavelets", "best fixed filter")


def wiener(noisy: Array, clean: Array) -> Array:
    frequency, (signal, noise) = welch(np.array([clean, noisy - clean]), FS, nperseg=4 * FS)
    gain = np.interp(np.fft.rfftfreq(len(noisy), 1 / FS), frequency, signal / (signal + noise))
    return np.fft.irfft(gain * np.fft.rfft(noisy), len(noisy))


def noises(i: int, seed: int, seconds: int = 60) -> dict[str, Array]:
    """The noise for the i-th record."""
    t = np.arange(seconds * FS) / FS
    phase = 2 * np.pi * np.cumsum((50, 60)[i % 2] + 0.1 * np.sin(2 * np.pi * t / 23)) / FS
    muscle, motion = (
        high_pass(ek.physionet(f"nstdb/{name}", seconds * i, seconds * (i + 1)).signal[:, 0])
        for name in ("ma", "em")
    )
    return {
        "white": np.random.default_rng(seed).standard_normal(len(t)),
        "muscle": muscle,
        "motion": motion,
        "hum": (1 + 0.2 * np.sin(2 * np.pi * t / 7)) * (np.sin(phase) + np.sin(3 * phase) / 5),
    }


def mitdb(records: Sequence[int], first: int, **key: str) -> Iterator[Case]:
    for i, record in enumerate(records, start=first):
        marks = ek.physionet(f"mitdb/{record}", 60, 120).annotations["atr"]
        near = marks.samples[np.isin(marks.symbols, ["V", "F"]), None] + np.arange(-FS // 10, 4 * FS // 10)
        near = np.unique(near[(near >= 0) & (near < 60 * FS)])
        yield Case({**key, "record": record}, reference_minute(record), noises(i, record), near)


def ludb() -> Iterator[Case]:
    for i, number in enumerate(LUDB):
        record = ek.physionet(f"ludb/data/{number}")
        x = resample_poly(record.signal[:, record.leads.index("ii")], FS, round(record.fs), padtype="line")
        yield Case({"set": "ludb", "record": number}, high_pass(x), noises(i, number, 10), np.arange(0))


def score(method: str, noisy: Array, case: Case) -> dict[str, str]:
    clean, near, covered = case.clean, case.ventricular, ""
    try:
        if method in METHODS:
            result = ek.denoise(noisy, FS, method, highpass=None)
            estimate, covered = (
                result.signal,
                f"{np.mean(np.abs(result.signal - clean) < 2 * result.std):.3f}",
            )
        else:
            estimate = PLAIN[method](noisy, FS) if method in PLAIN else wiener(noisy, clean)
    except ek.ecg.NoBeatsError:  # a refusal gains nothing, and still counts
        estimate = noisy
    odd = f"{ek.snr_improvement(clean[near], noisy[near], estimate[near]):.2f}" if len(near) else ""
    gained = f"{ek.snr_improvement(clean, noisy, estimate):.2f}"
    return {"improvement": gained, "coverage": covered, "ventricular": odd}


def publish(name: str, cases: Sequence[Case], methods: Sequence[str], asked: Sequence[str]) -> None:
    if not set(methods) & set(asked):
        return
    rows: list[dict[str, Any]] = []
    for case, (kind, snr) in tqdm(list(product(cases, CELLS)), name):
        noisy = ek.add_noise(case.clean, snr, case.noises[kind])
        for method in set(methods) & set(asked):
            rows.append(case.key | {"noise": kind, "snr": snr, "method": method} | score(method, noisy, case))
    if not set(asked) >= set(methods):
        with (RESULTS / f"{name}.csv").open(encoding="utf-8") as file:
            rows += [row for row in csv.DictReader(file) if row["method"] not in asked]
    save(name, sorted(rows, key=lambda row: methods.index(row["method"])))


if __name__ == "__main__":
    chosen = sys.argv[1:] or list(EVERY)
    if unknown := set(chosen) - set(EVERY):
        sys.exit(f"There is no method {unknown.pop()!r}. Choose from: {', '.join(EVERY)}.")
    publish("denoising", list(mitdb(FIFTEEN, 0)), EVERY, chosen)
    publish("denoising_unseen", [*mitdb(NINE, len(FIFTEEN), set="mitdb"), *ludb()], ON_UNSEEN, chosen)
