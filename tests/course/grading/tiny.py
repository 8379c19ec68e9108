"""A master of three small tasks, and ways to fill in its hand-out."""

import json

from ecgkf_lite.course._grading.masters import handout, read_master

HEADER = '# ecgkf hand-out: format 1, project tiny\nSTUDENT = "reader"'
GIVEN = """# Given
import numpy as np
import ecgkf_lite as ek
from ecgkf_lite.course.projects import Project, compare
project = Project("tiny", STUDENT)"""
BLANK = "    # BEGIN SOLUTION\n    {}\n    # END SOLUTION"
CELLS = [
    HEADER,
    GIVEN,
    "# Answer 1\ndef gain(P, R):\n" + BLANK.format("return P / (P + R)"),
    """# Check 1
@project.task(1, points=1)
def check_1(gain, rng):
    P, R = rng.uniform(1, 2, 2)
    model = ek.LinearModel(F=1, H=1, Q=0, R=R, x0=0, P0=P)
    compare(gain(P, R), ek.kalman_filter(model, [0.0], reference=True).gain, "The gain")""",
    "# Answer 2\ndef double(x):\n" + BLANK.format("return 2 * x"),
    """# Check 2
@project.task(2, points=2, allow=["steady_state", "LinearModel"])
def check_2(double, rng):
    x = rng.random()
    compare(double(x), x + x, "The double")
    # BEGIN HIDDEN
    compare(double(-x), -x - x, "The double of a negative number")
    # END HIDDEN""",
    "# Answer 3\ndef root(x):\n" + BLANK.format("return x**0.5"),
    """# Check 3
@project.task(3, points={0.2: 4, 0.001: 8}, metric="error")
def check_3(root, rng):
    x = rng.uniform(4, 900, 5)
    return np.abs(root(x) ** 2 / x - 1).max()""",
]
RIGHT = {1: "return P / (P + R)", 2: "return 2 * x", 3: "return x**0.5"}


def save(path, sources):
    """As the worst of editors would: with no ids and no metadata."""
    cells = [{"cell_type": "code", "source": source} for source in sources]
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"cells": cells}), encoding="utf-8")
    return path


def filled(master, bodies, student="ada"):
    """The sources of a hand-out, with these bodies in its answers. Answer n is at index 2n."""
    sources = [cell["source"] for cell in handout(read_master(master), student)["cells"]]
    for number, body in bodies.items():
        sources[2 * number] = sources[2 * number].replace("raise NotImplementedError", body)
    return sources
