import numpy as np
import pytest
from PIL import Image
from scipy.io import savemat

import ecgkf_lite as ek
from ecgkf_lite.cli import main
from ecgkf_lite.cli.files import one_lead
from ecgkf_lite.cli.plot import _first_beats
from ecgkf_lite.data import Record, write
from ecgkf_lite.ecg import prdn

CLEAN = ek.remove_baseline(ek.simulate_ecg(11, 250, variability=0).signal, 250)
NOISY = ek.add_noise(CLEAN, 6, rng=0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = Record(
        np.c_[np.cos(np.arange(2750) / 200), NOISY, -NOISY], 250, ("Resp", "II", "$\\x$"), ("", "mV", "mV")
    )
    write("in.csv", record)
    write("in.hea", record)
    np.savetxt("bare.txt", np.c_[NOISY, NOISY])
    savemat("r.mat", {"val": np.round(200 * NOISY[None]).astype(np.int16)}, format="4")
    (tmp_path / "r.info").write_bytes(b"Sampling frequency: 250 Hz\n1\tII\t200\t0\tmV\n")
    (tmp_path / "notes.dat").write_bytes(b"something else")
    (tmp_path / "in.atr").write_bytes(bytes(2))
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("arguments", "output"), [("in.csv", "in_denoised.csv"), ("in -o out.hea --method eks2", "out.hea")]
)
def test_denoise_says_what_it_found_and_writes_a_cleaner_ecg(capsys, arguments, output):
    assert main(["denoise", *arguments.split()]) == 0
    assert "Lead: II (mV), at 250 Hz, 11.0 s\n11 beats, heart rate 60" in capsys.readouterr().out
    assert ek.snr_improvement(CLEAN, NOISY, ek.read(output).signal[:, 0]) > 8


def test_a_lead_by_number_and_a_plot_whose_title_stays_text():
    assert main(["denoise", "in.csv", "--lead", "3", "--plot", "a.png"]) == 0
    assert ek.read("in_denoised.csv").signal[:, 0].min() < -0.7
    with Image.open("a.png") as picture:
        assert len(picture.getcolors()) > 20


def test_compress_and_back(capsys):
    assert main(["compress", "in.csv", "--prdn", "20"]) == 0 == main(["decompress", "in.ekz"])
    record = ek.read("in_restored.csv")
    assert (record.fs, record.leads, record.units) == (250, ("II",), ("mV",))
    assert prdn(NOISY, record.signal) <= 20 and "PRDN" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("denoise in.csv -o in.csv", "is the input"),
        ("denoise in.hea -o in", "is the input"),
        ("compress in.hea -o in.dat", "is the input"),
        ("compress in.dat -o in.atr", "is the input"),
        ("compress r.info -o r.mat", "is the input"),
        ("compress r.mat -o r.info", "is the input"),
        ("denoise in.csv -o notes.hea", "notes.dat, which holds something else"),
        (f"denoise bare.txt -o {'a' * 300}.csv", "cannot be written"),
        ("denoise bare.txt", "--fs"),
        ("denoise bare.txt --fs 250", "Choose with --lead: 1 for 'column 1', 2 for"),
        ("denoise in.csv --lead V9", "no lead 'V9'"),
        ("denoise in.csv --lead resp", "no heartbeats"),
        ("denoise in.csv --fs -1", "fs must be"),
        ("denoise absent.csv", "not there"),
        ("denoise in.csv -o absent/a.csv", "folder that exists"),
        ("denoise in.csv -o a.xlsx", "must end in .csv"),
        ("denoise in.csv --plot a.jpg", ".png"),
        ("decompress in.csv -o a.csv", "not a compressed ECG"),
    ],
)
def test_a_refusal_is_one_line_and_changes_no_file(folder, capsys, arguments, message):
    before = contents(folder)
    assert main(arguments.split()) == 1
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1 and contents(folder) == before


