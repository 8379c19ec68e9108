"""Read a chapter into slides. docs/slides.md describes the marks."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from typing import Any

from .markup import MARKDOWN, code, equation, html, listing

EXERCISE = re.compile(r'(<div class="alert alert-(?:info exercise|warning question)">.*?</div>)', re.S)
FOLD = re.compile(r"<details>\s*<summary>(.*?)</summary>(.*?)</details>", re.S)
MARK = re.compile(r"<!--\s*(slide|point|code|show)\b:?(.*?)-->", re.S)


@dataclass
class Slide:
    """Its parts appear one after another. The notes are the chapter's prose."""

    title: str
    kind: str = "idea"  # or cover, exercise or figure
    parts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    solution: str = ""  # shown only when the lecturer asks

    def html(self) -> str:
        parts = "".join(
            f'<div class="part{" fragment" * (i > 0)}">{p}</div>' for i, p in enumerate(self.parts)
        )
        notes = f'<aside class="notes">{"".join(self.notes)}</aside>'
        sheet = f'<h2>{self.title}</h2><div class="body">{parts}{self.solution}</div>'
        return f'<section><div class="sheet {self.kind}">{sheet}</div>{notes}</section>'


class Deck:
    """The slides of one notebook."""

    def __init__(self, notebook: Any, course: str):
        self.cells = notebook.cells
        heading = re.search(r"^# (.*)", self.cells[0].source, re.M)
        self.title = heading[1] if heading else ""
        self.current = Slide(html(self.title, inline=True), "cover", [f"<p>{escape(course)}</p>"])
        self.slides, self.show_next = [self.current], False
        for cell in self.cells:
            if cell.cell_type == "markdown":
                for i, text in enumerate(EXERCISE.split(cell.source)):
                    (self._exercise if i % 2 else self._prose)(text)
            for output in cell.get("outputs", []):
                self._output(output)

    def _start(self, title: str) -> None:
        self.current = Slide(title)
        self.slides.append(self.current)

    def _add(self, part: str) -> None:
        if self.current.kind == "cover":
            raise ValueError(
                f"{self.title}: put a <!-- slide: ... --> mark before the first figure or equation."
            )
        self.current.parts.append(part)
        self.show_next = False

    def _prose(self, text: str) -> None:
        for kind, block in _blocks(text):
            if block.startswith("<!--"):
                for mark, words in MARK.findall(block):
                    self._mark(mark, " ".join(words.split()))
            elif kind == "math_block":
                self._add(equation(block.strip().strip("$")))
            elif kind == "bullet_list_open" and self.show_next:
                for item in re.split(r"^[-*] ", block, flags=re.M)[1:]:
                    self._mark("point", item.strip())
            elif self.show_next:
                self._add(html(block))
            elif kind != "heading_open":
                self.current.notes.append(html(block))

    def _mark(self, mark: str, words: str) -> None:
        if mark == "slide":
            self._start(html(words, inline=True))
        elif mark == "point":
            self._add(f'<p class="point">{html(words, inline=True)}</p>')
        elif mark == "code":
            self._add(code(self._function(words)))
        else:
            self.show_next = True

    def _function(self, name: str) -> str:
        for source in (cell.source for cell in self.cells if cell.cell_type == "code"):
            for node in ast.parse(source).body:
                if isinstance(node, ast.FunctionDef) and node.name == name:
                    return "\n".join(source.splitlines()[node.lineno - 1 : node.end_lineno])
        raise ValueError(f"{self.title}: a code mark names {name!r}, but no cell defines that function.")

    def _exercise(self, box: str) -> None:
        question = box.partition(">")[2].removesuffix("</div>").partition("<details>")[0]
        name, _, question = question.strip().removeprefix("**").partition(".**")
        folds = FOLD.findall(box)
        notes = [html(f"**{label}.**\n\n{text}") for label, text in folds]
        label, text = folds[-1]
        solution = f"<details><summary>{label}</summary>{html(text)}</details>"
        self.slides.append(Slide(escape(name), "exercise", [html(question)], notes, solution))

    def _output(self, output: Any) -> None:
        data = output.get("data", {})
        markup = data.get("text/html", "")
        if "image/png" in data:
            if self.current.kind == "figure":
                self._start(self.current.title)
            alt = escape(output.metadata["image/png"]["alt"])
            self._add(markup or f'<img alt="{alt}" src="data:image/png;base64,{data["image/png"]}">')
            self.current.kind = "figure"
        elif "figure-caption" in markup:
            self.current.notes.append(markup)
        elif self.show_next and "text" in output:
            self._add(listing(output.text.rstrip()))


def _blocks(text: str) -> Iterator[tuple[str, str]]:
    """The kind and the source of each top-level block. Nothing inside a fold counts as one."""
    text = re.sub(r"<details>.*?</details>", "", text, flags=re.S)
    lines = text.splitlines()
    for token in MARKDOWN.parse(text):
        if token.level == 0 and token.map:
            yield token.type, "\n".join(lines[token.map[0] : token.map[1]])
