"""The ASCII weather file of ISCST3."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.formats.fixed_width import Field, FixedLines, parse_format
from pyplume.weather.formats.isc_extended import add_extended_columns
from pyplume.weather.observations import Floats, Observations, where_valid

_HEADER = re.compile(r"\s*\d+[\s,]+\d{1,4}[\s,]+\d+[\s,]+\d{1,4}[\s,]*(?:[A-Za-z].*)?")
_RECORD = re.compile(r"([ \d]\d){4}[ \d.-]{9}[ \d-]{2,6}\.[ \d]{2,6}[ \d-]{4}\.\d[ \d]{2}[ \d-]+\.")
_FIELDS = (
    "year",
    "month",
    "day",
    "hour",
    "flow vector",
    "wind speed",
    "temperature",
    "class",
    "rural mixing height",
    "urban mixing height",
)
_BASIC = "4I2,2F9.4,F6.1,I2,2F7.1"
# What follows in files made for deposition: u*, L and z0, then rain, or sunshine and leaf area.
_WITH_RAIN = f"({_BASIC},F9.4,F10.1,F8.4,4X,F7.2)"
_WITH_SUN = f"({_BASIC},F9.4,F10.1,F8.4,F8.1)"
_SURFACE = ("friction_velocity", "obukhov_length", "roughness")

Columns = tuple[NDArray[np.integer], Callable[[int], Floats], tuple[str, ...]]


def recognises(file: WeatherFile) -> bool:
    first, second = [*file.head, ""][:2]
    return bool(_RECORD.match(first) or (_HEADER.fullmatch(first) and second[:20].count(".") < 4))


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    if weather.as_calpuff:
        return _read_as_calpuff(file, weather, site)
    layout = (weather.record_format or "").strip()
    if layout or _RECORD.match(file.head[-1 if len(file.head) < 3 else 1]):
        return _read(file, layout, weather, site)
    try:
        return _read(file, "", weather, site)
    except InputError:
        if not all(len(line.replace(",", " ").split()) >= len(_FIELDS) for line in file.head[1:-1]):
            raise
    observations = _read(file, "free", weather, site)
    observations.assumptions.append("The columns are not the standard ones and are read as free.")
    return observations


def _read_as_calpuff(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    lines = FixedLines(file.ascii)
    if not _RECORD.match(lines.line(0)):
        lines.keep(lines.numbers > 1)  # a title, which may be any text
    fields = parse_format(_BASIC)
    _keep_records(file, lines, fields[5])
    columns = lines.numbers, lambda index: lines.read(fields[index]), ()
    observations = _observations(file, columns, weather, site)
    add_extended_columns(observations, lines)
    return observations


def _read(file: WeatherFile, layout: str, weather: Weather, site: Site) -> Observations:
    columns = _free(file) if layout.casefold() == "free" else _fixed(file, layout)
    return _observations(file, columns, weather, site)


def _observations(
    file: WeatherFile, columns: Columns, weather: Weather, site: Site
) -> Observations:
    lines, column, optional = columns
    problems = Problems(file.path, lines)

    def required(index: int) -> Floats:
        values = column(index)
        fix = "Correct it, or set weather.record_format if the file has other columns."
        problems.add(np.isnan(values), lambda _: f"the {_FIELDS[index]} is not a number. {fix}")
        return values

    times = compose_times(
        required(0), required(1), required(2), required(3), problems, weather.first_year
    )
    flow, speed, temperature, stability = map(required, range(4, 8))
    mixing = required(9 if site.urban else 8)
    problems.raise_any()
    calm = speed == 0
    if weather.as_calpuff:
        flow[(flow < 0) & (flow >= -360)] += 360
    for values, absent in (
        (speed, (speed < 0) | (speed >= 90)),
        (flow, (flow < 0) | (flow > 360)),
        (temperature, (temperature <= 0) | (temperature > 900)),
        (stability, (stability == 0) | (stability == 9)),
        (mixing, (mixing <= -90) | (mixing > 90_000)),
    ):
        values[absent] = np.nan
        speed[absent & ~calm] = np.nan
    stability[stability == 7] = 6
    flow += np.where(flow > 180, -180, 180)
    found = {
        "wind_speed": speed,
        "wind_direction": flow,
        "temperature": temperature,
        "stability_class": stability,
        "mixing_height": mixing,
    }
    for index, name in enumerate(optional, start=len(_FIELDS)):
        values = column(index)
        if name == "obukhov_length":
            found[name] = where_valid(values, (values != 0) & (values > -99990))
        else:
            found[name] = where_valid(values, values > 0 if name in _SURFACE else values >= 0)
    return Observations(file.path, "ISC", times, found, lines, model_ready=True)


def _fixed(file: WeatherFile, layout: str) -> Columns:
    lines = FixedLines(file.ascii)
    optional: tuple[str, ...] = ()
    if not layout:
        sample = file.head[-1 if len(file.head) < 3 else 1].rstrip()
        layout = _WITH_SUN if sample[81:82] == "." else _WITH_RAIN
        if sample[48:75].count(".") == 3:
            optional = (*_SURFACE, "solar_radiation" if layout is _WITH_SUN else "precipitation")
    try:
        fields = parse_format(layout)
        if len(fields) < len(_FIELDS):
            raise ValueError(f"it has {len(fields)} fields, not {len(_FIELDS)}")
    except ValueError as error:
        fix = f'Write it like "({_BASIC})", or "free".'
        raise InputError(file.path, f'weather.record_format "{layout}": {error}. {fix}') from None
    _keep_records(file, lines, fields[5])
    return lines.numbers, lambda index: lines.read(fields[index]), optional


def _keep_records(file: WeatherFile, lines: FixedLines, speed: Field) -> None:
    # Only a line that lacks a point where most have one can be a header, so few are looked at.
    records = np.zeros(len(lines.numbers), bool)
    for position in range(speed.start, speed.start + speed.width):
        records |= lines.characters(position) == ord(".")
    for row in np.flatnonzero(~records).tolist():
        text = lines.line(row)
        records[row] = bool(text.strip()) and not _HEADER.fullmatch(text)
    lines.keep(records)
    if not records.any():
        raise InputError(file.path, "holds no records. Check that the file is complete.")


def _free(file: WeatherFile) -> Columns:
    rows = [
        (number, line.replace(",", " ").split())
        for number, line in file.numbered_lines()
        if not _HEADER.fullmatch(line)
    ]
    lines, table = file.numbers(rows, len(_FIELDS), len(_FIELDS))
    return lines, table.__getitem__, ()
