"""The kinds of EMISFACT, as keys of a source's `factors`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

HOURS = range(24)
MONTHS = range(12)
SEASON_OF_MONTH = tuple((month + 1) % 12 // 3 for month in MONTHS)  # December-February is 0


@dataclass(frozen=True)
class FactorKind:
    """How many values the deck gives, and where they go."""

    key: str
    count: int
    places: Sequence[int] = ()  # for each of the key's values, the deck's; none if they agree

    def spread(self, values: list[float]) -> list[float]:
        """Return the key's values."""
        return [values[place] for place in self.places] or values


def by_weekday(key: str, days: Sequence[int], seasons: Sequence[int] = (0,)) -> FactorKind:
    """Return a kind by day, season and hour, given the deck's row for each weekday and month."""
    per_day = max(seasons) + 1
    places = [24 * (day * per_day + row) + hour for day, row, hour in product(days, seasons, HOURS)]
    return FactorKind(key, max(places) + 1, places)


COMMON = {
    "SEASON": FactorKind("month", 4, SEASON_OF_MONTH),
    "MONTH": FactorKind("month", 12),
    "HROFDY": FactorKind("hour", 24),
    "SEASHR": FactorKind("season_hour", 96),
    "SHRDOW": FactorKind("day_season_hour", 288),
}
