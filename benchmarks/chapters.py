"""What each chapter costs on one core, as on Binder: its time, its memory, and each slider update's time.

Each runs in a process of its own, imports included, with the kernels already compiled. Every slider then
visits twelve positions, or all that it has. Times are by the clock, so run this on an idle machine.
"""

import json
import os
import subprocess
import sys
import time
from itertools import chain
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from .process import keep_to_one_core, peak_bytes

BOOK = Path(__file__).parents[1] / "book"


def tour(slider: Any) -> list[float]:
    """Other values of an ipywidgets slider, and then its present one."""
    if hasattr(slider, "options"):
        values = [value for _, value in slider.options]
    else:
        along = [slider.min + (slider.max - slider.min) * i / 11 for i in range(12)]
        values = [slider.base**x if hasattr(slider, "base") else type(slider.value)(x) for x in along]
    return [*sorted(set(values) - {slider.value}), slider.value]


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
        for row in widget.children[:-2]:
            slider = getattr(row, "children", [row])[0]  # a play button may stand beside it
            for value in tour(slider):
                start = time.perf_counter()
                slider.value = value
                times.append(1000 * (time.perf_counter() - start))
        updates.append(times)
    return {
        "chapter": path.stem,
        "seconds": round(seconds, 1),
        "peak MB": peak_bytes() // 2**20,
        "median ms of all updates": round(median(chain(*updates))),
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
