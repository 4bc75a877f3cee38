"""The module `pyplume`, the Fortran 77 routines, and the names that they set and read."""

import re
from pathlib import Path

FORTRAN = Path(__file__).parents[2] / "fortran"
API = FORTRAN / "api"


def facts():
    module = _code(API / "pyplume.f90")
    renamed = dict(re.findall(r"(pyplume_\w+) => (\w+)", module))
    status = _code(FORTRAN / "base" / "status.f90")
    sources = module + status + _code(API / "objects" / "formulas.f90")
    for name in _listed("public", module):
        yield from _public(name, renamed.get(name, name), sources)
    for file in API.glob("f77_*.f90"):
        code = _code(file)
        for name in re.findall(r"(?m)^subroutine (pyplume_\w+)", code):
            yield f"{name}: ({'; '.join(_arguments(name, code))})"
    for file in API.glob("objects/*.f90"):
        for labels in re.findall(r"(?m)^case \((.*)\)$", _code(file)):
            yield from (f'"{name}": name' for name in re.findall(r'"([\w.]+)"', labels))


def _code(file):
    """One statement a line, without comments."""
    text = re.sub(r"&\s*\n", "", re.sub(r"!.*", "", file.read_text("utf-8")))
    return "".join(" ".join(line.split()) + "\n" for line in text.splitlines())


def _items(text):
    return re.split(r", (?![^(]*\))", text)


def _listed(start, code):
    return [item for line in re.findall(rf"(?m)^{start} :: (.*)", code) for item in _items(line)]


def _declarations(code):
    """Yield each entity's name and its whole declaration."""
    for kind, entities in re.findall(r"(?m)^(?!procedure|generic|public|use)(.+?) :: (.*)", code):
        for entity in _items(entities):
            yield re.match(r"\w*", entity)[0], f"{kind} {entity}"


def _arguments(name, code):
    found = re.search(rf"(?s)(subroutine|function) {name}\((.*?)\)(.*?)end \1 {name}\n", code)
    declared = dict(_declarations(found[3]))
    return [declared[argument] for argument in _items(found[2])]


def _procedure(subject, arguments):
    """Optional arguments may be added at the end."""
    needed = [argument for argument in arguments if "optional" not in argument]
    for count in range(arguments.index(needed[-1]) + 1 if needed else 0, len(arguments) + 1):
        yield f"{subject}: ({'; '.join(arguments[:count])})"


def _public(name, own_name, code):
    if found := re.search(rf"(?s)\ntype :: {own_name}\n(.*?)end type", code):
        yield from (f"{name}%{part}: {text}" for part, text in _declarations(found[1]))
        for binding in _listed("procedure", found[1]) + re.findall("generic :: (.*)", found[1]):
            called, _, specifics = binding.partition(" => ")
            for specific in _items(specifics or called):
                yield from _procedure(f"{name}%{called}", _arguments(specific, code)[1:])
    elif f"subroutine {own_name}(" in code:
        yield from _procedure(name, _arguments(own_name, code))
    else:
        yield f"{name}: {dict(_declarations(code))[own_name]}"
