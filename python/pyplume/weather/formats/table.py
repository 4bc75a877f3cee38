"""Weather in a table with headers: the plain one, station exports and spreadsheets."""

import re
from dataclasses import replace

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.tables import Problems, Table, read_table
from pyplume.tables.numbers import parse_numbers
from pyplume.weather.directions import direction_of
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.formats.table_columns import CALM, COLUMNS, STATUSES
from pyplume.weather.observations import HOUR, QUANTITIES, Floats, Observations, Station, shift

FASTEST_CALM = 1.0  # m/s; a faster wind that is marked calm has only lost its direction
BEIJING = 8.0  # h from UTC
ENOUGH_TO_JUDGE = 48  # records


def recognises(file: WeatherFile) -> bool:
    """Any file that is nothing else is tried as a table, whose errors say what it lacks."""
    return True


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    table = open_table(file, weather)
    if not any(header.text.upper().startswith("WIN_") for header in table.headers.values()):
        return observations_of(table, weather, "table")
    # These are the element codes of the China Meteorological Administration's data service.
    observations = observations_of(table, weather, "China Meteorological Administration")
    if weather.time_zone is None and not table.stamps.utc:
        observations.time_zone = 0
        observations.assumptions.append(
            "The times are UTC, as that service has them (weather.time_zone)."
        )
    if observations.station.utc_offset is None:
        observations.station = replace(observations.station, utc_offset=BEIJING)
    return observations


def open_table(file: WeatherFile, weather: Weather) -> Table:
    options = replace(
        weather.table_options("weather"),
        first_year=weather.first_year,
        units={
            name: "degree" if unit == "points" else unit for name, unit in weather.units.items()
        },
    )
    return read_table(file.path, COLUMNS, options, timed=True)


def observations_of(table: Table, weather: Weather, description: str) -> Observations:
    values = {name: table[name] for name in QUANTITIES if name in table}
    notes = table.notes
    _wind(table, values, weather)
    _cloud(table, values)
    _refuse_fractions(table, values)
    if height := table.headers["wind_speed" if "wind_speed" in table else "u"].height:
        values.setdefault("wind_height", np.full(len(table), height))
    if "obukhov_length" in values:
        values["obukhov_length"][values["obukhov_length"] == 0] = np.nan

    stamps = table.stamps
    steps = np.diff(np.unique(stamps.times)) / HOUR
    step = min(1.0, float(np.median(steps))) if len(steps) else 1.0  # h
    if "precipitation" in values and not re.search("/|h|时", table.units["precipitation"]):
        values["precipitation"] = values["precipitation"] / step
    times = stamps.times + shift(step) if weather.stamps == "start" else stamps.times
    notes.append(f"Each time marks the {weather.stamps} of its step (weather.stamps).")
    zone, offset = (0.0, stamps.offset or None) if stamps.utc else (None, None)
    if not stamps.utc and "utc_offset" in table and not np.isnan(table["utc_offset"][0]):
        zone = offset = float(table["utc_offset"][0])
    elif not stamps.utc and description == "table" and weather.time_zone is None:
        notes.append("Times are local standard time, without summer time (weather.time_zone).")

    status = np.array(table.text("hour_status") if "hour_status" in table else [""])
    prepared = bool(np.isin(status, STATUSES).all())  # by `pyplume weather -o`
    if "mixing_height" in values and not prepared:  # a lid on the ground would give silent zeros
        values["mixing_height"][values["mixing_height"] == 0] = np.nan
    return Observations(
        table.path,
        description,
        times,
        values,
        table.lines,
        time_zone=zone,
        station=Station(*_position(table), utc_offset=offset),
        model_ready=prepared,
        filled=status == "filled" if prepared else None,
        assumptions=notes,
    )


def _position(table: Table) -> tuple[float | None, float | None]:
    """Return the latitude and longitude, if the table has one plain pair of them."""
    if "latitude" not in table or "longitude" not in table:
        return None, None
    north, east = (parse_numbers(list(set(table.text(n))), ",") for n in ("latitude", "longitude"))
    if len(north) == len(east) == 1 and abs(north[0]) <= 90 and -180 <= east[0] <= 360:
        return float(north[0]), float(east[0])
    return None, None


def _wind(table: Table, values: dict[str, Floats], weather: Weather) -> None:
    absent = [name for name in ("wind_speed", "wind_direction") if name not in table]
    if absent and "u" in table and "v" in table:
        values["wind_speed"] = np.sqrt(table["u"] ** 2 + table["v"] ** 2).round(10)
        values["wind_direction"] = direction_of(-table["u"], -table["v"])
        table.notes.append("The wind comes from u (toward the east) and v (toward the north).")
        return
    if absent:
        raise InputError(table.path, *map(table.absent, absent))
    speed, direction = values["wind_speed"], values["wind_direction"]
    if weather.units.get("wind_direction") == "points":
        problems = Problems(table.path, table.lines)
        problems.add(direction > 17, lambda row: f"{direction[row]:g} is not a point from 1 to 17.")
        problems.raise_any()
        direction[:] = np.where((direction < 1) | (direction == 17), CALM, 22.5 * (direction - 1))
    elif "wind_direction" not in weather.units:
        _refuse_codes(table, direction)
    calm = direction == CALM
    speed[calm & ~(speed > FASTEST_CALM)] = 0
    direction[calm] = np.nan


def _refuse_codes(table: Table, direction: Floats) -> None:
    known = direction[direction > 0]
    many = len(known) >= ENOUGH_TO_JUDGE and len(np.unique(known)) >= 8
    if many and known.max() <= 36 and not (known % 1).any():
        raise InputError(
            table.path,
            f"no wind direction is above {known.max():g}, so they may be codes. Set "
            'weather.units.wind_direction to "points" (1 = N to 16 = NNW, 17 = calm), '
            '"10 degree" or "degree".',
        )


def _refuse_fractions(table: Table, values: dict[str, Floats]) -> None:
    for name, unit in (
        ("cloud_cover", "tenths"),
        ("low_cloud", "tenths"),
        ("relative_humidity", "%"),
    ):
        bare = name in table and not table.headers[name].unit and name not in table.options.units
        if bare and table.units[name] == unit and "hour_status" not in table:
            known = values[name][~np.isnan(values[name])]
            if (known % 1).any() and known.max() <= 1:
                fix = f'Set weather.units.{name} to "fraction" or "{unit}".'
                raise InputError(
                    table.path, f"{name} is never above 1, so its unit is unclear. {fix}"
                )


def _cloud(table: Table, values: dict[str, Floats]) -> None:
    """Split cells that hold total and low cloud, as "8/3", or a fraction, as "3/8"."""
    cells = table.text("cloud_cover") if "cloud_cover" in table else []
    pairs = {row: re.findall(r"\d+", cell) for row, cell in enumerate(cells) if "/" in cell}
    pairs = {row: pair for row, pair in pairs.items() if len(pair) == 2}
    if not pairs:
        return
    rows = list(pairs)
    first, second = np.array(list(pairs.values()), float).T
    if (second == 8).all() and (first <= 8).all():
        values["cloud_cover"][rows] = first * 10 / 8
    elif (second == 10).all():
        values["cloud_cover"][rows] = first
    else:
        values["cloud_cover"][rows] = first
        values.setdefault("low_cloud", np.full(len(table), np.nan))[rows] = second
