"""PRECIP.DAT: hourly precipitation at rain gauges."""

from pathlib import Path

from pyplume.windfield.formats.station_file import read_station_file
from pyplume.windfield.inputs import HourlyRecords


def read(path: Path) -> tuple[HourlyRecords, ...]:
    stations, end_times, table = read_station_file(path, {"precipitation (mm/h)": (0, 500)})
    pairs = zip(stations, table[:, 0], strict=True)
    return tuple(station.records(end_times, {"precipitation": rate}) for station, rate in pairs)
