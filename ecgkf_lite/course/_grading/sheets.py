"""A CSV file as a platform or a spreadsheet saved it. One cell can change while every other byte stays."""

import codecs
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from ...data._files.text.layout import encoding_of

SEPARATORS = "\t;,|"  # a tie goes to the first, since a comma also stands in names and numbers
GUESSED = "cp1252"  # for what is not Unicode
QUOTED = re.compile(r'"((?:[^"]|"")*)"')
GUARDED = re.compile(r"""="(.+)"|'(\d+)""")
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]
    spans: tuple[tuple[int, int], ...]  # where each cell lies in the text, with its quotes

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    name: str
    text: str
    encoding: str
    separator: str
    rows: tuple[Row, ...]  # without the empty ones

    def changed(self, values: Mapping[tuple[int, int], str]) -> bytes:
        """The file, with a number in each of these spans."""
        text = self.text
        for (start, end), value in sorted(values.items(), reverse=True):
            quoted = self.separator in value or text.startswith('"', start)
            text = text[:start] + (f'"{value}"' if quoted else value) + text[end:]
        return text.encode(self.encoding, "surrogateescape")


def read_sheet(path: Path) -> Sheet:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path.name} is a workbook or a ZIP. Save the sheet as CSV UTF-8.")
    encoding = encoding_of(content).removesuffix("-sig")
    if encoding in ("utf-16", "utf-32"):  # by name, so that the byte order is written back as it was
        encoding += "-le" if content.startswith(codecs.BOM_LE) else "-be"
    try:
        text = content.decode(encoding, "surrogateescape")
    except UnicodeError:
        raise ValueError(f"{path.name} is not text, or is cut short. Save it as CSV UTF-8.") from None
    readings = {separator: _rows(text, separator) for separator in SEPARATORS}
    separator = max(readings, key=lambda separator: _fit(text, readings[separator]))
    return Sheet(path.name, text, encoding, separator, readings[separator])


def tidy(value: str) -> str:
    """Without what copying and pasting adds unseen, or what guards a number from a spreadsheet."""
    value = " ".join(normalize("NFC", value).translate(INVISIBLE).split())
    guarded = GUARDED.fullmatch(value)
    return guarded[1] or guarded[2] if guarded else value


def _rows(text: str, separator: str) -> tuple[Row, ...]:
    """The csv module cannot say where a cell lies."""
    cell = re.compile(rf"( *{QUOTED.pattern} *|[^{separator}\r\n]*)([{separator}]|\r*\n|\r|\Z)")
    rows, cells, spans, line = [], [], [], 1
    for found in cell.finditer(text, int(text.startswith("\ufeff"))):
        cells.append(tidy(found[1] if found[2] is None else found[2].replace('""', '"')))
        spans.append(found.span(1))
        if found[3] != separator:
            if any(cells):
                rows.append(Row(line, tuple(cells), tuple(spans)))
            line += 1 + text.count("\n", spans[0][0], spans[-1][1])
            cells, spans = [], []
    return tuple(rows)


def _fit(text: str, rows: tuple[Row, ...]) -> tuple[int, ...]:
    """The right separator leaves the fewest stray quotes, and then the most rows of one width above 1."""
    cells = (text[start:end].strip() for row in rows for start, end in row.spans)
    stray = sum(cell.count('"') for cell in cells if not QUOTED.fullmatch(cell))
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return -stray, *max(((count, width) for width, count in widths.items()), default=(0, 1))
