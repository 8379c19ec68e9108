"""What is tall among its neighbours need not be a beat, and a beat need not be tall."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ecgkf_lite as ek
from ecgkf_lite.ecg import NoBeatsError

# Each wave is (mV, seconds after R, width in seconds).
P = [(0.15, -0.16, 0.022)]
QRS = [(-0.1, -0.025, 0.008), (1, 0, 0.01), (-0.25, 0.027, 0.009)]
T = [(0.3, 0.26, 0.045)]
BEATS = np.arange(0.5, 59.3, 0.86)
RATES = pytest.mark.parametrize("fs", [128, 360, 1000])


def draw(beats, waves, fs, seconds=60):
    t = np.arange(seconds * fs) / fs
    x = np.zeros(len(t))
    for beat in beats:
        near = slice(*np.searchsorted(t, [beat - 0.5, beat + 0.8]))
        x[near] += sum(a * np.exp(-0.5 * ((t[near] - beat - m) / w) ** 2) for a, m, w in waves)
    return x


def noisy(x, size=0.01, seed=1):
    return x + size * np.random.default_rng(seed).normal(size=np.shape(x))


def check(x, fs, beats):
    assert_allclose(ek.find_r_peaks(x, fs) / fs, beats, atol=0.03)


@RATES
@pytest.mark.parametrize(("start", "stop"), [(20, 40), (0, 12), (8, 60)])
@pytest.mark.parametrize("height", [0.15, -0.3])
def test_p_waves_alone_are_no_beats(fs, start, stop, height):
    conducted = BEATS[(start > BEATS) | (stop < BEATS)]
    check(noisy(draw(BEATS, [(height, -0.16, 0.022)], fs) + draw(conducted, QRS + T, fs)), fs, conducted)


def test_a_wide_escape_rhythm_is_kept():
    conducted, escapes = BEATS[BEATS < 20], np.arange(22, 59, 1.7)
    x = draw(conducted, P + QRS + T, 360) + draw(escapes, [(-0.6, 0, 0.035), (0.2, 0.3, 0.06)], 360)
    check(noisy(x), 360, np.r_[conducted, escapes])


@RATES
@pytest.mark.parametrize("wave", [(1.5, 0.32, 0.035), (-2, 0.24, 0.03), (3, 0.38, 0.045)])
def test_a_tall_t_wave_is_no_beat(fs, wave):
    check(noisy(draw(BEATS, [*P, *QRS, wave], fs)), fs, BEATS)


def test_bigeminy_is_not_taken_for_tall_t_waves():
    normal = np.arange(0.5, 58, 1.6)
    x = draw(normal, P + QRS + T, 360) + draw(normal + 0.46, [(1.4, 0, 0.03), (-0.5, 0.25, 0.06)], 360)
    check(noisy(x), 360, np.sort(np.r_[normal, normal + 0.46]))


@pytest.mark.parametrize("size", [0, 0.02, 0.1, 0.5])
@pytest.mark.parametrize(("first", "last"), [(20, 45), (6, 62)])
def test_a_lead_that_is_off_gives_no_beats_and_spoils_no_others(size, first, last):
    x = noisy(draw(BEATS, P + QRS + T, 360))
    off = slice(round((BEATS[first] - 0.35) * 360), round((BEATS[last] - 0.35) * 360))
    x[off] = noisy(0 * x[off], size)
    check(x, 360, np.r_[BEATS[:first], BEATS[last:]])


@pytest.mark.parametrize("fs", [250, 1000])
@pytest.mark.parametrize("gain", [0.1, 0.25, 5, 10])
@pytest.mark.parametrize("count", [3, 9])
def test_the_gain_may_change_for_a_few_seconds(fs, gain, count):
    x = noisy(draw(BEATS, P + QRS + T, fs))
    x[round((BEATS[20] - 0.35) * fs) : round((BEATS[20 + count] - 0.35) * fs)] *= gain
    check(x, fs, BEATS)


@RATES
@pytest.mark.parametrize("lead", [0.06, 0.22])
def test_pacemaker_spikes_are_no_beats_even_without_capture(fs, lead):
    captured = BEATS[np.arange(len(BEATS)) % 7 < 4]
    x = noisy(draw(captured, QRS + T, fs))
    for sample in range(max(1, fs // 500)):
        x[np.round((BEATS - lead) * fs).astype(int) + sample] += 8
    check(x, fs, captured)


@pytest.mark.parametrize("mains", [50, 60])
def test_strong_hum_hides_no_beat(mains):
    x = noisy(draw(BEATS, P + QRS + T, 360))
    check(x + 20 * np.sin(2 * np.pi * mains * np.arange(len(x)) / 360), 360, BEATS)


def test_a_very_slow_heart_is_found_whole():
    beats = np.arange(1, 59, 3.3)
    check(noisy(draw(beats, P + QRS + T, 360)), 360, beats)


@pytest.mark.parametrize(("rate", "divisor"), [(350, 4), (450, 4), (650, 8)])
def test_a_very_fast_heart_is_refused_with_a_remedy_that_works(rate, divisor):
    beats = np.arange(0.1, 9.9, 60 / rate)
    x = noisy(draw(beats, [(a, m * 105 / rate, w * 105 / rate) for a, m, w in P + QRS + T], 2000, 10))
    with pytest.raises(NoBeatsError, match=f"fs / {divisor}"):
        ek.find_r_peaks(x, 2000)
    assert_allclose(ek.find_r_peaks(x, 2000 / divisor) / 2000, beats, atol=0.003)


def test_leads_make_up_for_each_other():
    clean = draw(BEATS, P + QRS + T, 360)
    x = noisy(np.column_stack([clean, -300 * np.roll(clean, 5), 0 * clean, np.nan * clean]))
    x[3000:9000, 0] = np.nan
    x[12_000:18_000, 1] = noisy(np.zeros(6000), 200)
    check(x, 360, BEATS)


def test_an_artefact_in_one_lead_is_outvoted():
    x = noisy(np.column_stack([draw(BEATS, P + QRS + T, 360)] * 3))
    x[:, 0] += draw(BEATS[10::9] + 0.45, [(2, 0, 0.015)], 360)
    assert len(ek.find_r_peaks(x[:, 0], 360)) > len(BEATS)
    check(x, 360, BEATS)


def test_shapes_of_leads():
    x = noisy(draw(BEATS, P + QRS + T, 128))
    assert_array_equal(ek.find_r_peaks(np.c_[x, x], 128), ek.find_r_peaks(x[:, None], 128))
    with pytest.raises(ValueError, match="first axis"):
        ek.find_r_peaks(np.array([x, x]), 128)
    for nothing in (noisy(np.zeros((2000, 3))), np.zeros((2000, 3)), np.full((2000, 2), np.nan)):
        with pytest.raises(NoBeatsError):
            ek.find_r_peaks(nothing, 128)


RAILED = {
    "swings": lambda t: 5 * np.sign(np.sin(2.3 * t) + 0.4 * np.sin(7.1 * t)),
    "slews": lambda t: np.clip(40 * np.sin(2.3 * t) + 16 * np.sin(7.1 * t), -5, 5),
    "clipped hum": lambda t: np.clip(20 * np.sin(2 * np.pi * 50.03 * t), -5, 5),
    "one rail": lambda t: np.full(len(t), -5.0),
}


@pytest.mark.parametrize("kind", RAILED)
@pytest.mark.parametrize(("start", "stop"), [(0, 14.7), (25, 31), (10.4, 60)])
def test_a_lead_at_its_rails_gives_no_beats_and_costs_none(kind, start, stop):
    t = np.arange(60 * 360) / 360
    x = np.where((t >= start) & (t < stop), RAILED[kind](t), noisy(draw(BEATS, P + QRS + T, 360)))
    check(x, 360, BEATS[(start > BEATS) | (stop < BEATS)])


@pytest.mark.parametrize("off", [*RAILED.values(), lambda t: noisy(np.sin(2 * np.pi * 8 * t))])
def test_a_railed_or_shaking_lead_does_not_outvote_a_good_one(off):
    check(np.c_[off(np.arange(60 * 360) / 360), noisy(draw(BEATS, P + QRS + T, 360))], 360, BEATS)


@pytest.mark.parametrize("job", [ek.find_r_peaks, ek.denoise, ek.delineate, ek.ecg.kernel_code])
def test_a_lead_that_is_railed_throughout_is_refused(job):
    with pytest.raises(NoBeatsError, match="electrodes"):
        job(RAILED["swings"](np.arange(7200) / 360), 360)


def test_a_clipped_qrs_or_a_noiseless_baseline_is_no_rail():
    check(np.clip(draw(BEATS, P + QRS + T, 360).round(2), 0, 0.6), 360, BEATS)


def test_a_rise_in_gain_does_not_turn_odd_beats_elsewhere_into_a_pause():
    odd = (BEATS > 5) & (BEATS < 10)
    x = draw(BEATS[~odd], P + QRS + T, 360)
    for k, beat in enumerate(BEATS[odd]):  # each unlike the others
        x += draw([beat], [(1, 0, 0.01), (0.8 * (-1) ** k, 0.03 * (k // 2 - 1.5) * 1.5, 0.01)], 360)
    x[round(30.2 * 360) : round(35.4 * 360)] *= 6
    assert_allclose(ek.find_r_peaks(noisy(x), 360) / 360, BEATS, atol=0.08)


@pytest.mark.parametrize("rate", [270, 285, 290, 295])
def test_a_rate_at_the_limit_is_found_whole_or_refused(rate):
    beats = 0.4 + np.cumsum(60 / rate * (1 + 0.01 * np.random.default_rng(3).normal(size=rate // 4)))
    x = noisy(draw(beats, [(a, 0.4 * m, 0.4 * w) for a, m, w in P + QRS + T], 1000, seconds=16))
    try:
        check(x, 1000, beats)
    except NoBeatsError as error:
        assert "fs / 4" in str(error)


def test_hum_does_not_hide_the_rails_from_the_jobs_that_remove_it_first():
    t, beats = np.arange(20 * 250) / 250, BEATS[BEATS < 19.5]
    clean, off = draw(beats, P + QRS + T, 250, seconds=20), (t > 7.8) & (t < 13)
    x = np.where(off, RAILED["swings"](t), noisy(clean) + 0.5 * np.sin(2 * np.pi * 50 * t))
    result = ek.denoise(x, 250)
    assert np.abs(result.signal[off]).max() < 0.5
    for peaks in (result.r_peaks, ek.delineate(x, 250).r_peak, ek.ecg.kernel_code(x, 250).r_peaks):
        assert_allclose(peaks / 250, beats[(beats < 7.8) | (beats > 13)], atol=0.03)
