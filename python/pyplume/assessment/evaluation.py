"""The value that a limit tests, at every receptor, for a sum of sources and a background.

There are three ways to it. One group and a constant: the statistics that the run streamed. A sum
that changes from day to day: all the means, added first and ranked afterwards. Where the result
has neither: an upper bound from the highest values, which can still show that a limit is met.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from pyplume.assessment.background import Background
from pyplume.assessment.kept import Array, Means, Places, Term, Times
from pyplume.results.layout import ERROR_SUFFIX
from pyplume.scenario.standard import average_for
from pyplume.simulation.averager import percentile_rank
from pyplume.simulation.periods import CLOSING, days_of, years_of
from pyplume.standards import Limit

_CELLS_AT_ONCE = 512  # whose means stay in the cache while they are ranked
_NO_TIME = np.datetime64("NaT", "s")
_BISECTIONS = 30


@dataclass
class Tested:
    """Arrays over the receptors; NaN where nothing is known."""

    values: Array  # µg/m³
    times: Times  # of the mean that is tested, or a row for each year if those are averaged
    errors: Array  # one standard deviation [µg/m³]
    counts: Array  # of the means above the limit, in a year
    is_bound: NDArray[np.bool_]  # the true value is not higher
    means_in_year: float = np.nan

    @classmethod
    def unknown(cls, receptors: int, rows: int = 1) -> "Tested":
        """Return one with nothing in it."""
        values, errors, counts = np.full((3, receptors), np.nan)
        times = np.full((rows, receptors), _NO_TIME)
        return cls(values, times, errors, counts, np.zeros(receptors, bool))


@dataclass
class Evaluation:
    """One limit, held against the `own` sources together with `others` and the background."""

    limit: Limit
    own: Sequence[Term]
    others: Sequence[Term] = ()
    background: Background = field(default_factory=Background)

    def __post_init__(self) -> None:
        self.run = self.own[0].run
        self.terms = [*self.own, *self.others]
        # The highest of a sum is not the sum of the highest, which may come at other hours.
        self.of_maxima = self.limit.average.endswith(("_daily_max", "peak_season"))
        self.receptors = len(self.run.result.x)
        self._parts: tuple[Means, NDArray[np.float32]] | None = None
        self._columns = np.arange(self.receptors)  # the receptors that `_parts` covers
        self._own = np.full(self.receptors, np.nan)
        self.tested = self._from_statistics() or self._from_means() or self._bounded()

    def factors(self, places: Sequence[Places]) -> list[float]:
        """Return, for each set of receptors, the factor on the own sources that just complies."""
        with np.errstate(divide="ignore", invalid="ignore"):
            room = self.limit.level - (self.tested.values - self._own)
            linear = np.where(room < 0, 0, np.where(self._own <= 0, np.inf, room / self._own))
        factors = []
        for chosen in places:
            by_means = self._parts and np.isin(chosen, self._columns).all()
            if by_means and self.of_maxima and self.others:
                factors.append(np.nan)
            elif by_means:
                factors.append(self._factor_by_means(np.searchsorted(self._columns, chosen)))
            else:
                factors.append(float(linear[chosen].min()))
        return factors

    def refine(self, places: Places) -> None:
        """Fill in the times and counts at some places; to find them everywhere would be slow."""
        tested = self.tested
        lacks = np.isnan(tested.counts[places]).any() or np.isnat(tested.times[:, places]).any()
        if lacks and not tested.is_bound[places].any() and (parts := self._sums(places)):
            exact = self._rank(parts[0], parts[0].values + parts[1], in_detail=True)
            tested.counts[places], tested.means_in_year = exact.counts, exact.means_in_year
            tested.times[:, places] = exact.times

    def moments(self, places: Places) -> tuple[Limit, Times]:
        """Return the average and times at which the terms add up to the tested values.

        For a daily maximum, that is the mean which was the day's highest.
        """
        limit, times = self.limit, self.tested.times[:, places]
        if not self.of_maxima:
            return limit, times
        moments = np.full_like(times, _NO_TIME)
        base = replace(limit, average=limit.average.removesuffix("_daily_max"))
        if limit.is_daily and (means := self.own[0].means(base.average, places, self.terms)):
            average = average_for(limit.average, self.run.standard)
            counts = np.isin(
                means.ends, self.run.times[self.run.periods(limit.average).roles >= CLOSING]
            )
            same_day = days_of(average, means.ends)[:, None, None] == days_of(average, times)
            values = np.where(same_day & counts[:, None, None], means.values[:, None], -np.inf)
            moments = np.where(np.isnat(times), times, means.ends[values.argmax(axis=0)])
        return base, moments

    def _year_suffixes(self) -> list[str]:
        limit, run = self.limit, self.run
        if limit.is_pooled or not run.full_years:
            return [""]
        # A part of a year can exceed a rank's limit, but has no fair percentile or mean.
        whole = limit.years > 1 or limit.percentile is not None
        return [f"_{year}" for year in (run.full_years if whole else run.calendar_years)]

    def _statistic(self, suffix: str) -> str:
        limit, rank = self.limit, self.limit.rank_in(self.run.years)
        start = "max" if rank == 1 else f"high{rank}"
        start = start if limit.percentile is None else f"p{limit.percentile:.10g}"
        return f"{start}_{self.limit.average}{suffix}"

    def _from_statistics(self) -> Tested | None:
        limit, term, constant = self.limit, self.own[0], self.background.constant(self.limit)
        if len(self.terms) > 1 or constant is None or not limit.is_short_term:
            return None
        suffixes = self._year_suffixes()
        kept = [suffix for suffix in suffixes if term.has(self._statistic(suffix))]
        if all(f"_{year}" in kept for year in self.run.full_years) and kept:
            suffixes = kept  # a stub of a year may have no mean at all
        elif self._statistic("").startswith("max") and limit.years == 1:
            suffixes = [""]  # the highest of all is that of the worst year
        if not all(term.has(self._statistic(suffix)) for suffix in suffixes):
            return None
        years = [self._stored_year(suffix, constant) for suffix in suffixes]
        if np.isnan([year.values for year in years]).all():
            return None
        tested = self._over_years(years)
        self._own = tested.values - constant
        return tested

    def _stored_year(self, suffix: str, constant: float) -> Tested:
        term, name, label = self.own[0], self._statistic(suffix), self.limit.average + suffix
        tested, own = Tested.unknown(self.receptors), term.weight * term.values(name)
        tested.values = own + constant
        if self.limit.percentile is None:
            tested.times[0] = term.times(name)
        if term.has(name + ERROR_SUFFIX):
            tested.errors = own * term.values(name + ERROR_SUFFIX)
        room = (self.limit.level - constant) / term.weight
        if term.has(counts := f"over{room:.10g}_{label}"):
            tested.counts = term.values(counts)
            file, prefix = self.run.result._file, self.run.result._prefixes[0]
            tested.means_in_year = float(file[f"{prefix}exceedances_{label}"].attrs["means"])
            return tested
        # The ranks give the count wherever the last one kept is not above the limit.
        above, rank, name = np.zeros(self.receptors), 1, f"max_{label}"
        while term.has(name) and (higher := term.values(name) > room).any():
            above, rank, name = above + higher, rank + 1, f"high{rank + 1}_{label}"
        tested.counts = np.where(above < rank - 1 + term.has(name), above, np.nan)
        return tested

    def _over_years(self, years: Sequence[Tested]) -> Tested:
        values, errors, counts = (
            np.array([getattr(year, key) for year in years])
            for key in ("values", "errors", "counts")
        )
        times = np.concatenate([year.times for year in years])
        exact, sizes = np.zeros(values.shape[1], bool), [year.means_in_year for year in years]
        if self.limit.years > 1:
            pooled = round(self.run.years) if self.limit.is_pooled else 1
            spread = np.sqrt((errors**2).sum(axis=0)) / len(years)
            means = float(np.mean(sizes)) / pooled
            return Tested(values.mean(0), times, spread, counts.mean(0) / pooled, exact, means)
        worst = np.nan_to_num(values, nan=-np.inf).argmax(axis=0), np.arange(values.shape[1])
        return Tested(
            values[worst], times[worst][None], errors[worst], counts.max(0), exact, max(sizes)
        )

    def _from_means(self) -> Tested | None:
        """Use every receptor's means if they were kept, and else those of the named receptors."""
        named = np.sort(np.fromiter(self.run.result.named_receptors.values(), np.intp))
        is_whole = len(named) == self.receptors
        if not is_whole and (parts := self._sums(None)):
            self._parts = parts
        elif len(named) and (parts := self._sums(named)):
            self._parts, self._columns = parts, named
        else:
            return None
        means, rest = parts
        pieces = [
            self._rank(
                means, means.values[:, block] + (rest if rest.shape[1] == 1 else rest[:, block])
            )
            for start in range(0, len(self._columns), _CELLS_AT_ONCE)
            for block in [slice(start, start + _CELLS_AT_ONCE)]
        ]
        if np.isnan(pieces[0].values).all():
            self._parts = None
            return None
        tested = Tested.unknown(self.receptors, len(pieces[0].times))
        if len(self._columns) < self.receptors:
            bound = self._bounded()
            tested.values, tested.is_bound, tested.counts = (
                bound.values,
                bound.is_bound,
                bound.counts,
            )
            tested.is_bound[self._columns] = False
        for key in ("values", "times", "counts"):
            joined = np.concatenate([getattr(piece, key) for piece in pieces], axis=-1)
            getattr(tested, key)[..., self._columns] = joined
        tested.means_in_year = pieces[0].means_in_year
        return tested

    def _sums(self, places: Places | None) -> tuple[Means, NDArray[np.float32]] | None:
        """Return the own sources' means, and what is added to each of them."""
        sums: list[Means] = []
        for terms in filter(None, (self.own, self.others)):
            whole = self.of_maxima and terms is self.others
            if (means := self._sum(self.terms if whole else terms, places)) is None:
                return None
            if whole:
                means.values[...] -= sums[0].values
            sums.append(means)
        own = sums[0]
        levels = self.background.between(self.limit, own.first_days, own.last_days)
        rest = levels.astype(np.float32)[:, None]
        return own, np.add(sums[1].values, rest, out=sums[1].values) if self.others else rest

    def _sum(self, terms: Sequence[Term], places: Places | None) -> Means | None:
        if self.of_maxima and len(terms) > 1:
            means = terms[0].means(self.limit.average, places, together=terms)
            return means if means and len(means.ends) else None
        total = None
        for term in terms:
            means = term.means(self.limit.average, places)
            if means is None or not len(means.ends):
                return None
            if term.weight != 1:
                means.values[...] *= term.weight
            if total:
                total.values[...] += means.values
            total = total or means
        return total

    def _years(self, means: Means) -> Iterator[slice]:
        suffixes, years = self._year_suffixes(), years_of(means.last_days)
        if suffixes == [""]:
            yield slice(None)
            return
        for suffix in suffixes:
            if len(rows := np.flatnonzero(years == int(suffix[1:]))):
                yield slice(rows[0], rows[-1] + 1)

    def _rank(
        self, means: Means, totals: NDArray[np.float32], *, in_detail: bool = False
    ) -> Tested:
        years = []
        for rows in self._years(means):
            by_cell = totals[rows].T.copy()
            count, percent = by_cell.shape[1], self.limit.percentile
            rank = (
                self.limit.rank_in(self.run.years)
                if percent is None
                else percentile_rank(percent, count)
            )
            year = Tested.unknown(len(by_cell))
            year.means_in_year = count
            if rank <= count:
                by_cell.partition(count - rank, axis=1)
                year.values = by_cell[:, count - rank].astype(float)
            if in_detail:
                year.counts = (totals[rows] > self.limit.level).sum(axis=0) + 0.0
                year.times[0] = means.ends[rows][(totals[rows] == year.values).argmax(axis=0)]
            years.append(year)
        return self._over_years(years)

    def _bounded(self) -> Tested:
        """Add the highest values, and leave out what is taken away."""
        tested, highest = Tested.unknown(self.receptors), f"max_{self.limit.average}"
        # No day's maximum is above the highest mean, and no mean is above the highest hour.
        names = (highest, highest.removesuffix("_daily_max"), "max_1h")
        parts = [
            term.weight * term.values(next(name for name in names if term.has(name)))
            if term.weight > 0
            else np.zeros(self.receptors)
            for term in self.terms
        ]
        self._own = sum(parts[: len(self.own)], np.zeros(self.receptors))
        tested.values = sum(parts, np.full(self.receptors, self.background.highest(self.limit)))
        tested.is_bound[:] = True
        tested.counts[tested.values <= self.limit.level] = 0
        return tested

    def _factor_by_means(self, columns: Places) -> float:
        """Solve at the worst receptor, then among those that still exceed, until none does."""
        assert self._parts is not None
        means, rest = self._parts

        def values(factor: float, chosen: Places) -> Array:
            blocks = np.array_split(chosen, -(-len(chosen) // _CELLS_AT_ONCE))
            totals = (
                factor * means.values[:, b] + (rest if rest.shape[1] == 1 else rest[:, b])
                for b in blocks
            )
            return np.concatenate([self._rank(means, each).values for each in totals])

        def solve(column: Places) -> float:
            if values(0, column)[0] > level:
                return 0.0
            low, high = 0.0, 1.0
            while values(high, column)[0] <= level:
                low, high = high, 16 * high
                if high > 1e12:
                    return np.inf
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (middle, high) if values(middle, column)[0] <= level else (low, middle)
            return low

        level, factor = self.limit.level, np.inf
        peaks = means.values.max(axis=0) if len(columns) > 1 else None
        ceiling = np.broadcast_to(rest.max(axis=0), means.values.shape[1:])
        present = self.tested.values[self._columns]
        found = present[columns]
        while len(columns):
            worst = found.argmax()
            factor = min(factor, solve(columns[[worst]]))
            columns = np.delete(columns, worst)
            if peaks is None or factor == 0:
                break
            trial = min(factor, 1e12)
            columns = columns[trial * peaks[columns] + ceiling[columns] > level]
            if trial >= 1:  # no rank rises by more than the highest mean does
                columns = columns[present[columns] + (trial - 1) * peaks[columns] > level]
            if len(columns):
                found = values(trial, columns)
                columns, found = columns[found > level], found[found > level]
        return factor


def part_at(term: Term, limit: Limit, places: Places, times: Times) -> tuple[Array, Array]:
    """Return a term's part of the values tested at `times`, and its error; NaN if not kept.

    `times` has a column for each place, and its rows are averaged.
    """
    values, errors = np.full((2, *times.shape), np.nan)
    if (means := term.means(limit.average, places)) and len(means.ends):
        rows = np.searchsorted(means.ends, times).clip(max=len(means.ends) - 1)
        found, index = means.ends[rows] == times, (rows, np.arange(len(places)))
        values[found] = means.values[index][found]
        if means.errors is not None:
            errors[found] = means.errors[index][found]
    elif limit.is_short_term and not np.isnat(times).all():  # a rank may have that time
        rank, name = 1, f"max_{limit.average}"
        while term.has(name) and np.isnan(values).any():
            own = term.values(name)[places]
            same = (term.times(name)[places] == times) | ((own == 0) & (rank == 1))
            values = np.where(same, own, values)
            rank, name = rank + 1, f"high{rank + 1}_{limit.average}"
    spread = np.sqrt(((values * errors) ** 2).sum(axis=0)) / len(times)
    return term.weight * values.mean(axis=0), abs(term.weight) * spread