def test_an_interrupted_write_keeps_the_old_file(folder, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    (folder / "out.csv").write_bytes(b"old")
    before = contents(folder)
    monkeypatch.setattr("csv.writer", interrupt)
    assert main(["denoise", "in.csv", "-o", "out.csv"]) == 130 and contents(folder) == before


def test_an_output_of_the_same_stem_does_not_stand_in_for_the_input():
    before = ek.read("r.mat").signal
    for _ in range(2):
        assert main(["denoise", "r.mat", "-o", "r.hea"]) == 0
        assert np.array_equal(ek.read("r.mat").signal, before) and len(ek.read("r.hea").leads) == 2


def test_an_unnamed_lead_is_reported_by_its_number_and_lost_rows_are_reported(capsys):
    np.savetxt("t.txt", np.delete(np.c_[np.arange(2750) / 250, NOISY, -NOISY], range(900, 910), axis=0))
    assert main(["compress", "t.txt", "--lead", "2"]) == 0
    out = capsys.readouterr().out
    assert "Lead: signal 2 (no unit), at 250 Hz, 11.0 s, 10 samples missing\nLost rows" in out
    assert one_lead(Record(np.eye(2), 1, ("column 2", "column 3"), ("", "")), "column 3").signal[1] == 1


def test_the_default_lead_is_no_status_column_and_not_flat():
    names = ("S_ECG_EMG_Status1_CAL", "ECG HR", "ECG 1", "S_ECG_LA-RA_24BIT_CAL")
    assert (
        one_lead(Record(np.c_[NOISY, NOISY, 0 * NOISY, NOISY], 250, names, ("",) * 4), None).leads
        == names[3:]
    )
    assert one_lead(Record(np.c_[0 * NOISY, NOISY], 250, ("a", "b"), ("", "")), None).leads == ("b",)


@pytest.mark.parametrize("level", [0.5, np.nan])
def test_a_flat_lead_has_no_prdn(capsys, level):
    write("flat.csv", Record(np.full((500, 1), level), 250, ("II",), ("mV",)))
    assert main(["compress", "flat.csv"]) == 0 and "no error, since the lead" in capsys.readouterr().out


def test_two_unnamed_leads_decompress_to_wfdb(folder):
    (folder / "a.ekz").write_bytes(ek.compress(np.c_[CLEAN, -CLEAN][:500], 250, 5))
    assert main(["decompress", "a.ekz", "-o", "a.hea"]) == 0
    assert prdn(-CLEAN[:500], ek.read("a.hea").signal[:, 1]) < 5.1


def test_running_out_of_memory_in_the_work_is_one_line(capsys, monkeypatch):
    monkeypatch.setattr("ecgkf_lite.cli.files.denoise", lambda *_, **__: np.empty(2**58))
    assert main(["denoise", "in.csv"]) == 1 and "not enough memory" in capsys.readouterr().err


def test_the_picture_passes_over_a_transient_and_a_silence():
    x = np.r_[40 * np.exp(-np.arange(3000) / 20), CLEAN]
    assert 2750 <= _first_beats(x, np.r_[5, 3125 + 250 * np.arange(11)], 250, 2500) <= 3125


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("compress r.hea -o r.atr", "part of the input"),
        ("compress r -o r.atr", "part of the input"),
        ("denoise r.hea", "The lead 'II' has no samples"),
        ("compress r.hea", "since the lead has no samples"),
        ("decompress absent.ekz", "absent.ekz is not there"),
    ],
)
def test_a_message_names_what_the_user_knows(tmp_path, monkeypatch, capsys, command, message):
    monkeypatch.chdir(tmp_path)
    ek.data.write("r.hea", ek.data.Record(np.full((1000, 1), np.nan), 250.0, ("II",), ("mV",)))
    main(command.split())
    assert message in "".join(capsys.readouterr())
    assert not (tmp_path / "r.atr").exists()
