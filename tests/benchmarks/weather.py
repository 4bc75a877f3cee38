"""CPU time and memory to read and process one and ten years of weather, after start-up.

python tests/benchmarks/weather.py
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from pyplume.scenario import Site, Weather
from pyplume.simulation.weather import prepare_weather

YEAR = Path(__file__).resolve().parents[2] / "data/examples/weather/greensboro.csv"
SITE = Site(latitude=36.1, longitude=-79.95, utc_offset=-5)
REPEATS = 5


def write_years(folder, years):
    """Return the example year, repeated, as a plain table and as an ISC file."""
    header, *rows = YEAR.read_text().splitlines()
    starts = np.datetime64("2001-01-01T00:00") + np.arange(years * 8760) * np.timedelta64(1, "h")
    table, isc = [header], [" 13723     01  13723     01"]
    for start, row in zip(starts, rows * years, strict=True):
        table.append(f"{start + 60}{row[16:]}")
        speed, direction, celsius = map(float, row.split(",")[1:4])
        date = start.item()
        isc.append(
            f"{date.year % 100:2}{date.month:2}{date.day:2}{date.hour + 1:2}"
            f"{direction:9.4f}{speed:9.4f}{celsius + 273.15:6.1f} 4  800.0  800.0"
        )
    for name, lines in (("CSV", table), ("ISC", isc)):
        (folder / name).write_text("\n".join(lines))
        yield name, folder / name


def cost(path):
    """Return the least CPU time in seconds, and the peak of what is allocated in MB."""
    weather, times = Weather(file=path), []
    for _ in range(REPEATS):
        start = time.process_time()
        prepare_weather(weather, SITE, path)
        times.append(time.process_time() - start)
    tracemalloc.start()
    prepare_weather(weather, SITE, path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak / 1e6


def main():
    print("| File | Years | CPU, s | Peak, MB |\n|---|--:|--:|--:|")
    for years in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            for name, path in write_years(Path(folder), years):
                seconds, megabytes = cost(path)
                print(f"| {name} | {years} | {seconds:.3f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
