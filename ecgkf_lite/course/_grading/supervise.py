"""Run a trusted copy in a scratch folder, and stop it if it takes too long, grows too large or dies."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

import psutil

from .guard import PACKAGE

START_LIMIT = 180.0  # seconds to start Jupyter and run the given cells, which is not the student's time
POLL_INTERVAL = 0.1  # seconds between looks at a run: a prompter stop against the grader's own load
SEARCH_INTERVAL = 1  # seconds between searches for descendants, each of which reads every process
Events = list[dict[str, Any]]


class Clock:
    """A submission's seconds. A task may take half of what is left, so an endless loop cannot take all."""

    def __init__(self, seconds: float, last_task: int):
        self.left = seconds
        self.last_task = last_task
        self.task: int | None = None
        self.since = time.monotonic()

    def switch(self, task: int | None) -> None:
        now = time.monotonic()
        if self.task is not None:
            self.left -= min(now - self.since, self.allowed)
        self.task = task
        self.since = now

    @property
    def allowed(self) -> float:
        if self.task is None:
            return START_LIMIT
        return self.left if self.task == self.last_task else self.left / 2


def supervise(notebook: dict[str, Any], clock: Clock, memory: float, stop: Event) -> tuple[Events, str, str]:
    """The log of nbval's run, then a status and a sentence to explain it. `memory` is in MB."""
    with TemporaryDirectory(prefix="ecgkf-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "trusted.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
        command = [sys.executable, "-P", str(Path(__file__).with_name("nbval_run.py"))]
        nothing = subprocess.DEVNULL
        runner = psutil.Popen(
            command, cwd=folder, env=_environment(name), stdin=nothing, stdout=nothing, stderr=nothing
        )
        family: set[psutil.Process] = set()
        clock.switch(None)
        try:
            status, why = _watch(runner, family, folder, clock, memory, stop)
        finally:
            clock.switch(None)
            _end(runner, family)
        return _events(folder), status, why


def _watch(
    runner: psutil.Popen, family: set[psutil.Process], folder: Path, clock: Clock, memory: float, stop: Event
) -> tuple[str, str]:
    searched = 0.0
    while not stop.wait(POLL_INTERVAL) and runner.poll() is None:
        events = _events(folder)
        last = events[-1] if events else {}
        if events and time.monotonic() > searched + SEARCH_INTERVAL:
            _adopt(runner, family)
            searched = time.monotonic()
        if last.get("task") not in (None, clock.task):
            clock.switch(last["task"])
        if "pid" in last and not _alive(last["pid"]) and _events(folder) == events:
            return "crashed", "Python itself stopped while this task ran: it crashed, or was told to exit."
        if sum(map(_megabytes, family)) > memory:
            return "memory", f"This task was stopped because it used more than {memory:g} MB of memory."
        if time.monotonic() - clock.since > clock.allowed:
            return "timeout", f"This task ran out of time after {clock.allowed:.3g} s. Is a loop endless?"
    return "crashed", "The run ended before this task did."


def _environment(folder: str) -> dict[str, str]:
    # Warnings must stay warnings: on Windows, pyzmq gives one whenever a Jupyter kernel starts.
    dropped = ("PYTEST_", "PYTHONWARNINGS")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    paths = [str(Path(PACKAGE).parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    return (
        kept
        | dict.fromkeys(["TMPDIR", "TEMP", "TMP", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR"], folder)
        | dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")
        | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "MPLBACKEND": "agg", "PYTHONPATH": os.pathsep.join(paths)}
    )


def _events(folder: Path) -> Events:
    events = []
    with suppress(OSError, ValueError):  # there is no log yet, or its last line is half written
        for line in (folder / "events.jsonl").read_text(encoding="utf-8").splitlines():
            events.append(json.loads(line))
    return events


def _adopt(runner: psutil.Popen, family: set[psutil.Process]) -> None:
    """Remember every descendant, since one that loses its parent can no longer be traced to us."""
    with suppress(psutil.Error):
        family.update(runner.children(recursive=True))


def _alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _megabytes(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / 2**20 if process.is_running() else 0.0
    except psutil.Error:
        return 0.0


def _end(runner: psutil.Popen, family: set[psutil.Process]) -> None:
    """Kill our own descendants and no others: psutil refuses a process whose number has been reused."""
    _adopt(runner, family)
    for process in [*family, runner]:
        with suppress(psutil.Error, OSError):
            # A Jupyter kernel leads its own group, which holds even children that we had no time to see.
            if sys.platform != "win32" and process.is_running() and os.getpgid(process.pid) == process.pid:
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
    runner.wait()
