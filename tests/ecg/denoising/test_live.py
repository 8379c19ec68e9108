import pickle

import numpy as np
import pytest

import ecgkf_lite as ek
from ecgkf_lite.ecg.denoising.live.walk import smooth_walk

FS = 360
P, T = [(0.15, -0.16, 0.022)], [(0.3, 0.26, 0.045)]  # each wave is (mV, seconds after R, width)
QRS = [(-0.1, -0.025, 0.008), (1, 0, 0.01), (-0.25, 0.027, 0.009)]
VENTRICULAR = [(-1.2, 0, 0.02), (0.5, 0.06, 0.02), (0.5, 0.28, 0.06)]
BEATS = np.arange(0.6, 19.7, 0.83)


def draw(beats, waves, fs=FS):
    t = np.arange(20 * fs)[:, None] / fs - beats
    return sum(height * np.exp(-0.5 * ((t - at) / width) ** 2).sum(axis=1) for height, at, width in waves)


def noisy(x, std=0.05):
    return x + std * np.random.default_rng(0).normal(size=len(x))


def run(x, cuts=(), fs=FS, delay=0.3):
    monitor = ek.Monitor(fs, delay)
    parts = [monitor.push(packet) for packet in np.split(x, cuts)] + [monitor.flush()]
    return [np.concatenate([getattr(part, name) for part in parts]) for name in ("signal", "std", "r_peaks")]


CLEAN = draw(BEATS, P + QRS + T)


