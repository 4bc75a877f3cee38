"""Finds a standard by name or path, and checks its file."""

import math
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from pyplume.errors import InputError, suggest
from pyplume.files import locate, read_text
from pyplume.gases import NORMAL_TEMPERATURE, known_molar_mass
from pyplume.standards.limits import (
    HOURLY_AVERAGE,
    LONG_AVERAGES,
    RUNNING_DAYS,
    Limit,
    Standard,
    average_named,
    species_key,
)
from pyplume.units import parse_quantity, split_quantity

_FOLDER = Path(__file__).parent
_KEYS = {field.name for field in fields(Standard)} - {"limits", "grade"}
_KEYS |= {"limit", "grades", "default_grade", "based_on"}
_LIMIT_KEYS = {field.name for field in fields(Limit)} | {"molar_mass"}


def built_in_names() -> list[str]:
    """Return the built-in standards. A name may be followed by a grade: gb3095-2012-I."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_standard(name: str | os.PathLike[str] | Standard, folder: Path = Path()) -> Standard:
    """Return a built-in standard, or that of a TOML file whose path starts from `folder`."""
    if isinstance(name, Standard):
        return name
    name = os.fspath(name)
    if built_in := _built_in(name):
        return built_in
    path = locate(name, folder)
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        names = ", ".join(built_in_names())
        raise InputError(name, f"no such standard or file. Give a TOML file, or one of: {names}.")
    return parse_standard(read_text(path), path)


def is_built_in(name: str) -> bool:
    """Return whether a name is that of a built-in standard."""
    return _built_in(name) is not None


@cache
def _built_in(name: str) -> Standard | None:
    """Match without regard to case, spaces or punctuation; a grade may be in either numerals."""
    wanted = re.sub(r"[\s._/-]|grade", "", name.casefold())
    for stem in reversed(built_in_names()):
        grade = wanted.removeprefix(re.sub("[.-]", "", stem))
        if grade != wanted and re.fullmatch("i{0,3}|[123]", grade):
            path = _FOLDER / f"{stem}.toml"
            grade = "I" * int(grade) if grade.isdigit() else grade.upper()
            return parse_standard(path.read_text("utf-8"), path.stem, grade)
    return None


def parse_standard(text: str, origin: Path | str, grade: str = "") -> Standard:
    """Return the standard in the text of a file."""
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        fix = 'Write key = value, with text and units in quotes: level = "0.5 mg/m3"'
        raise InputError(origin, f"not valid TOML: {error}. {fix}.") from None
    try:
        standard, column = _heading(data, Path(origin).stem, grade)
    except ValueError as error:
        raise InputError(origin, f"{str(error).rstrip('.')}.".replace("?.", "?")) from None
    own, problems = [], []
    for number, row in enumerate(_listed(data.get("limit", [])), 1):
        try:
            own.append(_limit(row, standard, column))
        except ValueError as error:
            problems.append(f"limit {number}, {str(error).rstrip('.')}.".replace("?.", "?"))
    if problems:
        raise InputError(origin, *problems)
    replaced = {(species_key(limit.species), limit.average) for limit in own}
    kept = [
        old for old in standard.limits if (species_key(old.species), old.average) not in replaced
    ]
    if not own and not kept:
        raise InputError(origin, "it has no limits. Add a [[limit]]: species, average and level.")
    return replace(standard, limits=(*kept, *own))


def _heading(data: Mapping[str, Any], stem: str, grade: str) -> tuple[Standard, tuple[int, int]]:
    """Return all but the file's own limits, and the grade's place among how many."""
    _refuse_unknown(data, _KEYS)
    grades = [str(each) for each in _listed(data.get("grades", []))]
    grade = grade or str(data.get("default_grade", grades[0] if grades else ""))
    if grade and grade not in grades:
        raise ValueError(f'it has no grade "{grade}". {suggest(grade, grades)}')
    column = (grades.index(grade), len(grades)) if grade else (0, 1)
    bases = []
    for name in map(str, _listed(data.get("based_on", []))):
        if not (base := _built_in(name)):
            raise ValueError(f'based_on: no standard "{name}". {suggest(name, built_in_names())}')
        bases.append(base)
    own: dict[str, Any] = {
        "title": str(data.get("title", stem)),
        "source": "; ".join(
            filter(None, [str(data.get("source", "")), *(b.source for b in bases)])
        ),
        "grade": grade or None,
        "limits": tuple(limit for base in bases for limit in base.limits),
        "unconfirmed": (
            *map(str, _listed(data.get("unconfirmed", []))),
            *(each for base in bases for each in base.unconfirmed),
        ),
    }
    ranges = {
        "reference_temperature": ("K", NORMAL_TEMPERATURE - 50, NORMAL_TEMPERATURE + 60),
        "reference_pressure": ("Pa", 30_000, 110_000),
        "contribution_annual_percent": ("%", 0, 100),
        "irrelevant_annual_percent": ("%", 0, 100),
    }
    for key in ranges.keys() & data.keys():
        own[key] = _number(key, _of_grade(key, data[key], column), *ranges[key])
    if "running_day" in data:
        if (day := data["running_day"]) not in RUNNING_DAYS:
            raise ValueError(f"running_day: got {day!r}. {suggest(str(day), RUNNING_DAYS)}")
        own["running_day"] = day
    if "contribution_by_highest" in data:
        own["contribution_by_highest"] = _switch("contribution_by_highest", data)
    return replace(bases[0] if bases else Standard("", "", ()), **own), column


def _limit(row: Any, standard: Standard, column: tuple[int, int]) -> Limit:
    if not isinstance(row, Mapping):
        raise ValueError(f"got {row!r}, expected a table with species, average and level")
    _refuse_unknown(row, _LIMIT_KEYS)
    for key in ("species", "average", "level"):
        if key not in row:
            raise ValueError(f"{key}: missing. Each limit has a species, an average and a level")
    species, average = str(row["species"]).strip(), average_named(str(row["average"]))
    hourly = HOURLY_AVERAGE.fullmatch(average)
    if average not in LONG_AVERAGES and not (
        hourly and int(hourly[1]) <= (24 if hourly[3] else 8784)
    ):
        choices = ", ".join(["1h", "24h", "8h_running", "8h_running_daily_max", *LONG_AVERAGES])
        raise ValueError(f'average: got "{row["average"]}", expected one such as {choices}')
    forms = [key for key in ("exceedances", "rank", "percentile") if key in row]
    if len(forms) > 1:
        raise ValueError(f"{' and '.join(forms)} are both given. Keep one")
    if forms and not hourly:
        raise ValueError(f"{forms[0]}: it needs an average in hours, not {average}. Remove it")
    form: dict[str, Any] = {}
    for key, least in {"exceedances": 0, "rank": 1, "years": 1}.items():
        if key in row:
            if type(row[key]) is not int or not least <= row[key] <= 999:
                raise ValueError(
                    f"{key}: got {row[key]!r}, expected a whole number, {least} to 999"
                )
            form[key] = row[key]
    if "percentile" in row:
        form["percentile"] = _number("percentile", row["percentile"], "%", 0, 100)
    level = _of_grade("level", row["level"], column)
    if isinstance(level, str):
        mass = known_molar_mass(species)
        if "molar_mass" in row:
            mass = _number("molar_mass", row["molar_mass"], "g/mol", 1, 2000)
        try:
            number, unit = split_quantity(level, "ug/m3")
            scale = standard.air.micrograms_in(unit, species, mass) if unit else 1
        except ValueError as error:
            why = str(error).replace("a [[species]] table with its name and ", "")
            raise ValueError(f'level: got "{level}", {why}') from None
        level = float(f"{number * scale:.6g}")  # it becomes part of a statistic's name
    level = _number("level", level, "ug/m3", 1e-12, 1e12)
    return Limit(species, average, level, unconfirmed=_switch("unconfirmed", row), **form)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _of_grade(key: str, value: Any, column: tuple[int, int]) -> Any:
    if not isinstance(value, list):
        return value
    if len(value) != column[1]:
        raise ValueError(f"{key}: got {value}, expected one value, or one for each of `grades`")
    return value[column[0]]


def _number(key: str, given: Any, unit: str, least: float, most: float) -> float:
    value = given if type(given) in (int, float) else math.nan
    if isinstance(given, str):
        celsius = re.fullmatch(r"(\d+) degC", given) if unit == "K" else None  # spares pint's start
        try:
            value = NORMAL_TEMPERATURE + int(celsius[1]) if celsius else parse_quantity(given, unit)
        except ValueError as error:
            raise ValueError(f'{key}: got "{given}", {error}') from None
    if not least <= value <= most:
        raise ValueError(f"{key}: got {given!r}, expected {least:g} to {most:g} {unit}")
    return float(value)


def _switch(key: str, table: Mapping[str, Any]) -> bool:
    if not isinstance(value := table.get(key, False), bool):
        raise ValueError(f"{key}: got {value!r}, expected true or false, without quotes")
    return value


def _refuse_unknown(table: Iterable[str], known: set[str]) -> None:
    for key in table:
        if key not in known:
            raise ValueError(f"{key}: unknown key. {suggest(key, sorted(known))}")
