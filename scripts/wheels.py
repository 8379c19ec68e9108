"""Ask a resolver whether requirements.txt installs from wheels on every machine that run.py accepts."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from run import MACHINES, ROOT, uv_settings

OLDEST_PYTHON = 11
TARGETS = {"Windows": "{}-pc-windows-msvc", "macOS": "{}-apple-darwin", "Linux": "{}-manylinux_{}_{}"}
WANTED = ["pyproject.toml", "--extra", "book", "--extra", "test", "requirements.txt"]


def fault(settings: dict[str, str], system: str, processor: str, minor: int) -> str:
    """What keeps the pins from installing there, on the oldest system that is accepted. Empty if nothing."""
    oldest, _ = MACHINES[system, processor]
    target = TARGETS[system].format(processor, *oldest)
    command = [sys.executable, "-m", "uv", "pip", "compile", *WANTED, "--python", sys.executable]
    command += ["--python-platform", target, "--python-version", f"3.{minor}", "--only-binary=:all:"]
    result = subprocess.run(
        [*command, "--no-header", "--no-annotate", "--color=never"],
        cwd=ROOT,
        env=os.environ | settings | {"MACOSX_DEPLOYMENT_TARGET": f"{oldest[0]}.{oldest[1]}"},
        capture_output=True,
        encoding="utf-8",
    )
    if result.returncode:
        return result.stderr
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8").split()
    loose = [pin for pin in result.stdout.split() if pin not in pins]
    return f"requirements.txt lacks {', '.join(loose)}" if loose else ""


def main() -> None:
    settings = uv_settings(sys.executable) or sys.exit("This needs a package index, and pip has none.")
    cases = [
        (system, processor, minor)
        for (system, processor), (_, (_, newest)) in MACHINES.items()
        for minor in range(OLDEST_PYTHON, newest + 1)
    ]
    with ThreadPoolExecutor(4) as pool:  # most of the time goes in waiting for the index
        faults = list(pool.map(lambda case: fault(settings, *case), cases))
    for (system, processor, minor), found in zip(cases, faults, strict=True):
        print(f"{system} on {processor}, Python 3.{minor}: {found or 'every pin has a wheel'}")
    sys.exit(any(faults))


if __name__ == "__main__":
    main()
