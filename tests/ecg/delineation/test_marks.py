import numpy as np
import pytest

import ecgkf_lite as ek
from benchmarks import segmentation
from ecgkf_lite.ecg import NoBeatsError
from ecgkf_lite.models import Beat, simulate_ecg

MARKS = segmentation.MARKS
# Height in mV, then width and centre in ms.
P, QRS, T = [(0.15, 22, -170)], [(-0.12, 7, -28), (1, 10, 0), (-0.25, 8, 28)], [(0.3, 40, 270)]
REAL = ek.example_ecg().signal[245 * 360 : 275 * 360, 0]


def simulated(p=P, qrs=QRS, t=T, fs=250, rate=60, snr=25, seconds=25):
    heights, widths, centres = np.transpose(p + qrs + t)
    omega = 2 * np.pi * rate / 60e3
    beat = Beat(heights, omega * widths, omega * centres)
    signal = simulate_ecg(seconds, fs, heart_rate=rate, beat=beat, variability=0.01, rng=0).signal
    return ek.add_noise(signal, snr, rng=0)


def table(found):
    return np.column_stack([getattr(found, mark) for mark in MARKS])


def typical(x, fs=250):
    """Each mark's usual time from R, in ms."""
    found = ek.delineate(x, fs)
    return np.nanmedian(table(found) - found.r_peak[:, None], axis=0) * 1000 / fs


@pytest.mark.parametrize(
    "waves",
    [
        {},
        {"fs": 128},
        {"fs": 1000},
        {"snr": 5},
        {"seconds": 4},
        {"t": [(-0.3, 40, 270)]},
        {"t": [(0.3, 45, 430)]},
        {"p": [(-0.15, 22, -300)]},
        {"qrs": [(1, 20, 0), (-0.5, 22, 60)], "t": [(-0.3, 45, 320)]},
    ],
    ids=str,
)
def test_limits_lie_two_and_a_half_widths_from_the_outer_kernels(waves):
    groups = [waves.get(name, usual) for name, usual in [("p", P), ("qrs", QRS), ("t", T)]]
    truth = [
        [g[0][2] - 2.5 * g[0][1], max(g, key=lambda k: abs(k[0]))[2], g[-1][2] + 2.5 * g[-1][1]]
        for g in groups
    ]
    assert typical(simulated(**waves), waves.get("fs", 250)) == pytest.approx(np.ravel(truth), abs=18)


def test_a_biphasic_t_wave_is_read_as_its_larger_lobe():
    assert typical(simulated(t=[(0.2, 35, 240), (-0.15, 35, 330)]))[-2:] == pytest.approx([240, 330], abs=12)


def test_at_a_fast_rate_a_short_p_wave_is_given_nearly_the_usual_length():
    marks = typical(simulated(rate=120, p=[(0.15, 18, -130)], t=[(0.3, 32, 210)]))
    assert marks[[1, 7, 8]] == pytest.approx([-130, 210, 290], abs=18)
    assert 90 < marks[2] - marks[0] < 125


def test_a_u_wave_is_not_part_of_t():
    assert typical(simulated(t=[*T, (0.06, 35, 450)]))[-1] == pytest.approx(370, abs=12)


@pytest.mark.parametrize("snr", [8, 25, 200])
def test_an_absent_p_wave_is_nan(snr):
    found = ek.delineate(simulated(p=[], snr=snr), 250)
    assert np.isnan(found.pr).all() and not np.isnan(found.qt).any()


@pytest.mark.parametrize("method", ["auto", "ekf17"])
def test_fibrillation_is_no_p_wave(method):
    x = simulated(p=[])
    t = np.arange(len(x)) / 250
    assert np.isnan(ek.delineate(x + 0.05 * np.sin(2 * np.pi * 6.37 * t), 250, method).p_peak).all()


@pytest.mark.parametrize("height", [-0.1, 0.1])
def test_a_slow_bend_of_the_baseline_is_no_p_wave(height):
    assert np.isnan(ek.delineate(simulated(p=[(height, 110, -200)], snr=40), 250).p_peak).all()


