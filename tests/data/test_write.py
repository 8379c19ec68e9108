"""Whatever we write, we read back the same."""

import numpy as np
import pytest
import wfdb
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ecgkf_lite as ek
from ecgkf_lite.data import Record, write

HARD_NAMES = [
    "",
    "time",
    "time (s)",
    "Realtime ECG",
    "second lead",
    "index",
    "EEG (C4-A1)",
    "ecg_uV",
    "V",
    "12",
]
HARD_NAMES += ["=1+1", "'a", "-aVR", ' a, "b" ', "a;b\tc", "# x", "fs=100", "Отведение", "nan", "column 2"]
HARD_UNITS = ["", "mV", "s", "ms", "mmHg", "°C", "l/min", "cm H2O", "mL/(kg min)", "adu", "%", "a.u."]
TEXT = st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=8)
LEAD = st.tuples(
    st.sampled_from(HARD_NAMES) | TEXT,
    st.sampled_from(HARD_UNITS),
    st.sampled_from(["noise", "counts", "ramp", "flat", "empty", "gaps", "tiny", "offset"]),
)
RATE = st.sampled_from([360.0, 512.0, 513.625, 1000 / 3]) | st.floats(0.01, 1e5)


def samples(kind, n, rng):
    noise = rng.normal(size=n)
    return {
        "noise": noise,
        "counts": rng.integers(0, 4096, n).astype(float),
        "ramp": np.arange(n) / 250,
        "flat": np.full(n, noise[0]),
        "empty": np.full(n, np.nan),
        "gaps": np.where(rng.random(n) < 0.5, np.nan, noise),
        "tiny": 1e-9 * noise,
        "offset": 1e4 + noise,
    }[kind]


@pytest.mark.parametrize("name", ["a.csv", "a.hea"])
@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(leads=st.lists(LEAD, min_size=1, max_size=5), n=st.integers(2, 40), fs=RATE)
@example(leads=[("", "", "noise")] * 70, n=60, fs=360.0)
@example(leads=[("", "", "empty")], n=5, fs=360.0)
@example(leads=[(name, unit, "ramp") for name in HARD_NAMES for unit in HARD_UNITS[:3]], n=9, fs=360.0)
def test_what_is_written_is_read_back(tmp_path_factory, name, leads, n, fs):
    names, units, kinds = zip(*leads, strict=True)
    rng = np.random.default_rng(n)
    signal = np.column_stack([samples(kind, n, rng) for kind in kinds])
    write(path := tmp_path_factory.getbasetemp() / name, Record(signal, fs, names, units))
    record = ek.read(path)
    assert (record.leads, record.units, record.notes) == (names, units, ())
    assert record.fs == pytest.approx(fs, rel=2e-15)
    for x, back, kind in zip(signal.T, record.signal.T, kinds, strict=True):
        spread = np.nan_to_num(np.fmax.reduce(x) - np.fmin.reduce(x))
        assert_allclose(back, x, rtol=1e-9 if spread else 1e-5, atol=0 if kind == "counts" else spread / 6e4)


@pytest.mark.parametrize("name", ["a.csv", "a.hea"])
def test_a_voltage_comes_back_in_millivolts(tmp_path, name):
    write(tmp_path / name, Record(np.array([[1.0, 1], [2, 2]]), 250, ("a", "b"), ("µV", "V")))
    assert_allclose(ek.read(tmp_path / name).signal, [[1e-3, 1e3], [2e-3, 2e3]])


def test_the_wfdb_package_reads_what_we_write(tmp_path):
    signal = np.random.default_rng(0).normal(size=(500, 3)) * [1, 1e-7, np.nan]
    write(tmp_path / "a.hea", Record(signal, 513.625, ("II", "θ", ""), ("mV", "µV", "")))
    peer = wfdb.rdrecord(str(tmp_path / "a"))
    assert (peer.fs, peer.units, peer.sig_name) == (513.625, ["mV", "uV", "adu"], ["II", "?", "column 3"])
    assert_allclose(peer.p_signal / [1, 1e-7, 1], signal / [1, 1e-7, 1], atol=1e-4)
    counts = wfdb.rdrecord(str(tmp_path / "a"), physical=False)
    assert_array_equal(np.mod(counts.checksum, 2**16), counts.calc_checksum())


def test_no_title_begins_like_a_formula(tmp_path):
    write(tmp_path / "a.csv", Record(np.zeros((2, 4)), 250, ("=1", "+1", "@a", "\t=1"), ("",) * 4))
    assert (tmp_path / "a.csv").read_bytes().startswith(b"time (s),'=1,'+1,'@a,'\t=1\n")


@pytest.mark.parametrize("name", ["a.csv", "a.hea"])
@pytest.mark.parametrize(
    ("signal", "message"),
    [([[np.inf], [0]], "infinite"), (np.zeros((0, 1)), "needs samples"), (np.zeros((5, 2)), "1 names")],
)
def test_what_could_not_be_read_back_is_not_written(tmp_path, name, signal, message):
    with pytest.raises(ValueError, match=message):
        write(tmp_path / name, Record(np.array(signal), 250, ("II",), ("mV",)))
    assert not list(tmp_path.iterdir())
