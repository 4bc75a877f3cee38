"""What a result holds of one species and group of sources, in local time."""

import math
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.results.layout import ERROR_SUFFIX, HOUR_STATUSES
from pyplume.results.netcdf import to_times
from pyplume.results.reader import Result
from pyplume.scenario.standard import average_for
from pyplume.simulation.averager import Averager
from pyplume.simulation.periods import HOUR, Periods, days_of, periods_of, years_of
from pyplume.standards import Standard
from pyplume.standards.limits import LONG_AVERAGES, years_in

Array = NDArray[np.float64]
Times = NDArray[np.datetime64]
Places = NDArray[np.intp]
_FULL_YEAR = 0.75 * 8760  # h, the least that stands for a year
_NOT_PLAIN = ("factors", "hourly", "subtract")
_MONTHS = {"month": 1, "quarter": 3, "3month_running": 3, "peak_season": 6}


class Means(NamedTuple):
    """All means of an average, by time and receptor [µg/m³]."""

    first_days: Times
    last_days: Times
    ends: Times
    values: NDArray[np.float32]
    errors: NDArray[np.float32] | None  # relative; read only for chosen receptors


class Run:
    """A result's calendar and scenario."""

    def __init__(self, result: Result, standard: Standard) -> None:
        self.result, self.standard = result, standard
        self._offset = np.timedelta64(round(3600 * result.provenance.get("utc_offset", 0)), "s")
        self.times = self.read_times("time")
        self.valid = result._file["hour_status"][...] == HOUR_STATUSES.index("valid")
        self.days = (self.times - HOUR).astype("datetime64[D]")
        self.years = years_in(len(self.times))
        self.is_short = len(self.times) < _FULL_YEAR
        numbers, hours = np.unique(years_of(self.days), return_counts=True)
        # Without a full calendar year, the run as a whole stands for one.
        self.full_years: list[int] = numbers[hours >= _FULL_YEAR].tolist() if self.years > 1 else []
        self.calendar_years: list[int] = numbers.tolist() if self.full_years else []

    def read_times(self, axis: str) -> Times:
        """Return one of the file's axes of time."""
        return self.local(to_times(self.result._file[axis][...]))

    def local(self, times: Times) -> Times:
        """Return UTC as local standard time."""
        return times + self._offset

    @cached_property
    def scenario(self) -> dict[str, Any]:
        """As it was run."""
        return tomllib.loads(self.result.provenance["scenario"])

    def listed(self, key: str) -> list[dict[str, Any]]:
        """Return the scenario's tables of one kind."""
        tables = self.scenario.get(key, [])
        return tables if isinstance(tables, list) else [tables]

    def periods(self, label: str) -> Periods:
        """Return the calendar of the average that a limit's is, or is made from."""
        rule = self.scenario["physics"].get("partial_blocks", "")
        return periods_of(average_for(label, self.standard), self.times, rule)

    def suits(self, statistic: str) -> bool:
        """Return whether the run gave running means to the same days as the standard does."""
        if not (found := re.search(r"_(\d+)h_running_daily_max", statistic)):
            return True
        return all(
            table["running_day"] == self.standard.running_day
            for table in self.listed("average")
            if table.get("hours") == int(found[1]) and table["running"] and table["daily_max"]
        )

    def members(self, group: str) -> frozenset[str]:
        """Return the names of a group's sources, in lower case."""
        for table in self.listed("group"):
            if table["name"].casefold() == group.casefold():
                return frozenset(name.casefold() for name in table["sources"])
        return frozenset(source["name"].casefold() for source in self.listed("source"))

    def negative(self, group: str) -> frozenset[str]:
        """Return those of a group's sources that the run counted as negative."""
        marked = (source["name"] for source in self.listed("source") if source.get("subtract"))
        return self.members(group) & frozenset(name.casefold() for name in marked)

    @property
    def is_weighted_sum(self) -> bool:
        """Whether `combine` added it up from runs, so that it has means but no maxima."""
        return self.result.provenance.get("combination") == "weighted sum"

    def emission(self, members: frozenset[str], species: str) -> float | None:
        """Return these sources' rate [g/s], if it is one steady number."""
        if "combination" in self.result.provenance:  # its scenario is only the first run's
            return None
        total = 0.0
        for source in self.listed("source"):
            if source["name"].casefold() in members:
                if "emission" not in source or any(map(source.get, _NOT_PLAIN)):
                    return None
                rates = source["emission"].items()
                total += sum(rate for name, rate in rates if name.casefold() == species.casefold())
        return total or None


