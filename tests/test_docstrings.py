"""Every exported name is described as SciPy would describe it, and every example is true."""

import dataclasses
import doctest
import inspect
import pkgutil
import re
from functools import cached_property
from importlib import import_module

import pytest

import ecgkf_lite
from scripts.api_reference import constant_docstring, exported, home

FOUND = pkgutil.walk_packages(ecgkf_lite.__path__, "ecgkf_lite.")
MODULES = {"ecgkf_lite": True} | {module.name: module.ispkg for module in FOUND}
PARTS = [
    name
    for name, is_package in MODULES.items()
    if is_package and "._" not in name and hasattr(import_module(name), "__all__")
]
NAMES = {f"{home(part, name)}.{name}": thing for part in PARTS for name, thing in exported(part).items()}


def sections(text):
    _, *pieces = re.split(r"^(\w[\w ]*)\n-{3,}$", text, flags=re.M)
    return dict(zip(pieces[::2], pieces[1::2], strict=True))


def listed(text, section):
    """The names that a section describes. Several may share a line, as in `Q, R : array`."""
    lines = re.findall(r"^(\S.*?)(?: :.*)?\n +\S", sections(text).get(section, ""), re.M)
    return [name.strip("\\* ") for line in lines for name in line.split(",")]


def parameters(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception) and not inspect.isfunction(thing.__init__):
        return []
    return [name for name in inspect.signature(thing).parameters if name != "self" and name[0] != "_"]


def members(cls):
    """The public methods and properties that the package itself gives a class."""
    for name, member in inspect.getmembers(cls):
        owner = next((base for base in cls.__mro__ if name in vars(base)), object)
        if name[0] != "_" and owner.__module__.startswith("ecgkf_lite"):
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            if is_method or isinstance(member, property | cached_property):
                yield name, member


def summary_faults(text):
    if not text or text.splitlines()[1:2] not in ([], [""]):
        yield "no one-line summary"


def signature_faults(thing):
    if re.search(r"\b(numpy|typing|collections|ecgkf_lite)\.", str(inspect.signature(thing))):
        yield "help shows expanded annotations: use `from __future__ import annotations`"


def function_faults(function):
    text = inspect.getdoc(function) or ""
    yield from summary_faults(text)
    yield from signature_faults(function)
    if (described := listed(text, "Parameters")) != parameters(function):
        yield f"Parameters lists {described}, not {parameters(function)}"


def class_faults(cls):
    text = inspect.getdoc(cls)
    yield from summary_faults(text)
    given, attributes = listed(text, "Parameters"), listed(text, "Attributes")
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    if given and given != parameters(cls):
        yield f"Parameters lists {given}, not {parameters(cls)}"
    public = {name for name in [*fields, *parameters(cls)] if name[0] != "_"}
    if missing := public - {*given, *attributes}:
        yield f"neither Parameters nor Attributes has {sorted(missing)}"
    if parameters(cls):
        yield from signature_faults(cls)
    for name, member in members(cls):
        found = function_faults(member) if callable(member) else summary_faults(inspect.getdoc(member))
        yield from (f"{name}: {fault}" for fault in found)


def faults(thing, text):
    if inspect.isclass(thing):
        yield from class_faults(thing)
    elif callable(thing):
        yield from function_faults(thing)
    else:
        yield from summary_faults(text)
    if ">>>" not in sections(text).get("Examples", ""):
        yield "no example"


def docstring(path):
    thing = NAMES[path]
    return (inspect.getdoc(thing) or "") if callable(thing) else constant_docstring(*path.rsplit(".", 1))


@pytest.mark.parametrize("path", NAMES)
def test_an_exported_name_is_described(path):
    assert list(faults(NAMES[path], docstring(path))) == []


def test_a_poor_docstring_is_caught():
    def scale(x, factor):
        """Scale x.

        Parameters
        ----------
        x, gain : float
            What to multiply.
        """

    @dataclasses.dataclass
    class Result:
        """A summary that runs
        over two lines."""

        mean: ecgkf_lite.Record

    assert list(faults(scale, inspect.getdoc(scale))) == [
        "Parameters lists ['x', 'gain'], not ['x', 'factor']",
        "no example",
    ]
    assert [fault[:10] for fault in class_faults(Result)] == ["no one-lin", "neither Pa", "help shows"]


def examples():
    modules = [import_module(name) for name in MODULES if not name.endswith("__main__")]
    found = [test for module in modules for test in doctest.DocTestFinder().find(module, globs={})]
    constants = [path for path, thing in NAMES.items() if not callable(thing)]
    found += [doctest.DocTestParser().get_doctest(docstring(path), {}, path, None, 0) for path in constants]
    return [test for test in found if test.examples]


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_an_example_prints_what_it_shows(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = []
    result = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
        example, out=report.append
    )
    assert not result.failed, "".join(report)
