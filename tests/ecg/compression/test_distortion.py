from itertools import pairwise

import numpy as np
import pytest

import ecgkf_lite as ek
from ecgkf_lite.ecg import NoBeatsError, wdd
from ecgkf_lite.ecg.compression.beat_features import FEATURES
from ecgkf_lite.ecg.compression.distortion import feature_changes
from ecgkf_lite.models import Beat, simulate_ecg

FS = 360
REAL = ek.example_ecg().signal[1800:5400, 0]


def simulated(t_height=0.3, t_centre=1.7):
    beat = Beat(
        [0.15, -0.2, 1, -0.3, t_height], [0.13, 0.06, 0.06, 0.06, 0.25], [-1.1, -0.18, 0, 0.18, t_centre]
    )
    return simulate_ecg(10, FS, beat=beat, variability=0).signal


def changes(original, reconstructed):
    return dict(zip(FEATURES, feature_changes(original, reconstructed, FS).mean(axis=0), strict=True))


def test_a_copy_scores_nothing_whatever_its_offset():
    assert wdd(REAL, REAL + 3, FS) == pytest.approx(0, abs=1e-12)


def test_halving_the_signal_halves_the_heights_and_keeps_the_times():
    found = changes(simulated(), simulated() / 2)
    for name in "P height", "T height", "T area", "QRS height above", "QRS height below":
        assert found[name] == pytest.approx(0.5)
    for name in "RR", "PR", "QRS duration", "QT", "QT to the peak", "P duration":
        assert found[name] == pytest.approx(0, abs=1e-9)


def test_a_late_t_wave_lengthens_qt_by_its_delay():
    found = changes(simulated(), simulated(t_centre=1.7 + 2 * np.pi * 0.05))
    assert found["QT to the peak"] == pytest.approx(0.05 / (0.04 + 1.7 / (2 * np.pi) + 0.05), abs=0.01)
    assert found["QRS duration"] < 0.01


def test_an_inverted_t_wave_is_a_whole_change():
    assert changes(simulated(), simulated(t_height=-0.3))["T height"] == 1


def test_it_grows_with_the_damage():
    damaged = [ek.add_noise(REAL - REAL.mean(), snr, rng=0) for snr in (30, 20, 10, 0)]
    damaged += [np.random.default_rng(0).normal(0, 0.3, len(REAL)), np.zeros(len(REAL))]
    scores = [wdd(REAL, y, FS) for y in damaged]
    assert all(a < b for a, b in pairwise(scores))
    assert scores[0] < 1 and 80 < scores[-1] <= 100


def test_unit_and_polarity_do_not_matter():
    noisy = ek.add_noise(REAL, 10, rng=0)
    assert wdd(-200 * REAL, -200 * noisy, FS) == pytest.approx(wdd(REAL, noisy, FS))


def test_beats_with_missing_samples_are_left_out():
    holed = REAL.copy()
    holed[1000:1100] = np.nan
    assert len(feature_changes(REAL, holed, FS)) < len(feature_changes(REAL, REAL, FS))
    assert wdd(REAL, holed, FS) < 0.5


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="reconstructed has 100"):
        wdd(REAL, REAL[:100], FS)
    with pytest.raises(NoBeatsError, match="original must hold beats"):
        wdd(np.zeros(len(REAL)), REAL, FS)
    with pytest.raises(NoBeatsError, match="no whole beat"):
        wdd(REAL, np.where(np.arange(len(REAL)) % 50, REAL, np.nan), FS)
