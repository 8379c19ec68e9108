import hashlib
import zlib
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import ecgkf_lite as ek
from ecgkf_lite.ecg import DamagedFileError, prdn
from ecgkf_lite.ecg.compression.codec.wavelet import analyse, synthesise
from tests.ecg.compression.format_reader import File

container = import_module("ecgkf_lite.ecg.compression.codec.container")
REAL = ek.example_ecg().signal[:, 0]
KEPT = (Path(__file__).parent / "version1.ekz").read_bytes()  # never to be written again
SMALL = ek.compress(np.where(np.arange(2000) // 50 == 7, np.nan, ek.simulate_ecg(20, 100, rng=0).signal), 100)
repeatable = settings(max_examples=150, deadline=None, derandomize=True, database=None)


def sealed(body):
    return bytes(body) + zlib.crc32(body).to_bytes(4, "big")


def test_a_version_1_file_decodes_to_the_same_bits_for_ever():
    record = ek.decompress(KEPT)
    digest = hashlib.sha256(np.nan_to_num(record.signal, nan=-9).astype(">f8").tobytes()).hexdigest()
    assert digest == "edcadd70d98b11233e8bfca33f886caacc5db6a042fbde608789619cd49538dd"
    assert (record.fs, record.leads, record.units) == (360, ("simulated", "flat", "θ"), ("mV", "µV", ""))


@pytest.mark.slow
def test_a_reader_written_from_the_specification_agrees():
    spike = np.arange(36_001) == 7  # enough zeros for the counts to be halved
    for data in KEPT, ek.compress(REAL[90_000:93_001], 360, 0.5), ek.compress(spike, 1):
        assert_array_equal(np.transpose(File(data).leads), ek.decompress(data).signal)


def test_the_transform_is_cdf_9_7_and_its_inverse_undoes_it():
    x = np.random.default_rng(0).normal(0, 1e6, 201)
    for ours, theirs in zip(analyse(x, 1), pywt.dwt(x, "bior4.4", "reflect"), strict=True):
        assert_allclose(np.abs(ours), np.abs(theirs[2 : 2 + len(ours)]), atol=500)
    assert_allclose(synthesise([np.round(band).astype(np.int64) for band in analyse(x, 9)]), x, atol=200)


@pytest.mark.parametrize(
    ("x", "asked"),
    [
        (REAL[:5400], 10),
        (REAL[88_200:93_600], 2),  # ventricular beats
        (REAL[14_400:18_000], 25),  # saturation
        (np.concatenate([REAL[:2000], np.zeros(2000), REAL[:2000]]), 5),
        (ek.data.white_noise(2000, 0), 10),
    ],
)
def test_the_prdn_is_met_with_little_to_spare(x, asked):
    assert 0.95 * asked < prdn(x, ek.decompress(ek.compress(x, 360, asked)).signal) <= asked


@settings(repeatable, max_examples=60)
@given(
    arrays(float, st.integers(1, 200), elements=st.floats(allow_infinity=False) | st.floats(-2, 2)),
    st.sampled_from([1e-12, 0.01, 3, 50, 1e9]),
)
@pytest.mark.slow
def test_any_signal_comes_back_within_the_prdn(x, asked):
    y = ek.decompress(ek.compress(x, 50, asked)).signal[:, 0]
    assert_array_equal(np.isnan(y), np.isnan(x))
    exponent = np.frexp(np.abs(np.nan_to_num(x)).max())[1]
    x, y = (np.ldexp(v[~np.isnan(x)], -exponent) for v in (x, y))
    assert not len(x) or np.linalg.norm(x - y) <= asked / 100 * np.linalg.norm(x - x.mean())


@pytest.mark.slow
def test_beats_cost_far_less_than_the_same_signal_without_them():
    x = ek.remove_baseline(REAL, 360)[88_200:99_000]
    assert len(ek.compress(x, 360)) < 0.75 * len(ek.compress(x, 1))  # at 1 Hz no beats are looked for


@pytest.mark.slow
def test_unit_polarity_and_offset_hardly_matter():
    x = ek.remove_baseline(REAL[:3600], 360)
    usual = len(ek.compress(x, 360))
    for y in -x, 200 * x + 1024, 1e-200 * x:
        assert len(ek.compress(y, 360)) == pytest.approx(usual, rel=0.05)


def test_blocks_leads_and_gaps(monkeypatch):
    monkeypatch.setattr(container, "BLOCK", 1500)
    x = np.column_stack([REAL[:4501], 1000 * REAL[5000:9501]])
    x[1400:3100, 0] = x[::7, 1] = np.nan
    record = ek.decompress(ek.compress(x, 360.5, 5, leads=["I", "II"], units="mV"))
    assert_array_equal(np.isnan(record.signal), np.isnan(x))
    assert all(prdn(a, b) <= 5 for a, b in zip(x.T, record.signal.T, strict=True))
    assert (record.fs, record.leads, record.units) == (360.5, ("I", "II"), ("mV", "mV"))


def test_a_long_flat_lead_is_exact():
    assert_array_equal(ek.decompress(ek.compress(np.full(600_000, 0.1), 360)).signal, 0.1)


def test_every_cut_and_every_flipped_bit_is_refused():
    flipped = (int.from_bytes(SMALL) ^ 1 << bit for bit in range(8 * len(SMALL)))
    for data in [*(SMALL[:n] for n in range(len(SMALL))), *(v.to_bytes(len(SMALL)) for v in flipped)]:
        with pytest.raises(DamagedFileError):
            ek.decompress(data)


@pytest.mark.parametrize(
    ("at", "new", "message"),
    [
        (14, b"\xff" * 4, "claims"),
        (14, b"\0\x10\0\0", "claims"),
        (5, b"\0", "claims"),
        (4, b"\2", "Upgrade"),
        (6, b"\xff\xff", "rate"),
    ],
)
def test_an_absurd_header_is_refused_though_its_checksum_is_right(at, new, message):
    with pytest.raises(DamagedFileError, match=message):
        ek.decompress(sealed(SMALL[:at] + new + SMALL[at + len(new) : -4]))


@repeatable
@given(st.integers(4, len(SMALL) - 5), st.binary(min_size=1, max_size=8), st.booleans())
def test_damage_under_a_right_checksum_gives_a_record_or_the_one_error(at, new, cut):
    data = sealed(SMALL[:at] + new + (b"" if cut else SMALL[at + len(new) : -4]))
    try:
        signal = ek.decompress(data).signal
    except DamagedFileError:
        return
    assert signal.size <= 2048 * len(data) and not np.isinf(signal).any()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": []}, "x has shape"),
        ({"x": np.ones((2, 3600))}, "time as the first axis"),
        ({"x": [1, np.inf]}, "infinite"),
        ({"fs": 0}, "fs must be"),
        ({"prdn": 0}, "prdn must be"),
        ({"leads": ["I", "II"]}, "leads must be"),
        ({"units": None}, "units must be"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        ek.compress(**{"x": REAL[:100], "fs": 360} | change)


def test_a_path_is_not_data():
    with pytest.raises(ValueError, match="read_bytes"):
        ek.decompress("record.ekz")
