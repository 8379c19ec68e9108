from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, sosfiltfilt
from tqdm import tqdm

import ecgkf_lite as ek
from ecgkf_lite.ecg import prdn
from ecgkf_lite.ecg.denoising import ekf2, methods
from ecgkf_lite.ecg.denoising.methods import METHODS

CLEAN = ek.remove_baseline(ek.example_ecg().signal[:, 0], 360)[1800:5400]
NOISY = ek.add_noise(CLEAN, 3, rng=0)
every_method = pytest.mark.parametrize("method", METHODS)


def test_the_smoother_beats_the_filter_and_the_filter_beats_any_low_pass():
    smoother, filter_ = (ek.denoise(NOISY, 360, m, highpass=None) for m in ("eks2", "ekf2"))
    low = [sosfiltfilt(butter(2, f, fs=360, output="sos"), NOISY) for f in range(10, 100, 5)]
    assert prdn(CLEAN, smoother.signal) < prdn(CLEAN, filter_.signal) < min(prdn(CLEAN, y) for y in low)
    assert (smoother.std <= filter_.std + 1e-12).all()


@every_method
@pytest.mark.parametrize("gain", [-1, 1000, 1e-6])
def test_unit_and_polarity_do_not_matter(method, gain):
    usual, scaled = ek.denoise(NOISY, 360, method), ek.denoise(gain * NOISY, 360, method)
    assert_allclose(scaled.signal / gain, usual.signal, atol=1e-4)
    assert_allclose(scaled.std / abs(gain), usual.std, atol=1e-4)


@every_method
def test_a_clean_signal_comes_back(method):
    x = ek.simulate_ecg(20, rng=0).signal
    assert prdn(x, ek.denoise(x, 360, method, highpass=None).signal) < 2


@every_method
def test_the_baseline_goes_unless_it_is_asked_for(method):
    assert abs(ek.denoise(NOISY + 5, 360, method).signal.mean()) < 0.02
    assert ek.denoise(NOISY + 5, 360, method, highpass=None).signal.mean() == pytest.approx(5, abs=0.02)


@every_method
def test_a_gap_is_filled_and_the_band_widens_there(method):
    gappy = NOISY.copy()
    gappy[1000:1080] = np.nan
    result = ek.denoise(gappy, 360, method)
    assert np.isfinite(result.signal).all() and np.isnan(gappy[1000])
    assert result.std[1040] > 1.2 * np.median(result.std)


def test_eks2_does_not_take_coloured_noise_for_signal():
    x = ek.simulate_ecg(30, rng=0).signal
    noise = sosfiltfilt(butter(2, (3, 40), "bandpass", fs=360, output="sos"), ek.data.white_noise(len(x), 0))
    noisy = ek.add_noise(x, 3, noise)
    assert ek.snr_improvement(x, noisy, ek.denoise(noisy, 360, "eks2", highpass=None).signal) > 3


@every_method
def test_given_peaks_are_kept_and_a_column_is_a_lead(method):
    peaks = ek.find_r_peaks(CLEAN, 360)
    assert_array_equal(ek.denoise(NOISY[:, None], 360, method, r_peaks=list(peaks)).r_peaks, peaks)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "magic"}, "method must be one of"),
        ({"x": np.ones((3600, 2))}, "flat"),
        ({"x": np.ones((2, 3600))}, "Time is the first axis"),
        ({"x": np.full(3600, np.nan)}, "all NaN"),
        ({"x": np.zeros(3600)}, "flat"),
        ({"x": NOISY[:100]}, "too short"),
        ({"x": ek.data.white_noise(3600, 0)}, "no heartbeats"),
        ({"fs": 0.36}, "in Hz"),
        ({"fs": None}, "fs must be a positive number"),
        ({"highpass": 200}, "high-pass cutoff"),
        ({"r_peaks": [10, 99_999]}, "r_peaks run from"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        ek.denoise(**{"x": NOISY, "fs": 360} | change)


@every_method
@pytest.mark.parametrize("mains", [50, 60])
def test_hum_as_large_as_the_r_wave_is_not_taken_for_signal(method, mains):
    wave = np.exp(2j * np.pi * mains * np.arange(len(CLEAN)) / 360)
    result = ek.denoise(CLEAN + wave.imag, 360, method, highpass=None)
    assert abs(2 * np.mean(result.signal * wave)) < 0.01
    assert prdn(ek.denoise(CLEAN, 360, method, highpass=None).signal, result.signal) < 10


@every_method
@pytest.mark.parametrize("p_waves", [1, 0], ids=["standstill", "lead off"])
def test_no_beat_is_drawn_where_the_ventricles_or_the_lead_are_silent(method, p_waves):
    truth = ek.simulate_ecg(40, 200, rng=0)
    first, last = truth.r_peaks[[14, 28]] + 110
    x = truth.signal.copy()
    x[first:last] = p_waves * ek.models.typical_beat().kernels(truth.phase)[first:last, 0]
    result = ek.denoise(x + 0.02 * ek.data.white_noise(len(x), 0), 200, method, highpass=None)
    assert not ((result.r_peaks > first) & (result.r_peaks < last)).any()
    assert np.abs(result.signal - x)[first:last].max() < 0.15


@every_method
def test_leads_share_their_peaks_and_a_dead_one_costs_the_others_nothing(method):
    leads = np.column_stack([NOISY, np.zeros(3600), ek.add_noise(-CLEAN, 12, rng=1), np.full(3600, np.nan)])
    result = ek.denoise(leads, 360, method)
    assert_array_equal(result.r_peaks, ek.find_r_peaks(leads, 360))
    assert_allclose(result.signal[:, 2], ek.denoise(leads[:, 2], 360, method, result.r_peaks).signal)
    assert np.isnan(result.std).all(axis=0).tolist() == [False, True, False, True]


@every_method
def test_progress_reaches_the_end(method, monkeypatch, capsys):
    monkeypatch.setattr(methods, "tqdm", lambda **options: partial(tqdm, **options)(delay=0))
    ek.denoise(NOISY, 360, method, progress=True)
    assert "100%" in capsys.readouterr().err


def test_eks2_in_blocks_equals_eks2_at_once(monkeypatch):
    whole = ek.denoise(NOISY, 360, "eks2")
    monkeypatch.setattr(ekf2, "BLOCK", 5)
    parts = ek.denoise(NOISY, 360, "eks2")
    assert_allclose([parts.signal, parts.std], [whole.signal, whole.std], atol=1e-6)
