"""Describe names and commands as plain data, and say how one description breaks an older one."""

import argparse
import dataclasses
import inspect
from collections.abc import Mapping
from unittest.mock import patch

SPECIAL_METHODS = {"__call__", "__len__", "__iter__", "__getitem__", "__enter__", "__exit__"}


def describe(thing):
    """What a program may rely on in a function, a class or a constant."""
    if inspect.isclass(thing):
        return _describe_class(thing)
    if inspect.isroutine(thing) or hasattr(thing, "py_func"):  # the second is compiled by numba
        return {"parameters": parameters(thing)}
    if inspect.ismodule(thing):
        return {"module": True}
    if isinstance(thing, Mapping | tuple | list | set | frozenset | str):
        return {"holds": sorted(map(str, thing))}
    return {}


def parameters(function):
    """A signature as words: ["x", "fs=360", "*", "rng=None"]."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        slash = "/" if parameter.kind is parameter.POSITIONAL_ONLY else ""
        default = "" if parameter.default is parameter.empty else f"={_text(parameter.default)}"
        words.append(f"{stars}{parameter.name}{slash}{default}")
    return words


def _text(default):
    return getattr(default, "__name__", None) or " ".join(repr(default).split())


def _describe_class(cls):
    if issubclass(cls, BaseException):
        return {"caught as": [base.__name__ for base in cls.__mro__[1:-2]]}
    found = {"parameters": parameters(cls)}
    if dataclasses.is_dataclass(cls):
        found["fields"] = [field.name for field in dataclasses.fields(cls)]
    elif issubclass(cls, tuple):
        found["unpacks to"] = list(cls._fields)
    ours = [base for base in cls.__mro__ if base.__module__.startswith("ecgkf_lite")]
    members = {name for base in ours for name in vars(base) if name[0] != "_" or name in SPECIAL_METHODS}
    for name in sorted(members - {*found.get("fields", ()), *found.get("unpacks to", ())}):
        member = getattr(cls, name)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        found[f".{name}"] = parameters(member) if is_method else "attribute"
    return found


def breaks(old, new):
    """Each way in which a program written against the description `old` could fail with `new`."""
    faults = []
    for key, was in old.items():
        now = "attribute" if key[0] == "." and key[1:] in new.get("fields", ()) else new.get(key)
        if now is None:
            faults.append(f"{key} is gone")
        elif key == "parameters" or (key[0] == "." and "attribute" not in (was, now)):
            faults += [f"{key}: {fault}" for fault in signature_breaks(was, now)]
        elif not _extends(key, was, now):
            faults.append(f"{key} was {was}, and is {now}")
    return faults


def _extends(key, was, now):
    if key == "fields":
        return now[: len(was)] == was
    if key in ("holds", "caught as"):
        return set(was) <= set(now)
    return was == now  # a named tuple among them: one more field would break `a, b = result`


def signature_breaks(old, new):
    """A parameter may be added with a default, or gain a default. All else must stay."""
    was, now = _defaults(old), _defaults(new)
    faults = [f"{name} is gone" for name in was if name not in now]
    faults += [f"{name} is new and required" for name in now if name not in was and now[name] is None]
    faults += [
        f"the default of {name} was {default}, and is {now[name]}"
        for name, default in was.items()
        if default is not None and now.get(name, default) != default
    ]
    before, after = _positional(old), _positional(new)
    if after[: len(before)] != before or ("*args" in was and after != before):
        faults.append(f"the order was {before}, and is {after}")
    return faults


def _defaults(words):
    found = {}
    for word in words:
        name, equals, default = word.partition("=")
        if not name.startswith("*"):
            found[name] = default if equals else None
        elif name != "*":
            found["**kwargs" if name.startswith("**") else "*args"] = ""  # no caller sees their names
    return found


def _positional(words):
    end = next((place for place, word in enumerate(words) if word.startswith("*")), len(words))
    return [word.partition("=")[0] for word in words[:end]]


def describe_commands(main):
    """The arguments of each subcommand that `main` parses, by flag or, if positional, by place."""

    class Caught(Exception):
        pass

    def catch(parser, *_):
        raise Caught(parser)

    try:
        with patch.object(argparse.ArgumentParser, "parse_known_args", catch):
            main()
    except Caught as caught:
        (commands,) = (a for a in caught.args[0]._actions if isinstance(a, argparse._SubParsersAction))
    return {name: _describe_arguments(parser) for name, parser in commands.choices.items()}


def _describe_arguments(parser):
    found = {}
    for action in parser._actions:
        place = 1 + sum(name.isdigit() for name in found)
        for name in action.option_strings or [str(place)]:
            found[name] = {
                "takes": action.nargs,
                "type": _text(action.type),
                "default": str(action.default),
                "required": action.required and action.nargs != "*",
                "choices": sorted(action.choices or []),
            }
    return {name: argument for name, argument in found.items() if name not in ("-h", "--help")}


def command_breaks(old, new):
    """Each way in which a command line written for the arguments `old` could fail with `new`."""
    faults = [f"{name} is new and required" for name in new if name not in old and new[name]["required"]]
    for name, was in old.items():
        now = new.get(name)
        if now is None:
            faults.append(f"{name} is gone")
            continue
        faults += [f"{name}: {key} changed" for key in ("takes", "type", "default") if was[key] != now[key]]
        if now["required"] and not was["required"]:
            faults.append(f"{name} is now required")
        if now["choices"] and not (was["choices"] and set(was["choices"]) <= set(now["choices"])):
            faults.append(f"{name} has lost choices")
    return faults
