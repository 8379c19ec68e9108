"""Rewrite as a plain table the lines that label every number, or that hold a whole lead each."""

import re
from collections.abc import Iterable, Iterator

from ..columns import MOST_LEADS
from .cells import number, tidy
from .layout import SPACES, rows_of

LABEL = re.compile(r"(?<![\w.:])([A-Za-z_]\w{0,30}) ?[:=] ?(?=[-+.]?\d|nan)")
LIST_IN_CELL = re.compile(rf'[,;\t] ?(?:"\[?|\[)(?:-?[\d.]{{1,24}}, ?){{{MOST_LEADS}}}')
LABELLED_LINES = 50  # that the labels are judged on. In a shorter file they may be the keys of a header
USUAL = 0.75  # the share of those that must have the same labels: two signals that take turns give a half


def usual_labels(lines: list[str]) -> tuple[str, list[str]]:
    """A usual line and its labels, if most lines are like "ECG:512,EMG:300", as for Arduino's plotter."""
    usual = lines[len(lines) // 2 :][:LABELLED_LINES]
    labels = [LABEL.findall(line) for line in usual]
    if sum(map(bool, labels)) <= len(usual) / 2 or len(lines) < LABELLED_LINES:
        return "", []
    at = max(range(len(usual)), key=lambda at: bool(labels[at]) * labels.count(labels[at]))
    if labels.count(labels[at]) < USUAL * sum(map(bool, labels)):
        raise ValueError(
            "its lines take turns between signals. Put all the samples of one moment on one line."
        )
    return usual[at], labels[at]


def unlabelled(lines: Iterable[str], labels: list[str]) -> Iterator[str]:
    """Each line that has just these labels, without them. The others stay, as a header or as errors."""
    return (LABEL.sub("", line) if LABEL.findall(line) == labels else line for line in lines)


def titles_in(line: str, separator: str) -> dict[int, str]:
    """The label of each column that has one in this line."""
    cells = next(rows_of([LABEL.sub(r"\1=", line)], separator))
    return {j: found[1] for j, cell in enumerate(cells) if (found := LABEL.search(cell))}


def refuse_lists_in_cells(lines: list[str]) -> None:
    """Some watches export a row for each recording. The numbers beside its list would pass for samples."""
    for at, line in enumerate(lines, 1):
        if not line.lstrip().startswith(("#", "%", "{")) and LIST_IN_CELL.search(line):
            raise ValueError(
                f"line {at} holds a whole list of samples in one cell. Copy what is inside the quotes or "
                "brackets to a file of its own, and give the rate with --fs."
            )


def upright(lines: list[str]) -> list[str]:
    """The lines of a short file, with its table turned if it has a lead in each row."""
    longest = max(lines, key=len, default="")
    spaced = re.search(r"\d +[+-]?\d", longest) and ":" not in longest  # any commas are then decimal marks
    for separator in ("\t", ";", "|", SPACES if spaced else ","):
        rows = list(rows_of((line.rstrip(f"{separator} \r\n") for line in lines), separator))
        wide = [row for row in rows if len(row) > MOST_LEADS and _mostly_numbers(row[:MOST_LEADS])]
        if wide and len(wide[0]) > len(rows) - rows.index(wide[0]):
            below = [row for row in rows[rows.index(wide[0]) :] if _mostly_numbers(row[:MOST_LEADS])]
            if len({len(row) for row in below}) > 1:
                raise ValueError(
                    "its rows are long, and differ in length. Put each sample on a line of its own."
                )
            above = lines[: rows.index(wide[0])]
            return above + ["\t".join(map(tidy, cells)) + "\t" for cells in zip(*wide, strict=True)]
    return lines


def _mostly_numbers(cells: list[str]) -> bool:
    numbers = [cell for cell in cells if number(cell, "." if "." in cell else ",") is not None]
    return any(cells) and len(numbers) > len(cells) / 2
