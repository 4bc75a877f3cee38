"""NOAA's Integrated Surface Database in full: fixed-width records, or their CSV form. In UTC."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.formats.noaa_sky import tenths
from pyplume.weather.observations import Floats, Observations, Station, where_valid
from pyplume.weather.resampling import LATE_REPORT

_RECORD = re.compile(
    r"\d{4}.{11}(?P<time>\d{12}).(?P<latitude>[-+]\d{5})(?P<longitude>[-+]\d{6})(?P<kind>.{5})"
    r"(?P<elevation>[-+]\d{4}).{9}(?P<direction>\d{3}.)(?P<calm>.)(?P<speed>\d{4}.)"
    r"(?P<ceiling>\d{5}.).{11}(?P<temperature>[-+]\d{4}.)(?P<dew_point>[-+]\d{4}.)"
    r"(?P<sea_level>\d{5}.)(?P<more>.*?)(?:REM.*|EQD.*)?"
)
_MEASURED = ("direction", "speed", "ceiling", "temperature", "dew_point", "sea_level")
_SKY = re.compile(r"GF1(\d\d)\d\d(.)(\d\d)(.)(\d\d)")
_LAYER = re.compile(r"GA[1-6](\d\d.)[-+]\d{5}")
_PRESSURE = re.compile(r"MA1\d{5}.(\d{5}.)")
_HOURLY_RAIN = re.compile(r"AA[1-4]01(\d{4}).(.)")
_DOUBTED = "2367"  # the quality codes for suspect and erroneous
_CSV_MANDATORY = ("WND", "CIG", "VIS", "TMP", "DEW", "SLP")


def _is_csv(file: WeatherFile) -> bool:
    return set(_CSV_MANDATORY) <= set(file.head[0].replace('"', "").split(","))


def recognises(file: WeatherFile) -> bool:
    return bool(_RECORD.fullmatch(file.head[0])) or _is_csv(file)


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    numbered = _from_csv(file) if _is_csv(file) else file.numbered_lines()
    parsed = [(number, _RECORD.fullmatch(line)) for number, line in numbered]
    problems = Problems(file.path, np.array([number for number, _ in parsed]))
    damaged = np.array([record is None for _, record in parsed], bool)
    problems.add(damaged, lambda _: "is not an ISD record. Restore the line, or delete it.")
    problems.raise_any()
    # Summaries of the day and of the month are not observations.
    reports = {n: record for n, record in parsed if record and record["kind"][:2] != "SO"}
    if not reports:
        raise InputError(file.path, "holds no hourly reports. Check that the file is complete.")

    lines, stamp = np.array(list(reports)), np.array([int(r["time"]) for r in reports.values()])
    year, month, day = stamp // 1e8, stamp // 1e6 % 100, stamp // 1e4 % 100
    hour = stamp // 100 % 100 + stamp % 100 / 60
    seconds = compose_times(year, month, day, hour, Problems(file.path, lines)).astype(np.int64)
    table = np.array([_measurements(report) for report in reports.values()]).T
    # An hour may have several reports: the fullest counts, and of those the nearest to its end.
    ends = -(-(seconds - LATE_REPORT) // 3600) * 3600
    order = np.lexsort((np.abs(seconds - ends), np.isnan(table[[0, 1, 3]]).sum(axis=0), ends))
    kept = order[np.unique(ends[order], return_index=True)[1]]
    first = next(iter(reports.values()))
    north, east, elevation = (int(first[key]) for key in ("latitude", "longitude", "elevation"))
    placed = abs(north) <= 90_000 and abs(east) <= 180_000
    return Observations(
        file.path,
        "NOAA ISD",
        ends[kept].astype("datetime64[s]"),
        _in_units(table[:, kept]),
        lines[kept],
        time_zone=0,
        station=Station(
            north / 1000 if placed else None,
            east / 1000 if placed else None,
            None if elevation == 9999 else elevation,
        ),
        assumptions=["Of several reports in an hour, the fullest counts."]
        * (len(kept) < len(lines)),
    )


def _value(field: str | None) -> float:
    """Return a number that is followed by its quality code; all nines mean missing."""
    if not field or field[-1] in _DOUBTED or not field[:-1].strip("+9"):
        return np.nan
    return int(field[:-1])


def _measurements(report: re.Match[str]) -> list[float]:
    direction, speed, *others = (_value(report[name]) for name in _MEASURED)
    total = low = np.nan
    if sky := _SKY.search(report["more"]):
        total = _value(sky[1] + sky[2])
        # Where there is no low cloud (genus 00), that field holds the middle cloud instead.
        low = 0 if sky[5] == "00" or total == 0 else _value(sky[3] + sky[4])
    if np.isnan(total):
        layers = [cover for cover in map(_value, _LAYER.findall(report["more"])) if cover < 10]
        total = max(layers, default=np.nan)
    pressure, rain = _PRESSURE.search(report["more"]), _HOURLY_RAIN.search(report["more"])
    extra = _value(pressure[1] if pressure else None), _value(rain[1] + rain[2] if rain else None)
    return [direction, 0 if report["calm"] == "C" else speed, *others, total, low, *extra]


def _in_units(table: Floats) -> dict[str, Floats]:
    direction, speed, ceiling, celsius, dew, sea_level, total, low, pressure, rain = table
    return {
        "wind_speed": speed / 10,
        "wind_direction": where_valid(direction, speed != 0),
        "ceiling_height": ceiling,
        "temperature": celsius / 10 + 273.15,
        "dew_point": dew / 10 + 273.15,
        "sea_level_pressure": sea_level * 10,
        "cloud_cover": tenths(total),
        "low_cloud": np.minimum(tenths(low), tenths(total)),
        "pressure": pressure * 10,
        "precipitation": rain / 10,
    }


def _from_csv(file: WeatherFile) -> Iterator[tuple[int, str]]:
    """Yield the rows of the CSV form as the fixed-width records that they were made from."""
    (_, header), *rows = file.numbered_lines()
    names = next(csv.reader([header]))
    for number, line in rows:
        try:
            row = dict(zip(names, next(csv.reader([line])), strict=False))
            north, east = (round(1000 * float(row[key])) for key in ("LATITUDE", "LONGITUDE"))
            place = f"{north:+06}{east:+07}{row['REPORT_TYPE']:5}"
            place += f"{round(float(row['ELEVATION'] or 9999)):+05}"
            groups = [row[name] for name in _CSV_MANDATORY]
            groups += [name + row[name] for name in row if len(name) == 3 and name[2].isdigit()]
            time = re.sub(r"\D", "", row["DATE"])[:12]
            yield number, f"{0:015}{time}0{place}{0:09}{''.join(groups).replace(',', '')}"
        except (KeyError, ValueError, OverflowError, csv.Error):
            yield number, ""
