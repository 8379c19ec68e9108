"""Find answers that are the same apart from names, comments and layout. It is a reason to look, not proof."""

import ast
import warnings
from collections import defaultdict
from collections.abc import Mapping
from typing import TypeVar

from .graft import lift
from .masters import Master
from .notebooks import Notebook

LONG = 100  # nodes of a syntax tree, or about five lines. Honest students write a shorter answer alike
NAMED = ("id", "arg", "name", "asname")  # the fields of a node that can hold a name

Shape = tuple[str, ...]
Key = TypeVar("Key")


def shapes(notebook: Notebook, master: Master) -> dict[int, Shape]:
    """For each task that was tried, its code and helpers, without the other answers that it calls."""
    lifted = lift(notebook, master)
    found = {}
    for task in master.tasks:
        own = {cell for name in task.names for cell in lifted[name][-1:]}
        others = {cell for name, cells in lifted.items() if name not in task.names for cell in cells} - own
        cells = dict.fromkeys(cell for name in task.names for cell in lifted[name] if cell not in others)
        if shape := _shape("\n".join(code for _, code in cells if not code.startswith("# Given"))):
            found[task.number] = shape
    return found


def alike(work: Mapping[Key, dict[int, Shape]]) -> dict[Key, dict[Key, list[int]]]:
    """For each piece of work, the others with which it shares a long answer or all its answers, and which."""
    found: dict[Key, dict[Key, list[int]]] = defaultdict(dict)
    for key, mine in work.items():
        for other, theirs in work.items():
            same = [task for task, shape in mine.items() if theirs.get(task) == shape]
            whole = len(same) > 1 and mine == theirs
            if other != key and (whole or any(len(mine[task]) >= LONG for task in same)):
                found[key][other] = same
    return found


def _shape(code: str) -> Shape:
    """One entry for each node. The names that the code itself binds are numbered as they appear."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(code)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return ()
    for node in ast.walk(tree):
        _strip(node)
    nodes = [node for node in ast.walk(tree) if not isinstance(node, ast.expr_context)]
    if not any(isinstance(node, ast.Return | ast.Lambda) for node in nodes):
        return ()
    bound = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    bound |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    bound |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    bound |= {node.asname for node in nodes if isinstance(node, ast.alias) and node.asname}
    numbers: dict[str, int] = {}

    def word(field: str, value: object) -> object:
        if field in NAMED and isinstance(value, str) and value in bound:
            return numbers.setdefault(value, len(numbers))
        if isinstance(value, list):
            return len(value)
        if isinstance(value, int | float):
            return hash(value)  # the same for 2 and 2.0
        return isinstance(value, ast.AST) or value

    return tuple(f"{type(node).__name__}{[word(*pair) for pair in ast.iter_fields(node)]}" for node in nodes)


def _strip(node: ast.AST) -> None:
    """Docstrings and annotations are comments too."""
    if isinstance(node, ast.Module | ast.FunctionDef | ast.ClassDef):
        node.body = [
            s for s in node.body if not (isinstance(s, ast.Expr) and isinstance(s.value, ast.Constant))
        ]
    if isinstance(node, ast.FunctionDef):
        node.returns = None
    if isinstance(node, ast.arg):
        node.annotation = None
    if isinstance(node, ast.keyword):  # in `fs=fs`, only the second changes when the variable is renamed
        node.arg = None
