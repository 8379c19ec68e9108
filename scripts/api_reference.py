"""A Sphinx extension that hands a module's `__all__` to autosummary and autodoc."""

import inspect
import sys
from importlib import import_module
from typing import Any

from docutils import nodes
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.docutils import SphinxDirective

PACKAGE = "ecgkf_lite"


def exported(module: str) -> dict[str, Any]:
    """What the module's `__all__` names, but for submodules, in alphabetical order."""
    loaded = import_module(module)
    things = {name: getattr(loaded, name) for name in sorted(loaded.__all__, key=str.lower)}
    return {name: thing for name, thing in things.items() if not inspect.ismodule(thing)}


def home(module: str, name: str) -> str:
    """The module on whose page a name has its entry: an everyday name's is the part that it comes from."""
    if module == PACKAGE:
        package = import_module(PACKAGE)
        for part in package.__all__:
            if name in getattr(getattr(package, part), "__all__", ()):
                return f"{PACKAGE}.{part}"
    return module


def constant_docstring(module: str, name: str) -> str:
    """The string under a constant's assignment, which Python drops and autodoc seeks only in `module`."""
    for source in [loaded for loaded in sys.modules if loaded.startswith(module)]:
        if name in vars(sys.modules[source]):
            lines = ModuleAnalyzer.for_module(source).find_attr_docs().get(("", name))
            if lines:
                return "\n".join(lines)
    return ""


def _entry(name: str, thing: Any) -> list[str]:
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return [f".. autoexception:: {name}", "   :show-inheritance:"]
    if inspect.isclass(thing):
        return [f".. autoclass:: {name}", "   :members:", "   :inherited-members: tuple"]
    if callable(thing):
        return [f".. autofunction:: {name}"]
    return [f".. autodata:: {name}", "   :no-value:"]


class PublicNames(SphinxDirective):
    """`.. public-names:: MODULE`: a table of summaries, and then an entry for each name."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        (module,) = self.arguments
        names = exported(module)
        lines = [f".. module:: {module}", "", ".. autosummary::", "   :nosignatures:", ""]
        paths = [f"{home(module, name)}.{name}" for name in names]
        lines += ["   ~" + path.removeprefix(f"{module}.") for path in paths]
        for name, thing in names.items():
            if home(module, name) == module:
                lines += ["", *_entry(name, thing)]
        return self.parse_text_to_nodes("\n".join(lines))


def _describe_constant(app: Any, what: str, path: str, thing: Any, options: Any, lines: list[str]) -> None:
    module, _, name = path.rpartition(".")
    if module in sys.modules and not callable(thing):
        lines[:] = [*constant_docstring(module, name).splitlines(), ""]


def setup(app: Any) -> dict[str, bool]:
    for extension in ("autodoc", "autosummary", "napoleon"):
        app.setup_extension(f"sphinx.ext.{extension}")
    app.add_directive("public-names", PublicNames)
    app.connect("autodoc-process-docstring", _describe_constant, priority=400)  # before napoleon reads it
    return {"parallel_read_safe": True, "parallel_write_safe": True}
