"""The setting `standard`, and the statistics that a run must keep for it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator

from pyplume.files import locate
from pyplume.scenario.averages import Average, with_standard_averages
from pyplume.scenario.settings import input_folder
from pyplume.standards import Limit, Standard, load_standard
from pyplume.standards.limits import HOURLY_AVERAGE, species_key, years_in
from pyplume.standards.reader import is_built_in

# Daily means let a daily background be added later. They are kept unasked up to this many values.
_MOST_DAILY_VALUES = 5e7


def _name_or_file(given: Any) -> str | Path:
    if not isinstance(given, str | os.PathLike):
        raise ValueError('expected a name such as "gb3095-2012", or a file, in quotes')
    if isinstance(given, str) and is_built_in(given):
        return given
    try:
        load_standard(given, input_folder.get())
    except ValueError as error:
        raise ValueError(str(error).removeprefix(f"{given}: ")) from None
    return locate(os.fspath(given), input_folder.get())


StandardName = Annotated[str | Path, PlainValidator(_name_or_file)]


def average_for(label: str, standard: Standard) -> Average:
    """Return the average that a limit's is, or is made from. That of a year needs none."""
    if label == "peak_season":
        return average_for("8h_running_daily_max", standard).model_copy(update={"fields": True})
    if not (hourly := HOURLY_AVERAGE.fullmatch(label)):
        return Average(monthly=True, fields=True)
    keys: dict[str, Any] = {"running": bool(hourly[2]), "daily_max": bool(hourly[3])}
    if all(keys.values()):
        keys["running_day"] = standard.running_day
    return Average(hours=int(hourly[1]), **{key: value for key, value in keys.items() if value})


def with_needs_of(
    standard: Standard, given: Sequence[Average], species: Sequence[str], hours: int, cells: int
) -> tuple[Average, ...]:
    """Return the averages, with all added that the standard needs of a run of so many hours."""
    averages = {average.label: average for average in given}
    for name in species:
        limits = standard.limits_of(name)
        if species_key(name) == "nox":  # which is often assessed as NO2
            limits += standard.limits_of("NO2")
        for limit in (limit for limit in limits if limit.average != "year"):
            needed = average_for(limit.average, standard)
            average = averages.get(needed.label, needed)
            update = _needs(limit, average, name, years_in(hours)) if limit.is_short_term else {}
            if "running_day" not in average.model_fields_set and needed.running_day != "ending":
                update["running_day"] = needed.running_day
            small = cells * hours / 24 <= _MOST_DAILY_VALUES
            if needed.fields or (
                limit.is_daily and small and "fields" not in average.model_fields_set
            ):
                update["fields"] = True
            averages[needed.label] = average.model_copy(update=update)
    return with_standard_averages(tuple(averages.values()))


def _needs(limit: Limit, average: Average, species: str, years: float) -> dict[str, Any]:
    key = next((k for k in average.thresholds if k.casefold() == species.casefold()), species)
    levels = tuple(dict.fromkeys([*average.thresholds.get(key, ()), limit.level]))
    percents = () if limit.percentile is None else (limit.percentile,)
    return {
        "ranks": max(average.ranks, limit.rank_in(years)),
        "percentiles": tuple(dict.fromkeys([*average.percentiles, *percents])),
        "thresholds": average.thresholds | {key: levels},
        "by_year": average.by_year or (years > 1 and not limit.is_pooled),
    }
