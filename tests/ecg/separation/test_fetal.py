import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh

import ecgkf_lite as ek
from benchmarks.common import matches
from ecgkf_lite.ecg.separation import fetal, fetal_peaks
from ecgkf_lite.ecg.separation.deflation import beat_pairs, deflate, periodic_components

FS = 250
MOTHER = ek.simulate_ecg(30, FS, heart_rate=84, rng=1)
WAVE = MOTHER.signal - MOTHER.signal.mean()
HERS = np.column_stack([WAVE, 3 * np.gradient(WAVE)]) @ [[100, 60, -70], [10, -50, 40]]
NOISE = np.random.default_rng(0).normal(size=HERS.shape)


def abdomen(rate=141):
    child = ek.simulate_ecg(30, FS, heart_rate=rate, rng=2)
    return HERS + NOISE + np.outer(child.signal - child.signal.mean(), [12, -16, 8]), child


def f1(found, true):
    return 2 * matches(true, found, 0.02 * FS) / (len(true) + len(found))


@pytest.mark.parametrize(("rate", "leads"), [(141, slice(None)), (141, 1), (100, 0), (205, 0)])
def test_both_hearts_are_found(rate, leads):
    x, child = abdomen(rate)
    result = ek.extract_fetal(x[:, leads], FS)
    assert result.found and result.residual.shape == x[:, leads].shape
    assert f1(result.r_peaks, child.r_peaks) > 0.98 and f1(result.maternal_r_peaks, MOTHER.r_peaks) > 0.98
    assert abs(np.corrcoef(result.signal, child.signal)[0, 1]) > 0.9
    assert result.signal.std() == pytest.approx((12 if leads == 0 else 16) * child.signal.std(), rel=0.25)


def test_a_faint_fetus_is_believed_if_it_is_fast_and_steady():
    child = ek.simulate_ecg(30, FS, heart_rate=141, rng=2)
    result = ek.extract_fetal(HERS[:, 0] + 2 * NOISE[:, 0] + 3.6 * child.signal, FS)
    assert result.quality < fetal.needed_quality(30) and f1(result.r_peaks, child.r_peaks) > 0.8


def test_units_and_polarity_do_not_matter():
    x = abdomen()[0]
    plain, scaled = ek.extract_fetal(x, FS), ek.extract_fetal(-1e-6 * x, FS)
    assert np.array_equal(plain.r_peaks, scaled.r_peaks)
    assert_allclose(scaled.signal, -1e-6 * plain.signal, atol=1e-12)


def test_gaps_mains_and_leads_that_are_saturated_dead_or_repeated():
    x, child = abdomen()
    x += 300 * np.sin(2 * np.pi * 50.03 * MOTHER.time)[:, None]
    x[1000:3000, 0] = 5000
    x[5000:5750] = np.nan
    x = np.column_stack([x, x[:, 2], np.zeros(len(x)), np.full(len(x), np.nan)])
    result = ek.extract_fetal(x, FS)
    assert f1(result.r_peaks, child.r_peaks[~np.isnan(x[child.r_peaks, 1])]) > 0.96
    assert np.isnan(result.residual[1000:3000, 0]).all() and np.isfinite(result.signal).all()


@pytest.mark.parametrize(
    "x",
    [WAVE, HERS + NOISE, NOISE, NOISE[:2000, 0], ek.simulate_ecg(30, FS, heart_rate=140, rng=0).signal],
    ids=["clean adult", "noisy adult", "noise", "short noise", "fast adult"],
)
def test_no_fetus_is_invented(x):
    result = ek.extract_fetal(x, FS)
    assert not result.found and not len(result.r_peaks) and not result.signal.any()


@pytest.mark.parametrize("start", [0, 90, 245])
def test_no_fetus_in_a_real_adult_with_ventricular_beats(start):
    assert not ek.extract_fetal(ek.example_ecg().signal[360 * start : 360 * (start + 40)], 360).found


