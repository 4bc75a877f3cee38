"""From a scenario with no weather to Pmax, D10% and the grade."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.assessment.report import Report
from pyplume.decks import FORMATS, load_input
from pyplume.errors import InputError
from pyplume.files import read_text
from pyplume.scenario import CoolingTower, Scenario
from pyplume.scenario.toml_file import toml_tables
from pyplume.scenario.validation import build_scenario
from pyplume.screening.conditions import Condition
from pyplume.screening.grades import GUIDELINES, domain_side, farthest_above, grade, hourly_limit
from pyplume.screening.sweep import AIR_KEYS, WorstHours, peak_factor, sweep
from pyplume.screening.tables import as_report
from pyplume.simulation.study import ScenarioLike
from pyplume.standards import Standard, load_standard

_USUAL_STANDARD = "gb3095-2026"
_USUAL_TEMPERATURE, _USUAL_HUMIDITY = 15.0, 70.0  # °C, %


@dataclass(frozen=True)
class ScreenedSource:
    """One species from one source, in the worst weather."""

    source: str
    species: str
    maximum: float  # µg/m³, of an hour
    distance: float  # m, from the source's centre to that maximum
    condition: Condition | None  # that gives it
    limit: float | None  # µg/m³; without one the next three are None too
    percent: float | None
    d10: float | None  # m; None if it never reaches 10 %, inf if it still does on the last ring
    grade: int | None
    distances: NDArray[np.float64]  # m
    values: NDArray[np.float64]  # µg/m³: the highest hour at each of them


@dataclass(frozen=True)
class Screening:
    """What `screen` found. The project's figures are None if no species has a limit."""

    sources: tuple[ScreenedSource, ...]
    standard: Standard
    guideline: int
    pmax: float | None  # %
    d10: float | None  # m: the farthest of all sources
    grade: int | None
    domain_side: float | None  # m
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def report(self, language: str = "en") -> Report:
        """Return it as a table and sentences, in "en" or "zh", to print or to write."""
        return as_report(self, language)


def screen(
    scenario: ScenarioLike,
    standard: str | os.PathLike[str] | None = None,
    *,
    guideline: int = 2018,
    temperatures: Sequence[float] = (),
    nearest: float = 10.0,
    farthest: float = 25_000.0,
    boundary_distance: float = 0.0,
) -> Screening:
    """Find each source's highest hour over all wind speeds and stability classes.

    Parameters
    ----------
    scenario : path, dict or Scenario
        Its weather file, grids and receptors are not used, and a TOML file or dict needs none.
    standard : str or path, optional
        By default the scenario's, or else GB 3095-2026, grade II.
    guideline : 2018 or 2008
        The edition of HJ 2.2 that gives the grade.
    temperatures : sequence of float
        Of the air [°C]; each is swept. By default `weather.temperature`, or else 15.
    nearest, farthest : float
        The range of distances from each source [m].
    boundary_distance : float
        From the sources to the site's edge [m], for the 2008 edition's grade.
    """
    _check_options(guideline, temperatures, nearest, farthest, boundary_distance)
    given, origin = _load(scenario)
    if given.is_accident:
        raise InputError(origin, "a short release has no screening. Use `pyplume run`.")
    if all(source.subtract for source in given.source):
        raise InputError(origin, "every source has subtract = true. Add one that emits.")
    notes = list(_about_sources(given))
    if (named := standard or given.standard) is None:
        notes.append(f"No standard is named, so {_USUAL_STANDARD} is used (standard).")
    limits = load_standard(named or _USUAL_STANDARD)
    if not temperatures and given.weather.temperature is None:
        notes.append(f"The air is taken at {_USUAL_TEMPERATURE:g} °C (weather.temperature).")
    own = given.weather.temperature
    temperatures = temperatures or [_USUAL_TEMPERATURE if own is None else round(own - 273.15, 6)]
    if given.weather.relative_humidity is None:
        air = given.weather.model_copy(update={"relative_humidity": _USUAL_HUMIDITY})
        given = given.model_copy(update={"weather": air})
        if any(isinstance(source, CoolingTower) for source in given.source):
            notes.append(f"Humidity is taken as {_USUAL_HUMIDITY:g} % (weather.relative_humidity).")

    warnings: list[str] = []
    worst = list(sweep(given, (nearest, farthest), list(temperatures), origin, notes, warnings))
    rows = tuple(_judged(each, limits, guideline, boundary_distance) for each in worst)
    notes += _about_limits(rows, limits)
    warnings += _about_reach(rows)
    pmax = max((row.percent for row in rows if row.percent is not None), default=None)
    d10 = max((row.d10 for row in rows if row.d10 is not None), default=None)
    rank = min((row.grade for row in rows if row.grade is not None), default=None)
    side = None if rank is None else domain_side(rank, d10, guideline, farthest)
    messages = tuple(dict.fromkeys(notes)), tuple(dict.fromkeys(warnings))
    return Screening(rows, limits, guideline, pmax, d10, rank, side, *messages)


