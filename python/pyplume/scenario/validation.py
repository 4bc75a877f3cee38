"""Turns plain data into a Scenario, or into a list of problems in the user's terms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pyplume.errors import InputError, suggest
from pyplume.scenario.listings import Listing, read_listing
from pyplume.scenario.model import Scenario, WindScenario
from pyplume.scenario.settings import Section, input_folder, sections_in
from pyplume.shapes.reading import files_of

Checked = TypeVar("Checked", bound=Section)
_EXPECTED = {
    "bool_type": "expected true or false, without quotes",
    "dict_type": "expected a table, such as { SO2 = 1.0 }",
    "model_type": "expected a table of settings",
    "model_attributes_type": "expected a table of settings",
    "string_type": "expected text in quotes",
    "string_too_short": "expected a name that is not empty",
    "string_pattern_mismatch": "expected plain text",
    "tuple_type": "expected a list",
}


@dataclass(frozen=True)
class LoadedInput:
    """A scenario with where it came from."""

    scenario: Scenario
    notes: tuple[str, ...]  # things to tell the user, one sentence each
    files: tuple[Path, ...]  # the input and the files that it includes
    unless_winds: tuple[str, ...] = ()  # problems that ready-made winds would solve


@dataclass(frozen=True)
class LoadedWinds:
    """A wind field's own scenario with where it came from."""

    scenario: WindScenario
    notes: tuple[str, ...]
    files: tuple[Path, ...]


@dataclass(frozen=True)
class Problem:
    """One fault in a scenario."""

    path: tuple[str | int, ...]  # keys and indices, as in ("source", 0, "height")
    text: str


def build_scenario(data: Mapping[str, Any], folder: Path, origin: str | Path) -> LoadedInput:
    """Check `data`, whose paths start from `folder`; an error names `origin` and every fault."""
    if not isinstance(data, Mapping):
        raise InputError(origin, f"got {_as_typed(data)}, expected a path, a dict or a Scenario.")
    data = dict(data)
    places: dict[tuple[str | int, ...], str] = {}
    files: list[Path] = []
    notes: list[str] = []
    for key in ("source", "receptor"):
        given = data.get(key, [])
        entries = list(given) if isinstance(given, list | tuple) else [given]
        if not any(map(_is_listing, entries)):
            continue
        data[key] = []
        for entry in entries:
            if not _is_listing(entry):
                data[key].append(entry)
                continue
            own = {k: v for k, v in entry.items() if k in Listing.model_fields}
            listing = _checked(Listing, own, folder)
            if isinstance(listing, list):
                raise InputError(origin, *(f"{key}, {problem.text}" for problem in listing))
            rows = read_listing(key, listing, {k: v for k, v in entry.items() if k not in own})
            places |= {(key, i): place for i, place in enumerate(rows.places, len(data[key]))}
            data[key] += rows.entries
            files += files_of(listing.file)
            notes += rows.notes
    outcome = validate(data, folder)
    if isinstance(outcome, Scenario):
        return LoadedInput(outcome, tuple(notes), tuple(files))
    lines = (": ".join(filter(None, [places.get(p.path[:2]), p.text])) for p in outcome)
    raise InputError(origin, *lines)


def _is_listing(entry: Any) -> bool:
    return isinstance(entry, Mapping) and "file" in entry


def validate(data: Mapping[str, Any], folder: Path) -> Scenario | list[Problem]:
    """Return the scenario or its problems, for callers that can trace them to a line."""
    return _checked(Scenario, data, folder)


def validate_winds(data: Mapping[str, Any], folder: Path) -> WindScenario | list[Problem]:
    """Return a wind field's own scenario or its problems."""
    return _checked(WindScenario, data, folder)


def build_any(
    data: Mapping[str, Any], folder: Path, origin: str | Path
) -> LoadedInput | LoadedWinds:
    """As `build_scenario`, but tables that describe only a wind field give a WindScenario."""
    if "windfield" not in data or data.keys() & {"source", "grid", "receptor"}:
        return build_scenario(data, folder, origin)
    outcome = validate_winds(data, folder)
    if isinstance(outcome, list):
        raise InputError(origin, *(problem.text for problem in outcome))
    return LoadedWinds(outcome, (), ())


def _checked(
    section: type[Checked], data: Mapping[str, Any], folder: Path
) -> Checked | list[Problem]:
    token = input_folder.set(folder)
    try:
        return section.model_validate(data)
    except ValidationError as error:
        return [problem for fault in error.errors() for problem in _describe(fault, section, data)]
    finally:
        input_folder.reset(token)


def _describe(
    fault: ErrorDetails, root: type[Section], data: Mapping[str, Any]
) -> Iterator[Problem]:
    path, words, section = _follow(fault["loc"], root, data)
    given = fault["input"]
    if fault["type"] == "extra_forbidden":
        text = f"unknown key. {suggest(str(path[-1]), section.model_fields)}"
    elif fault["type"] == "missing":
        meaning = section.model_fields[str(path[-1])].description or ""
        text = f"missing. Add it ({meaning[:1].lower()}{meaning[1:]})"
    else:
        text = _EXPECTED.get(fault["type"], fault["msg"].removeprefix("Value error, "))
        if not isinstance(given, Mapping | Section | list | tuple):
            text = f"got {_as_typed(given)}, {text}"
    for line in text.split("\n"):
        sentence = line if line.endswith((".", "?")) else f"{line}."
        yield Problem(path, f"{', '.join(words)}: {sentence}" if words else sentence)


def _follow(
    location: Sequence[str | int], root: type[Section], data: Any
) -> tuple[tuple[str | int, ...], list[str], type[Section]]:
    """Return a location as a path and in words, with the section that holds its last key."""
    path: list[str | int] = []
    words: list[str] = []
    owner = root
    candidates = [owner]
    for step in location:
        if isinstance(step, int):
            path.append(step)
            if isinstance(data, list | tuple) and step < len(data):
                data = data[step]
                name = data.get("name") if isinstance(data, Mapping) else None
                number = f"number {step + 1}" if candidates else f"value {step + 1}"
                words[-1] += f' "{name}"' if name else f" {number}"
        elif len(candidates) > 1:  # pydantic names the kind that it chose
            candidates = [c for c in candidates if c.model_fields["kind"].default == step]
        elif step != "[key]":
            path.append(step)
            words.append(step)
            data = data.get(step) if isinstance(data, Mapping) else None
            if candidates:
                owner = candidates[0]
                field = owner.model_fields.get(step)
                candidates = sections_in(field.annotation) if field else []
    return tuple(path), words, owner


def _as_typed(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    text = str(value) if len(str(value)) <= 80 else f"{str(value)[:77]}..."
    return f'"{text}"' if isinstance(value, str) else text
