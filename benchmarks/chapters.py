"""What each chapter costs on one core, as on Binder: its time, its memory, and each slider update's time.

Each runs in a process of its own, imports included, with the kernels already compiled. Every slider then
visits each of its positions. Times are by the clock, so run this on an idle machine.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from .process import keep_to_one_core, peak_bytes

BOOK = Path(__file__).parents[1] / "book"


def measure(path: Path) -> dict[str, object]:
    keep_to_one_core()
    os.chdir(path.parent)
    start = time.perf_counter()
    from ecgkf_lite.course import figures, sliders

    widgets: list[Any] = []
    live, names, updates = sliders.Explorer.live, {"__name__": "__main__"}, []

    def keep(*args: Any) -> Any:
        widgets.append(live(*args))
        return widgets[-1]

    with patch.object(figures, "display"), patch.object(sliders.Explorer, "live", keep):
        for cell in json.loads(path.read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
    seconds = time.perf_counter() - start
    for widget in widgets:
        times = []
        for slider in widget.children[:-2]:
            for _ in slider.options:
                start = time.perf_counter()
                slider.index = (slider.index + 1) % len(slider.options)
                times.append(1000 * (time.perf_counter() - start))
        updates.append(times)
    return {
        "chapter": path.stem,
        "seconds": round(seconds, 1),
        "peak MB": peak_bytes() // 2**20,
        "median ms of the slowest widget": round(max(map(median, updates))),
        "slowest update ms": round(max(map(max, updates))),
    }


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(measure(Path(sys.argv[1]))))
    else:
        from .common import save

        chapters = sorted(BOOK.glob("*/[0-9]*.ipynb"), key=lambda path: path.name)
        command = [sys.executable, "-m", "benchmarks.chapters"]
        outputs = (subprocess.check_output([*command, chapter]) for chapter in chapters)
        save("chapters", (json.loads(output.splitlines()[-1]) for output in outputs))
