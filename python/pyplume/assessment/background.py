"""What is in the air already: constants, or a series of days from a table."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path

import numpy as np

from pyplume.assessment.kept import Array, Run, Times
from pyplume.assessment.wording import Text, say
from pyplume.errors import InputError, suggest
from pyplume.standards import Limit
from pyplume.standards.limits import average_named, species_key
from pyplume.units import split_quantity

File = str | os.PathLike[str]
Backgrounds = File | Mapping[str, float | File]
_LEAST_COVER = 0.75  # of the run's days
_NO_SECTION = "<table>"  # marks the settings in a message
_HIGHEST = 1e12  # µg/m³


@dataclass
class Background:
    """One species' background [µg/m³]."""

    constants: dict[str, float] = field(default_factory=dict)  # by average; "" for all others
    days: Times | None = None  # every day of the run
    daily: Array | None = None

    def applies_to(self, limit: Limit) -> bool:
        """Return whether there is one for a limit."""
        return self.daily is not None or bool(self.constants.keys() & {limit.average, ""})

    def constant(self, limit: Limit) -> float | None:
        """Return the one value for all of a limit's means, or None if it goes by the day."""
        if limit.average in self.constants or self.daily is None:
            return self.constants.get(limit.average, self.constants.get("", 0.0))
        if limit.is_short_term and not limit.is_daily:
            return self.constants.get("", float(self.daily.max()))
        return None

    def highest(self, limit: Limit) -> float:
        """Return the most that is added to any of a limit's means."""
        constant = self.constant(limit)
        return float(np.max(self.daily)) if constant is None else constant  # type: ignore[arg-type]

    def between(self, limit: Limit, first_days: Times, last_days: Times) -> Array:
        """Return the value for each mean, from its first and last day."""
        if (constant := self.constant(limit)) is not None:
            return np.full(len(first_days), constant)
        assert self.days is not None and self.daily is not None
        starts = np.searchsorted(self.days, first_days)
        stops = np.searchsorted(self.days, last_days, side="right")
        return np.array([self.daily[a:b].mean() for a, b in zip(starts, stops, strict=True)])


def read_backgrounds(
    given: Backgrounds | Sequence[Backgrounds] | None,
    run: Run,
    assessed: Mapping[str, str],
    notes: list[Text],
) -> dict[str, Background]:
    """Return the backgrounds by species. `assessed` says under which name each has limits."""
    names = {name: name for name in run.result.species} | dict(assessed)
    by_key = {species_key(name): own for own, name in names.items()}
    by_key |= {species_key(own): own for own in names}
    found: dict[str, Background] = {}
    listed = [] if given is None else given if isinstance(given, list | tuple) else [given]
    for item in listed:
        if isinstance(item, str | os.PathLike):
            _read_days(Path(item), by_key, run, found, notes, assessed)
            continue
        if not isinstance(item, Mapping):
            raise InputError("background", f'got {item!r}, expected a file or {{"SO2": 20}}.')
        for key, value in item.items():
            name, _, average = key.partition(":")
            if (species := by_key.get(species_key(name))) is None:
                raise InputError("background", f'no species "{name}". {suggest(name, names)}')
            if isinstance(value, os.PathLike) or os.path.isfile(str(value)):  # noqa: PTH113
                own = {key: each for key, each in by_key.items() if each == species}
                _read_days(Path(str(value)), own, run, found, notes, assessed, only=species)
                continue
            averages = [limit.average for limit in run.standard.limits_of(names[species])]
            if average and average_named(average) not in averages:
                problem = f'{key}: it has no limit for "{average}". {suggest(average, averages)}'
                raise InputError("background", problem)
            level = _constant(key, value, run, species)
            found.setdefault(species, Background()).constants[average_named(average)] = level
    return found


def micrograms_in(unit: str, run: Run, species: str) -> float:
    """Return a unit in µg/m³, at the standard's reference state. Raises ValueError."""
    mass = float(run.result._file["molar_mass"][run.result.species.index(species)])
    return run.standard.air.micrograms_in(unit, species, None if np.isnan(mass) else mass)


