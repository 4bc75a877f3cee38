"""Feeds each block of hours to every averaging time, and puts what they keep into the result."""

import numpy as np
from numpy.typing import NDArray

from pyplume.results.layout import MICROGRAMS_PER_GRAM
from pyplume.results.writer import ResultWriter, Stream
from pyplume.scenario import Average
from pyplume.simulation.averager import Averager, Means, percentile_rank
from pyplume.simulation.periods import (
    HOUR,
    Periods,
    calendar_years,
    periods_of,
    split_by_year,
    whole_run,
)
from pyplume.simulation.sampling_error import relative_error
from pyplume.simulation.study import Study


class Statistics:
    """All statistics of a run."""

    def __init__(self, study: Study, writer: ResultWriter, threads: int) -> None:
        self._study, self._writer, self._threads = study, writer, threads
        self._cells = int(np.prod(study.field_shape))
        self._sampled = writer.sampled
        self._feeds: list[tuple[Averager, list[Stream]]] = []
        self._short_term: list[tuple[str, Average, Periods, Averager]] = []
        local_times = study.weather.local_end_times
        years = calendar_years(local_times)
        year_numbers = (local_times[years.last_hours] - HOUR).astype("datetime64[Y]").astype(int)
        period, annual = writer.period_mean(), writer.annual_means(year_numbers + 1970)
        if len(year_numbers) == 1:  # the two are the same
            long_term = [(years, [period, annual])]
        else:
            long_term = [(whole_run(len(local_times)), [period]), (years, [annual])]
        for periods, streams in long_term:
            self._feeds.append(
                (Averager(periods, self._cells, short_term=False, sampled=self._sampled), streams)
            )
        rule = study.scenario.physics.partial_blocks
        for average in study.scenario.average:
            periods = periods_of(average, local_times, rule)
            self._begin(average.label, average, periods)
            if average.by_year and len(year_numbers) > 1:
                yearly = average.model_copy(update={"fields": False})
                for year, part in split_by_year(periods, average, local_times).items():
                    self._begin(f"{average.label}_{year}", yearly, part)
        self._named = np.array(list(study.placement.named.values()), dtype=np.intp)
        self._series = writer.series(list(study.placement.named)) if self._named.size else None

    @property
    def averagers(self) -> list[Averager]:
        """All that holds what has not been written yet."""
        return [averager for averager, _ in self._feeds]

    @property
    def streams(self) -> list[Stream]:
        """All that is written as the hours go by."""
        streams = [*(stream for _, own in self._feeds for stream in own), self._series]
        return [each for stream in streams if stream for each in (stream, stream.errors) if each]

    def _begin(self, label: str, average: Average, periods: Periods) -> None:
        end_times = self._study.weather.end_times[periods.last_hours]
        depth = max(
            [average.ranks, *(percentile_rank(p, len(end_times)) for p in average.percentiles)]
        )
        levels = self._thresholds(average)
        by_cell = np.repeat(levels / MICROGRAMS_PER_GRAM, self._cells // levels.shape[1], axis=1)
        averager = Averager(
            periods,
            self._cells,
            short_term=True,
            sampled=self._sampled,
            depth=depth,
            thresholds=by_cell,
        )
        kept = average.fields and len(end_times) > 0
        streams = [self._writer.means(label, end_times)] if kept else []
        self._feeds.append((averager, streams))
        self._short_term.append((label, average, periods, averager))

    def _thresholds(self, average: Average) -> NDArray[np.float64]:
        """Return the levels by threshold and species [ug/m3]; NaN where a species has fewer."""
        given = {name.casefold(): levels for name, levels in average.thresholds.items()}
        species = self._study.scenario.species_names
        table = np.full((max(map(len, given.values()), default=0), len(species)), np.nan)
        for column, name in enumerate(species):
            levels = given.get(name.casefold(), ())
            table[: len(levels), column] = levels
        return table

    def add(
        self,
        first_hour: int,
        fields: NDArray[np.float64],
        variances: NDArray[np.float64] | None,
        valid: NDArray[np.bool_],
    ) -> None:
        """Add fields by hour, species, group and receptor [g/m3], with variances if sampled."""
        flags = valid.astype(np.intc)
        for averager, streams in self._feeds:
            means = averager.add(
                first_hour, fields, variances, flags, self._threads, keep=bool(streams)
            )
            for stream in streams if len(means.values) else ():
                stream.append(*self._in_micrograms(means))
        if self._series:
            series, errors = fields[..., self._named], None
            series[~valid] = np.nan
            if variances is not None:
                errors = relative_error(series, variances[..., self._named])
            self._series.append(series * MICROGRAMS_PER_GRAM, errors)

    def finish(self) -> list[str]:
        """Write the ranks, percentiles and exceedances, and return warnings about them."""
        warnings = []
        for label, average, periods, averager in self._short_term:
            means, numbers = averager.ranked(range(1, average.ranks + 1))
            end_times = self._study.weather.end_times[periods.last_hours]
            times = np.append(np.datetime64("NaT", "s"), end_times)[
                np.where(means.values == 0, 0, numbers)
            ]
            highest, errors = self._in_micrograms(means)
            self._writer.highest(label, highest, errors, times.reshape(highest.shape))
            if label == "1h":
                warnings += self._untouched(highest[0])
            counted, above = averager.counts()
            if percents := sorted(set(average.percentiles)):
                means, _ = averager.ranked([percentile_rank(p, counted) for p in percents])
                self._writer.percentiles(label, percents, *self._in_micrograms(means))
            if len(above):
                counts = above.reshape(-1, *self._study.field_shape)
                self._writer.exceedances(label, self._thresholds(average), counts, counted)
        return warnings

    def _untouched(self, maxima: NDArray[np.float32]) -> list[str]:
        return [
            f"No {name} reached any receptor. Check that the receptors lie downwind, that its "
            "rates are above zero, and that the plumes stay below the mixing height."
            for name, field in zip(self._study.scenario.species_names, maxima, strict=True)
            if not field.any()
        ]

    def _in_micrograms(self, means: Means) -> Means:
        values = (means.values * np.float32(MICROGRAMS_PER_GRAM)).reshape(
            -1, *self._study.field_shape
        )
        return Means(values, None if means.errors is None else means.errors.reshape(values.shape))
