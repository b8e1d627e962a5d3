"""The public interface of the installed graphmph, as data. Run, it prints that as JSON."""

import inspect
import json

import click

import graphmph_cli
from graphmph_cli.commands import main, mpfree


def arguments(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def names():
    """Each function and method with its arguments; each class with its bases; None for a value."""
    found = {}
    for name in graphmph_cli.__all__:
        thing = getattr(graphmph_cli, name)
        if inspect.isfunction(thing):
            found[name] = arguments(thing)
            continue
        found |= {f"{name} < {base.__name__}": None for base in thing.__mro__[1:]}
        own = [base for base in thing.__mro__[::-1] if base.__module__.startswith("graphmph_cli")]
        for key, member in (item for base in own for item in vars(base).items()):
            if not key.startswith("_"):
                found[f"{name}.{key}"] = arguments(member) if inspect.isfunction(member) else None
    return found


def flags(command, path):
    """Each spelling of each flag, with what it takes."""
    context, found = click.Context(command), {}
    for option in command.params:
        if isinstance(option, click.Option):
            kind = "switch" if option.is_flag else "values" if option.multiple else "value"
            for spelling in [*option.opts, *option.secondary_opts]:
                found[f"{path} {spelling}"] = [kind, *getattr(option.type, "choices", ())]
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= flags(command.get_command(context, name), f"{path} {name}")
    return found


def interface():
    return {**names(), **flags(main.program, "graphmph"), **flags(mpfree.program, "mpfree")}


if __name__ == "__main__":
    rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in interface().items())
    print("{" + ",\n".join(rows) + "}")
