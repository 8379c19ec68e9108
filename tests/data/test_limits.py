"""A file that is too large is refused before it is loaded, and is never called damaged."""

import struct
import zlib
from zipfile import ZipFile

import edfio
import numpy as np
import pytest
from scipy.io import savemat, wavfile

import ecgkf_lite as ek
from ecgkf_lite.cli import main
from ecgkf_lite.data._files import binary, limits

X = np.sin(np.arange(2000.0))
WRITERS = {
    "a.mat": lambda path: savemat(path, {"x": X, "fs": 250}, do_compression=True),
    "a.edf": lambda path: edfio.Edf([edfio.EdfSignal(X, 250)]).write(path),
    "a.bdf": lambda path: edfio.Bdf([edfio.BdfSignal(X, 250)]).write(path),
    "a.npy": lambda path: np.save(path, X),
    "a.npz": lambda path: np.savez_compressed(path, x=X),
    "a.wav": lambda path: wavfile.write(path, 250, X),
    "a.hea": lambda path: ek.data.write(path, ek.Record(X[:, None], 250, ("II",), ("mV",))),
}
LOADERS = ["edfio.read_edf", "edfio.read_bdf", "numpy.load", "scipy.io.wavfile.read", "wfdb.rdrecord"]


def loading_raises(monkeypatch, error):
    def load(*_, **__):
        raise error

    monkeypatch.setattr(binary, "loadmat", load)
    for loader in LOADERS:
        monkeypatch.setattr(loader, load)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(("limit", "value"), [("MOST_SAMPLES", 1999), ("_memory", lambda: 15_999)])
def test_the_header_is_enough_to_refuse(tmp_path, monkeypatch, name, limit, value):
    WRITERS[name](tmp_path / name)
    assert len(ek.read(tmp_path / name, 250).signal) == 2000
    monkeypatch.setattr(limits, limit, value)
    loading_raises(monkeypatch, AssertionError("loaded"))
    with pytest.raises(ValueError, match="too large"):
        ek.read(tmp_path / name, 250)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("error", [MemoryError(), OSError(12, "Cannot allocate memory")])
def test_running_out_of_memory_is_called_that(tmp_path, monkeypatch, name, error):
    WRITERS[name](tmp_path / name)
    loading_raises(monkeypatch, error)
    with pytest.raises(ValueError, match="too large for the memory"):
        ek.read(tmp_path / name, 250)


def test_a_workbook_is_measured_unpacked(tmp_path, monkeypatch):
    with ZipFile(tmp_path / "a.xlsx", "w", 8) as archive:
        archive.writestr("sheet.xml", bytes(100_000))
    monkeypatch.setattr(limits, "MOST_BYTES", 50_000)
    with pytest.raises(ValueError, match="too large"):
        ek.read(tmp_path / "a.xlsx")


def test_a_compressed_file_is_refused_from_its_header(tmp_path, monkeypatch, capsys):
    data = struct.pack(">4sBBdI", b"\x89EKZ", 1, 1, 250, 10**9) + bytes(500_000)
    data += zlib.crc32(data).to_bytes(4, "big")
    (tmp_path / "a.ekz").write_bytes(data)
    assert main(["decompress", str(tmp_path / "a.ekz")]) == 1 and "too large" in capsys.readouterr().err
    monkeypatch.setattr(limits, "_memory", lambda: 4e9)
    with pytest.raises(ValueError, match="need 8.0 GB of memory"):
        ek.decompress(data)
