"""What an assessment found, as plain numbers."""

import math
from dataclasses import dataclass, field
from datetime import datetime

from pyplume.standards import Limit

_ROUNDING = 1e-6  # of values in single precision


@dataclass(frozen=True)
class Finding:
    """One limit at one place. Concentrations are in µg/m³."""

    species: str
    limit: Limit  # in the form that was tested
    is_total: bool  # with the background and other sources; otherwise the contribution alone
    receptor: str | None  # its name; None for the grid's maximum
    x: float
    y: float
    value: float
    time: datetime | None = None  # local; the end of the mean
    period: str = ""  # as a table shows it: an hour's end, a day, months or years
    relerr: float | None = None  # the sampling error of particles: one standard deviation / value
    exceedances: float | None = None  # in a year, at this place
    exceedance_percent: float | None = None  # of the year's means
    area: float | None = None  # m² of the grid that do not comply
    contribution: float | None = None  # these three add up to a total
    other_sources: float | None = None
    background: float | None = None
    group_values: dict[str, float] = field(default_factory=dict)  # each group's own statistic
    shares: dict[str, float] = field(default_factory=dict)  # % of the value, at its time
    factor: float | None = None  # on the sources' emission, up to which the limit is met
    emission: float | None = None  # g/s, of those sources
    is_bound: bool = False  # the result lacks the statistic, which is not above `value`
    is_indicative: bool = False  # the limit is on a year, and the run is shorter

    @property
    def percent(self) -> float:
        """Of the limit."""
        return 100 * self.value / self.limit.level

    @property
    def complies(self) -> bool | None:
        """Whether the value is within the limit; None if only a bound is known, and is not."""
        return True if self.value <= self.limit.level else None if self.is_bound else False

    @property
    def sources_to_limit(self) -> int | None:
        """How many such sources in the same place would reach the limit."""
        return None if self.factor is None else math.ceil(self.factor * (1 - _ROUNDING))

    @property
    def highest_emission(self) -> float | None:
        """That complies [g/s]."""
        return None if None in (self.factor, self.emission) else self.factor * self.emission  # type: ignore[operator]


@dataclass(frozen=True)
class Protection:
    """How far beyond the site's boundary the sources alone exceed a short-term limit."""

    species: str
    limit: Limit
    distance: float  # m
    x: float | None  # of the farthest such receptor
    y: float | None
    reaches_edge: bool  # of the grid, so that the true distance may be greater
    is_bound: bool


@dataclass(frozen=True)
class Criterion:
    """A guideline's test of an annual mean, beside the limits."""

    species: str
    kind: str  # "annual_share", "irrelevance" or "improvement"
    percent: float
    most: float  # %

    @property
    def is_met(self) -> bool:
        """Whether the value is not above the most allowed."""
        return self.percent <= self.most
