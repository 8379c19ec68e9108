"""Run nbval on trusted.ipynb in the current folder, and log each cell's start and end to events.jsonl.

This is run as a script, and imports nothing of the package, which would be slow to start.
"""

import json
import sys
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

OUTPUT_TIMEOUT = 60  # seconds to wait for a cell's output: nbval's five are too few on a busy machine
MOST_SAID = 2000  # characters kept from the end of a cell's output, where the verdict is


class Log:
    def write(self, item: Any, **event: Any) -> None:
        with Path("events.jsonl").open("a", encoding="utf-8") as file:
            file.write(json.dumps(item.cell.metadata["ecgkf"] | event) + "\n")

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: Any) -> Generator[None, None, None]:
        item.output_timeout = OUTPUT_TIMEOUT
        self.write(item, pid=item.parent.kernel.km.provisioner.pid)
        passed = False
        try:
            yield
            passed = True  # a skip raises, as a failure does
        finally:
            said = [out.get("text") or out.get("evalue", "") for out in item.test_outputs or []]
            self.write(item, passed=passed, said="".join(said).strip()[-MOST_SAID:])


if __name__ == "__main__":
    Path("pytest.ini").touch()  # so that no settings are taken from a folder above
    # An optional checker of web addresses, which nbformat would spend a second loading and never use.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    options = ["-p", "nbval.plugin", "--nbval", "--nbval-current-env", "--nbval-cell-timeout=1e6"]
    pytest.main([*options, "-q", "--tb=line", "--assert=plain", "trusted.ipynb"], plugins=[Log()])
