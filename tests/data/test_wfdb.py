"""Whatever the WFDB format lets a header say."""

import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

import ecgkf_lite as ek
from ecgkf_lite.data._files.wfdb_files import read_wfdb

COUNTS = np.round(100 * np.sin(np.arange(400) / 7)).astype("<i2")


@pytest.fixture
def record(tmp_path):
    """Writes NAME.hea with these lines, and NAME.dat with these counts."""

    def save(name, *lines, counts=COUNTS, encoding="utf-8"):
        counts.tofile(tmp_path / f"{name}.dat")
        (tmp_path / f"{name}.hea").write_text("\n".join(lines), encoding=encoding)
        return tmp_path / f"{name}.hea"

    return save


@pytest.mark.parametrize(
    ("first", "signal", "fs", "expected"),
    [
        ("r 1 300 400 2024-03-01 09:00:00", "16 100/mV", 300, COUNTS / 100),
        ("r 1 1e3 400", "16 1E2/mV", 1000, COUNTS / 100),
        ("r 1 360/720(5) 0", "16 100", 360, COUNTS / 100),
        ("r 1", "16 100 12 7", 250, (COUNTS - 7) / 100),
        ("r 1 250 400", "16 -2(5)/µV 12 7 0 0 0 lead II, filtered", 250, (COUNTS - 5) / -2000),
        ("r 1 250 390", "16+20 100/V", 250, COUNTS[10:] * 10.0),
        ("r 1 250 400", "16:3 100", 250, np.r_[COUNTS[3:] / 100, [np.nan] * 3]),
        ("r 1 125 100", "16x4 100", 500, COUNTS / 100),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_the_fields_of_a_header(record, first, signal, fs, expected, encoding):
    found = ek.read(record("r", "# a remark", first, f"r.dat {signal}", encoding=encoding))
    assert (found.fs, found.units) == (fs, ("mV",))
    assert_allclose(found.signal[:, 0], expected)


@pytest.mark.parametrize("form", ["16", "24", "32", "80", "212", "516"])
def test_each_format_gives_what_the_wfdb_package_gives(tmp_path, form):
    signal = np.c_[COUNTS, COUNTS[::-1]] / 100
    signal[7, 1] = np.nan
    options = {"fmt": [form] * 2, "adc_gain": [100] * 2, "baseline": [3] * 2, "write_dir": str(tmp_path)}
    wfdb.wrsamp("r", 250, ["mV"] * 2, ["I", "II"], signal, **options)
    assert_array_equal(ek.read(tmp_path / "r").signal, wfdb.rdrecord(str(tmp_path / "r")).p_signal)
    assert_allclose(read_wfdb(tmp_path / "r.hea", (), 0.02, 0.2).signal, signal[5:50])


def test_differences_add_up_from_the_start_whatever_part_is_read(record):
    path = record("r", "r 1 100 400", "r.dat 8 1 8 0 0", counts=np.diff(COUNTS, prepend=0).astype("i1"))
    assert_array_equal(read_wfdb(path, (), 1, 2).signal[:, 0], COUNTS[100:200])


def test_the_ecg_keeps_its_rate_and_its_marks_and_a_slow_signal_joins_it(record, tmp_path):
    frames = np.c_[np.arange(100) * 4, COUNTS.reshape(-1, 4)].astype("<i2")
    lines = ["r 2 125 100", "r.dat 16 1/mmHg 16 0 0 0 0 ABP", "r.dat 16x4 1 16 0 0 0 0 II"]
    path = record("r", *lines, counts=frames)
    wfdb.wrann("r", "atr", np.array([10, 50]), ["N", "N"], write_dir=str(tmp_path))
    with pytest.warns(UserWarning, match="ABP is stored at 125 Hz"):
        found = ek.read(path)
    assert found.fs == 500 and found.annotations["atr"].beats.tolist() == [40, 200]
    assert_array_equal(found.signal[:397], np.c_[np.arange(397), COUNTS[:397]])
    assert_array_equal(read_wfdb(path, (), 0.102, 0.41).signal, found.signal[51:205])
    wfdb.wrann("r", "atr", np.array([82, 402]), ["N", "N"], fs=1000, write_dir=str(tmp_path))
    assert read_wfdb(path, ["atr"]).annotations["atr"].beats.tolist() == [41, 201]


@pytest.mark.parametrize("layout", [[], ["layout 0"]])
def test_segments_may_differ_in_unit_gain_order_and_signals(record, layout):
    pair = np.c_[COUNTS, -COUNTS]
    record("layout", "layout 2 250 0", "~ 0 1 0 0 0 0 0 I", "~ 0 1 0 0 0 0 0 II")
    record("a", "a 2 250 400", "a.dat 16 1/mV 0 0 0 0 0 I", "a.dat 16 1/mV 0 0 0 0 0 II", counts=pair)
    record("b", "b 2 250 400", "b.dat 16 .001/uV 0 0 0 0 0 II", "b.dat 16 2/mV 0 0 0 0 0 I", counts=pair)
    record("c", "c 1 250 400", "c.dat 16 1 0 0 0 0 0 II")
    found = ek.read(
        record("r", f"r/{4 + len(layout)} 2 250 1210", *layout, "a 400", "b 400", "~ 10", "c 400")
    )
    parts = [pair, np.c_[-COUNTS / 2, COUNTS], np.full((10, 2), np.nan), np.c_[COUNTS * np.nan, COUNTS]]
    assert (found.leads, found.units) == (("I", "II"), ("mV", "mV"))
    assert_allclose(found.signal, np.vstack(parts))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["b 1 250 400", "b.dat 16 1/mmHg"], "mV in one segment, and in mmHg"),
        (["b 1 500", "b.dat 16 1"], "rate"),
    ],
)
def test_segments_that_cannot_be_joined_are_refused(record, lines, message):
    record("a", "a 1 250 400", "a.dat 16 1")
    record("b", *lines)
    with pytest.raises(ValueError, match=message):
        ek.read(record("r", "r/2 1 250 800", "a 400", "b 400"))


@pytest.mark.parametrize(("signal", "note"), [("16 0", "not calibrated"), ("16 1 16 0 0 77 0", "checksum")])
def test_samples_in_doubt_are_reported(record, signal, note):
    with pytest.warns(UserWarning, match=note):
        ek.read(record("r", "r 1 250 400", f"r.dat {signal}"))


def test_a_cut_file_is_refused(record):
    with pytest.raises(ValueError, match="states 401 frames, and there are 400"):
        ek.read(record("r", "r 1 250 401", "r.dat 16"))


@pytest.mark.records("mimicdb/037/03700181")
def test_a_real_record_with_four_samples_a_frame():
    found = ek.physionet("mimicdb/037/03700181", 0, 10)
    assert (found.fs, found.leads, len(found.signal)) == (500, ("MCL1", "ABP", "RESP"), 5000)


def test_big_endian_counts(record):
    counts = np.r_[-32768, COUNTS[1:]].astype(">i2")
    signal = ek.read(record("r", "r 1 250 400", "r.dat 61 100", counts=counts)).signal
    assert_allclose(signal[:, 0], np.r_[np.nan, COUNTS[1:] / 100])
