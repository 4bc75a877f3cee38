"""The one folder that the page may read, and its scenarios as the tables that the page edits."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pyplume.decks import load_input
from pyplume.errors import InputError
from pyplume.files import confined_to, decodings, likeliest_encoding, locate
from pyplume.scenario.toml_file import parse_toml, to_toml
from pyplume.scenario.toml_layout import layout_toml
from pyplume.scenario.validation import LoadedInput, LoadedWinds
from pyplume.web.server.places import places
from pyplume.web.server.problems import Tables, checked

_PATTERNS = ("*.toml", "*.inp", "austal*.txt")
_MOST_LISTED = 500


@dataclass(frozen=True)
class Workspace:
    """A folder, and the name of the scenario in it that the page begins with."""

    folder: Path
    first: str | None

    @classmethod
    def of(cls, given: Path) -> Self:
        """Return the workspace of a folder or a scenario. A faulty scenario is refused now."""
        if given.is_dir():
            return cls(given.resolve(), None)
        given = given.resolve()
        workspace = cls(given.parent, given.name)
        with confined_to(workspace.folder):
            workspace.open(given.name)
        return workspace

    def names(self) -> list[str]:
        """Return the files that may be scenarios or decks."""
        found = {path.name for pattern in _PATTERNS for path in self.folder.glob(pattern)}
        return sorted(found | {self.first} if self.first else found)[:_MOST_LISTED]

    def open(self, name: str) -> dict[str, Any]:
        """Return a scenario or a deck of the folder."""
        path = locate(name, self.folder)
        return self._for_page(load_input(path), path)

    def open_upload(self, name: str, content: bytes) -> dict[str, Any]:
        """Return a scenario that the browser sent, as if it lay in the folder."""
        text = dict(decodings(content))[likeliest_encoding(content)]
        path = self.folder / Path(name).name
        return self._for_page(parse_toml("\n".join(text.splitlines()), path), path)

    def as_toml(self, tables: Tables) -> str:
        """Return the page's tables as a file, with the units that were typed."""
        checked(tables, self.folder)
        return layout_toml({"format": 1, **_without_nulls(tables)})

    def _for_page(self, loaded: LoadedInput | LoadedWinds, path: Path) -> dict[str, Any]:
        if isinstance(loaded, LoadedWinds):
            raise InputError(path, "describes a wind field, but no sources. Add them.")
        if loaded.unless_winds:
            raise InputError(path, *loaded.unless_winds)
        scenario = loaded.scenario
        return {
            "name": path.name,
            "tables": tomllib.loads(to_toml(scenario, self.folder)),
            "places": places(scenario),
            "notes": loaded.notes,
        }


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    return [_without_nulls(item) for item in value] if isinstance(value, list) else value
