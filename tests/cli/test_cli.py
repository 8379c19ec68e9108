import numpy as np
import pytest
from PIL import Image

import ecgkf_lite as ek
from ecgkf_lite.cli import main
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
