"""What a figure is about: one statistic of a result, with its words and its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyplume.errors import InputError
from pyplume.maps import labels
from pyplume.maps.classes import number
from pyplume.maps.labels import pick
from pyplume.results.reader import Array, Maximum, Result
from pyplume.standards import Standard

_COMBINED: dict[str | None, tuple[str, str]] = {
    "envelope": ("Envelope of runs", "多情景包络"),
    "weighted sum": ("Weighted sum of runs", "多情景加权和"),
}


class Level(NamedTuple):
    """A limit or a threshold."""

    value: float  # in the figure's unit
    label: str


@dataclass(frozen=True)
class Subject:
    """Get one from `choose_subject`."""

    result: Result
    statistic: str
    species: str
    group: str = "all"
    unit: str | None = None
    language: str = "en"
    standard: Standard | None = None
    own_limits: tuple[float, ...] = ()

    def say(self, english: str, chinese: str) -> str:
        """Return the text in the figure's language."""
        return pick(self.language, english, chinese)

    @cached_property
    def values(self) -> Array:
        """At each receptor."""
        return self.result.values(self.statistic, self.species, group=self.group, unit=self.unit)

    @cached_property
    def maximum(self) -> Maximum | None:
        """None if nothing is above zero, or for times of arrival, whose highest says nothing."""
        found = self.result.maximum(self.statistic, self.species, group=self.group, unit=self.unit)
        return found if found and found.value > 0 and not self.is_arrival else None

    @property
    def is_arrival(self) -> bool:
        """Whether its values are times, the earliest of which are the worst."""
        return self.statistic.startswith("arrival_")

    @property
    def unit_label(self) -> str:
        """Such as "µg/m³"."""
        return labels.unit_label(self.statistic, self.unit, self.language)

    @property
    def title(self) -> str:
        """The species, the statistic and the unit."""
        return labels.title(self.species, self.statistic, self.unit, self.language)

    @property
    def period(self) -> str:
        """The days of the run; empty for an accident or a single hour."""
        result = self.result
        if result.accident or "time" not in result._file or len(result._file["time"]) < 2:
            return ""
        starts = result._file["time"][...][[0, -1]] + 3600 * (self.utc_offset - 1)
        days = np.unique(starts.astype(int).astype("M8[s]").astype("M8[D]")).astype(str)
        return self.say(" to ", " 至 ").join(days)

    @property
    def utc_offset(self) -> float:
        """Of local standard time [h]."""
        return float(self.result.provenance.get("utc_offset", 0))

    def details(self, heights: Array) -> str:
        """Return the line under the title, for receptors at some heights."""
        height = labels.height_label(heights, self.language)
        title = self.result.provenance.get("title", "")
        parts = [
            title if len(title) <= 90 else f"{title[:88]}…",
            self.say(f"Receptors {height}", f"计算点：{height}"),
            "" if self.group == "all" else self.say("Sources: ", "污染源：") + self.group,
            self.say(*_COMBINED.get(self.result.provenance.get("combination"), ("", ""))),
            self.period,
        ]
        return "  ·  ".join(" ".join(part.split()) for part in parts if part)

    @cached_property
    def limits(self) -> list[Level]:
        """The user's own, the standard's, and an accident's thresholds."""
        found = [self._level(value, self.say("Limit", "限值")) for value in self.own_limits]
        if self.statistic.endswith("_relerr"):
            return found
        if self.standard and (limit := self.standard.limit_on(self.species, self.statistic)):
            average = labels.average_label(limit.average, self.language)
            name = self.standard.name
            name = self.say(f"{name}, {average} limit", f"{_in_chinese(name)} {average}平均限值")
            name += self.say(" (unconfirmed)", "（未经核实）") * limit.unconfirmed
            found.append(
                self._level(limit.level * self.result._scale(self.species, self.unit), name)
            )
        if self.result.accident and self.statistic.startswith(("peak", "at_")):
            for threat in self.result.threats(self.species, unit=self.unit):
                name = threat.name.replace(
                    "endpoint_", self.say("Toxic endpoint ", "毒性终点浓度-")
                )
                found.append(self._level(threat.threshold, name))
        return found

    def amount(self, value: float) -> str:
        """Return a value with its unit, if it has one."""
        if labels.is_count(self.statistic) or self.statistic.endswith("_relerr"):
            return number(value)
        return f"{number(value)}\N{NO-BREAK SPACE}{self.unit_label}"

    def _level(self, value: float, name: str) -> Level:
        return Level(value, name + self.say(": ", "：") + self.amount(value))


def choose_subject(
    result: Result,
    statistic: str | None = None,
    species: str | None = None,
    *,
    group: str = "all",
    unit: str | None = None,
    language: str = "en",
    standard: Standard | None = None,
    limits: Sequence[float] = (),
) -> Subject:
    """Return what is named; by default the mean or peak of the first species that is present."""
    pick(language, "", "")
    if not all(0 < limit < math.inf for limit in limits):
        raise InputError("limit", f"got {list(limits)}, expected numbers above zero.")
    if species is None:
        present = (s for s in result.species if (result.values(None, s, group=group) > 0).any())
        species = next(present, result.species[0]) if result.species[1:] else result.species[0]
    species_number, group_number = result._channel(species, group)
    names = list(result._catalogue(species))
    statistic = statistic or ("peak" if result.accident else "period_mean")
    return Subject(
        result,
        names[result._find("statistic", statistic, names)],
        result.species[species_number],
        result.groups[group_number],
        unit,
        language,
        standard,
        tuple(limits),
    )


def _in_chinese(name: str) -> str:
    for grade, numeral in (("III", "三"), ("II", "二"), ("I", "一")):
        name = name.replace(f" grade {grade}", f" {numeral}级")
    return name
