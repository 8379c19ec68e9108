import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import butter, sosfiltfilt

import ecgkf_lite as ek
from ecgkf_lite.ecg import NoBeatsError
from ecgkf_lite.ecg.separation import heart_estimate
from ecgkf_lite.models import Beat

FS = 250
ECG = ek.simulate_ecg(60, FS, heart_rate=75, rng=0)
HEART = ECG.signal - ECG.signal.mean()


def brain(seed=0, band=(0.7, 12)):
    noise = np.random.default_rng(seed).normal(size=len(HEART))
    x = sosfiltfilt(butter(2, band, "bandpass", fs=FS, output="sos"), noise)
    return x * HEART.std() / x.std()


@pytest.mark.parametrize("band", [(0.7, 4), (8, 12), (20, 110)])
def test_the_heart_goes_and_the_channel_stays_whatever_its_colour(band):
    truth = brain(band=band)
    result = ek.remove_ecg(truth + HEART, FS, ECG.signal)
    assert ek.snr_improvement(truth, truth + HEART, result.signal) > 13
    assert_allclose(result.signal + result.heart, truth + HEART, atol=1e-12)


@pytest.mark.parametrize("band", [(0.7, 4), (8, 12)])
def test_a_channel_with_no_heart_is_left_alone(band):
    x = brain(1, band) + 5
    assert ek.remove_ecg(x, FS, r_peaks=ECG.r_peaks).heart.var() < 0.02 * x.var()


def test_the_smoother_beats_both_the_mean_beat_and_least_squares():
    truth = 0.4 * brain()
    x = truth + HEART * (1 + 0.3 * np.sin(0.6 * ECG.time))
    found = heart_estimate.measure_beats(x, FS, ECG.r_peaks)
    estimates = (
        heart_estimate.estimate_heart(x, FS, ECG.r_peaks),
        found.paint(found.z),
        found.paint(0 * found.z),
    )
    smoothed, *others = (ek.snr_improvement(truth, x, x - heart) for heart in estimates)
    assert smoothed > max(others) + 1


def test_the_weights_model_recovers_an_ar1_process():
    rng, x = np.random.default_rng(0), [0.0]
    for w in rng.normal(size=20000):
        x.append(0.8 * x[-1] + w)
    z = (x + 2 * rng.normal(size=len(x)))[:, None]
    model = heart_estimate.weight_model(z, 2 * rng.normal(size=(50000, 1)), np.ones(len(z)))
    assert_allclose([model.F.item(), model.Q.item(), model.R.flat[0]], [0.8, 1, 4], rtol=0.15)


def test_ventricular_beats_get_a_mean_of_their_own():
    beat = np.searchsorted((ECG.r_peaks[1:] + ECG.r_peaks[:-1]) / 2, np.arange(len(HEART)))
    wide = Beat([-1.5, 0.8], [0.25, 0.4], [0, 1.5])(ECG.phase)
    heart = np.where(beat % 4 == 2, wide - wide.mean(), HEART)
    truth = brain(band=(20, 110))
    cleaned = ek.remove_ecg(truth + heart, FS, r_peaks=ECG.r_peaks).signal
    assert ek.snr_improvement(truth, truth + heart, cleaned) > 14


def uneven_heart():
    """Beats that change in ways for which the smoother has no shapes."""
    return HEART * (1 + 0.3 * brain(7, (2, 20)) / HEART.std())


def gains(truth, heart, reference):
    """The improvement with a reference lead, and with only the peaks found in it."""
    x = truth + heart
    with_lead = ek.remove_ecg(x, FS, reference)
    with_peaks = ek.remove_ecg(x, FS, r_peaks=with_lead.r_peaks)
    return [ek.snr_improvement(truth, x, result.signal) for result in (with_lead, with_peaks)]


@pytest.mark.parametrize("gaps", [False, True])
def test_a_reference_shows_how_each_beat_differs(gaps):
    heart = uneven_heart()
    reference = 5 - 3 * heart
    if gaps:
        reference[::997] = np.nan
    with_lead, with_peaks = gains(brain(band=(20, 110)), heart, reference)
    assert with_lead > with_peaks + 6


@pytest.mark.parametrize("leak", [0.1, 0.2, 0.4, 0.7, 1])
@pytest.mark.parametrize("band", [(0.7, 12), (20, 110)])
def test_a_reference_that_picked_up_the_channel_does_not_take_it_away(band, leak):
    truth, heart = 0.7 * brain(band=band), uneven_heart()
    with_lead, with_peaks = gains(truth, heart, heart + leak * truth)
    assert with_lead > with_peaks - 1


