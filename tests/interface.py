"""Describes the public names and the command line. Run on a release, it prints that release's record."""

import dataclasses
import inspect
import json
from importlib import import_module

import typer

import jsppr_compile
from jsppr_compile.cli.main import COMMANDS


def parameters(function):
    """By name: its place if it can be passed by position, and its default unless it is required."""
    described = {}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        facts = {} if each.kind is each.KEYWORD_ONLY else {"place": place}
        if each.default is not each.empty:
            is_plain = isinstance(each.default, int | float | str | tuple | None)
            facts["default"] = repr(each.default) if is_plain else "..."
        described[each.name] = facts
    return described


def flags(command):
    app = typer.Typer(add_completion=False)
    app.command()(import_module(f"jsppr_compile.cli.{command}").command)
    options = typer.main.get_command(app).params
    arguments = [each for each in options if each.param_type_name == "argument"]
    described = {}
    for each in options:
        names = (
            [f"argument {arguments.index(each)}"] if each in arguments else each.opts + each.secondary_opts
        )
        facts = {} if each.required else {"default": repr(each.default)}
        facts |= {"switch": True} if getattr(each, "is_flag", False) else {}
        facts |= {"repeatable": True} if each.multiple or each.nargs == -1 else {}
        described |= dict.fromkeys(names, facts)
    return described


def interface():
    described = {f"command {command}": flags(command) for command in COMMANDS}
    for name in jsppr_compile.__all__:
        value = getattr(jsppr_compile, name)
        is_class = inspect.isclass(value)
        described[name] = parameters(value) if not is_class or inspect.isfunction(value.__init__) else {}
        if is_class:
            fields = (
                [each.name for each in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            )
            for member in sorted({*dir(value), *fields} - {*dir(Exception)}):
                if not member.startswith("_"):
                    attribute = getattr(value, member, None)
                    described[f"{name}.{member}"] = parameters(attribute) if callable(attribute) else {}
    return described


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in interface().items())
    print("{", ",\n".join(lines), "}", sep="\n")
