"""A standard and its limits, as plain data."""

import re
import unicodedata
from dataclasses import dataclass

from pyplume.gases import NORMAL_PRESSURE, Air

# Means of a month or more. Any other average is of hours: "1h", "8h_running_daily_max".
LONG_AVERAGES = ("month", "quarter", "3month_running", "peak_season", "year")
HOURLY_AVERAGE = re.compile(r"([1-9]\d{0,3})h(_running)?(_daily_max)?")
RUNNING_DAYS = ("ending", "within", "from_7")  # see the setting average.running_day
_LONGEST_YEAR = 8784 + 48  # h; a year of weather may spill over its ends
_RANKED = re.compile(r"(?:max|high\d+|p[\d.]+)_(.+?)(?:_\d{4})?")
_SYNONYMS = (
    ("SO2", "sulphur dioxide", "sulfur dioxide", "二氧化硫"),
    ("NO2", "nitrogen dioxide", "二氧化氮"),
    ("NOx", "nitrogen oxides", "氮氧化物"),
    ("CO", "carbon monoxide", "一氧化碳"),
    ("O3", "ozone", "臭氧"),
    ("PM10", "可吸入颗粒物"),
    ("PM2.5", "细颗粒物"),
    ("TSP", "总悬浮颗粒物"),
    ("Pb", "lead", "铅"),
    ("BaP", "benzo[a]pyrene", "苯并[a]芘"),
    ("benzene", "C6H6", "BZL", "苯"),
    ("toluene", "C7H8", "甲苯"),
    ("xylene", "C8H10", "二甲苯"),
    ("NH3", "ammonia", "氨", "氨气"),
    ("H2S", "hydrogen sulphide", "hydrogen sulfide", "硫化氢"),
    ("HCl", "hydrogen chloride", "氯化氢"),
    ("Cl2", "chlorine", "氯", "氯气"),
)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name)).casefold() or name


_KEYS = {_letters(name): _letters(names[0]) for names in _SYNONYMS for name in names}


def species_key(name: str) -> str:
    """Return what all spellings of a species share: PM2.5, pm25 and 细颗粒物 give the same."""
    return _KEYS.get(_letters(name), _letters(name))


def average_named(text: str) -> str:
    """Return an average's label from how it was typed, such as "24 h" or "day"."""
    label = text.replace(" ", "").casefold()
    return {"hour": "1h", "day": "24h", "daily": "24h", "annual": "year"}.get(label, label)


def years_in(hours: int) -> float:
    """Return the length of a run in years; 1 for a year or less, wherever it starts."""
    return 1.0 if hours <= _LONGEST_YEAR else hours / 8766


@dataclass(frozen=True)
class Limit:
    """A level, and the statistic of each calendar year that must not be above it."""

    species: str
    average: str
    level: float  # µg/m³
    exceedances: int = 0  # allowed in a year
    rank: int | None = None  # the value that is tested, from the highest down
    percentile: float | None = None
    years: int = 1  # above 1, the years are averaged; otherwise the worst one counts
    unconfirmed: bool = False

    @property
    def is_short_term(self) -> bool:
        """Whether its average is given in hours."""
        return self.average not in LONG_AVERAGES

    @property
    def is_daily(self) -> bool:
        """Whether there is one value a day."""
        return self.average == "24h" or self.average.endswith("_daily_max")

    @property
    def is_pooled(self) -> bool:
        """Whether the exceedances are averaged over the years, so that all are ranked as one."""
        return self.years > 1 and self.exceedances > 0

    def rank_in(self, years: float) -> int:
        """Return the rank that is tested in a run of so many years, unless a percentile is."""
        return self.rank or self.exceedances * (round(years) if self.is_pooled else 1) + 1


@dataclass(frozen=True)
class Standard:
    """Limits with their source. Get one from `load_standard`."""

    title: str
    source: str
    limits: tuple[Limit, ...]
    grade: str | None = None
    reference_temperature: float | None = None  # K, of the air that its gases' levels refer to
    reference_pressure: float = NORMAL_PRESSURE  # Pa
    running_day: str = "ending"  # one of RUNNING_DAYS
    unconfirmed: tuple[str, ...] = ()  # what is so of the whole standard
    contribution_by_highest: bool = False  # sources alone are tested in their highest value
    contribution_annual_percent: float | None = None  # of the limit, that new sources may add
    irrelevant_annual_percent: float | None = None  # of the limit, up to which they do not count

    @property
    def name(self) -> str:
        """The title with the grade."""
        return f"{self.title} grade {self.grade}" if self.grade else self.title

    @property
    def air(self) -> Air:
        """For ppm and ppb: the reference state, or 25 °C if it has none."""
        return Air(self.reference_temperature or 298.15, self.reference_pressure)

    def limits_of(self, species: str) -> tuple[Limit, ...]:
        """Return a species' limits, however it is spelt."""
        key = species_key(species)
        return tuple(limit for limit in self.limits if species_key(limit.species) == key)

    def limit(self, species: str, average: str) -> Limit | None:
        """Return the lowest limit for an average such as "1h", "24h" or "year", if there is one.

        A limit on the daily maxima of an average is also one on that average.
        """
        labels = (average, f"{average}_daily_max")
        found = (limit for limit in self.limits_of(species) if limit.average in labels)
        return min(found, key=lambda limit: limit.level, default=None)

    def limit_on(self, species: str, statistic: str) -> Limit | None:
        """Return the limit that a result's statistic, such as "p98_24h", is read against."""
        statistic = statistic.casefold()
        if re.fullmatch(r"period_mean|annual_mean_\d+", statistic):
            return self.limit(species, "year")
        ranked = _RANKED.fullmatch(statistic)
        return self.limit(species, ranked[1]) if ranked else None
