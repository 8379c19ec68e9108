import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import butter, sosfilt

import ecgkf_lite as ek
from ecgkf_lite.ecg import fit_auto, prdn
from ecgkf_lite.ecg.denoising.auto.templates import BeatGrid
from ecgkf_lite.models import Beat, typical_beat

TRUTH = ek.simulate_ecg(60, rng=0)
N = len(TRUTH.signal)


def muscle(n, seed=0):
    """Bursts of 10 to 70 Hz noise."""
    hiss = sosfilt(butter(2, (10, 70), "bandpass", fs=360, output="sos"), ek.data.white_noise(n, seed))
    return hiss * np.exp(np.sin(np.arange(n) / 300))


def auto(x, fs=360):
    return ek.denoise(x, fs, highpass=None)


def coverage(result, truth):
    return np.mean(np.abs(result.signal - truth) < 2 * result.std)


def test_cutting_into_beats_and_pasting_back_loses_nothing():
    grid = BeatGrid(TRUTH.r_peaks + 0.3, np.ones(N, bool), 360)
    assert_allclose(grid.paste(grid.cut(TRUTH.signal))[100:-100], TRUTH.signal[100:-100], atol=1e-4)


@pytest.mark.parametrize("noise", [ek.data.white_noise(N, 1), muscle(N)], ids=["white", "muscle"])
@pytest.mark.parametrize("snr", [0, 6, 12])
def test_a_lone_ventricular_beat_keeps_its_shape(noise, snr):
    x, beat = TRUTH.signal.copy(), slice(TRUTH.r_peaks[30] - 150, TRUTH.r_peaks[30] + 180)
    x[beat] = Beat([-1.2, 0.5], [0.25, 0.45], [0, 1.4])(TRUTH.phase[beat])
    noisy = ek.add_noise(x, snr, noise)
    estimate = auto(noisy).signal[beat]
    assert np.corrcoef(estimate, x[beat])[0, 1] > 0.95 and estimate.min() == pytest.approx(-1.2, rel=0.25)
    assert prdn(x[beat], estimate) < prdn(x[beat], noisy[beat])


@pytest.mark.parametrize("found", [True, False], ids=["found", "missed"])
@pytest.mark.parametrize("snr", [6, 12])
def test_a_rare_beat_is_not_taken_for_motion(found, snr):
    early = TRUTH.r_peaks[29] + 170
    x, beat, time = TRUTH.signal.copy(), slice(early - 40, early + 150), TRUTH.time - early / 360
    x[early : TRUTH.r_peaks[30] + 150] = x[early]
    x += 1.2 * np.exp(-((time / 0.04) ** 2)) - 0.7 * np.exp(-(((time - 0.22) / 0.12) ** 2))
    motion = sosfilt(butter(2, (0.7, 3), "bandpass", fs=360, output="sos"), ek.data.white_noise(N, 0))
    noisy = ek.add_noise(x, snr, motion / motion.std() + muscle(N))
    peaks = np.r_[TRUTH.r_peaks[:30], [early] * found, TRUTH.r_peaks[31:]]
    result = ek.denoise(noisy, 360, r_peaks=peaks, highpass=None)
    assert prdn(x[beat], result.signal[beat]) < 1.1 * prdn(x[beat], noisy[beat])


def test_real_ventricular_beats_gain_more_than_with_one_shape():
    x = ek.remove_baseline(ek.example_ecg().signal[:, 0], 360)[245 * 360 :]
    noisy = ek.add_noise(x, 6, rng=0)
    result, single = auto(noisy), ek.denoise(noisy, 360, "eks2", highpass=None)
    assert ek.ecg.snr(x, result.signal) > ek.ecg.snr(x, single.signal) + 1
    assert 0.9 < coverage(result, x) < 0.99


@pytest.mark.parametrize("fs", [100, 360, 2000])
@pytest.mark.parametrize("rate", [30, 75, 220])
def test_any_sampling_rate_and_heart_rate(fs, rate):
    x = ek.simulate_ecg(20, fs, heart_rate=rate, rng=0).signal
    noisy = ek.add_noise(x, 6, rng=0)
    result = auto(noisy, fs)
    assert ek.snr_improvement(x, noisy, result.signal) > 6 and coverage(result, x) > 0.9


def test_the_noise_is_measured():
    model = fit_auto(TRUTH.signal + 0.1 * ek.data.white_noise(N, 0), 360, TRUTH.r_peaks)
    assert np.sqrt(model.white.mean()) == pytest.approx(0.1, rel=0.05)
    assert model.coloured.sum(axis=1).mean() < 0.05 * model.white.mean()


