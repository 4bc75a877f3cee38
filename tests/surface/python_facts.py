"""What `pyplume` and `pyplume.scenario` export, and the classes that the functions return."""

import dataclasses
import inspect
import re
import sys

from pydantic import BaseModel

import pyplume
import pyplume.scenario


def facts():
    yield from _module(pyplume.scenario)
    yield from _module(pyplume)
    for returned in _returned_classes():
        yield from _members(f"returned {returned.__name__}", returned)


def _module(module):
    for name in module.__all__:
        subject, thing = f"{module.__name__}.{name}", getattr(module, name)
        if inspect.isclass(thing):
            yield f"{subject}: class"
            if module is pyplume:  # a table's interface is its keys
                yield from _members(subject, thing)
            if issubclass(thing, Exception):
                yield from (f"{subject}: is a {base.__name__}" for base in thing.__mro__[1:-2])
        else:
            yield from _function(subject, thing)


def _own_members(cls):
    """Leaves out what is inherited from other libraries, and pydantic's hooks."""
    for base in cls.__mro__:
        if base.__module__.startswith("pyplume"):
            for name in vars(base):
                if not name.startswith("_") and not hasattr(BaseModel, name):
                    yield name, inspect.getattr_static(cls, name)


def _members(subject, cls):
    for name, member in _own_members(cls):
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            yield from _function(f"{subject}.{name}", getattr(cls, name))
        else:
            yield f"{subject}.{name}: attribute"
    if dataclasses.is_dataclass(cls):
        names = [field.name for field in dataclasses.fields(cls)]
    elif inspect.isfunction(cls.__init__) and not issubclass(cls, BaseModel):
        names = cls.__init__.__code__.co_names
        names = [name for name in names if f"self.{name}" in inspect.getsource(cls.__init__)]
    else:
        names = []
    yield from (f"{subject}.{name}: attribute" for name in names if not name.startswith("_"))


def _function(subject, function):
    yield f"{subject}: function"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters, 1):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{subject}: takes any {parameter.kind.description} arguments"
            continue
        own = f"{subject}({parameter.name})"
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{own}: place {place}"
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{own}: keyword"
        if parameter.default is parameter.empty:
            yield f"{subject}: requires {parameter.name}"
        else:
            yield f"{own}: default {_shown(parameter.default)}"


def _shown(value):
    return type(value).__name__ if " at 0x" in repr(value) else repr(value)


def _returned_classes():
    exported = [getattr(pyplume, name) for name in pyplume.__all__]
    members = [member for _, member in _own_members(pyplume.Result)]
    methods = [getattr(member, "fget", getattr(member, "func", member)) for member in members]
    for function in filter(inspect.isfunction, exported + methods):
        for word in re.findall(r"[\w.]+", str(function.__annotations__.get("return"))):
            home, _, name = word.rpartition(".")
            found = getattr(sys.modules.get(home or function.__module__), name, None)
            own = inspect.isclass(found) and found.__module__.startswith("pyplume")
            if own and found not in exported:
                yield found
