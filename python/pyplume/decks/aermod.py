"""AERMOD decks look like ISCST3's but mean other physics, so they are told apart and refused."""

import re
from pathlib import Path

from pyplume.decks.epa.runstream import is_runstream
from pyplume.errors import InputError
from pyplume.scenario.validation import LoadedInput

_OWN_KEYWORD = re.compile(
    r"^[ \t]*(?:ME[ \t]+)?(SURFFILE|PROFFILE|PROFBASE)\b", re.IGNORECASE | re.MULTILINE
)


def recognises(text: str) -> bool:
    """Tell whether the text is a runstream that reads AERMET weather."""
    return is_runstream(text) and _OWN_KEYWORD.search(text) is not None


def load(text: str, path: Path) -> LoadedInput:
    """Refuse the deck, naming the line that shows it to be AERMOD's."""
    found = next(_OWN_KEYWORD.finditer(text))
    line = text.count("\n", 0, found.start()) + 1
    raise InputError(
        path,
        f"line {line}, ME {found[1].upper()}: this is an AERMOD deck, and pyplume does not have "
        "AERMOD's physics. Give an ISCST3 deck or a TOML scenario.",
    )
