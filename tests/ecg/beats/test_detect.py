import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ecgkf_lite as ek
from ecgkf_lite.ecg import NoBeatsError
from ecgkf_lite.ecg.beats import detect
from ecgkf_lite.models import Beat, typical_beat


@pytest.mark.parametrize("fs", [128, 360, 2000])
@pytest.mark.parametrize("rate", [30, 70, 140, 220])
def test_any_rate(fs, rate):
    truth = ek.simulate_ecg(20, fs, heart_rate=rate, respiration=0.3, rng=0)
    found = ek.find_r_peaks(ek.add_noise(truth.signal, 15, rng=1), fs)
    inner = [p[(p > 0.1 * fs) & (p < 19.8 * fs)] for p in (found, truth.r_peaks)]
    assert_allclose(*inner, atol=0.025 * fs)


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (200, 1024), (1e-6, 0)])
def test_unit_offset_and_polarity_do_not_matter(gain, offset):
    x = ek.example_ecg().signal[:10_000, 0]
    assert_array_equal(ek.find_r_peaks(gain * x + offset, 360), ek.find_r_peaks(x, 360))


def test_a_t_wave_as_tall_as_r_is_no_beat():
    usual = typical_beat()
    truth = ek.simulate_ecg(
        20, beat=Beat([*usual.heights[:4], 1.1], [0.25, 0.08, 0.08, 0.08, 0.3], usual.centres), rng=0
    )
    assert_allclose(ek.find_r_peaks(truth.signal, 360), truth.r_peaks, atol=1)


@pytest.mark.parametrize("filler", [np.nan, 0.0])
def test_a_gap_or_a_pause_holds_no_beats(filler):
    truth = ek.simulate_ecg(60, variability=0, rng=0)
    x = truth.signal.copy()
    x[7200:12_600] = filler
    expected = truth.r_peaks[(truth.r_peaks < 7200) | (truth.r_peaks > 12_600)]
    assert_allclose(ek.find_r_peaks(ek.add_noise(x, 12, rng=0), 360), expected, atol=4)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.ones(3600), "flat"),
        (np.arange(300.0), "too short"),
        (np.random.default_rng(0).normal(size=3600), "no heartbeats"),
        (np.random.default_rng(0).normal(size=36_000).cumsum(), "no heartbeats"),
        (np.sin(np.arange(3600) / 50), "no heartbeats"),
        (np.sin(np.arange(3600) * 0.87), "no heartbeats"),
        (np.arange(3600.0), "no heartbeats"),
    ],
)
def test_what_holds_no_beats_says_so(x, message):
    with pytest.raises(NoBeatsError, match=message):
        ek.find_r_peaks(x, 360)


@pytest.mark.parametrize("length", [7000, 7200, 10_000])
def test_a_long_recording_searched_in_stretches_gives_each_beat_once(monkeypatch, length):
    truth = ek.simulate_ecg(120, heart_rate=75, variability=0, rng=0)
    x = ek.add_noise(truth.signal, 15, rng=1)[truth.r_peaks[0] :]  # so that borders can fall on beats
    x = x[: 5 * 7200]
    x[2 * 7200 - 3000 : 3 * 7200 + 3000] = np.nan  # a stretch with nothing in it
    whole = ek.find_r_peaks(x, 360)
    monkeypatch.setattr(detect, "LONGEST_STRETCH", length)
    monkeypatch.setattr(detect, "OVERLAP", 5.0)
    assert_allclose(ek.find_r_peaks(x, 360), whole, atol=1)
    with pytest.raises(NoBeatsError):
        ek.find_r_peaks(ek.data.white_noise(3 * length, 0), 360)
