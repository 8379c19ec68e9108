import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import filtfilt, iirnotch, lfilter

import ecgkf_lite as ek

FS = 360
both_ways = pytest.mark.parametrize("smooth", [False, True])


@pytest.fixture(scope="module")
def ecg():
    return ek.example_ecg().signal[: 15 * FS, 0]


def hum(n, fs=FS, frequency=50):
    return 0.2 * np.cos(2 * np.pi * frequency * np.arange(n) / fs + 1)


def rms(x):
    return np.sqrt(np.nanmean(x**2))


def ringing(x, fs, width, smooth):
    """The error 60 to 200 ms after each R peak, one row a beat: ours, and iirnotch's."""
    y, peaks = x + hum(len(x), fs), ek.find_r_peaks(x, fs)
    after = peaks[(peaks > 2 * fs) & (peaks < len(x) - fs), None] + np.arange(int(0.06 * fs), int(0.2 * fs))
    ours = ek.notch(y, fs, width=width, smooth=smooth).signal
    theirs = (filtfilt if smooth else lfilter)(*iirnotch(50, 50 / width, fs), y)
    return (ours - x)[after], (theirs - x)[after]


@both_ways
@pytest.mark.parametrize("width", [1, 2, 4])
def test_rings_less_than_iirnotch(ecg, width, smooth):
    ours, theirs = ringing(ecg, FS, width, smooth)
    assert rms(ours) < 0.7 * rms(theirs)
    assert np.mean(ours.std(axis=1) < theirs.std(axis=1)) > 0.8


@both_ways
@pytest.mark.records("mitdb/100", "mitdb/119")
@pytest.mark.parametrize("name", ["mitdb/100", "mitdb/119"])
def test_rings_less_on_other_hearts(name, smooth):
    ours, theirs = ringing(ek.physionet(name).signal[: 30 * FS, 0], FS, 2, smooth)
    assert rms(ours) < 0.5 * rms(theirs)


@both_ways
@pytest.mark.parametrize("adaptive", [False, True])
def test_is_as_wide_as_iirnotch(smooth, adaptive):
    for frequency in (10, 49, 51, 90):
        x = hum(10 * FS, frequency=frequency)
        ours = ek.notch(x, FS, width=2, smooth=smooth, adaptive=adaptive).signal
        theirs = (filtfilt if smooth else lfilter)(*iirnotch(50, 25, FS), x)
        assert rms(ours[3 * FS : 7 * FS]) == pytest.approx(rms(theirs[3 * FS : 7 * FS]), rel=0.07)


@both_ways
@pytest.mark.parametrize(
    ("fs", "frequency", "harmonics"),
    [(360, 60, 3), (1000, 50, 5), (128, 50, 3), (250, 50, 4), (100, 60, 1), (100, 50, 1), (8000, 50, 1)],
)
@pytest.mark.slow
def test_harmonics_and_aliases_are_removed_from_a_beatless_signal(fs, frequency, harmonics, smooth):
    n = 6 * fs
    x = 0.01 * np.random.default_rng(0).standard_normal(n) + np.sin(np.arange(n) / fs)
    mains = sum(hum(n, fs, i * frequency) / i for i in range(1, harmonics + 1))
    result = ek.notch(x + mains, fs, frequency, harmonics=harmonics, smooth=smooth)
    assert rms((result.signal - x)[2 * fs :]) < 0.006
    assert np.median(result.noise_ratio) == 1


def test_follows_a_drifting_amplitude_and_frequency(ecg):
    t = np.arange(len(ecg)) / FS
    mains = (1 + 0.5 * np.sin(2 * np.pi * 0.2 * t)) * hum(len(t), frequency=50.05)
    assert rms(ek.notch(ecg + mains, FS).mains - mains) < 0.05 * rms(mains)


@both_ways
def test_gaps_stay_gaps_and_the_hum_runs_through_them(ecg, smooth):
    mains = hum(len(ecg))
    y = ecg + mains
    y[:50] = y[2000:2400] = y[3000::97] = y[-20:] = np.nan
    result = ek.notch(y, FS, smooth=smooth)
    assert_array_equal(np.isnan(result.signal), np.isnan(y))
    error = result.mains - mains
    assert rms(error[2000:2400]) < 0.1 * rms(mains)
    assert np.abs(error[2 * FS :]).max() < 0.25 * mains.max()  # no burst at the edge of a gap


@both_ways
@pytest.mark.parametrize(("scale", "offset"), [(1, 1e4), (-200, 1024), (1e-9, 0)])
def test_offset_unit_and_polarity_change_nothing(ecg, scale, offset, smooth):
    y = ecg + hum(len(ecg))
    moved = ek.notch(scale * y + offset, FS, smooth=smooth).signal
    assert_allclose((moved - offset) / scale, ek.notch(y, FS, smooth=smooth).signal, atol=1e-8)


@pytest.mark.parametrize("n", [30, 300, 2000])
def test_the_filter_is_causal(ecg, n):
    y = ecg + hum(len(ecg))
    assert_allclose(ek.notch(y[:n], FS, smooth=False).signal, ek.notch(y, FS, smooth=False).signal[:n])


@both_ways
@pytest.mark.parametrize("x", [np.zeros(1000), np.full(1000, 7.0), np.arange(3.0), np.ones(1)])
def test_flat_and_short_signals_come_back_unchanged(x, smooth):
    assert_array_equal(ek.notch(x, FS, smooth=smooth).signal, x)


@both_ways
def test_a_lone_spike_on_a_flat_line_does_not_ring(smooth):
    x = np.zeros(2000)
    x[1000] = 1
    assert np.abs(ek.notch(x, FS, smooth=smooth).mains).max() < 1e-4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fs": 50}, "appears at 0 Hz.*Check frequency and fs"),
        ({"fs": 250, "harmonics": 5}, "harmonics below 5"),
        ({"fs": 0}, "fs must be"),
        ({"frequency": -50}, "frequency must be"),
        ({"width": 0}, "width must be"),
        ({"width": 200}, "width must be at most"),
        ({"harmonics": 0}, "harmonics must be"),
        ({"x": np.ones((100, 2))}, "one channel"),
        ({"x": [np.nan]}, "no samples"),
    ],
)
def test_says_what_is_wrong(change, message):
    with pytest.raises(ValueError, match=message):
        ek.notch(**{"x": np.ones(100), "fs": FS} | change)