def _constant(key: str, given: object, run: Run, species: str) -> float:
    fix = 'Give a number in µg/m³, one with its unit such as "8 ppb", or a file that exists.'
    try:
        number, unit = (given, "") if isinstance(given, Real) else split_quantity(str(given), "ppb")
    except ValueError:
        raise InputError("background", f'{key}: got "{given}". {fix}') from None
    try:
        level = float(number) * (micrograms_in(unit, run, species) if unit else 1)
    except ValueError as error:
        raise InputError("background", f'{key}: got "{given}", {error}.') from None
    if not 0 <= level <= _HIGHEST:
        raise InputError("background", f"{key}: got {given}, expected 0 to {_HIGHEST:g} µg/m³.")
    return level


def _read_days(
    path: Path,
    by_key: Mapping[str, str],
    run: Run,
    found: dict[str, Background],
    notes: list[Text],
    assessed: Collection[str],
    only: str | None = None,
) -> None:
    """Read the species' columns. That of `only` may have any header if there is no other."""
    from pyplume.tables import Column, TableOptions, read_table

    with _without_settings():
        table = read_table(path, [], TableOptions(_NO_SECTION, daily=True), timed=True)
    times = table.stamps.local(run.result.provenance.get("utc_offset"))
    own = table.stamps.local(None)
    if (own == own.astype("datetime64[D]")).all():  # dates
        days = own.astype("datetime64[D]")
    else:  # hours, stamped at their ends
        days = (times - np.timedelta64(1, "s")).astype("datetime64[D]")
    columns = [(h, by_key[key]) for h in table.others if (key := species_key(h.label)) in by_key]
    if (
        not columns
        and only
        and len(table.others) == 1
        and not _is_pollutant(table.others[0].label, run)
    ):
        columns = [(table.others[0], only)]
    if not columns:
        headers = ", ".join(f'"{header.text}"' for header in table.others[:20]) or "none"
        wanted = " or ".join(dict.fromkeys(by_key.values()))
        raise InputError(path, f"no column for {wanted}; it has {headers}. Head one so.")
    wanted_days = np.unique(run.days)
    place = np.searchsorted(wanted_days, days).clip(max=len(wanted_days) - 1)
    for species in dict.fromkeys(species for _, species in columns if species in assessed):
        sums, counts = np.zeros((2, len(wanted_days)))
        for header in (header for header, each in columns if each == species):
            try:
                unit = header.unit or ""
                unit = unit.lower() if unit.isupper() else unit
                scale = micrograms_in(unit, run, species) if unit else 1
            except ValueError as error:
                raise InputError(path, f'"{header.text}": {error}.') from None
            column = Column(species, unit=header.unit or "", least=0, most=_HIGHEST, gaps=True)
            with _without_settings():
                values = table.numbers(header, column) * scale
            used = ~np.isnan(values) & (wanted_days[place] == days)
            sums += np.bincount(place[used], values[used], len(sums))
            counts += np.bincount(place[used], minlength=len(sums))
            if not header.unit:
                notes.append(say("background_unit", file=path.name, column=header.text))
        known = counts > 0
        if known.mean() < _LEAST_COVER:
            raise InputError(
                path,
                f"{species}: it has {known.sum()} of the run's {len(known)} days "
                f"({wanted_days[0]} to {wanted_days[-1]}); its dates are {days.min()} to "
                f"{days.max()}. Give three quarters of the run's days or more, or a constant.",
            )
        daily = sums / np.maximum(counts, 1)
        daily[~known] = daily[known].mean()
        if not known.all():
            notes.append(say("background_gaps", species=species, days=(~known).sum()))
        background = found.setdefault(species, Background())
        background.days, background.daily = wanted_days, daily


@contextmanager
def _without_settings() -> Iterator[None]:
    """Reword the table reader's faults, whose fixes name settings that only a scenario has."""
    try:
        yield
    except InputError as error:
        fix = "Correct the file: a column of dates as 2021-01-31, and numbers under SO2 (µg/m³)."
        problems = (
            f"{problem[: problem.rfind('. ', 0, at) + 1] or problem} {fix}"
            if (at := problem.find(f"{_NO_SECTION}.")) >= 0
            else problem
            for problem in error.problems
        )
        raise InputError(error.origin, *problems) from None


def _is_pollutant(label: str, run: Run) -> bool:
    return bool(run.standard.limits_of(label)) or species_key(label) in map(
        species_key, run.result.species
    )
