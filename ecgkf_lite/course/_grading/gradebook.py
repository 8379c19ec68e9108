"""Fill in Moodle's grading worksheet, or Canvas's export of its gradebook."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .reports import Grade
from .roster import POSSIBLE, Person, Roster, mentions, roster_of
from .sheets import read_sheet
from .submissions import Submission

ASSIGNMENT = re.compile(r"(.*) \((\d+)\)")  # Canvas's title of a column: the assignment's name and its ID
NUMBER = re.compile(r"\d+(?:([.,])\d+)?")
KEPT = {"EX": "the student is excused", "N/A": "the gradebook says N/A"}  # Canvas's words in place of a grade
UNLOCKED = "Grade can be changed"  # a column of Moodle's


@dataclass(frozen=True)
class Gradebook:
    roster: Roster
    project: str
    column: int
    maximum: float
    decimal: str

    @property
    def title(self) -> str:
        return self.roster.header[self.column]

    def enter(
        self, submissions: Sequence[Submission], grades: Sequence[Grade]
    ) -> tuple[bytes, int, list[str]]:
        """The filled sheet, how many marks went in, and a remark or none on each submission."""
        remarks, cells = [""] * len(grades), {}
        marked = {
            place: self.roster.author(one) for place, one in enumerate(submissions) if grades[place].marks
        }
        for place in sorted(marked, key=lambda place: -grades[place].score):
            person, grade = marked[place], grades[place]
            if not person:
                remarks[place] = "Not entered: the gradebook has no such student."
            elif grade.project != self.project:
                remarks[place] = f"Not entered: this is {grade.project}, and the class did {self.project}."
            elif obstacle := self._obstacle(person):
                remarks[place] = f"Not entered: {obstacle}."
            elif (span := person.row.spans[self.column]) in cells:
                remarks[place] = "Not entered: the student's best submission counts."
            else:
                cells[span] = f"{self.maximum * grade.score / grade.max_score:.2f}".replace(".", self.decimal)
                if (old := person.row[self.column]) and _number(old) != _number(cells[span]):
                    remarks[place] = f"Replaces the gradebook's {old}."
        return self.roster.sheet.changed(cells), len(cells), remarks

    def _obstacle(self, person: Person) -> str:
        titles = self.roster.header.cells
        if UNLOCKED in titles and person.row[titles.index(UNLOCKED)] == "No":
            return "the grade is locked"
        return KEPT.get(person.row[self.column].upper(), "")


def read_gradebook(path: Path, project: str, title: str | None = None) -> Gradebook:
    """`title` names the column to fill, where the project's name does not."""
    sheet = read_sheet(path)
    roster = roster_of(sheet, moodle=bool(title))
    if roster.platform == "Canvas":
        column = _canvas_column(roster, project, title)
        maxima = {row[column] for row in sheet.rows if POSSIBLE in row.cells}
    elif roster.platform == "Moodle":
        column = _moodle_column(roster, title or "Grade")
        titles = [cell.casefold() for cell in roster.header.cells]
        beside = titles.index("maximum grade") if "maximum grade" in titles else column + 1
        maxima = {person.row[beside] for person in roster.people}
    else:
        raise ValueError(
            f"{path.name} is neither Canvas's export of the gradebook nor the grading worksheet of a Moodle "
            "assignment. If it is a worksheet in another language, name its column of grades with --column."
        )
    written = NUMBER.fullmatch(maxima.pop()) if len(maxima) == 1 else None
    if not written or not (maximum := _number(written[0])):
        raise ValueError(
            f"{path.name} gives no maximum for {roster.header[column]!r}. Set the assignment to be graded in "
            "points, export it again, and keep 'Points Possible' or 'Maximum grade'."
        )
    for person in roster.people:
        if len(person.row.cells) <= column:
            raise ValueError(f"Line {person.row.line} of {path.name} is cut short. Export the sheet again.")
    return Gradebook(roster, project, column, maximum, written[1] or ("," if sheet.separator == ";" else "."))


def check_belongs(gradebook: Gradebook, submissions: Sequence[Submission]) -> None:
    """Refuse the wrong sheet before the class is graded."""
    roster = gradebook.roster
    for platform in {one.sender.platform for one in submissions if one.sender} - {roster.platform}:
        raise ValueError(
            f"The download is from {platform}, but {roster.sheet.name} is from {roster.platform}."
        )
    if not any(map(roster.author, submissions)):
        raise ValueError(f"No submission is from anyone in {roster.sheet.name}. Is it another assignment's?")


def _canvas_column(roster: Roster, project: str, title: str | None) -> int:
    found = {c: name for c, cell in enumerate(roster.header.cells) if (name := ASSIGNMENT.fullmatch(cell))}
    if title:
        fitting = [
            c for c, name in found.items() if title.casefold() in map(str.casefold, name.group(0, 1, 2))
        ]
    else:
        fitting = [c for c, name in found.items() if mentions(name[1], project)]
        if len(found) == 1 and not fitting:  # the only assignment, unless it holds other marks
            fitting = [c for c in found if not any(_number(person.row[c]) for person in roster.people)]
    if len(fitting) != 1:
        choices = [name[0] for name in found.values()]
        raise ValueError(f"Say with --column which assignment of {roster.sheet.name} to fill: {choices}.")
    return fitting[0]


def _moodle_column(roster: Roster, title: str) -> int:
    titles = [cell.casefold() for cell in roster.header.cells]
    if "group" in titles:  # its download is named by the groups' numbers, which could pass for participants'
        raise ValueError(f"{roster.sheet.name} is for work in groups, which --gradebook cannot fill in.")
    if title.casefold() not in titles:
        choices = list(roster.header.cells)
        raise ValueError(f"Say with --column which column of {roster.sheet.name} is for grades: {choices}.")
    return titles.index(title.casefold())


def _number(text: str) -> float | None:
    return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else None
