from dataclasses import fields, replace
from importlib import import_module

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecgkf_lite as ek
from ecgkf_lite.ecg import cardiac_phase, fit_ekf2, fit_ekf17
from ecgkf_lite.ecg.denoising.ekf17 import amplitude
from ecgkf_lite.filters import numerical_jacobian, wrap
from ecgkf_lite.models import ekf2_filter, ekf17_filter, typical_beat
from ecgkf_lite.models._compiled.ekf17 import ekf17_loop, hindsight_loop
from ecgkf_lite.models.ekf17 import settings

FS = 128
SIMULATED = ek.simulate_ecg(60, FS, rng=0)
PHASE, TIME = SIMULATED.phase, SIMULATED.time
T_HEIGHT, T_CENTRE = 0.4 + 0.25 * np.sin(2 * np.pi * TIME / 60), np.pi / 2 + 0.25 * (TIME / 30 - 1)
CLEAN = typical_beat().kernels(PHASE)[:, :4].sum(axis=1)
CLEAN += T_HEIGHT * np.exp(-0.5 * (wrap(PHASE - T_CENTRE) / 0.4) ** 2)
NOISY = ek.add_noise(CLEAN, 6, rng=0)
MODEL = fit_ekf17(NOISY, FS, PHASE)
Z = np.column_stack([PHASE, NOISY])
GAPPY = np.where(np.random.default_rng(0).random((300, 2)) < 0.1, np.nan, Z[:300])
SHORT = replace(MODEL, omega=MODEL.omega[:300])


@pytest.mark.parametrize("kernels", [1, 5, 8])
@pytest.mark.parametrize("reach", [1, 0.01])
def test_the_kernel_equals_the_reference(kernels, reach):
    model = SHORT if kernels == 5 else fit_ekf17(NOISY[:300], FS, PHASE[:300], kernels)
    fast, plain = (ekf17_filter(replace(model, reach=reach), GAPPY, reference=r) for r in (False, True))
    assert fast.mean.shape == (300, 3 * kernels + 2)
    for field in fields(fast):
        assert_allclose(getattr(fast, field.name), getattr(plain, field.name), 1e-9, 1e-9, err_msg=field.name)


def test_the_jacobians_match_finite_differences():
    x, w = np.array([-0.07, 0.9, *(1.05 * MODEL.beat.parameters)]), np.zeros(32)
    assert_allclose(MODEL.f_jacobian(x, w, 7), numerical_jacobian(lambda x: MODEL.f(x, w, 7), x), atol=1e-5)
    B = numerical_jacobian(lambda w: MODEL.f(x, w, 7), w)
    assert_allclose(MODEL.f_noise_jacobian(x, w, 7), B, atol=1e-5)


def test_with_its_parameters_frozen_it_is_ekf2():
    two = fit_ekf2(NOISY, FS, PHASE)
    frozen = replace(MODEL, Q=np.pad(two.Q, (0, 15)), P0=np.pad(two.P0, (0, 15)))
    assert_allclose(amplitude(frozen, Z, False)[0], ekf2_filter(two, Z).mean[:, 1], atol=1e-9)


@pytest.mark.parametrize("smoothed", [False, True])
def test_blocks_give_what_one_run_and_the_rts_smoother_give(monkeypatch, smoothed):
    monkeypatch.setattr(import_module("ecgkf_lite.ecg.denoising.ekf17"), "BLOCK", 70)
    run = ekf17_filter(SHORT, GAPPY)
    whole = ek.smooth(run) if smoothed else run
    assert_allclose(amplitude(SHORT, GAPPY, smoothed), [whole.mean[:, 1], whole.std[:, 1]], atol=1e-9)


def test_the_backward_pass_gives_the_slope_of_the_likelihood():
    # With the phase, the widths and the centres known, the model is linear and the slope is exact.
    q, p0 = np.zeros(32), np.zeros(17)
    q[:5], q[16:22], p0[1:7] = 1e-3, 1e-5, 1e-2
    model = replace(SHORT, Q=np.diag(q), P0=np.diag(p0))
    trail, _ = ekf17_loop(settings(model), model.omega, model.x0, model.P0, GAPPY, False)
    _, _, seen, expected = hindsight_loop(trail, model.rho, np.zeros(17), np.zeros((17, 17)))
    for j in 2, 16, 21:
        up, down = (replace(model, Q=np.diag(q + step * np.eye(32)[j])) for step in (1e-9, -1e-9))
        slope = (ekf17_filter(up, GAPPY).log_likelihood - ekf17_filter(down, GAPPY).log_likelihood) / 2e-9
        assert (seen[j] - expected[j]) / 2 == pytest.approx(slope, rel=1e-4)


def test_the_states_follow_a_drifting_t_wave():
    state, t_wave = ekf17_filter(MODEL, Z).mean, np.argmin(np.abs(MODEL.beat.centres - np.pi / 2))
    for column, truth in (2 + t_wave, T_HEIGHT), (12 + t_wave, T_CENTRE):
        assert np.std(state[:, column] - truth) < 0.4 * np.std(truth)


@pytest.mark.parametrize("pair", [("ekf17", "ekf2"), ("eks17", "eks2")])
def test_it_beats_ekf2_on_a_drifting_t_wave(pair):
    ours, theirs = (ek.denoise(NOISY, FS, method, highpass=None).signal for method in pair)
    assert ek.snr_improvement(CLEAN, theirs, ours) > 1.5


@pytest.mark.slow
def test_half_an_hour_of_ectopic_beats_and_saturation_leaves_the_kernels_in_place():
    x = ek.remove_baseline(ek.example_ecg().signal[:, 0], 360)
    phase = cardiac_phase(ek.find_r_peaks(x, 360), len(x))
    model = fit_ekf17(x, 360, phase)
    state, P, beat = model.x0, model.P0, model.beat
    for _ in range(6):
        trail, P = ekf17_loop(settings(model), model.omega, state, P, np.column_stack([phase, x]), False)
        state, widths, centres = trail.mean[-1], trail.mean[:, 7:12], trail.mean[:, 12:]
        assert widths.min() > 0 and np.abs((centres - beat.centres) / beat.widths).max() < 1.001
    assert np.linalg.eigvalsh(P).min() > 0
    assert (
        np.abs((np.median(centres, axis=0) - beat.centres) / beat.widths).max() < 0.7
    )  # not stuck at a wall


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"memory": 0}, "memory must be"),
        ({"reach": -1}, "reach must be"),
        ({"Q": np.eye(17)}, "Q"),
        ({"Q": np.ones((32, 32))}, "diagonal"),
        ({"R": 0}, "positive"),
        ({"x0": np.zeros(17)}, "x0 holds a width"),
        ({"omega": [6, 7]}, "omega has 2 values"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        ekf17_filter(replace(SHORT, **change), GAPPY)
