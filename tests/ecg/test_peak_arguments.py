"""Every function that indexes by peaks checks them, and its other arguments, in the same way."""

import numpy as np
import pytest

import ecgkf_lite as ek
from ecgkf_lite import ecg

FS = 250
TRUTH = ek.simulate_ecg(10, FS, rng=0)
X, PEAKS = ek.add_noise(TRUTH.signal, 10, rng=1), TRUTH.r_peaks
LEADS = np.column_stack([X, ek.add_noise(TRUTH.signal, 0, rng=2)])
CALLS = {
    "align_peaks": lambda peaks: ecg.align_peaks(X, FS, peaks),
    "beat_pairs": ecg.beat_pairs,
    "deflate": lambda peaks: ecg.deflate(LEADS, FS, peaks),
    "estimate_heart": lambda peaks: ecg.estimate_heart(X, FS, peaks),
    "measure_beats": lambda peaks: ecg.measure_beats(X, FS, peaks).z,
    "periodic_components": lambda peaks: ecg.periodic_components(LEADS, peaks)[1],
}


@pytest.mark.parametrize("name", CALLS)
def test_whole_peaks_work_in_any_type(name):
    for peaks in (PEAKS.astype(float), PEAKS.tolist(), PEAKS.astype(np.uint16)):
        np.testing.assert_array_equal(CALLS[name](peaks), CALLS[name](PEAKS))


@pytest.mark.parametrize("name", CALLS)
def test_other_peaks_are_refused(name):
    for peaks in (
        PEAKS + 0.5,
        PEAKS / FS,
        PEAKS - 999,
        PEAKS * np.nan,
        PEAKS * 1e30,
        [PEAKS],
        None,
        *([] if name == "align_peaks" else [PEAKS[::-1], []]),
    ):
        with pytest.raises(ValueError, match="r_peaks"):
            CALLS[name](peaks)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ecg.align_peaks(X[:999], FS, PEAKS), "x has samples"),
        (lambda: ecg.estimate_heart(LEADS, FS, PEAKS), "one channel"),
        (lambda: ecg.estimate_heart(X, FS, PEAKS, [0, 1]), "one per beat"),
        (lambda: ecg.measure_beats(X, FS, PEAKS, [99]), "chosen"),
        (lambda: ecg.measure_beats(X, FS, np.arange(10)), "not seconds"),
        (lambda: ecg.measure_beats(X, FS, PEAKS).paint([1, 2]), "weights"),
        (lambda: ecg.deflate(LEADS.T, FS, PEAKS), "first axis"),
        (lambda: ecg.deflate(LEADS, 0, PEAKS), "fs"),
        (lambda: ecg.periodic_components(LEADS * [1, 0], PEAKS), "Leave that lead out"),
        (lambda: ecg.qrs_band(LEADS * np.nan, FS), "NaN"),
        (lambda: ecg.qrs_band(LEADS, 1), "too slow"),
        (lambda: ecg.needed_quality(-1), "seconds"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_beats_are_chosen_by_index_or_by_mask():
    odd = np.arange(len(PEAKS)) % 2 == 1
    by_mask, by_index = (ecg.measure_beats(X, FS, PEAKS, chosen) for chosen in (odd, np.flatnonzero(odd)))
    np.testing.assert_array_equal(by_mask.z, by_index.z)


def test_align_peaks_leaves_unsorted_or_no_peaks_as_they_are():
    np.testing.assert_array_equal(ecg.align_peaks(X, FS, PEAKS[::-1]), PEAKS[::-1])
    assert ecg.align_peaks(X, FS, []).shape == (0,)
