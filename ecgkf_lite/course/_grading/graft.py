"""Lift the answers out of a submission, and graft them into a trusted copy of the master."""

import ast
import builtins
import re
import symtable
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise
from typing import Any

from .masters import Master, Task, blanked
from .notebooks import ANSWER, Notebook
from .reports import Mark

MUTATORS = {"append", "extend", "insert", "update", "add", "setdefault", "sort", "fill"}
MAGIC = re.compile(r"^([ \t]*)(?:%time +(?=\w)|(?:[%!?].*|[\w.]+\?\??)$)", re.M)
DEFINITION = re.compile(r"^(?:@.*\n)*(?:def |class |import |from |\w+ = )", re.M)
Code = list[tuple[int, str]]  # the place of each cell in the notebook, and its source
Lifted = dict[str, Code]  # by the name of the function that needs those cells


@dataclass(frozen=True)
class Cell:
    place: int
    code: str
    defines: frozenset[str]  # global names that it binds
    alters: frozenset[str]  # global names whose contents it changes
    reads: frozenset[str]
    blanks: frozenset[str] = frozenset()  # functions that have not been tried


def _cell(place: int, text: str, given: Collection[str] = ()) -> Cell:
    plain = MAGIC.sub(lambda m: m[1] + ("" if m[0].endswith(" ") and "%time" in m[0] else "pass"), text)
    for code in (text, plain):
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(code)
                table = symtable.symtable(code, "cell", "exec")
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
        # Importing NumPy once more does not make a cell one that the answers need.
        imported = {s.get_name() for s in table.get_symbols() if s.is_imported()}.difference(given)
        defines = imported | {s.get_name() for s in table.get_symbols() if s.is_assigned()}
        if any(isinstance(node, ast.alias) and node.name == "*" for node in ast.walk(tree)):
            defines.add("*")
        reads = _globals(table) | _updated(tree)
        return Cell(place, code, frozenset(defines), _altered(tree), reads, _blanks(tree))
    if len(parts := pieces(plain)) > 1:
        found = [astuple(_cell(place, part, given))[2:] for part in parts]
        return Cell(place, plain, *(frozenset().union(*names) for names in zip(*found, strict=True)))
    # It will fail when it is run too, which explains why to whichever task needs it.
    names = re.findall(r"^(?:def +|class +)?(\w+) *[(=:]", plain, re.M)
    return Cell(place, plain, frozenset(names), frozenset(), frozenset())


def pieces(code: str) -> list[str]:
    """A cell cut before each definition, so that a syntax error spoils only one. Line numbers are kept."""
    cuts = [0, *(found.start() for found in DEFINITION.finditer(code)), len(code)]
    return ["\n" * code.count("\n", 0, a) + code[a:b] for a, b in pairwise(cuts) if code[a:b].strip()]


