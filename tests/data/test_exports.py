"""What devices and programs write around the samples, and what must not be misread in silence."""

import bz2
import gzip
import io
from datetime import datetime, timedelta

import edfio
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat, wavfile

import ecgkf_lite as ek

X = ek.simulate_ecg(2, 250, rng=0).signal.round(3) + 0.0
T = np.arange(len(X)) / 250
COUNTS = np.round(300 * X + 500).astype(int)
RNG = np.random.default_rng(0)


def rows(pattern, *columns):
    return "".join(pattern.format(*row) + "\n" for row in zip(*columns, strict=True))


@pytest.fixture
def read(tmp_path):
    def read(content, fs=None, name="a.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ek.read(tmp_path / name, fs)

    return read


CHANNELS = "a.acq\n4 msec/sample\n2 channels\nECG (.05 - 35 Hz)\nmV\nHeart Rate\nBPM\n"
MICROVOLTS = rows("{:.2f}", 1e3 * X + 0.001 * np.arange(len(X)) % 0.1)
NOON = [datetime(2024, 3, 1, 12, 59, 59) + timedelta(seconds=t) for t in T]
EXPORTS = {
    "minutes and lengths": CHANNELS + "min\tCH1\tCH40\t\n\t500\t500\t\n" + rows("{:g}\t{}\t70\t", T / 60, X),
    "lengths in words": CHANNELS + "sec,CH1,CH40,\n,500 samples,500 samples,\n" + rows("{},{},70,", T, X),
    "lengths and no time": CHANNELS + "CH1\tCH40\n500\t500\n" + rows("{}\t70", X),
    "a key for each row": "Interval=\t0.004 s\nChannelTitle=\tECG\tPulse\nUnitName=\tmV\t*\nTopValue=\t*\t*\n"
    + rows("{}\t{}\t0", T, X).replace("\t0\n0.4\t", "\t0\t#* mark\n0.4\t"),
    "yaml": "---\nFs: 250\nChannels:\n- type: x\n  name: ECG\n  unit: mV\n  enable: yes\n---\n"
    + rows("{}", X),
    "italian watch": "Nome,A\nFrequenza di campionamento,250 hertz\n\nUnità,µV\n\n"
    + MICROVOLTS.replace(".", ","),
    "chinese watch": "姓名,A\n采样速率,250赫兹\n\n导联,导联I\n单位,µV\n\n" + MICROVOLTS,
    "am and pm": "when,ECG (mV)\n" + rows("{:%m/%d/%Y %I:%M:%S.%f %p},{}", NOON, X),
    "spans from pandas": "time,ECG (mV)\n" + rows("0 days 00:00:{:09.6f},{}", T, X),
    "named month": "when,ECG (mV)\n" + rows("{:%d-%b-%Y %H:%M:%S.%f},{}", NOON, X),
    "serial monitor": "12:59:58.000 -> ECG_mV,EMG\n" + rows("{:%H:%M:%S.%f} -> {},{}", NOON, X, COUNTS),
    "cells in some rows": "time,ecg_mV,hr,rr\n"
    + rows("{}{}", T, [f",{x}" + ",70,850" * int(x > 1) for x in X]),
    "two clocks": "phone (s);sensor [ns];ecg [mV]\n" + rows("{};{:.0f};{}", T // 0.2 * 0.21, 1e9 * T, X),
    "labels": "Ready\nfs: 250\n" + rows("ECG_mV:{},EMG: {}", X, COUNTS),
    "an index that skips": ",time,ECG mV\n" + rows("{},{},{}", np.r_[:300, 400:600], T, X),
    "a cut last line": "millis,ECG mV\n" + rows("{:.0f},{}", 1e3 * T, X) + "20",
    "an interval as a unit": "'sample interval','ECG'\n'0.004 sec','mV'\n" + rows("{},{}", range(500), X),
    "leads in rows": "time," + ",".join(map(str, T)) + "\nECG (mV)," + ",".join(map(str, X)) + "\n",
    "a time of day above": "fs: 250\nUnit: mV\n09:00:00\n" + rows("{}", X),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export(read, export):
    record = read(EXPORTS[export])
    assert (record.fs, record.units[0], record.notes) == (250, "mV", ())
    assert "ECG" in record.leads[0].upper() or export.endswith(("watch", "above"))
    assert_allclose(record.signal[:, 0], X, atol=2e-4)


@pytest.mark.parametrize(
    ("line", "fs"),
    [
        *[(f"Sample rate: {n} Hz", 1000) for n in ("1,000", "1.000", "1 000", "1'000", "1e3", "1,000.0")],
        *[
            (f"Sampling rate{q}: 360 Hz", 360)
            for q in (" (ch1)", " [2]", " channel 1", " 1", " of A1", " (Hz)")
        ],
        ("Channel 2 sampling frequency = 360", 360),
        ("Sample rate 360 Hz, 12 leads", 360),
        ("Sample rate: 16 bit, 500 Hz", 500),
        ("Sample rate: 2 channels, 500 Hz", 500),
        ("Sampling rate: 1/500 s", 500),
        ("Sampling interval: 1/360 sec", 360),
        ("Sample period (ms): 2", 500),
        ("Lead II, sampled at 500 Hz", 500),
        ("Sample Rate,513,625 hertz", 513.625),
        ("Sample rate,250,250", 250),
        ("Sample Rate;513;625 hertz", 513.625),
        ("Sample rate: 1,024 kHz", 1024),
        ("Sample rate (kHz): 0.5", 500),
        ("Sample rate: 2 kS/s", 2000),
        ("Sample rate: 250 S/s", 250),
        ("Sampling rate: 2 ms", 500),
        ("Sampling interval: 4 ms", 250),
        ("Sampling rate (ACC): 52 Hz\nSampling rate (ECG): 130 Hz", 130),
        ("Notch filter: 50 hertz\nFS: 2.4 V\nRate: 200 samples/s", 200),
    ],
)
def test_a_stated_rate(read, line, fs):
    assert read(f"{line}\nECG\n" + rows("{}", X)).fs == fs


@pytest.mark.parametrize(
    "line",
    [
        "fs 1: 100\nfs 2: 200",
        "fs: 1000 Hz, resampled to 500 Hz",
        "QT interval: 400 ms",
        "Sample rate: ?, filter 50 Hz",
    ],
)
def test_a_rate_in_doubt_is_asked_for(read, line):
    with pytest.raises(ValueError, match="--fs"):
        read(f"{line}\nECG\n" + rows("{}", X))


@pytest.mark.parametrize("header", ["ECG,EMG\n", "# board 2\nECG, marker\n", ""])
@pytest.mark.parametrize("second", [RNG.integers(0, 1024, 500), RNG.integers(0, 2, 500), np.zeros(500, int)])
def test_noise_or_a_marker_is_a_second_column_and_not_a_fraction(read, header, second):
    assert_array_equal(read(header + rows("{},{}", COUNTS, second), 250).signal, np.c_[COUNTS, second])


def test_tenths_are_two_columns_under_two_titles_and_else_reported(read):
    tenths = RNG.integers(0, 10, 500)
    for header in ("ECG,EMG", "II,V", "ECG,2nd", "ECG,counts", "lead,marker", "ECG,EMG\nfs=250"):
        assert_array_equal(read(f"{header}\n" + rows("{},{}", COUNTS, tenths), 250).signal[:, 1], tenths)
    with pytest.warns(UserWarning, match="decimal comma"):
        assert_allclose(read("ECG\n" + rows("{},{}", COUNTS, tenths), 250).signal[:, 0], COUNTS + tenths / 10)


@pytest.mark.parametrize(
    "name", ["Realtime ECG", "second lead", "real-time", "T", "Sector 1", "RR (ms)", "I"]
)
def test_a_name_alone_makes_no_clock(read, name):
    assert_array_equal(read(f"time,{name},b\n" + rows("{},{},{}", T, X, -X)).signal, np.c_[X, -X])


def test_a_lead_that_rises_or_starts_late_is_kept(read):
    late = [""] * 4000 + list(X)
    record = read("time,warmth,b\n" + rows("{},{},{}", np.arange(4500) / 250, range(4500), late))
    assert record.leads == ("warmth", "b") and record.signal[4000:, 1].tolist() == X.tolist()


def test_a_column_that_is_passed_over_is_reported_and_v_is_no_unit(read):
    with pytest.warns(UserWarning, match="Column 2 was passed over"):
        record = read("t,a,v\n" + rows("{},{} mV,{}", T, X, X))
    assert (record.leads, record.units, record.signal[:, 0].tolist()) == (("v",), ("",), X.tolist())


@pytest.mark.parametrize("mark", ["!", "leads off", "nan"])
def test_an_electrode_that_is_off_gives_nan_to_the_very_ends(read, mark):
    signal = read(rows("{}", [mark, *COUNTS, mark, *COUNTS, mark]), 200).signal
    assert np.flatnonzero(np.isnan(signal)).tolist() == [0, 501, 1002]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_packed_text(read, pack):
    packed = pack(("t (s);ECG (µV)\n" + rows("{};{}", T, 1e3 * X)).encode("utf-16"))
    assert_allclose(read(packed, name="a.csv.gz").signal[:, 0], X)
    with pytest.raises(ValueError, match="cut short"):
        read(packed[:-20], name="a.csv.gz")


@pytest.mark.parametrize("times", [T, NOON, [timedelta(seconds=t) for t in T]], ids=["s", "dates", "spans"])
def test_a_workbook(tmp_path, times):
    book = openpyxl.Workbook()
    book.active.append(["Patient", 7])
    sheet = book.create_sheet("Data")
    for row in [["Resting ECG"], [], ["Time", "ECG (mV)"], *zip(times, X, strict=True)]:
        sheet.append(row)
    sheet["B10"] = None
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(UserWarning, match="longest sheet, 'Data'"):
        record = ek.read(tmp_path / "a.xlsx")
    assert (record.fs, record.leads, record.units) == (250, ("ECG",), ("mV",))
    assert_allclose(record.signal[:, 0], np.where(np.arange(500) == 6, np.nan, X))


def test_numpy_archives_and_sound(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", x=1e3 * X, fs=250, unit="uV", peaks=[1, 2], info={"a": 1})
    np.savez(tmp_path / "b.npz", ecg_mV=X, time=T)
    np.save(tmp_path / "c.npy", np.rec.fromarrays([T, X], names="t,ecg"))
    wavfile.write(tmp_path / "d.wav", 250, np.c_[X, -X].astype("f4"))
    for name in ("a.npz", "b.npz", "c.npy", "d.wav"):
        record = ek.read(tmp_path / name)
        assert record.fs == 250
        assert_allclose(record.signal[:, 0], X, atol=1e-6)
    (tmp_path / "d.wav").write_bytes((tmp_path / "d.wav").read_bytes()[:-800])
    with pytest.raises(ValueError, match="cut short"):
        ek.read(tmp_path / "d.wav")


def test_sound_that_was_written_to_a_pipe(read):
    wavfile.write(file := io.BytesIO(), 250, COUNTS.astype("i2"))
    content, unknown = file.getvalue(), b"\xff" * 4
    record = read(content[:4] + unknown + content[8:40] + unknown + content[44:], name="a.wav")
    assert_array_equal(record.signal[:, 0], COUNTS)


def test_channels_that_lie_end_to_end_are_not_one_lead(tmp_path):
    savemat(tmp_path / "a.mat", {"data": np.r_[X, -X], "datastart": [1, 501], "dataend": [500, 1000]})
    with pytest.raises(ValueError, match="end to end"):
        ek.read(tmp_path / "a.mat", 250)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("keys", ["Unit", "Ableitung,Ableitung I\nEinheit", "Afleiding,Afleiding I\nEenheid"])
def test_samples_that_a_spreadsheet_split_at_their_decimal_commas(read, separator, keys):
    whole = np.round(1e3 * X).astype(int)
    split = rows("{},{}", whole, np.random.default_rng(1).integers(1, 1000, 500))
    header = f"Sample Rate,250 hertz\n{keys},µV\n\n"
    with pytest.warns(UserWarning, match="Only the whole"):
        assert_allclose(read((header + split).replace(",", separator)).signal, X[:, None])
    with pytest.raises(ValueError, match="split each sample"):
        read((header.replace("µ", "m") + split).replace(",", separator))
    two_leads = read(("fs,250\nUnit,µV\n" + rows("{},{}", whole, COUNTS)).replace(",", separator))
    assert_allclose(1e3 * two_leads.signal, np.c_[whole, COUNTS])


def test_fields_of_one_name_in_two_structures_are_both_kept(tmp_path):
    savemat(tmp_path / "a.mat", {"one": {"x": X, "fs": 250}, "two": {"x": -X, "fs": 250}})
    assert_array_equal(ek.read(tmp_path / "a.mat").signal, np.c_[X, -X])


@pytest.mark.parametrize("unit", ["µV ".encode("latin-1"), "µV".encode()])
def test_an_edf_with_a_micro_sign_and_no_count_of_records(read, unit):
    edfio.Edf([edfio.EdfSignal(1e3 * X, 250, label="ECG", physical_dimension="xxx")]).write(
        file := io.BytesIO()
    )
    content = file.getvalue().replace(b"xxx", unit)
    record = read(content[:236] + b"-1      " + content[244:], name="a.edf")
    assert_allclose(record.signal[:, 0], X, atol=1e-4)


BEATS = X[100:280:3] + 0.01 * RNG.normal(size=(300, 60))
REFUSALS = {
    "JSON.*CSV": '{"data": [' + ", ".join(f'{{"Samples": [{x}, {x}]}}' for x in COUNTS) + "]}",
    "is JSON": rows('{{"t": {}, "v": {}}}', T, X),
    "it is JSON": "[\n" + rows(" {},", X) + " 0]",
    "XML.*CSV": '<?xml version="1.0"?>\n<digits>\n' + rows("{0} {0}", COUNTS) + "</digits>",
    "web page": "<!DOCTYPE html>\n<p>1</p>",
    "PDF.*raw data": b"%PDF-1.7\n1 0\n",
    "DICOM.*pydicom": bytes(128) + b"DICM",
    "old Excel": b"\xd0\xcf\x11\xe0" + bytes(99),
    "split each sample": "t;ECG (mV);\n"
    + rows("{};{:.3f}", range(0, 2000, 4), X + RNG.random(500)).replace(".", ";"),
    "Kardia": b"ALIVE" + bytes(99),
    "line 2 holds a whole list": "type,rate,signal\n" + 3 * f'1,300,"{",".join(map(str, COUNTS))}"\n',
    "list of samples in one cell": f"id;signal\n1;{COUNTS.tolist()}\n",
    "ZIP.*Unpack": b"PK\x03\x04" + bytes(99),
    "ecgkf decompress": b"\x89EKZ\x01",
    "not text": bytes(range(256)),
    "one beat": rows(",".join(["{:.3f}"] * 60), *BEATS.T),
    "beat or short piece": rows(",".join(["{:.3f}"] * 60), *BEATS[:55].T),
    "no column of numbers": "1" * 200_000,
    "both to part the columns": "t,ECG\n" + rows("{:.3f},{:.3f}", T, 1 + X).replace(".", ","),
    "within numbers": "t,ECG\n" + rows("{},{:,}", T, COUNTS + 505),
    "rows take turns": "time,lead,value\n" + rows("{0},I,{1}\n{0},II,{1}", T, X),
    "lines take turns": rows("ECG: {}\nEMG: {}", COUNTS, COUNTS),
    "no column of samples.*Column 2": "time,ECG\n" + rows("{},{} mV", T, X),
    "line 501 holds": rows("{}", X) + rows("x{}", X[:150]),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refusal_is_short_and_names_the_cause_even_with_a_rate(read, tmp_path, message):
    with pytest.raises(ValueError, match=message) as error:
        read(REFUSALS[message], 250)
    assert len(str(error.value)) < len(str(tmp_path)) + 300
