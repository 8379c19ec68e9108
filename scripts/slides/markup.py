"""Markdown, maths and code as HTML."""

import re
from html import escape

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers.python import PythonLexer


def _maths(tex: str, options: dict[str, bool]) -> str:
    return rf"\[{escape(tex)}\]" if options["display_mode"] else rf"\({escape(tex)}\)"


def code(source: str) -> str:
    """Highlighted Python."""
    return listing(source, highlight(source, PythonLexer(), HtmlFormatter(nowrap=True, noclasses=True)))


def listing(text: str, marked_up: str | None = None) -> str:
    """Text in a fixed font, which grows with the slide's text as far as its longest line allows."""
    widest = max(19, 1780 // max([1, *map(len, text.splitlines())]))
    return f'<pre style="font-size: min(0.7em, {widest}px)">{marked_up or escape(text)}</pre>'


MARKDOWN = MarkdownIt("commonmark", {"highlight": lambda source, *_: code(source)})
MARKDOWN.enable("table").use(dollarmath_plugin, renderer=_maths)


def html(text: str, inline: bool = False) -> str:
    """Markdown as HTML. A link keeps only its words, since it was written for the chapter's folder."""
    return re.sub(r"</?a\b[^>]*>", "", (MARKDOWN.renderInline if inline else MARKDOWN.render)(text))


def equation(tex: str) -> str:
    """A displayed equation. The rows of an `aligned` block are marked, to appear one at a time."""
    # MathJax makes a tagged equation as wide as the slide, so the number is written out beside it.
    tex, tag = re.sub(r"\\tag\{.*?\}", "", tex), "".join(re.findall(r"\\tag\{(.*?)\}", tex))
    aligned = re.fullmatch(r"\s*\\begin\{aligned\}(.*)\\end\{aligned\}\s*", tex, re.S)
    if aligned and "{aligned}" not in aligned[1]:
        rows = [re.sub(r"^\[.*?\]", "", row) for row in _split(aligned[1], "\\\\") if row.strip()]
        marked = (
            " & ".join(rf"\class{{row row-{i}}}{{{{}}{cell}}}" for cell in _split(row, "&"))
            for i, row in enumerate(rows)
        )
        tex = r"\begin{aligned}" + r" \\ ".join(marked) + r"\end{aligned}"
    tex += rf"\qquad\text{{({tag})}}" if tag else ""
    return rf'<div class="equation">\[{escape(tex)}\]</div>'


def _split(tex: str, separator: str) -> list[str]:
    """Split where the separator is not inside braces or a matrix."""
    parts, depth = [""], 0
    for token in re.findall(r"\\begin|\\end|\\.|.", tex, re.S):
        depth += (token in (r"\begin", "{")) - (token in (r"\end", "}"))
        if token == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return parts