@pytest.mark.parametrize(
    "reference",
    [uneven_heart(), HEART + 0.5 * brain(3, (0.7, 100)), HEART + np.sin(100 * np.pi * ECG.time)],
    ids=["changes of its own", "noise", "mains"],
)
def test_what_only_the_reference_holds_stays_out(reference):
    with_lead, with_peaks = gains(brain(), HEART, reference)
    assert with_lead > with_peaks - 1


def test_a_long_record_may_change_its_beat(monkeypatch):
    monkeypatch.setattr(heart_estimate, "BLOCK", 40)
    heart = np.where(ECG.time < 30.4, HEART, np.roll(HEART, 25))
    assert ek.ecg.snr(heart, heart_estimate.estimate_heart(heart, FS, ECG.r_peaks)) > 15


def test_units_polarity_and_gaps():
    truth = brain()
    x = truth + HEART
    plain = ek.remove_ecg(x, FS, ECG.signal)
    assert_allclose(ek.remove_ecg(-1e-6 * x, FS, -300 * ECG.signal).heart, -1e-6 * plain.heart, atol=1e-12)
    x[3000:4500] = x[::97] = np.nan
    cleaned = ek.remove_ecg(x, FS, ECG.signal).signal
    assert np.array_equal(np.isnan(cleaned), np.isnan(x))
    assert ek.snr_improvement(truth, x, cleaned) > 13


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({}, ValueError, "either ecg or r_peaks"),
        ({"ecg": HEART, "r_peaks": ECG.r_peaks}, ValueError, "either ecg or r_peaks"),
        ({"ecg": HEART[:-1]}, ValueError, "ecg has 14999 samples"),
        ({"ecg": 0 * HEART}, NoBeatsError, "ecg has no heartbeats"),
        ({"r_peaks": ECG.r_peaks[:4]}, NoBeatsError, "r_peaks has 4 beats"),
        ({"r_peaks": ECG.r_peaks / FS}, ValueError, "not seconds"),
    ],
)
def test_bad_input_is_named(given, error, words):
    with pytest.raises(error, match=words):
        ek.remove_ecg(HEART, FS, **given)


@pytest.mark.records("emgdb/emg_healthy", "mitdb/100")
@pytest.mark.slow
def test_real_emg():
    from benchmarks.contaminants import score

    row = score("healthy", 100)
    assert min(row["reference"], row["other_lead"], row["peaks"]) > max(12, row["high_pass"])


@pytest.mark.parametrize("band", [(0.7, 12), (20, 110)])
@pytest.mark.parametrize("method", ["eks2", "ekf2", "kernels", "mean"])
def test_every_method_takes_the_heart_and_leaves_the_channel(method, band):
    truth = brain(band=band)
    x = truth + HEART
    x[3000:3500] = np.nan
    result = ek.remove_ecg(x, FS, r_peaks=ECG.r_peaks, method=method)
    assert np.array_equal(np.isnan(result.signal), np.isnan(x))
    assert ek.snr_improvement(truth, x, result.signal) > 8


def test_eks2_follows_a_changing_heart_under_a_muscle_in_any_unit():
    truth = 0.5 * brain(band=(40, 110))
    x = truth + HEART * (1 + 0.3 * np.sin(0.6 * ECG.time))
    hearts = [ek.ecg.estimate_heart(x, FS, ECG.r_peaks, method=m) for m in ("eks2", "ekf2", "kernels")]
    smoother, forwards, fixed = (ek.snr_improvement(truth, x, x - heart) for heart in hearts)
    assert smoother > forwards + 1 > fixed + 1
    assert_allclose(
        ek.ecg.estimate_heart(-1e-6 * x, FS, ECG.r_peaks, method="eks2"), -1e-6 * hearts[0], atol=1e-9
    )


@pytest.mark.parametrize("method", heart_estimate.METHODS)
def test_a_flat_channel_has_no_heart(method):
    assert_allclose(ek.ecg.estimate_heart(0 * HEART, FS, ECG.r_peaks, method=method), 0, atol=1e-100)


def test_an_unknown_method_is_named():
    with pytest.raises(ValueError, match="method must be one of .* not 'eks'"):
        ek.remove_ecg(HEART, FS, HEART, method="eks")


@pytest.mark.parametrize("mains", [50, 59.8])
def test_hum_is_not_taken_for_the_heart(mains):
    x, hum = brain() + HEART, 2 * np.sin(2 * np.pi * mains * ECG.time)
    plain, humming = ek.remove_ecg(x, FS, HEART), ek.remove_ecg(x + hum, FS, HEART + hum)
    assert ek.ecg.snr(plain.heart, humming.heart) > 20
    assert_allclose(humming.signal + humming.heart, x + hum, atol=1e-12)