@dataclass
class Term:
    """One part of a sum of concentrations."""

    run: Run
    species: str
    group: str
    weight: float = 1.0  # negative for sources that are taken away
    is_removed: bool = False  # from the background

    def has(self, statistic: str) -> bool:
        """Return whether the result has a statistic, its errors included."""
        return statistic in self.run.result._catalogue(self.species) and self.run.suits(statistic)

    def values(self, statistic: str) -> Array:
        """Return a statistic at every receptor, without the weight."""
        return self.run.result.values(statistic, self.species, group=self.group)

    def times(self, statistic: str) -> Times:
        """Return when a rank came at every receptor."""
        return self.run.local(self.run.result.times(statistic, self.species, group=self.group))

    def means(
        self, label: str, places: Places | None = None, together: Sequence["Term"] = ()
    ) -> Means | None:
        """Return every mean at all receptors or at some, or None if they were not kept.

        With `together`, return those of these terms' weighted sum, which is made hour by hour.
        """
        if label == "year":
            return self._annual(places)
        average = average_for(label, self.run.standard)
        found = self._from_series(label, places, together) if places is not None else None
        if (
            found is None
            and not together
            and f"time_{average.label}" in self.run.result._file
            and self.run.suits(f"mean_{average.label}")
        ):
            variable = f"mean_{average.label}"
            errors = None if places is None else self._read(variable + ERROR_SUFFIX, places)
            found = (
                self.run.read_times(f"time_{average.label}"),
                self._read(variable, places),
                errors,
            )
        if found is None or found[1] is None:
            return None
        ends, values, errors = found
        last = days_of(average, ends)
        means = Means(last, last, ends, values, errors)
        if not (known := ~np.isnan(values[:, 0])).all():
            means = Means(*(None if part is None else part[known] for part in means))  # type: ignore[arg-type]
        return self._of_months(label, means) if label in LONG_AVERAGES else means

    def _annual(self, places: Places | None) -> Means:
        run, chosen = self.run, slice(None) if places is None else places
        names = [f"annual_mean_{year}" for year in run.full_years] or ["period_mean"]
        spans = [run.days[years_of(run.days) == year] for year in run.full_years] or [run.days]
        first, last = (np.array([span[end] for span in spans]) for end in (0, -1))
        values, errors = (
            np.array([self.values(name + suffix)[chosen] for name in names], dtype=np.float32)
            for suffix in ("", ERROR_SUFFIX * self.has(names[0] + ERROR_SUFFIX))
        )
        ends = (last + 1).astype("datetime64[s]")
        return Means(
            first, last, ends, values, errors if self.has(names[0] + ERROR_SUFFIX) else None
        )

    def _of_months(self, label: str, means: Means) -> Means:
        """Combine months, or for a peak season days, into the means of a long average."""
        months, length = means.last_days.astype("datetime64[M]"), _MONTHS[label]
        present = np.unique(months)
        starts = present[present.astype(int) % 3 == 0] if label == "quarter" else present
        starts = starts[np.isin(starts[:, None] + np.arange(length), present).all(axis=1)]
        inside = (months >= starts[:, None]) & (months < starts[:, None] + length)
        if label == "quarter":  # a mean of hours; the others are means of monthly means
            computed = self.run.days[self.run.valid].astype("datetime64[M]")
            weights = inside * (computed == months[:, None]).sum(axis=1)
        else:
            weights = inside / (months == months[:, None]).sum(axis=1)
        weights = (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
        values, errors = weights @ means.values, None
        if means.errors is not None:
            spread = np.sqrt(weights**2 @ (means.values * means.errors) ** 2)
            errors = np.divide(spread, values, out=np.zeros_like(values), where=values != 0)
        first, following = ((starts + n).astype("datetime64[D]") for n in (0, length))
        return Means(first, following - 1, following.astype("datetime64[s]"), values, errors)

    def _read(self, variable: str, places: Places | None) -> NDArray[np.float32] | None:
        result = self.run.result
        if result._prefixes[0] + variable not in result._file:
            return None
        channel, start = result._channel(self.species, self.group), 0
        count = len(result._file[result._prefixes[0] + variable])
        values = np.empty((count, len(result.x if places is None else places)), np.float32)
        for prefix in result._prefixes:
            stored = result._file[prefix + variable]
            shape, stop = stored.shape[3:], start + math.prod(stored.shape[3:])
            if places is None:  # straight into place, since a year of days can take gigabytes
                for time, row in enumerate(values):
                    stored.read_direct(row[start:stop].reshape(shape), (time, *channel))
            else:
                for column in np.flatnonzero((places >= start) & (places < stop)):
                    cell = np.unravel_index(places[column] - start, shape)
                    values[:, column] = stored[(slice(None), *channel, *cell)]
            start = stop
        return values

    def _hours(self, name: str, places: Places) -> Array | None:
        """Return a series by hour and place, if all the places are named."""
        result = self.run.result
        columns = {place: i for i, place in enumerate(result.named_receptors.values())}
        if name not in result._file or not columns.keys() >= set(places.tolist()):
            return None
        series = result._file[name][(slice(None), *result._channel(self.species, self.group))]
        chosen = [columns[place] for place in places.tolist()]
        return np.ascontiguousarray(np.nan_to_num(series[:, chosen]), float)

    def _from_series(
        self, label: str, places: Places, together: Sequence["Term"]
    ) -> tuple[Times, Any, Any] | None:
        """Average the named receptors' hours, just as the run does."""
        run, parts = self.run, [term._hours("series", places) for term in together or [self]]
        if any(part is None for part in parts):
            return None
        hours = np.tensordot([term.weight for term in together] or [1.0], np.array(parts), 1)
        errors = None if together else self._hours("series" + ERROR_SUFFIX, places)
        variances, periods = None if errors is None else (hours * errors) ** 2, run.periods(label)
        if not len(periods.last_hours):
            return run.times[:0], np.empty((0, len(places)), np.float32), None
        averager = Averager(periods, len(places), short_term=True, sampled=errors is not None)
        means = averager.add(0, hours, variances, run.valid.astype(np.intc), 1, keep=True)
        return run.times[periods.last_hours], *means

    def count_of_means(self, label: str) -> int:
        """Return how many means of an average the run is long enough for."""
        if label == "year":
            return 1
        count = len(self.run.periods(label).last_hours)
        return count // {"quarter": 3, "3month_running": 3, "peak_season": 181}.get(label, 1)
