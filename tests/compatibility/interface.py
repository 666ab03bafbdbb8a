"""Lists what programs may rely on. At each release, keep its output: python interface.py > released/COMMIT.txt"""

import dataclasses
import inspect

import click

import fuzzgauge
from fuzzgauge import _cli


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{name} takes {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} at {place}"
        if parameter.default is not parameter.empty:
            yield f"{name} has {parameter.name}={parameter.default!r}"
        elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{name} needs {parameter.name}"


def _python():
    for module in (fuzzgauge, fuzzgauge.stats):
        for own in module.__all__:
            name, thing = f"{module.__name__}.{own}", getattr(module, own)
            yield name
            if inspect.isclass(thing):
                fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
                yield from (f"{name}.{part}" for part in {*fields, *vars(thing)} if not part.startswith("_"))
            elif callable(thing):
                yield from _parameters(name, thing)


def _commands():
    context = click.Context(_cli.fuzzgauge)
    for name in _cli.COMMANDS:
        for option in _cli.fuzzgauge.get_command(context, name).get_params(context):
            if isinstance(option, click.Option):
                yield from (f"fuzzgauge {name} {flag}{'' if option.is_flag else ' VALUE'}" for flag in option.opts)


def _keys(schema):
    if isinstance(schema, dict):
        yield from (f"profile key {key}" for key in schema.get("properties", ()))
    for part in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from _keys(part)


def interface():
    return {*_python(), *_commands(), *_keys(fuzzgauge.schema())}


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