@pytest.mark.parametrize("early", [110, 130])
def test_a_pacemakers_spike_is_no_p_wave(early):
    x = simulated(p=[(1, 1.5, -early)], qrs=[(1, 20, 0), (0.5, 20, 45)], t=[(-0.3, 45, 320)], fs=500)
    assert np.isnan(ek.delineate(x, 500).p_peak).all()


def paced_strip(seed, conducted):
    """Ten seconds of wide beats. The P waves come before each, or keep their own time as in heart block."""
    rng = np.random.default_rng(seed)
    t = np.arange(2500)[:, None] / 250
    r = np.arange(0.5, 9.6, rng.uniform(0.8, 1.3))
    p = r - 0.2 if conducted else np.arange(rng.uniform(0, 0.5), 10, rng.uniform(0.5, 0.78))
    waves = [(0.1, p, 0.025), (-1, r, 0.022), (-0.5, r + 0.045, 0.02), (0.4, r + 0.3, 0.06)]
    waves += [(0.3, r - 0.07, 0.002), (0.03, r + 0.5, 0.05)]  # the spike, and a U wave
    x = sum(height * np.exp(-0.5 * ((t - at) / width) ** 2).sum(axis=1) for height, at, width in waves)
    return x + rng.normal(0, 0.01, len(x))


@pytest.mark.parametrize(("conducted", "least", "most"), [(False, 0, 0.1), (True, 0.95, 1)])
def test_p_waves_count_only_if_they_are_tied_to_the_qrs(conducted, least, most):
    peaks = np.concatenate([ek.delineate(paced_strip(seed, conducted), 250).p_peak for seed in range(40)])
    assert least <= np.isfinite(peaks).mean() <= most


def junctional_strip(seed, absent, noise):
    """Forty beats of one shape, of which those numbered in `absent` have no P wave."""
    t = np.arange(38 * 250)[:, None] / 250
    r = 0.6 + np.arange(40) * 60 / 64
    waves = [(0.2, np.delete(r, absent) - 0.17, 0.023), (1.2, r, 0.01), (0.3, r + 0.27, 0.05)]
    x = sum(height * np.exp(-0.5 * ((t - at) / width) ** 2).sum(axis=1) for height, at, width in waves)
    return x + np.random.default_rng(seed).normal(0, noise, len(x))


@pytest.mark.parametrize(
    ("absent", "noise", "method", "most"),
    [
        (range(12, 27), 0.03, "auto", 0),
        (range(12, 27), 0.03, "ekf17", 0),
        (range(12, 27), 0.12, "auto", 0.15),
        (range(5, 40, 10), 0.12, "auto", 0.4),
    ],
    ids=str,
)
def test_junctional_beats_do_not_get_their_neighbours_p_wave(absent, noise, method, most):
    strips = [junctional_strip(seed, absent, noise) for seed in range(8)]
    has_p = np.array([np.isfinite(ek.delineate(x, 250, method).p_peak) for x in strips])
    assert has_p[:, absent].mean() <= most
    assert np.delete(has_p, absent, axis=1).mean() >= 0.95


def test_one_artefact_does_not_cost_the_other_beats_their_p_waves():
    x = simulated(seconds=10)
    r = ek.find_r_peaks(x, 250)
    x[r[4] - 85 : r[4] - 55] -= 2 * np.hanning(30)
    found = ek.delineate(x, 250)
    assert np.isfinite(found.p_peak[np.isin(found.r_peak, r)]).sum() >= len(r) - 2


@pytest.mark.records("mitdb/210")
@pytest.mark.parametrize(
    ("start", "stop", "method"), [(0, 120, "auto"), (600, 660, "auto"), (0, 30, "ekf17")]
)
def test_real_fibrillation_has_few_p_waves(start, stop, method):
    found = ek.delineate(ek.physionet("mitdb/210", start, stop).signal[:, 0], 360, method)
    assert np.isfinite(found.p_peak).mean() < 0.1


