"""One simulated ECG, saved in the ways that people save one."""

import json

import edfio
import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose
from scipy.io import savemat

import ecgkf_lite as ek
from ecgkf_lite.data._files import limits

X = ek.simulate_ecg(4, 360, respiration=0.3, rng=0).signal.round(3)
T = np.arange(len(X)) / 360
COUNTS = np.round(200 * X + 1024).astype(int)


def rows(pattern, *columns):
    return "".join(pattern.format(*row) + "\n" for row in zip(*columns, strict=True))


PLAIN = "time_s,ecg_mV\n" + rows("{:.5f},{}", T, X)
WATCH = 'Name,"Doe, J"\nVersion,2\nSymptoms,\nSample Rate,360 hertz\n\n\nLead,Lead I\nUnit,µV\n\n'
LAYOUTS = {
    "plain": PLAIN,
    "german": "Ruhe-EKG, Übung 3\n\nZeit [ms];EKG [µV]\n"
    + rows("{:.2f};{:.1f}", 1e3 * T, 1e3 * X).replace(".", ",")
    + ";\n;\n",
    "quoted decimal commas": "t (s),ECG (mV)\n" + rows('"{:.5f}","{}"', T, X).replace(".", ","),
    "tabs": "Time (s)\tMLII (mV)\tV2 (mV)\t\n" + rows("{:.5f}\t{}\t{}\t", T, X, -X),
    "spaces": "# Time (s)  ECG (V)\n" + rows("  {:.6e}   {:.6e}", T, X / 1e3),
    "clock": "'Elapsed time','II'\n'hh:mm:ss.mmm','mV'\n" + rows("'0:{:06.3f}',{}", T, X),
    "dates": "timestamp,ECG mV\n" + rows("2024-03-01T09:00:{:06.3f}Z,{}", T, X),
    "epoch": "ECG/mV,millis\n" + rows("{},{:.0f}", X, 1.7e12 + 1e3 * T),
    "watch": WATCH + rows("{:.3f}", 1e3 * X + 0.001),
    "watch, decimal commas": WATCH + rows("{:.3f}", 1e3 * X + 0.001).replace(".", ","),
    "index and notes": "Sampling frequency: 360 Hz\nfilter 0.5 Hz\n\n,ecg_mV,note\n"
    + rows("{},{},ok", range(len(X)), X),
    "thousands": "fs=360\nt;ECG (uV)\n" + rows("{:.4f};{:,.0f}", T, 1e3 * X),
    "footer and comment": PLAIN.replace("\n1.00000", "\n# moved\n\n1.00000")
    + "\nEnd of export\nTotal,1440\n",
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="a θ.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return tmp_path / name

    return save


def assert_is_x(record, atol=1e-5):
    assert (record.fs, record.units[0]) == (360, "mV")
    assert_allclose(record.signal[:, 0], X, atol=atol)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("encoding", "end", "case"),
    [
        ("utf-8", "\n", str),
        ("utf-8-sig", "\r", str.lower),
        ("cp1252", "\r\n", str),
        ("utf-16", "\r\n", str.upper),
        ("utf-16-be", "\r\r\n", str),
    ],
)
def test_text(saved, layout, encoding, end, case):
    text = LAYOUTS[layout] if layout == "dates" else case(LAYOUTS[layout])
    assert_is_x(ek.read(saved(text.replace("\n", end), encoding=encoding)))


def test_opensignals(saved):
    device = {"sensor": ["ECG"], "label": ["A1"], "column": ["nSeq", "I1", "A1"], "sampling rate": 1000}
    head = f"# OpenSignals\n# {json.dumps({'00:01': device})}\n# EndOfHeader\n"
    record = ek.read(saved(head + rows("{}\t0\t{}\t", np.arange(len(X)) % 16, COUNTS)))
    assert (record.fs, record.leads) == (1000, ("ECG A1",)) and record.signal[:, 0].tolist() == list(COUNTS)


@pytest.mark.parametrize("separator", ["\r\n", ",", " ", ", "])
def test_bare_counts_need_a_rate(saved, separator):
    path = saved(separator.join(map(str, COUNTS)))
    with pytest.raises(ValueError, match="--fs"):
        ek.read(path)
    assert ek.read(path, fs=200).signal.tolist() == COUNTS[:, None].tolist()


def test_two_columns_of_counts_are_not_one_with_decimal_commas(saved):
    assert ek.read(saved(rows("{},{}", COUNTS, COUNTS + 7)), fs=360).signal.shape == (len(X), 2)


