"""An hourly series for people: as a summary, and as a plain table that reads back the same."""

from collections.abc import Iterator

import numpy as np

from pyplume.scenario.weather import CLASS_NAMES
from pyplume.weather.formats.table_columns import KLUG_MANIER_NAMES
from pyplume.weather.observations import HOUR, Floats
from pyplume.weather.period import stamp
from pyplume.weather.series import HourlyWeather

# In the plain table's own units: all SI but °C, tenths of cloud, %, hPa and mm/h.
_COLUMNS = (
    *("wind_speed", "wind_direction", "temperature", "cloud_cover", "stability_class"),
    *("mixing_height", "friction_velocity", "obukhov_length", "convective_velocity", "heat_flux"),
    *("klug_manier_class", "roughness", "wind_height", "relative_humidity", "pressure"),
    *("solar_radiation", "precipitation", "low_cloud", "ceiling_height"),
    *("wind_exponent", "temperature_gradient", "frozen_precipitation", "sigma_v", "sigma_w"),
    *("convective_height", "mechanical_height", "gradient_aloft", "temperature_height"),
    "adjusted_friction",
)


def summary(series: HourlyWeather) -> str:
    """Return the period, completeness, class frequencies and assumptions."""
    times, total, valid = series.local_end_times, len(series.missing), ~series.missing
    zone = "" if series.utc_offset is None else f" (UTC{series.utc_offset:+g})"
    counts = {
        "observed": valid & ~series.filled,
        "filled": series.filled,
        "missing": series.missing,
        "calm": series.calm,
    }
    speed, celsius = (
        series.values["wind_speed"][valid],
        series.values["temperature"][valid] - 273.15,
    )
    lines = [
        f"Format       {series.description}",
        f"Period       {stamp(times[0] - HOUR)} to {stamp(times[-1])}, local standard time{zone}",
        f"Hours        {total}, {valid.mean():.1%} complete",
        *(f"  {name:9}{hours.sum():7}  {hours.mean():6.1%}" for name, hours in counts.items()),
        f"Wind speed   mean {speed.mean():.2f} m/s, highest {speed.max():.1f} m/s",
        f"Temperature  mean {celsius.mean():.1f} °C, {celsius.min():.1f} to {celsius.max():.1f}",
        "",
        "Stability class  Hours   Share  Mean wind, m/s  Mean mixing height, m",
        *_class_rows(series),
    ]
    lines[6] += "  (among the observed and filled)"
    if series.assumptions:
        lines += ["", "Assumptions", *(f"  - {note}" for note in series.assumptions)]
    return "\n".join(lines)


def _class_rows(series: HourlyWeather) -> Iterator[str]:
    values, valid = series.values, ~series.missing
    for index, name in enumerate(CLASS_NAMES):
        hours = valid & (values["stability_class"] == 1 + index / 2)
        row = f"  {name:13}{hours.sum():7}  {hours.sum() / valid.sum():6.1%}"
        if hours.any():
            speed, mixing = (values[key][hours].mean() for key in ("wind_speed", "mixing_height"))
            yield f"{row}{speed:16.1f}{mixing:23.0f}"
        elif len(name) == 1:
            yield row


def table_lines(series: HourlyWeather) -> Iterator[str]:
    """Yield the lines of a CSV file, with one row an hour and empty cells in a missing one."""
    values = series.values | series.extras
    columns = {"time": [stamp(time) for time in series.local_end_times]}
    for name in _COLUMNS:
        if name in values:
            columns[name] = _cells(name, np.where(series.missing, np.nan, values[name]))
    states = [series.missing, series.filled, series.calm]
    columns["hour_status"] = np.select(states, ["missing", "filled", "calm"], "observed").tolist()
    if series.utc_offset is not None:
        columns["utc_offset"] = [f"{series.utc_offset:g}"] * len(series.missing)
    yield ",".join(columns)
    yield from map(",".join, zip(*columns.values(), strict=True))


def _cells(name: str, values: Floats) -> list[str]:
    if name == "stability_class":
        return ["" if np.isnan(v) else CLASS_NAMES[round(2 * v) - 2] for v in values.tolist()]
    if name == "klug_manier_class":
        return ["" if np.isnan(v) else KLUG_MANIER_NAMES[round(v) - 1] for v in values.tolist()]
    if name == "temperature":
        values = np.round(values - 273.15, 8)
    elif name == "pressure":
        values = values / 100
    return [f"{value + 0:.9g}" if value == value else "" for value in values.tolist()]