def test_a_mother_who_was_missed_is_not_taken_for_the_fetus(monkeypatch):
    monkeypatch.setattr(fetal, "find_maternal_peaks", lambda *_: np.zeros(0, np.intp))
    x, child = abdomen()
    result = ek.extract_fetal(x[:, 0], FS)
    assert f1(result.r_peaks, child.r_peaks) > 0.95 and f1(result.maternal_r_peaks, MOTHER.r_peaks) > 0.95


def test_the_search_equals_brute_force(monkeypatch):
    monkeypatch.setattr(fetal_peaks, "RATES", (100, 200))  # 3 to 6 samples at 10 Hz
    evidence = np.random.default_rng(3).normal(2, 1.5, 24)
    gain = np.clip(evidence, -1, 4) - 1.5

    def complete(beats, rr, total):
        if beats[-1] + rr >= len(gain):
            yield total, beats
        for step in range(3, min(7, len(gain) - beats[-1])):
            cost = min(12 * abs(np.log(step / rr)), 5)
            yield from complete([*beats, beats[-1] + step], step, total + gain[beats[-1] + step] - cost)

    total, beats = max(end for rr in range(3, 7) for t in range(rr) for end in complete([t], rr, gain[t]))
    found, score = fetal_peaks.best_rhythm(evidence, 10)
    assert list(found) == beats and score == pytest.approx(total / len(beats) + 1.5, abs=1e-3)


def test_periodic_components_solve_the_generalised_eigenproblem():
    x = abdomen()[0] * [1, 1e-6, 1e3]
    periodicity, W, A = periodic_components(x, MOTHER.r_peaks)
    a, b = (x[samples] / x.std(axis=0) for samples in beat_pairs(MOTHER.r_peaks))
    assert_allclose(periodicity, eigh(a.T @ b + b.T @ a, a.T @ a + b.T @ b)[0][::-1], atol=1e-9)
    assert_allclose(x @ W @ A.T, x, rtol=1e-5)


def test_deflation_keeps_the_fetus_in_every_lead():
    x = abdomen()[0]
    rest = deflate(x, FS, MOTHER.r_peaks)
    assert all(ek.ecg.snr(true, left) > 5 for true, left in zip((x - HERS).T, rest.T, strict=True))


@pytest.mark.parametrize(
    ("x", "fs", "words"),
    [
        (HERS.T, FS, "Time is the first axis"),
        (HERS[:500], FS, "too short"),
        (0 * HERS, FS, "flat or missing"),
        (np.nan * HERS, FS, "flat or missing"),
        (HERS, 1, "fs is 1 Hz"),
        ([], FS, "must have shape"),
    ],
)
def test_bad_input_is_named(x, fs, words):
    with pytest.raises(ValueError, match=words):
        ek.extract_fetal(x, fs)


@pytest.mark.records("challenge-2013/set-a/a01")
def test_a_real_record_with_missing_samples():
    record = ek.physionet("challenge-2013/set-a/a01")
    found, true = ek.extract_fetal(record.signal, record.fs).r_peaks, record.annotations["fqrs"].samples
    assert 2 * matches(true, found, 50) / (len(true) + len(found)) > 0.97


@pytest.mark.parametrize("leads", [slice(None), 1])
def test_the_lectures_smoother_finds_the_fetus(leads):
    x, child = abdomen()
    result = ek.extract_fetal(x[:, leads], FS, method="eks2")
    assert f1(result.r_peaks, child.r_peaks) > 0.98
    assert abs(np.corrcoef(result.signal, child.signal)[0, 1]) > 0.9


def test_strong_hum_off_its_frequency_and_with_a_harmonic_hides_no_fetus():
    x, child = abdomen()
    turn = 2 * np.pi * 50.4 * MOTHER.time
    result = ek.extract_fetal(x[:, 1] + 1000 * np.sin(turn) + 300 * np.sin(2 * turn), FS)
    assert f1(result.r_peaks, child.r_peaks) > 0.97
