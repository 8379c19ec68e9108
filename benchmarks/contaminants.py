"""The ECG taken out of real needle EMG, and out of real EEG.

Each of the three emgdb records, less its mean, is mixed at equal power with the first lead of each of the
fifteen mitdb records of the other protocols: from 60 s, high-passed, and resampled to 4 kHz. The score is
the power of the ECG over that of the error left in the EMG, in dB, so harm to the EMG counts against it.

reference   remove_ecg, given that ECG as its reference: the best case, since x holds an exact copy of it
other_lead  remove_ecg, given the record's second lead; 0 dB if it finds no beats there
peaks       remove_ecg, given only the annotated beats
high_pass   a fourth-order Butterworth high-pass at 30 Hz, forwards and backwards
best_high_pass  the same at whichever cut-off from 5 to 60 Hz scores best on that mixture
eks2, ekf2  remove_ecg with the lecture's smoother and filter, given the annotated beats
kernels     their average beat alone: the Kalman step switched off
mean        the default's mean beat alone: its Kalman step switched off
no_memory   the default with F = 0, so that each beat's weights are shrunk without regard to its neighbours
least_squares  the default with R next to 0, so that each beat's weights are taken as measured

The two numbers of EKS2's rule for Q were chosen with these muscles and this EEG, but with ECGs 106, 108, 109
and 222. Its form was changed once after the fifteen had been scored.

A second table mixes the same ECGs with the sleep minute's EEG, high-passed at 0.5 Hz. That EEG's own faint
heart keeps another time, and counts as EEG.

`ectopic` counts the beats that are not annotated as normal or as bundle branch block.
"""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
from scipy.signal import butter, resample_poly, sosfiltfilt

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array, Indices
from ecgkf_lite.ecg.separation import heart_estimate
from ecgkf_lite.ecg.separation.heart_estimate import weight_model

from .common import FIFTEEN, high_pass, save

MUSCLES = ("healthy", "myopathy", "neuropathy")
METHODS = ("reference", "other_lead", "peaks", "high_pass")
FS = 4000
CUTOFFS = (5, 8, 12, 16, 20, 25, 30, 40, 60)  # Hz


def forgetful(z: Array, decoys: Array, noisiness: Array) -> ek.LinearModel:
    """The weights' model with the same variances, but F = 0."""
    model = weight_model(z, decoys, noisiness)
    return replace(model, F=0 * model.F, Q=model.P0)


def credulous(z: Array, decoys: Array, noisiness: Array) -> ek.LinearModel:
    """A model that believes every measured weight."""
    one = np.eye(z.shape[1])
    return ek.LinearModel(0 * one, one, one, 1e-12 * one, np.zeros(len(one)), one)


def variants(truth: Array, mixed: Array, fs: float, peaks: Array) -> dict[str, float]:
    """The scores of the other methods that are given only the beats."""
    names = ("eks2", "ekf2", "kernels", "mean")
    cleaned = {name: ek.remove_ecg(mixed, fs, r_peaks=peaks, method=name).signal for name in names}
    for name, model in ("no_memory", forgetful), ("least_squares", credulous):
        with patch.object(heart_estimate, "weight_model", model):
            cleaned[name] = ek.remove_ecg(mixed, fs, r_peaks=peaks).signal
    return {name: round(ek.snr_improvement(truth, mixed, y), 2) for name, y in cleaned.items()}


def count_ectopic(record: ek.data.Record, beats: Indices) -> int:
    """How many of the beats are annotated neither as normal nor as bundle branch block."""
    marks = record.annotations["atr"]
    return int(np.sum(~np.isin(beats, marks.samples[np.isin(marks.symbols, ["N", "L", "R"])])))


def score_eeg(number: int) -> dict[str, object]:
    """One row of the EEG's table."""
    night = ek.data.sleep_minute()
    fs = night.fs
    eeg = night.signal[:, night.leads.index("EEG (C4-A1)")]
    eeg = sosfiltfilt(butter(2, 0.5, "highpass", fs=fs, output="sos"), eeg)
    record = ek.physionet(f"mitdb/{number}", 60, 120)
    mixed = ek.add_noise(eeg, 0, resample_poly(high_pass(record.signal[:, 0]), 25, 36))
    beats = record.annotations["atr"].beats
    peaks = np.minimum(beats * fs / record.fs, len(eeg) - 1)
    ours = ek.snr_improvement(eeg, mixed, ek.remove_ecg(mixed, fs, r_peaks=peaks).signal)
    row = {
        "ecg": number,
        "beats": len(beats),
        "ectopic": count_ectopic(record, beats),
        "peaks": round(ours, 2),
    }
    return {**row, **variants(eeg, mixed, fs, peaks)}


def score(muscle: str, number: int) -> dict[str, object]:
    """One row of the table."""
    emg = ek.physionet(f"emgdb/emg_{muscle}").signal[:, 0]
    emg -= emg.mean()
    record = ek.physionet(f"mitdb/{number}", 60, 120)
    first, second = (resample_poly(high_pass(lead), 100, 9)[: len(emg)] for lead in record.signal.T)
    marks = record.annotations["atr"]
    beats = marks.beats[marks.beats * FS / record.fs < len(emg) - 1]
    mixed = ek.add_noise(emg, 0, first)
    try:
        by_second = ek.remove_ecg(mixed, FS, second).signal
    except ek.ecg.NoBeatsError:
        by_second = mixed
    cleaned = [
        ek.remove_ecg(mixed, FS, first).signal,
        by_second,
        ek.remove_ecg(mixed, FS, r_peaks=beats * FS / record.fs).signal,
        sosfiltfilt(butter(4, 30, "highpass", fs=FS, output="sos"), mixed),
    ]
    row = {"emg": muscle, "ecg": number, "beats": len(beats), "ectopic": count_ectopic(record, beats)}
    row |= {
        name: round(ek.snr_improvement(emg, mixed, y), 2) for name, y in zip(METHODS, cleaned, strict=True)
    }
    passes = [butter(4, cutoff, "highpass", fs=FS, output="sos") for cutoff in CUTOFFS]
    best = max(ek.snr_improvement(emg, mixed, sosfiltfilt(sections, mixed)) for sections in passes)
    return {**row, "best_high_pass": round(best, 2), **variants(emg, mixed, FS, beats * FS / record.fs)}


def main() -> None:
    rows = [score(muscle, number) for muscle in MUSCLES for number in FIFTEEN]
    save("contaminants", rows)
    save("contaminants_eeg", map(score_eeg, FIFTEEN))
    for method in (*METHODS, "eks2", "ekf2", "kernels", "mean", "no_memory", "least_squares"):
        gains = np.array([row[method] for row in rows], float)
        means = gains.reshape(len(MUSCLES), -1).mean(axis=1)
        print(
            f"{method:<11}",
            *(f"{name} {mean:.1f} dB" for name, mean in zip(MUSCLES, means, strict=True)),
            f"{np.sum(gains >= 12)} of {len(gains)} reach 12 dB",
            sep="  ",
        )


if __name__ == "__main__":
    main()
