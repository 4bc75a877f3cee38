"""The command line's messages, each with the field that it belongs beside."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pyplume.errors import MOST_PROBLEMS_SHOWN, InputError
from pyplume.scenario import Scenario
from pyplume.scenario.validation import Problem, validate

Tables = Mapping[str, Any]
# How a message begins: `weather, end:` or `source "tank", height:`
_SUBJECT = re.compile(r'(?P<table>[a-z_]+)(?: "(?P<name>.*?)")?(?:, (?P<key>[a-z_]+))?[:,]')
_MENTION = re.compile(r"\b(site|weather|accident)\.([a-z_]+)")  # as in `Set site.latitude`


class FieldErrors(InputError):
    """Bad input whose faults are known by their keys."""

    def __init__(self, faults: Sequence[Problem]) -> None:
        super().__init__("scenario", *(fault.text for fault in faults))
        self.faults = faults


def checked(tables: Tables, folder: Path) -> Scenario:
    """Return the scenario, or raise FieldErrors."""
    outcome = validate(tables, folder)
    if isinstance(outcome, list):
        raise FieldErrors(outcome)
    return outcome


def describe(error: InputError, tables: Tables | None = None) -> list[dict[str, Any]]:
    """Return each problem's `text`, and its `path` of keys and indices as far as that is known."""
    origin = "" if error.origin == "scenario" else f"{Path(error.origin).name}: "
    faults = [Problem((), origin + text) for text in error.problems]
    return [
        {"path": fault.path or _path_in(fault.text, tables or {}), "text": fault.text}
        for fault in getattr(error, "faults", faults)[:MOST_PROBLEMS_SHOWN]
    ]


def _path_in(text: str, tables: Tables) -> list[str | int]:
    if not (subject := _SUBJECT.match(text)):
        mention = _MENTION.search(text)
        return list(mention.groups()) if mention else []
    table, name, key = subject.groups()
    path: list[str | int] = [table]
    if name is not None and isinstance(entries := tables.get(table), list):
        names = [str(entry.get("name", "")).strip().casefold() for entry in entries]
        path += [row for row, own in enumerate(names) if own == name.casefold()][-1:]
    return [*path, key] if key else path