@pytest.mark.parametrize("rate", [128, 513.625, 1000, 2000])
def test_a_rate_from_rounded_stamps(saved, rate):
    text = rows("{:.3f},{}", np.arange(20 * len(X)) / rate, np.tile(X, 20))
    assert ek.read(saved(text)).fs == pytest.approx(rate, rel=5e-5)


@pytest.mark.parametrize("mark", ["", "-", "NaN", "#N/A"])
@pytest.mark.parametrize("pattern", ["{:.5f},{}", "{1}"])
def test_an_empty_cell_is_a_missing_sample(saved, mark, pattern):
    cells = [mark if k in (2, 700, 701) else x for k, x in enumerate(X)]
    signal = ek.read(saved(rows(pattern, T, cells)), fs=360).signal
    assert len(signal) == len(X) and np.flatnonzero(np.isnan(signal)).tolist() == [2, 700, 701]


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (PLAIN.replace("\n1.00000,", "\n1.00000,x"), "a.csv", "line 362 holds 'x"),
        (PLAIN.replace("\n0.00000,", "\n0.00000,x"), "a.csv", "line 2 holds 'x"),
        (PLAIN.replace("\n1.00000,", "\n1.00000,5,"), "a.csv", "line 362"),
        (rows("{},{}", range(len(X)), X), "a.csv", "--fs"),
        ("", "a.csv", "empty"),
        ("time,ecg\n", "a.csv", "no column of numbers"),
        (b"PK\x03\x04\x00\x01" * 9, "a.xlsx", "damaged"),
        (b"nonsense" * 99, "a.edf", "cannot be read"),
        (b"nonsense" * 99, "a.mat", "cannot be read"),
        (b"nonsense" * 99, "a.npy", "cannot be read"),
        ("a 1 360 999999999999\na.dat 16\n", "a.hea", "too large"),
        ("a 1 360 100\na.dat 16\n", "a.hea", "a.dat"),
    ],
    ids=lambda value: value if len(value) < 40 and isinstance(value, str) else "",
)
def test_what_cannot_be_read_says_why(saved, content, name, message):
    with pytest.raises(ValueError, match=message):
        ek.read(saved(content, name))


def test_the_size_limit(saved, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 1000)
    with pytest.raises(ValueError, match="too large"):
        ek.read(saved(PLAIN))


def test_edf_takes_the_ecgs_own_rate_and_notices_a_cut_file(tmp_path):
    breath = edfio.EdfSignal(np.arange(40.0), 10, label="Resp")
    ecg = edfio.EdfSignal(1e3 * X, 360, label="ECG", physical_dimension="uV")
    edfio.Edf([breath, ecg]).write(path := tmp_path / "a.EDF")
    with pytest.warns(UserWarning, match="Left out.*Resp"):
        assert_is_x(ek.read(path), 1e-4)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(ValueError, match="cut short"):
        ek.read(path)


def test_matlab_and_numpy(tmp_path):
    savemat(tmp_path / "am.mat", {"val": np.array([COUNTS, COUNTS], np.int16)}, format="4")
    info = "Sampling frequency: 360 Hz\nRow\tSignal\tGain\tBase\tUnits\n"
    info += "1\tML II\t200\t1024\tmV\n2\tV2\t200\t1024\tmV\n"
    (tmp_path / "am.info").write_text(info, encoding="utf-8")
    assert_is_x(ek.read(tmp_path / "am.mat"), 0.003)
    savemat(tmp_path / "b.mat", {"ecg": X, "Fs": 360, "peaks": [1, 2]})
    np.save(tmp_path / "c.npy", np.array([T, X]))
    for name in ("b.mat", "c.npy"):
        record = ek.read(tmp_path / name)
        assert record.fs == 360 and record.signal.tolist() == X[:, None].tolist()


def test_a_multi_segment_wfdb_record_by_any_of_its_names(tmp_path):
    for name, half in zip("ab", np.split(X[:, None], 2), strict=True):
        options = {"fmt": ["16"], "adc_gain": [1000], "baseline": [0], "write_dir": str(tmp_path)}
        wfdb.wrsamp(name, 360, ["mV"], ["II"], half, **options)
    (tmp_path / "all.hea").write_text("all/2 1 360 1440\na 720\nb 720\n", encoding="utf-8")
    assert_is_x(ek.read(tmp_path / "all"))
    assert_is_x(ek.read(tmp_path / "all.hea"))
    assert len(ek.read(tmp_path / "a.dat").signal) == 720