@pytest.mark.records("mitdb/102", "mitdb/119")
@pytest.mark.parametrize(("name", "start", "symbol"), [("102", 300, "/"), ("119", 0, "V")])
def test_the_hollow_before_a_paced_or_ventricular_beat_is_no_p_wave(name, start, symbol):
    record = ek.physionet(f"mitdb/{name}", start, start + 50)
    beats, with_p = segmentation.given_p(record, symbol, "auto")
    assert with_p < 0.1 * beats


def test_a_t_wave_taller_than_r_is_a_t_wave():
    found = ek.delineate(simulated(t=[(1.5, 35, 320)]), 250)
    assert len(found.r_peak) == 25
    assert np.nanmedian(found.t_peak - found.r_peak) / 250 == pytest.approx(0.32, abs=0.008)


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_moves_no_mark(mains):
    x = simulated()
    assert typical(x + np.sin(2 * np.pi * mains * np.arange(len(x)) / 250)) == pytest.approx(
        typical(x), abs=4
    )


def test_a_long_pr_leans_towards_the_usual_one_only_in_noise():
    clear, noisy = (typical(simulated(p=[(0.15, 22, -300)], snr=snr))[[0, 2]].mean() for snr in (25, 0))
    assert clear == pytest.approx(-300, abs=4)
    assert clear + 8 < noisy < -250


def test_single_beats_keep_their_own_waves():
    x = simulated()
    r = ek.find_r_peaks(x, 250)
    x[r[5] - 70 : r[5] - 20] = simulated(p=[])[r[5] - 70 : r[5] - 20]
    x[r[9] + 20 : r[9] + 120] = simulated(t=[(0.3, 40, 294)])[r[9] + 20 : r[9] + 120]
    found = ek.delineate(x, 250)
    assert np.flatnonzero(np.isnan(found.pr)).tolist() == [5]
    assert found.qt[9] - np.median(found.qt) == pytest.approx(0.024, abs=0.006)


def test_real_marks_are_in_order_and_ventricular_beats_are_wide():
    found = ek.delineate(REAL, 360)
    marks = table(found).ravel()
    assert (np.diff(marks[~np.isnan(marks)]) >= 0).all()
    rr = np.diff(found.r_peak)
    early = 1 + np.flatnonzero(rr[1:] > 1.35 * rr[:-1])  # a premature beat is followed by a pause
    assert np.median(found.qrs[early]) > 0.12 > np.nanmedian(found.qrs)


@pytest.mark.parametrize(
    "change", [lambda x: 1024 - 200 * x, lambda x: 1e-6 * x, lambda x: x + 1e-10 * np.cos(x * 1e4)]
)
def test_unit_polarity_and_rounding_errors_change_nothing(change):
    np.testing.assert_array_equal(table(ek.delineate(change(REAL), 360)), table(ek.delineate(REAL, 360)))


def test_only_a_wave_that_touches_a_gap_or_an_end_is_lost():
    x = simulated()
    r = ek.find_r_peaks(x, 250)
    x[r[3] + 60 : r[3] + 70] = np.nan
    found = ek.delineate(x[r[0] - 40 :], 250)
    assert np.flatnonzero(np.isnan(found.t_peak)).tolist() == [3]
    assert np.flatnonzero(np.isnan(found.p_peak)).tolist() == [0]


@pytest.mark.parametrize("x", [np.zeros(2500), np.ones(10), np.random.default_rng(0).normal(size=2500)])
def test_no_beats_is_an_error(x):
    with pytest.raises(NoBeatsError):
        ek.delineate(x, 250)


@pytest.mark.records("qtdb/sel103")
def test_against_a_cardiologist():
    record = segmentation.stretch("sel103")
    truth, found = segmentation.annotated(record.annotations["q1c"]), ek.delineate(record.signal[:, 0], 250)
    for mark in "p_on", "p_off", "qrs_on", "qrs_off", "t_peak", "t_off":
        assert np.mean(np.abs(segmentation.errors(truth[mark], getattr(found, mark)))) < 25, mark