def _globals(table: symtable.SymbolTable) -> frozenset[str]:
    own = {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    return frozenset(own.union(*map(_globals, table.get_children())))


def _outside(tree: ast.Module) -> list[ast.AST]:
    """The nodes that run with the cell, leaving out its functions and classes."""
    statements = [node for node in tree.body if not isinstance(node, ast.FunctionDef | ast.ClassDef)]
    return [node for statement in statements for node in ast.walk(statement)]


def _updated(tree: ast.Module) -> frozenset[str]:
    """`q *= 2` reads q, though the symbol table says only that it assigns it."""
    targets = [node.target for node in _outside(tree) if isinstance(node, ast.AugAssign)]
    return frozenset(target.id for target in targets if isinstance(target, ast.Name))


def _blanks(tree: ast.Module) -> frozenset[str]:
    """Students often leave the hand-out's `raise` behind, in a comment or under their own `return`."""
    return frozenset(
        function.name
        for function in tree.body
        if isinstance(function, ast.FunctionDef)
        and isinstance(function.body[-1], ast.Raise)
        and not any(isinstance(node, ast.Return) for node in ast.walk(function))
    )


def _altered(tree: ast.Module) -> frozenset[str]:
    return frozenset(
        node.value.id
        for node in _outside(tree)
        if isinstance(node, ast.Subscript | ast.Attribute)
        and isinstance(node.value, ast.Name)
        and (isinstance(node.ctx, ast.Store) or getattr(node, "attr", "") in MUTATORS)
    )


def lift(submission: Notebook, master: Master) -> Lifted:
    """For each function that is asked for, the student's cells that it needs, in an order that runs.

    Experiments and plots that no answer needs are left behind, so they cost neither time nor points.
    """
    trusted = {*master.given, *(blanked(task.check) for task in master.tasks)}
    given = set().union(*(_cell(0, text).defines for text in master.given))
    cells = [_cell(place, text, given) for place, text in submission.code.items() if text not in trusted]
    answers = {name: _answer(cells, name, task.number) for task in master.tasks for name in task.names}
    return {name: _needed(name, cells, answers, given) for name in answers}


def without(lifted: Lifted, name: str, dropped: Collection[str], given: Collection[str]) -> Code:
    """The cells that one function still needs when other answers are supplied from elsewhere."""
    cells = [_cell(place, code, given) for place, code in lifted[name]]
    answers = {
        other: [cell for cell in cells if other not in dropped and (cell.place, cell.code) in code[-1:]]
        for other, code in lifted.items()
    }
    return _needed(name, cells, answers, given)


def names_read(code: Code) -> set[str]:
    return {name for place, text in code for name in _cell(place, text).reads}


def _needed(
    function: str, cells: Sequence[Cell], answers: Mapping[str, list[Cell]], given: Collection[str]
) -> Code:
    def sources(name: str, user: Cell) -> list[Cell]:
        if name in answers:  # with any newer version between it and its user, as "Run All" would leave it
            newer = [c for own in answers[name] for c in cells if own.place < c.place < user.place]
            return answers[name] + [cell for cell in newer if _rewrites(cell, name)][-1:]
        others = [cell for cell in cells if cell is not user]
        above = [cell for cell in others if cell.place < user.place and name in cell.defines]
        if name == "*" or above:
            start = above if name == "*" else above[-1:]
        elif name in user.defines or name in given or hasattr(builtins, name):
            start = []
        else:
            start = [cell for cell in others if name in cell.defines][:1]
        return start + [
            c for c in others if start and name in c.alters and start[0].place < c.place < user.place
        ]

    def gather(cell: Cell, seen: set[int]) -> list[Cell]:
        if cell.place in seen:
            return []
        seen.add(cell.place)
        needs = {source for name in cell.reads | {"*"} for source in sources(name, cell)}
        return [c for need in sorted(needs, key=lambda c: c.place) for c in gather(need, seen)] + [cell]

    return [(c.place, c.code) for cell in answers[function] for c in gather(cell, set())]


def _rewrites(cell: Cell, name: str) -> bool:
    """A result that was stored under a function's name is no version of that function."""
    return name not in cell.blanks and bool(re.search(rf"^def +{name}\b", cell.code, re.M))


def _answer(cells: Sequence[Cell], name: str, number: int) -> list[Cell]:
    """The last cell that defines the function. A filled cell beats a blank one, and a marked one the rest."""

    def rank(cell: Cell) -> tuple[bool, bool, int]:
        return name not in cell.blanks, str(number) in ANSWER.findall(cell.code), cell.place

    return sorted((cell for cell in cells if name in cell.defines), key=rank)[-1:]


def trusted_copy(
    master: Master,
    student: str,
    answers: Lifted,
    tasks: Sequence[Task],
    seed: str,
    marks: Sequence[Mark] = (),
) -> dict[str, Any]:
    """The notebook that nbval runs. The student's code is in it only as text for the examiner to load.

    After each check come cells whose stored output is True, one for each threshold. They carry the points.
    `marks` are those of the tasks before `tasks`, which were judged in a Jupyter kernel that has gone.
    """
    judged = {mark.task: mark.points > 0 if mark.status == "ok" else None for mark in marks}
    arguments = ", ".join(map(ascii, [answers, lift(master.notebook, master), seed, judged]))
    examiner = "from ecgkf_lite.course._grading.examiner import Examiner\n"
    examiner += f"project = Examiner(globals(), {arguments})"
    earlier = [task.check for task in master.tasks if task.number in judged]  # to learn what they allow
    cells = [_code(text, {}) for text in (f"STUDENT = {ascii(student)}", *master.given, examiner, *earlier)]
    for task in tasks:
        cells.append(_code(task.check, {"task": task.number}))
        for level in range(1, len(task.points) + 1):
            cell = _code(
                f"print(project.passed({task.number}, {level}))", {"task": task.number, "level": level}
            )
            cell["metadata"]["tags"] = []
            cells.append(cell | {"outputs": [{"output_type": "stream", "name": "stdout", "text": "True\n"}]})
    return {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}


def _code(source: str, role: dict[str, int]) -> dict[str, Any]:
    metadata = {"ecgkf": role, "tags": ["nbval-ignore-output"]}
    return {"cell_type": "code", "execution_count": 1, "metadata": metadata, "outputs": [], "source": source}
