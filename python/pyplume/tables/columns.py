"""What a caller wants from a table, and what the user says about it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Column:
    """A column to look for. Letter case, blanks and punctuation in its names do not count."""

    name: str
    aliases: tuple[str, ...] = ()
    unit: str = ""  # of the values returned, and of `least` and `most`
    least: float = -math.inf
    most: float = math.inf
    text: bool = False  # not numbers
    required: bool = False
    gaps: bool = False  # a missing value is NaN; otherwise it is refused
    fallbacks: tuple[str, ...] = ()  # names that count only if no other is there
    # For a header without a unit: the first of these that suits most values, by default `unit`.
    bare_units: tuple[str, ...] = ()
    implied_units: Mapping[str, str] = field(default_factory=dict)  # by alias
    # The value, in `unit`, of a cell that is no number in range; None if it has none.
    read_word: Callable[[str], float | None] | None = None


@dataclass(frozen=True)
class TableOptions:
    """The user's settings, for what a file leaves open."""

    section: str = ""  # their table in the scenario, such as "weather", to name in messages
    columns: Mapping[str, str | int] = field(default_factory=dict)  # a header, or a number from 1
    units: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    time_zone: str | None = None
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    sheet: str | None = None
    missing: tuple[str, ...] = ()  # further marks for a missing value
    first_year: int = 1950  # of the hundred years in which two-digit years fall
    daily: bool = False  # a date needs no time of day

    def key(self, name: str) -> str:
        """Return a setting's full name."""
        return f"{self.section}.{name}" if self.section else name
