"""Who is in the class: a list of IDs, a table with a column of them, or a sheet from Moodle or Canvas."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from .sheets import GUESSED, Row, Sheet, read_sheet, tidy
from .submissions import Submission

# Titles of columns, in lower case and without spaces. The first that a table has gives the hand-outs' IDs.
IDS = (
    *("sisuserid", "sisloginid", "studentid", "studentnumber", "studentno", "idnumber", "id", "userid"),
    *("username", "login", "student", "emailaddress", "email", "identifier"),
)
NAMES = ("fullname", "name", "studentname", "student", "firstname", "lastname", "surname")
HEADING = 5  # rows among which the titles must be
TEST_STUDENT = ("Student, Test", "Test Student")  # whom Canvas adds when a teacher tries the student's view
POSSIBLE = "Points Possible"  # the row of a Canvas export that holds each maximum
ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.I)  # what Excel makes of a long number
NUMBERED = re.compile(r"\D+(\d+)")  # Moodle's "Participant 123", in any language


@dataclass(frozen=True)
class Person:
    id: str
    name: str
    platform_id: str
    aliases: frozenset[str]  # every ID in the row, in lower case
    row: Row

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name not in ("", self.id) else self.id


@dataclass(frozen=True)
class Roster:
    sheet: Sheet
    header: Row
    column: int  # of the IDs
    platform: str  # that exported the sheet, if one did
    people: tuple[Person, ...]

    @property
    def students(self) -> list[Person]:
        return [p for p in self.people if not (self.platform == "Canvas" and p.name in TEST_STUDENT)]

    def known_as(self, alias: str) -> Person | None:
        alias = tidy(alias).casefold()
        return _only([p for p in self.people if p.id.casefold() == alias]) or _only(
            [p for p in self.people if alias in p.aliases]
        )

    def author(self, submission: Submission) -> Person | None:
        """By the platform's ID where both sides have one, and otherwise by the ID in the notebook."""
        if number := self._platform_id(submission):
            return _only([p for p in self.people if p.platform_id == number])
        return self.known_as(submission.student) if submission.notebook else None

    def likely_author(self, submission: Submission) -> Person | None:
        """Also by the sender's name, or an ID in the file's. Enough to tick someone off, never for a mark."""
        if self._platform_id(submission):
            return self.author(submission)
        name = _letters(submission.sender.name) if submission.sender else []
        return (
            _only([p for p in self.people if name and _letters(p.name) == name])
            or self.author(submission)
            or _only([p for p in self.people if mentions(submission.file, p.id)])
        )

    def _platform_id(self, submission: Submission) -> str:
        sender = submission.sender
        return sender.id if sender and sender.platform == self.platform and sender.id.isdecimal() else ""


def mentions(text: str, word: str) -> bool:
    return bool(re.search(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", text, re.I))


def read_roster(path: Path) -> Roster:
    return roster_of(read_sheet(path))


def roster_of(sheet: Sheet, moodle: bool = False) -> Roster:
    """`moodle` says that this is a grading worksheet, whatever the language of its titles."""
    header, rows = _split(sheet, moodle)
    titles = [_key(title) for title in header.cells]
    platform, own = "", 0
    if "id" in titles and ("sisloginid" in titles or any(POSSIBLE in row.cells for row in rows)):
        platform, own = "Canvas", titles.index("id")
        rows = [row for row in rows if row[own] or (row[0] and POSSIBLE not in row.cells)]
    elif moodle or {"identifier", "grade"} <= set(titles):
        own = titles.index("identifier") if "identifier" in titles else 0
        platform = "Moodle" if all(NUMBERED.fullmatch(row[own]) for row in rows) else ""
    if not rows:
        raise ValueError(f"{sheet.name} lists nobody.")

    spaced = "student" in titles and any(" " in row[titles.index("student")] for row in rows)
    ids = [titles.index(t) for t in IDS if t in titles and not (t == "student" and spaced)]
    names = [titles.index(title) for title in NAMES if title in titles and titles.index(title) not in ids]
    names = names if names and titles[names[0]] == "firstname" else names[:1]
    name_of = {row: " ".join(row[column] for column in names).strip() for row in rows}
    if platform:  # an export often has a column of IDs that the school does not use
        real = [row for row in rows if name_of[row] not in TEST_STUDENT]
        column = next((column for column in ids if all(row[column] for row in real)), own)
    else:
        column = ids[0] if ids else _unnamed_column(sheet, rows)

    people: dict[str, Person] = {}
    for row in rows:
        where = f"Line {row.line} of {sheet.name}"
        if header.cells and any(row.cells[len(titles) :]):
            raise ValueError(
                f"{where} has more cells than there are titles. Put a name with a comma in quotes."
            )
        number = re.sub(r"\D", "", _whole(row[own])) if platform else ""
        aliases = frozenset(_whole(row[other]).casefold() for other in (*ids, column) if row[other])
        person = Person(_whole(row[column]) or number, name_of[row], number, aliases, row)
        _check_id(person.id, where, sheet.encoding)
        first = people.setdefault(person.id.casefold(), person)
        if (first.name, first.platform_id) != (person.name, person.platform_id):
            raise ValueError(f"{where} repeats the ID {person.id!r} of line {first.row.line}.")
    return Roster(sheet, header, column, platform, tuple(people.values()))


def _split(sheet: Sheet, titled: bool) -> tuple[Row, list[Row]]:
    """The titles, which may be none, and the rows below them. Lines above the titles are a heading."""
    rows = [row for row in sheet.rows if not row[0].startswith("# ")]
    known = [row for row in rows[:HEADING] if any(_key(cell) in IDS + NAMES for cell in row.cells)]
    numbered = [any(map(str.isdigit, "".join(row.cells))) for row in rows]
    if known:
        header = known[0]
    elif rows and (titled or (len(rows) > 1 and not numbered[0] and all(numbered[1:]))):
        header = rows[0]
    else:
        return Row(0, (), ()), rows
    return header, [row for row in rows if row.line > header.line and row.cells != header.cells]


def _unnamed_column(sheet: Sheet, rows: Sequence[Row]) -> int:
    """The only column, or the only one with a digit in every row."""
    used = [c for c in range(max(len(row.cells) for row in rows)) if any(row[c] for row in rows)]
    fitting = [c for c in used if len(used) == 1 or all(any(map(str.isdigit, row[c])) for row in rows)]
    if len(fitting) != 1:
        raise ValueError(f"Which column of {sheet.name} holds the students' IDs? Give it the title 'id'.")
    return fitting[0]


def _check_id(student: str, where: str, encoding: str) -> None:
    if not student:
        raise ValueError(f"{where} has no ID. Give it one, or delete the line.")
    if ROUNDED.fullmatch(student):
        raise ValueError(f"{where} has the ID {student}, which a spreadsheet has rounded. Export it again.")
    if not student.isprintable() or (encoding == GUESSED and not student.isascii()):
        raise ValueError(f"{where} has the ID {student!a}, whose letters are unclear. Save it as CSV UTF-8.")


def _whole(student: str) -> str:
    """pandas writes 1001 as 1001.0 in a column that has a gap."""
    return re.sub(r"^(\d+)[.,]00?$", r"\1", student)


def _key(title: str) -> str:
    return re.sub(r"[ _.-]", "", title).casefold()


def _letters(name: str) -> list[str]:
    """Canvas writes "Ada Lovelace" as "lovelaceada", so neither order nor accents can count."""
    return sorted(filter(str.isalpha, normalize("NFKD", name).casefold()))


def _only(people: Sequence[Person]) -> Person | None:
    return people[0] if len(people) == 1 else None
