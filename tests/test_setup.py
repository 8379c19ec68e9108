"""What run.py does before its first command, on machines that are only pretended."""

import ast
import os
import sys
from pathlib import Path

import pytest

import run


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Pretends to be a machine with no .venv, and returns the list of the commands that are then run."""

    def machine(system="Linux", processor="x86_64", version="2.36", minor=11, lacks="", fails=()):
        ran = []

        def attempt(*command, **variables):
            (tmp_path / "venv").mkdir(exist_ok=True)
            ran.append(" ".join(map(str, command[1:])))
            return ran[-1].startswith(fails)

        monkeypatch.setattr(run, "attempt", attempt)
        monkeypatch.setattr(run, "VENV", tmp_path / "venv")
        monkeypatch.setattr(run, "PYTHON", tmp_path / "venv" / "python")
        monkeypatch.setattr(run, "uv_settings", lambda: {"UV_SYSTEM_CERTS": "1"})
        monkeypatch.setattr(run, "find_spec", lambda name: name != lacks)
        monkeypatch.setattr(run, "sys", type(sys)("sys"))
        vars(run.sys).update(vars(sys), version_info=(3, minor, 0))
        monkeypatch.setattr(run.platform, "system", lambda: system)
        monkeypatch.setattr(run.platform, "machine", lambda: processor)
        monkeypatch.setattr(run.platform, "mac_ver", lambda: (version, (), processor))
        monkeypatch.setattr(run.platform, "libc_ver", lambda: ("glibc" if version else "", version))
        monkeypatch.setattr(run.sysconfig, "get_platform", lambda: processor)
        return ran

    return machine


def test_an_old_python_can_read_the_file_as_far_as_its_message():
    ast.parse(Path(run.__file__).read_bytes(), feature_version=(3, 6))


@pytest.mark.parametrize(
    ("kind", "advice"),
    [
        ({"minor": 16}, "Install Python 3.15"),
        ({"system": "Darwin", "version": "13.6", "minor": 15}, "Install Python 3.14"),
        ({"system": "Darwin", "version": "10.15.7"}, "macOS 11"),
        ({"system": "Darwin", "processor": "arm64", "version": "11.7"}, "macOS 12"),
        ({"system": "Windows", "processor": "win-arm64"}, "x64"),
        ({"system": "Windows", "processor": "win32"}, "x64"),
        ({"processor": "armv7l"}, "64-bit"),
        ({"system": "FreeBSD", "processor": "amd64"}, "Binder"),
        ({"version": "2.17"}, "glibc 2.28"),
        ({"version": ""}, "glibc 2.28"),
        ({"lacks": "venv"}, "apt install python3.11-venv"),
        ({"lacks": "ensurepip", "minor": 12}, "apt install python3.12-venv"),
    ],
)
def test_set_up_says_what_to_install_before_it_runs_anything(machine, kind, advice):
    ran = machine(**kind)
    with pytest.raises(SystemExit, match=advice):
        run.setup()
    assert ran == []


@pytest.mark.parametrize(
    "kind",
    [
        {"processor": "aarch64", "minor": 15},
        {"system": "Darwin", "version": "10.16", "minor": 14},
        {"system": "Darwin", "processor": "arm64", "version": "26"},
        {"system": "Windows", "processor": "win-amd64", "version": ""},
    ],
)
def test_uv_does_the_installing_where_it_works(machine, kind):
    ran = machine(**kind)
    run.setup()
    assert [command.split()[1] for command in ran] == ["venv", "pip", "uv", "uv"]
    assert (run.VENV / "installed").exists()


def test_pip_takes_over_where_uv_fails(machine):
    ran = machine(fails="-m uv")
    run.setup()
    assert "-m pip install --only-binary=:all: -r requirements.txt" in ran
    assert ran[-1] == "-m pip install --no-deps -e ."


def test_a_failed_install_is_not_taken_for_done(machine):
    machine(fails=("-m uv", "-m pip"))
    with pytest.raises(SystemExit, match="install failed"):
        run.setup()
    assert not (run.VENV / "installed").exists()


@pytest.mark.slow
def test_uv_is_sent_where_pip_would_go(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    (tmp_path / "pip.ini").write_text(
        "[install]\nindex-url = http://127.0.0.1:9/install\n"
        "[global]\nindex-url = http://127.0.0.1:9/global\n"
        "cert = C:\\my files\\ca.pem\nfind-links =\n a\n b\n",
        encoding="utf-8",
    )
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.ini"))
    settings = run.uv_settings(sys.executable)
    assert settings["UV_DEFAULT_INDEX"] == "http://127.0.0.1:9/install"
    assert (settings["UV_FIND_LINKS"], settings["SSL_CERT_FILE"]) == ("a,b", "C:\\my files\\ca.pem")
    monkeypatch.setenv("PIP_INDEX_URL", "http://127.0.0.1:9/variable")
    assert run.uv_settings(sys.executable)["UV_DEFAULT_INDEX"] == "http://127.0.0.1:9/variable"
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    assert run.uv_settings(sys.executable) is None
