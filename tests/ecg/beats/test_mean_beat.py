import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecgkf_lite as ek
from ecgkf_lite.ecg import fit_beat, fit_ekf2, mean_beat, prdn
from ecgkf_lite.ecg.beats.mean_beat import _Problem
from ecgkf_lite.filters import numerical_jacobian
from ecgkf_lite.models import typical_beat

TRUTH = ek.simulate_ecg(60, rng=0)


def test_the_mean_beat_averages_the_noise_away():
    folded = mean_beat(TRUTH.signal + np.random.default_rng(0).normal(0, 0.2, 21_600), TRUTH.phase)
    assert np.std(folded.mean - typical_beat()(folded.phase)) == pytest.approx(
        0.2 / np.sqrt(21_600 / 250), rel=0.15
    )
    assert np.median(folded.std) == pytest.approx(0.2, rel=0.05)


@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (-1000, 512)])
def test_finds_the_true_kernels_with_no_starting_guess(gain, offset):
    beat, true = fit_beat(gain * TRUTH.signal + offset, TRUTH.phase), typical_beat()
    assert_allclose(np.r_[beat.heights / gain, beat.widths, beat.centres], true.parameters, atol=0.01)
    assert beat.level == pytest.approx(offset, abs=1e-3 * abs(gain))


def test_more_kernels_fit_a_real_beat_better():
    x = ek.remove_baseline(ek.example_ecg().signal[1800:5400, 0], 360)
    phase = ek.ecg.cardiac_phase(ek.find_r_peaks(x, 360), len(x))
    beats = [fit_beat(x, phase, count) for count in (1, 3, 5, 8)]
    assert [len(beat) for beat in beats] == [1, 3, 5, 8]
    assert (np.diff([prdn(x, beat(phase)) for beat in beats]) < 0).all()


def test_the_fits_jacobian():
    phase = np.linspace(-3, 3, 50)
    problem, p = (
        _Problem(phase, np.cos(phase), np.linspace(1, 2, 50)),
        np.append(typical_beat().parameters, 0.1),
    )
    assert_allclose(problem.jacobian(p), numerical_jacobian(problem.residual, p), atol=1e-6)


@pytest.mark.parametrize("repeats", [1, 4])
def test_finds_the_true_variances(repeats):
    rng, n = np.random.default_rng(0), repeats * len(TRUTH.signal)
    x = np.tile(TRUTH.signal, repeats) + rng.normal(0, 0.005, n).cumsum() + rng.normal(0, 0.05, n)
    model = fit_ekf2(x, 360, np.tile(TRUTH.phase, repeats))
    assert model.Q.shape == (17, 17) and (np.diag(model.Q) > 0).all()
    assert np.sqrt(model.R[1, 1]) == pytest.approx(0.05, rel=0.03)
    assert np.sqrt(model.Q[-1, -1]) == pytest.approx(0.005, rel=0.25)


@pytest.mark.parametrize(
    ("x", "kernels", "message"),
    [(np.ones(99), 5, "flat"), (np.ones(98), 5, "one per sample"), (np.arange(99), 40, "too few")],
)
def test_bad_input_is_named(x, kernels, message):
    with pytest.raises(ValueError, match=message):
        fit_beat(x, np.linspace(-3, 3, 99), kernels)