@pytest.mark.parametrize("noise", [muscle(N), ek.data.mains_noise(N, 360, rng=0)], ids=["muscle", "mains"])
def test_coloured_noise_goes(noise):
    noisy = ek.add_noise(TRUTH.signal, 3, noise)
    assert ek.snr_improvement(TRUTH.signal, noisy, auto(noisy).signal) > 10


def test_no_beat_is_invented_in_a_pause_a_gap_or_saturation():
    x = TRUTH.signal.copy()
    x[3600:5760], x[14_400:15_480] = 0, 4
    noisy = np.minimum(ek.add_noise(TRUTH.signal, 6, rng=0) - TRUTH.signal + x, 3)
    noisy[9000:10_080] = np.nan
    result = auto(noisy)
    assert np.abs(result.signal[3700:5660]).max() < 0.2 and np.abs(result.signal[9100:10_000]).max() < 0.3
    railed = slice(14_500, 15_400)  # counts as a gap, whose band allows for the hidden beats
    assert np.abs(result.signal[railed]).max() < 0.3
    assert np.mean((np.abs(result.signal - TRUTH.signal) < 2 * result.std)[railed]) > 0.85
    assert np.mean((np.abs(result.signal - x) < 2 * result.std)[9000:10_080]) > 0.85
    assert ek.snr_improvement(x[16_000:], noisy[16_000:], result.signal[16_000:]) > 12


def test_a_long_record_is_followed_as_it_drifts_with_no_seams_and_through_lost_minutes():
    truth = ek.simulate_ecg(900, 128, rng=0)
    t_wave = typical_beat().kernels(truth.phase)[:, 4]
    x = truth.signal - 2 * t_wave * truth.time / 900  # the T wave turns over
    noisy = ek.add_noise(x, 6, rng=0)
    noisy[(truth.time > 440) & (truth.time < 610)] = np.nan
    result = auto(noisy, 128)
    for start in (0, 145, 295, 745, 890):
        part = slice(start * 128, (start + 10) * 128)
        assert ek.snr_improvement(x[part], noisy[part], result.signal[part]) > 9
    assert np.isfinite(result.std).all()
    assert_allclose(result.r_peaks, truth.r_peaks[~np.isnan(noisy[truth.r_peaks])], atol=3)


@pytest.mark.records("mitdb/119", "nstdb/ma")
def test_a_real_lone_ventricular_beat_in_real_muscle_noise():
    record = ek.physionet("mitdb/119", 0, 300)
    x, marks = ek.remove_baseline(record.signal[:, 0], 360), record.annotations["atr"]
    ventricular = marks.samples[marks.symbols == "V"]
    i = np.argmax(np.diff(ventricular))  # the longest run of normal beats, and the one that ends it
    x = x[ventricular[i] + 300 : ventricular[i + 1] + 400]
    noise = ek.remove_baseline(ek.physionet("nstdb/ma").signal[: len(x), 0], 360)
    assert prdn(x[-470:-200], auto(ek.add_noise(x, 6, noise)).signal[-470:-200]) < 20


def test_electrode_motion_goes_and_the_band_stays_honest():
    motion = sosfilt(butter(1, (0.7, 3), "bandpass", fs=360, output="sos"), ek.data.white_noise(N, 0))
    noisy = ek.add_noise(TRUTH.signal, 0, sosfilt(butter(2, 8, fs=360, output="sos"), motion))
    result = auto(noisy)
    assert ek.snr_improvement(TRUTH.signal, noisy, result.signal) > 9 and coverage(result, TRUTH.signal) > 0.9


@pytest.mark.parametrize("hertz", [3, 5])
@pytest.mark.parametrize("noise", [ek.data.white_noise(N, 1), muscle(N)], ids=["white", "muscle"])
def test_ventricular_flutter_is_not_taken_for_noise(hertz, noise):
    during = (TRUTH.time > 25) & (TRUTH.time < 33)
    x = np.where(during, 0.8 * np.sin(2 * np.pi * hertz * TRUTH.time), TRUTH.signal)
    assert prdn(x[during], auto(ek.add_noise(x, 12, noise)).signal[during]) < 10


@pytest.mark.parametrize("sigma", [0.03, 0.1, 0.3])
def test_the_band_covers_a_borrowed_p_wave(sigma):
    p_waves = typical_beat().kernels(TRUTH.phase)[:, 0]
    tops = np.array([r - 110 + p_waves[r - 110 : r].argmax() for r in TRUTH.r_peaks[5::12]])
    x = TRUTH.signal - p_waves * (np.abs(np.arange(N)[:, None] - tops).min(axis=1) < 60)
    result = auto(x + sigma * ek.data.white_noise(N, 0))
    assert np.median(np.abs(result.signal - x)[tops] / result.std[tops]) < 3
