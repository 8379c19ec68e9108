from itertools import product

import numpy as np
import pytest

import ecgkf_lite as ek
from ecgkf_lite.ecg import hum as module
from ecgkf_lite.ecg.hum import hum_lines, without_hum


def wavering(t, mains):
    phase = 2 * np.pi * mains * t + 0.1 * 23 * np.sin(2 * np.pi * t / 23)
    return (1 + 0.2 * np.sin(2 * np.pi * t / 7)) * (np.sin(phase) + 0.2 * np.sin(3 * phase))


@pytest.mark.parametrize(("fs", "mains"), [*product([100, 128, 200, 250, 360, 1000], [50, 60]), (360, 50.4)])
def test_hum_is_found_and_removed(fs, mains):
    ecg = ek.simulate_ecg(20, fs=fs, rng=0)
    x = ek.add_noise(ecg.signal, 30, rng=1)
    hum = wavering(ecg.time, mains)
    assert hum_lines(x + hum, fs)[0] == pytest.approx(ek.models.alias(mains, fs), abs=0.3)
    assert np.std(without_hum(x + hum, fs) - x) < 0.04 * hum.std()


@pytest.mark.parametrize("fs", [100, 360, 1000])
def test_a_signal_without_hum_is_returned_itself(fs):
    ecg = ek.simulate_ecg(10, fs=fs, rng=0).signal
    metronome = np.tile(ecg[:fs], 10)  # has a harmonic at 50 Hz and at 60
    for x in (ecg, metronome, ek.add_noise(ecg, 0, rng=1), np.c_[ecg, ecg], ecg[:9], 0 * ecg, np.nan * ecg):
        assert without_hum(x, fs) is x


def test_gaps_leads_and_pieces(monkeypatch):
    ecg = ek.simulate_ecg(30, fs=250, rng=0)
    x = ecg.signal + wavering(ecg.time, 50)
    x[1000:1500] = np.nan
    whole = without_hum(x, 250)
    assert (np.isnan(whole) == np.isnan(x)).all()
    monkeypatch.setattr(module, "PIECE", 2000)
    both = without_hum(np.c_[x, ecg.signal], 250)
    np.testing.assert_allclose(both[:, 0], whole, atol=1e-3)
    np.testing.assert_array_equal(both[:, 1], ecg.signal)


@pytest.mark.parametrize("mains", [50, 60])
def test_strong_hum_is_neither_a_diagnostic_feature_nor_part_of_the_heart(mains):
    ecg = ek.simulate_ecg(20, fs=500, rng=0)
    x = ek.add_noise(ecg.signal, 30, rng=1)
    humming = x + np.sin(2 * np.pi * mains * ecg.time)
    assert ek.ecg.wdd(humming, x, 500) < 0.5 < ek.ecg.wdd(x, humming, 500)
    hearts = [ek.ecg.estimate_heart(lead, 500, ecg.r_peaks) for lead in (x, humming)]
    assert np.std(hearts[0] - hearts[1]) < 0.005