def test_the_walk_is_the_general_smoother():
    rng = np.random.default_rng(0)
    z, Q, R = rng.normal(size=50), rng.uniform(0.01, 2, 50), rng.uniform(0.5, 2, 50)
    z[10:15] = np.nan
    exact = ek.smooth(ek.kalman_filter(ek.LinearModel(1, 1, Q, R, z[0], 1e8), z))
    mean, variance, _ = smooth_walk(z, Q, R)
    np.testing.assert_allclose([mean, variance], [exact.mean[:, 0], exact.cov[:, 0, 0]], atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_packets_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    x = noisy(CLEAN)[:2501]
    x[rng.integers(2000) :][: rng.integers(500)] = np.nan
    for whole, cut in zip(run(x), run(x, np.sort(rng.integers(2501, size=900))), strict=True):
        np.testing.assert_array_equal(whole, cut)


def test_later_samples_never_change_earlier_output():
    x = noisy(CLEAN)[:3000]
    other = np.concatenate([x[:2000], 5 * x[:1000]])
    final = 2000 - round(0.3 * FS)
    np.testing.assert_array_equal(np.array(run(x)[:2])[:, :final], np.array(run(other)[:2])[:, :final])


@pytest.mark.parametrize("delay", [0, 0.01, 0.1, 0.3, 2])
def test_it_is_never_further_behind_than_the_delay(delay):
    monitor, out = ek.Monitor(FS, delay), 0
    for count, sample in enumerate(noisy(CLEAN)[:1000], 1):
        out += len(monitor.push(sample).signal)
        assert 0 <= count - out <= delay * FS
    assert out + len(monitor.flush().signal) == 1000


@pytest.mark.parametrize("fs", [128, 360, 1000])
def test_it_finds_the_beats_and_its_band_holds_the_truth(fs):
    clean = draw(BEATS, P + QRS + T, fs)
    x = noisy(clean)
    signal, std, peaks = run(x, fs=fs)
    np.testing.assert_allclose(peaks / fs, BEATS, atol=0.012)
    late = slice(10 * fs, None)
    assert ek.snr_improvement(clean[late], x[late], signal[late]) > 6
    assert np.mean(np.abs(signal - clean) < 2 * std) > 0.93


def test_units_polarity_and_offset_do_not_matter():
    x = noisy(CLEAN)[:3000]
    np.testing.assert_allclose((512 - run(512 - 200 * x)[0]) / 200, run(x)[0], atol=1e-6)


def test_a_lone_ventricular_beat_is_not_repainted():
    clean = draw(np.delete(BEATS, 18), P + QRS + T) + draw(BEATS[18:19] - 0.2, VENTRICULAR)
    x = noisy(clean, 0.1)
    beat = slice(round((BEATS[18] - 0.3) * FS), round((BEATS[18] + 0.2) * FS))
    assert ek.snr_improvement(clean[beat], x[beat], run(x)[0][beat]) > 5


@pytest.mark.parametrize(
    ("x", "beats"),
    [
        (draw(BEATS, P) + draw(BEATS[:8], QRS + T), BEATS[:8]),
        (draw(BEATS, P + QRS + [(1.5, 0.26, 0.035)]), BEATS),
        (np.zeros(20 * FS), []),
    ],
    ids=["standstill", "tall T", "no heart"],
)
def test_it_reports_only_the_beats_that_are_there(x, beats):
    np.testing.assert_allclose(run(noisy(x, 0.01))[2] / FS, beats, atol=0.012)


def test_it_finds_the_beats_again_after_the_gain_falls():
    peaks = run(noisy(CLEAN, 0.02) * np.where(np.arange(len(CLEAN)) < 2900, 1, 0.1))[2] / FS
    np.testing.assert_allclose(peaks[peaks > 10.2], BEATS[BEATS > 10.2], atol=0.012)


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_is_not_taken_for_signal(mains):
    signal, _, peaks = run(noisy(CLEAN, 0.02) + np.sin(2 * np.pi * mains * np.arange(len(CLEAN)) / FS))
    assert np.std((signal - CLEAN)[5 * FS :]) < 0.03
    assert len(peaks[peaks > 5 * FS]) == len(BEATS[BEATS > 5])


def test_a_beat_lost_with_its_packet_is_not_drawn_and_the_band_says_so():
    x = noisy(CLEAN)
    gap = slice(round((BEATS[15] - 0.1) * FS), round((BEATS[15] + 0.1) * FS))
    x[gap] = np.nan
    signal, std, peaks = run(x)
    assert np.abs(signal[gap]).max() < 0.3 and (np.abs(signal - CLEAN) < 2 * std)[gap].all()
    np.testing.assert_allclose(peaks / FS, np.delete(BEATS, 15), atol=0.012)


def test_it_recovers_from_a_long_gap_and_from_a_flat_start():
    x = noisy(CLEAN)
    x[:500] = 0
    x[1500:3400] = np.nan
    signal, std, peaks = run(x)
    assert np.isnan(signal[2000:3000]).all() and np.isnan(std[2000:3000]).all()
    assert ek.snr_improvement(CLEAN[5000:], x[5000:], signal[5000:]) > 7
    np.testing.assert_allclose(peaks[peaks > 3600] / FS, BEATS[BEATS > 10], atol=0.012)


def test_memory_stays_constant():
    monitor, sizes = ek.Monitor(FS), []
    for _ in range(3):
        monitor.push(noisy(CLEAN))
        sizes.append(len(pickle.dumps(monitor)))
    assert sizes[2] < 1.01 * sizes[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ek.Monitor(50), "at least 100"),
        (lambda: ek.Monitor(FS, 300), "from 0 to 10 seconds"),
        (lambda: ek.Monitor(FS, np.nan), "delay"),
        (lambda: ek.Monitor(FS).push(np.zeros((5, 2))), "one lead"),
        (lambda: ek.Monitor(FS).push([np.inf]), "infinite"),
        (lambda: [(monitor := ek.Monitor(FS)).flush(), monitor.push([0])], "new Monitor"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize(("fs", "mains"), [(125, 60), (128, 50), (250, 49.8), (360, 60.1)])
def test_hum_is_removed_off_its_nominal_frequency_and_among_aliases(fs, mains):
    clean = draw(BEATS, P + QRS + T, fs)[: 8 * fs]
    signal = run(noisy(clean, 0.02) + np.sin(2 * np.pi * mains * np.arange(len(clean)) / fs), fs=fs)[0]
    assert np.std((signal - clean)[3 * fs :]) < 0.03
