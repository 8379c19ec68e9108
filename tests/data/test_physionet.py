"""Downloads come from a server of our own, on loopback."""

import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose

import ecgkf_lite as ek
from ecgkf_lite import cli
from ecgkf_lite.data import DownloadError
from ecgkf_lite.data._physionet import download
from ecgkf_lite.data._physionet.records import find

MICROVOLTS = 500 * np.sin(np.arange(1000) / 9)[:, None]


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves demo/a, with annotations, and demo/long, made of two segments. `fault` spoils the .dat files."""
    folder = tmp_path / "served" / "demo"
    folder.mkdir(parents=True)
    for name in "ab":
        wfdb.wrsamp(name, 100, ["uV"], ["II"], MICROVOLTS, fmt=["16"], write_dir=str(folder))
    wfdb.wrann("a", "atr", np.array([5, 150, 420]), ["+", "N", "V"], write_dir=str(folder))
    (folder / "long.hea").write_text("long/2 1 100 2000\na 1000\nb 1000\n", encoding="utf-8")
    state = SimpleNamespace(folder=folder, cache=tmp_path / "cache", requests=[], fault=None)
    state.pages, state.version = {}, "1.0.0"
    finished = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            if self.path in state.pages:
                self.send_response(200)
                self.end_headers()
                return self.wfile.write(state.pages[self.path].encode())
            file = folder / self.path.removeprefix(f"/files/demo/{state.version}/").replace("/", "_")
            fault = state.fault if file.suffix == ".dat" else None
            if not file.is_file() or fault == "error":
                return self.send_error(503 if fault else 404)
            self.send_response(200)
            if fault != "cut, with no length":
                self.send_header("Content-Length", file.stat().st_size)
            self.end_headers()
            self.wfile.write(file.read_bytes()[: 600 if fault else None])
            if fault == "stall":
                finished.wait(30)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as state.http:
        threading.Thread(target=state.http.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("ECGKF_SERVER", f"http://127.0.0.1:{state.http.server_port}/files")
        monkeypatch.setenv("ECGKF_CACHE", str(state.cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ECGKF_DATA", raising=False)
        yield state
        finished.set()
        state.http.shutdown()


def cached_files(server):
    return [path for path in server.cache.rglob("*") if path.is_file()]


def test_downloads_once_and_gives_millivolts_and_beats(server):
    record = ek.physionet("demo/a")
    assert_allclose(record.signal, MICROVOLTS / 1000, atol=1e-4)
    assert (record.fs, record.leads, record.units) == (100, ("II",), ("mV",))
    assert record.annotations["atr"].beats.tolist() == [150, 420]
    server.requests.clear()
    part = ek.physionet("demo/a", start=4, stop=6)
    assert len(part.signal) == 200 and part.annotations["atr"].beats.tolist() == [20] and not server.requests


def test_a_multi_segment_record(server):
    record = ek.physionet("demo/long")
    assert record.signal.shape == (2000, 1) and not record.annotations


@pytest.mark.parametrize(
    "pages",
    [
        {"/content/demo/": "<p>Published: 2020. Version: 1.0.10</p>"},
        {"/files/demo/": '<a href="../"></a><a href="1.0.10/"></a><a href="1.0.9/"></a>'},
    ],
)
def test_the_current_version_is_found(server, pages):
    server.pages, server.version = pages, "1.0.10"
    assert len(ek.physionet("demo/a").signal) == 1000


def test_a_named_version_is_fetched_and_kept_apart(server):
    server.version = "2.1"
    assert ek.physionet("demo/2.1/a").annotations and all("/2.1/" in path for path in server.requests)
    assert find("demo/a") == server.cache / "demo/2.1/a"
    server.version = "1.0.0"
    ek.physionet("demo/b")
    with pytest.raises(DownloadError, match="not on the server"):
        ek.physionet("demo/2.1/b")


def test_a_copy_that_names_no_version_is_used_with_a_warning(server, monkeypatch):
    monkeypatch.setenv("ECGKF_DATA", str(server.folder.parent))
    with pytest.warns(UserWarning, match="taken for version 1.0.1"):
        assert len(ek.physionet("demo/1.0.1/a").signal) == 1000 and not server.requests


def test_neither_a_download_nor_a_part_loads_the_whole_record(server, monkeypatch):
    spans, real = [], wfdb.rdrecord
    monkeypatch.setattr(
        wfdb, "rdrecord", lambda name, a, b, **k: spans.append(b - a) or real(name, a, b, **k)
    )
    assert_allclose(ek.physionet("demo/long", 9.5, 11).signal[50:], MICROVOLTS[:100] / 1000, atol=1e-4)
    assert 150 <= sum(spans) < 160


def test_certificates_are_found_where_the_system_has_none(monkeypatch):
    monkeypatch.setattr(ssl.SSLContext, "load_default_certs", lambda *_: None)
    context = download._trusted.__wrapped__()
    assert context.verify_mode == ssl.CERT_REQUIRED and context.cert_store_stats()["x509_ca"] > 50


def test_ecgkf_data_comes_first(server, monkeypatch):
    monkeypatch.setenv("ECGKF_DATA", str(server.folder.parent))
    assert len(ek.physionet("demo/a").signal) == 1000 and not server.requests


@pytest.mark.parametrize("fault", ["cut", "cut, with no length", "error", "stall"])
def test_a_broken_download_leaves_nothing_and_the_next_one_works(server, monkeypatch, fault):
    with monkeypatch.context() as patch, pytest.raises(DownloadError, match="could not be downloaded"):
        patch.setattr(download, "PATIENCE", 1)
        server.fault = fault
        ek.physionet("demo/a")
    assert not cached_files(server) and not find("demo/a")
    server.fault = None
    assert len(ek.physionet("demo/a").signal) == 1000


def test_ctrl_c_leaves_nothing(server, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(download.tqdm, "update", interrupt)
    assert cli.main(["fetch", "demo/a"]) == 130 and not cached_files(server)


def test_a_lost_signal_file_is_fetched_again(server):
    ek.physionet("demo/a")
    (server.cache / "demo" / "a.dat").unlink()
    assert len(ek.physionet("demo/a").signal) == 1000


def test_no_network_says_what_to_do(server, capsys):
    server.http.shutdown()
    server.http.server_close()
    assert cli.main(["fetch", "demo/a"]) == 1
    message = capsys.readouterr().err
    assert "ECGKF_DATA" in message and "ecgkf fetch" in message and message.count("\n") == 1


def test_fetch_gets_what_the_labs_need(server, monkeypatch):
    monkeypatch.setattr(cli.recordings, "LAB_RECORDS", {"one": ["demo/a"], "two": ["demo/a", "demo/b"]})
    assert cli.main(["fetch"]) == 0 and find("demo/a") and find("demo/b")


def test_fetch_goes_on_past_a_name_that_the_server_lacks(server, capsys):
    assert cli.main(["fetch", "demo/none", "demo/b"]) == 1 and find("demo/b")
    assert "demo/none is not on the server" in capsys.readouterr().err


def test_a_header_cannot_name_a_file_outside_its_folder(server):
    (server.folder / "odd.hea").write_text("odd 1 100 10\n../odd.dat 16\n", encoding="utf-8")
    with pytest.raises(DownloadError, match="outside its folder"):
        ek.physionet("demo/odd")
    assert not any("odd.dat" in request for request in server.requests)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["demo/none"], "Check the name"),
        (["100"], "a database and a record"),
        (["demo/../a"], "a database and a record"),
        (["demo/a", 5, 11], "within the 10 s"),
    ],
)
def test_bad_input_is_named(server, arguments, message):
    with pytest.raises(ValueError, match=message):
        ek.physionet(*arguments)


@pytest.mark.records("mitdb/100", "mimicdb/041/041s")
def test_real_records():
    assert len(ek.physionet("mitdb/100").annotations["atr"].beats) == 2273
    assert "ABP" in ek.physionet("mimicdb/041/041s").leads
