"""A scenario as a TOML file, read and written."""

import os
import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyplume.errors import InputError
from pyplume.scenario.model import Scenario, WindScenario
from pyplume.scenario.settings import Section
from pyplume.scenario.toml_layout import layout_toml
from pyplume.scenario.validation import LoadedInput, LoadedWinds, build_any

# Keys whose list of one value means the same without the brackets.
_BARE_IF_ONE = ("file", "height", "width", "elevation", "hill_height")


def toml_tables(text: str, path: Path) -> dict[str, Any]:
    """Return the unchecked tables in `text`, which was read from `path`."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(path, _syntax_problem(str(error), text)) from None


def parse_toml(text: str, path: Path) -> LoadedInput | LoadedWinds:
    """Return the scenario in `text`, which was read from `path`."""
    loaded = build_any(toml_tables(text, path), path.parent, path)
    return replace(loaded, files=(path, *loaded.files))


def _syntax_problem(message: str, text: str) -> str:
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message)
    if not found:
        return f"not valid TOML: {message}. Check that every quote and bracket is closed."
    line = text.split("\n")[int(found[2]) - 1].strip()[:100]
    if "\\" in line:
        fix = "Write a Windows path with / or in 'single quotes'."
    elif re.search("[“”‘’＝，]", line):
        fix = "Use plain quotes, commas and equals signs."
    elif re.search("[\xa0\u3000]", line):
        fix = "It has a no-break or full-width space. Type its spaces again."
    elif "twice" in found[1] or "overwrite" in found[1]:
        fix = "Give each key once, and repeat a table with double brackets: [[source]]."
    else:
        fix = 'Write key = value, with text and units in quotes: height = "35 m".'
    return f"line {found[2]}: not valid TOML ({found[1]}) in `{line}`. {fix}"


def to_toml(scenario: Scenario | WindScenario, folder: Path, *, defaults: bool = False) -> str:
    """Return a scenario as TOML in bare units, with paths that start from `folder`.

    Settings that were left to their defaults are written only if `defaults` is true.
    """
    tables = {"format": scenario.format, **_plain(scenario, folder, defaults)}
    return layout_toml(tables)


def _bare(value: Any) -> Any:
    inner = value
    while isinstance(inner, tuple) and len(inner) == 1:
        inner = inner[0]
    return value if isinstance(inner, tuple) else inner


def _plain(value: Any, folder: Path, defaults: bool) -> Any:
    if isinstance(value, Section):
        written = {"kind", *value.model_fields_set}
        kept = {k: v for k, v in value if v is not None and (defaults or k in written)}
        kept |= {key: _bare(kept[key]) for key in _BARE_IF_ONE if key in kept}
        first = {key: kept[key] for key in ("name", "kind") if key in kept}
        return _plain(first | kept, folder, defaults)
    if isinstance(value, dict):
        return {key: _plain(item, folder, defaults) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item, folder, defaults) for item in value]
    if isinstance(value, Path):
        try:
            return Path(os.path.relpath(value.resolve(), folder.resolve())).as_posix()
        except ValueError:  # on another Windows drive
            return value.as_posix()
    return value
