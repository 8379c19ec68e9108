"""Feedback in the forms that Moodle, Canvas and Gradescope take back."""

import io
import json
import re
from collections.abc import Mapping, Sequence
from zipfile import ZIP_DEFLATED, ZipFile

from .platforms import MOODLE, Sender
from .reports import Grade, as_page, as_text

PAGE = "feedback.html"


def feedback_zip(ranked: Sequence[tuple[Sender, Grade]]) -> bytes:
    """Each sender's first grade. Both platforms find the student from the name of the upload."""
    first = {sender.id: (sender, grade) for sender, grade in reversed(ranked)}
    return _zipped(dict(sorted(_feedback(sender, grade) for sender, grade in first.values())))


def _feedback(sender: Sender, grade: Grade) -> tuple[str, bytes]:
    name = re.sub(r'[\x00-\x1f\x7f:*?"<>|\ud800-\udfff]', "-", sender.upload)
    if sender.platform == "Moodle":
        start = MOODLE.match(name)
        assert start
        return start[0] + ("/" if start[0] == name else "") + PAGE, as_page(grade)
    # Canvas gives the comment's file the name of the student's upload, so it must open as that kind of file.
    text = as_text(grade)
    match name.lower().rpartition(".")[2]:
        case "ipynb":
            cells = [{"cell_type": "raw", "metadata": {}, "source": text}]
            notebook = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
            return name, json.dumps(notebook, indent=1).encode()
        case "zip":
            return name, _zipped({PAGE: as_page(grade)})
        case "py" | "txt" | "json":
            return name, "".join(f"# {line}\n" for line in text.splitlines()).encode()
    return name.removesuffix(".html") + ".html", as_page(grade)


def _zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def gradescope_results(grade: Grade) -> bytes:
    """Every output is declared as text, since it may quote the student."""
    tests = [
        {
            "number": str(mark.task),
            "name": ", ".join(mark.names),
            "score": mark.points,
            "max_score": mark.out_of,
            "output": mark.comment,
            "output_format": "text",
        }
        for mark in grade.marks
    ]
    output = f"{grade.score} of {grade.max_score} points for {grade.file}." if tests else as_text(grade)
    results = {"score": grade.score, "output": output, "output_format": "text", "tests": tests}
    return json.dumps(results, indent=1).encode()
