"""The commands with their arguments and options, and the routes of `pyplume serve`."""

from unittest.mock import Mock

import click

from pyplume.cli import pyplume


def facts(command=pyplume, subject="pyplume"):
    yield f"{subject}: command"
    place = 0
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            place += 1
            names = [f"argument {place}"]
        else:
            names = parameter.opts + parameter.secondary_opts
        if parameter.required:
            yield f"{subject}: requires {names[-1]}"
        for name in names:
            yield from (f"{subject} {name}: {fact}" for fact in _parameter(parameter))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from facts(command.get_command(context, name), f"{subject} {name}")


def _parameter(parameter):
    if getattr(parameter, "is_flag", False):
        yield "flag"
        return
    yield "takes several" if parameter.nargs < 0 else f"takes {parameter.nargs}"
    if parameter.multiple:
        yield "may be repeated"
    if isinstance(parameter.default, str | int | float):
        yield f"default {parameter.default!r}"
    yield from (f"choice {word}" for word in getattr(parameter.type, "choices", ()))
    for verb, end in (("least", "min"), ("most", "max")):
        if (limit := getattr(parameter.type, end, None)) is not None:
            yield f"{verb} {limit:g}"


def routes():
    from pyplume.web.server.routes import application

    for route in application(Mock(), Mock()).routes:
        yield from (f"{route.path}: {method}" for method in route.methods - {"HEAD"})
