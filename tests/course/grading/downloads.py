"""Notebooks, ZIPs and sheets as editors and platforms make them."""

import csv
import io
import json
from zipfile import ZIP_DEFLATED, ZipFile

from tests.course.grading.tiny import RIGHT, filled


def notebook(master, student="ada", bodies=RIGHT):
    cells = [{"cell_type": "code", "source": source} for source in filled(master, bodies, student)]
    return json.dumps({"cells": cells}).encode()


def script(master, student="ada", bodies=RIGHT):
    cells = [f"# %%\n{source}\n" for source in filled(master, bodies, student)]
    return "\n".join(["# %% [markdown]\n# # A project\n", *cells]).replace("\n", "\r\n").encode("utf-8-sig")


def zipped(files, method=ZIP_DEFLATED):
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unzipped(content):
    with ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def _csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return "\ufeff" + text.getvalue()


def worksheet(people, maximum="20.00"):
    """Moodle's. Each person is a participant number, a name, an ID and a grade."""
    titles = "Identifier,Full name,ID number,Email address,Status,Grade,Maximum grade,Grade can be changed"
    rows = [[*titles.split(","), "Last modified (grade)", "Feedback comments"]]
    for number, name, student, grade in people:
        who = [f"Participant {number}", name, student, f"{student}@example.org", "Submitted for grading"]
        rows.append([*who, grade, maximum, "Yes", "Monday, 2 March 2026, 9:15 AM", 'Seen.\n"Good"'])
    return _csv(rows)


def export(people, maximum="20.00", delimiter=","):
    """Canvas's, with the same columns for each person."""
    who = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    rows = [
        [*who, "Quiz 1 (801)", "Project: Tiny (802)", "Final Score"],
        ["", "", "", "", "", "", "Manual Posting", ""],
        ["    Points Possible", "", "", "", "", "5.00", maximum, "(read only)"],
        *(
            [name, n, student, f"{student}@example.org", "A", "4.50", old, "90"]
            for n, name, student, old in people
        ),
        ["Student, Test", "999", "", "4f9c2ab07e", "A", "", "", "0"],
    ]
    return _csv(rows, delimiter)
