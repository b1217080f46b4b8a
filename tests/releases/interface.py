"""Describes the Python interface and the command line of whichever pwlnet is imported."""

import argparse
import dataclasses
import enum
import importlib
import inspect
import pkgutil

import pwlnet
from pwlnet import cli

SPECIAL = ("__init__", "__call__", "__add__", "__mul__", "__rmul__")


def public_modules():
    names = (module.name for module in pkgutil.walk_packages(pwlnet.__path__, "pwlnet."))
    return ["pwlnet", *(name for name in names if "._" not in name)]


def parameters(function):
    """A row of name, kind and default for each parameter. The default is None if there is none."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """Each public member's parameters; an enum member's value; None for an attribute."""
    if issubclass(kind, enum.Enum):
        return {name: member.value for name, member in kind.__members__.items()}
    found = dict.fromkeys(name for name in getattr(kind, "__annotations__", ()) if not name.startswith("_"))
    for name in vars(kind):
        if not name.startswith("_") or name in SPECIAL:
            member = getattr(kind, name)
            found[name] = parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
    if hasattr(kind, "_fields"):
        found["__new__"] = parameters(kind)
    if dataclasses.is_dataclass(kind):
        found["__init__"] = parameters(kind.__init__)
    return found


def exported(module):
    """What __all__ lists, or else what a module at the top of the package defines."""
    if hasattr(module, "__all__"):
        return module.__all__
    if module.__name__.count(".") > 1:
        return []
    own = (name for name, item in vars(module).items() if getattr(item, "__module__", None) == module.__name__)
    return [name for name in own if not name.startswith("_")]


def names():
    found = {}
    for module in map(importlib.import_module, public_modules()):
        found[module.__name__] = None
        for name in exported(module):
            item, path = getattr(module, name), f"{module.__name__}:{name}"
            found[path] = parameters(item) if inspect.isfunction(item) else None
            if inspect.isclass(item) and item.__module__ == module.__name__:
                found |= {f"{path}.{member}": value for member, value in members(item).items()}
    return found


def commands(parser=None):
    """Each flag of each command, with its choices, and the exit codes."""
    found = {} if parser else {f"exit {code.name}": [int(code)] for code in cli.Exit}
    parser = parser or cli._parser()
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                found |= commands(command)
        else:
            for flag in action.option_strings or [action.dest]:
                found[f"{parser.prog} {flag}"] = list(action.choices or ())
    return found
