"""The public surface as plain data: ``python -m tests.release.surface`` prints today's."""

import inspect
import json

import typer.main

import fracsem as fs
from fracsem._cli.app import app


def parameters(function):
    """Each parameter as ``[name, kind, default]``; a required one has the default ``None``."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def members(kind):
    """What fracsem's own classes give to ``kind``, with the methods of Python's protocols."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("fracsem")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    protocols = {"call", "len", "getitem", "add", "radd", "sub", "rsub", "mul", "rmul", "truediv"}
    return sorted(n for n in names if not n.startswith("_") or n.strip("_") in protocols)


def signatures():
    """By dotted name; an attribute has ``None``."""
    found = {}
    for name in fs.__all__:
        value = getattr(fs, name)
        if not inspect.isclass(value):
            found[name] = parameters(value) if callable(value) else None
            continue
        found[name] = parameters(value) if inspect.isfunction(value.__init__) else None
        for member in members(value):
            method = getattr(value, member, None)
            found[f"{name}.{member}"] = parameters(method) if inspect.isroutine(method) else None
    return found


def base_classes():
    classes = {n: getattr(fs, n) for n in fs.__all__ if inspect.isclass(getattr(fs, n))}
    return {
        name: [
            base.__name__
            for base in kind.__mro__[1:]
            if base in classes.values() or not base.__module__.startswith("fracsem")
        ]
        for name, kind in classes.items()
    }


def flags(command=None, path="fracsem"):
    """By command, each spelling of a flag and whether it takes a value."""
    command = command or typer.main.get_command(app)
    options = [p for p in command.params if p.param_type_name == "option"]
    found = {path: {s: not o.is_flag for o in options for s in (*o.opts, *o.secondary_opts)}}
    for name, child in getattr(command, "commands", {}).items():
        found |= flags(child, f"{path} {name}")
    return found


if __name__ == "__main__":
    parts = {"signatures": signatures(), "base_classes": base_classes(), "flags": flags()}
    blocks = (
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        + "\n}"
        for part, rows in parts.items()
    )
    print("{\n" + ",\n".join(blocks) + "\n}")