def _check_options(
    guideline: int,
    temperatures: Sequence[float],
    nearest: float,
    farthest: float,
    boundary_distance: float,
) -> None:
    problems = [
        f"temperature: got {each:g}, expected -90 to 60 °C."
        for each in temperatures
        if not -90 <= each <= 60
    ]
    if guideline not in GUIDELINES:
        problems.append(f"guideline: got {guideline}, expected 2018 or 2008.")
    if not 1 <= nearest < farthest <= 500_000:
        problems.append(
            f"nearest and farthest: got {nearest:g} and {farthest:g}, expected rising distances "
            "from 1 to 500000 m."
        )
    if not boundary_distance >= 0:
        problems.append(f"boundary_distance: got {boundary_distance:g}, expected 0 m or more.")
    if problems:
        raise InputError("screen", *problems)


def _load(given: ScenarioLike) -> tuple[Scenario, str | Path]:
    if isinstance(given, Scenario):
        return given, "scenario"
    if not isinstance(given, str | os.PathLike):
        return build_scenario(_of_sources(given), Path(), "scenario").scenario, "scenario"
    path = Path(given)
    text = read_text(path)
    if not text.strip() or any(deck.recognises(text) for deck in FORMATS):
        return load_input(path).scenario, path
    return build_scenario(_of_sources(toml_tables(text, path)), path.parent, path).scenario, path


def _of_sources(tables: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return the tables less the weather's hours and the receptors, which may be absent."""
    if not isinstance(tables, Mapping):
        return tables
    kept = {key: value for key, value in tables.items() if key not in ("receptor", "windfield")}
    if isinstance(weather := tables.get("weather"), Mapping):
        kept["weather"] = {key: weather[key] for key in AIR_KEYS if key in weather}
    site = tables.get("site", {})
    level = {} if isinstance(site, Mapping) and "elevation" in site else {"elevation": 0}
    if level and isinstance(site, Mapping) and "terrain" not in tables:
        kept["site"] = {**site, **level}
    return kept | {"grid": {"kind": "polar", "distances": [1]}}


def _judged(
    worst: WorstHours, limits: Standard, guideline: int, boundary_distance: float
) -> ScreenedSource:
    top = int(worst.values.argmax())
    maximum, limit, percent, d10, rank = float(worst.values[top]), None, None, None, None
    if found := hourly_limit(limits, worst.species):
        limit = found[0]
        percent = 100 * maximum / limit
        d10 = farthest_above(worst.distances, worst.values, limit / 10)
        rank = grade(percent, d10, guideline, boundary_distance)
    peak = (maximum, float(worst.distances[top]), worst.condition)
    curve = (worst.distances, worst.values)
    return ScreenedSource(worst.source, worst.species, *peak, limit, percent, d10, rank, *curve)


def _about_sources(scenario: Scenario) -> Iterator[str]:
    if scenario.engine != "plume":
        yield f"Screening uses the plume engine, not the scenario's {scenario.engine} engine."
    if scenario.terrain is None:
        yield "The ground is taken as level. A [terrain] table brings in the hills."
    for source in scenario.source:
        if source.subtract:
            yield f'Source "{source.name}" is to be subtracted, and is left out.'
        elif source.hourly:
            yield f'Source "{source.name}" has its rates in the scenario, not its hourly ones.'
        elif (factor := peak_factor(source)) != 1:
            yield f'Source "{source.name}" has its highest factors: {factor:g} times its rates.'


def _about_limits(rows: Sequence[ScreenedSource], limits: Standard) -> Iterator[str]:
    for species in dict.fromkeys(row.species for row in rows):
        if (found := hourly_limit(limits, species)) is None:
            yield f"{limits.name} has no limit for {species}, so it is not graded."
        elif found[1] != "1h":
            yield (
                f"{species} has no hourly limit: {found[0]:g} µg/m³ follows from that for "
                f"{found[1]}, by the multiples of HJ 2.2-2018 (unconfirmed)."
            )


def _about_reach(rows: Sequence[ScreenedSource]) -> Iterator[str]:
    for row in rows:
        if row.condition is None:
            yield f'Nothing from "{row.source}" reaches the ground on the rings. Check its rates.'
        elif row.distance == row.distances[-1] or row.d10 == math.inf:
            yield (
                f'"{row.source}" is at its highest, or above 10 % of a limit, on the last ring at '
                f"{row.distances[-1]:g} m. Raise --farthest."
            )
