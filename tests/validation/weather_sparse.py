"""What sparse weather costs: the example plant on thinned copies of its year.

python tests/validation/weather_sparse.py
"""

import tempfile
import tomllib
from pathlib import Path

import numpy as np

import pyplume
from pyplume.scenario import Site, Weather
from pyplume.simulation.weather import prepare_weather

EXAMPLES = Path(__file__).resolve().parents[2] / "data/examples"
YEAR = EXAMPLES / "weather/greensboro.csv"
PLANT = tomllib.loads((EXAMPLES / "plant/plant.toml").read_text(encoding="utf-8"))
NO_CLOUD = {"cloud_cover": "", "ceiling_height": ""}
NO_SKY = NO_CLOUD | {"solar_radiation": ""}
# The hours of the day that are kept, and the columns that are ignored.
CASES = {
    "Every third hour": (range(2, 24, 3), {}),
    "02, 08, 14 and 20 h": (range(2, 24, 6), {}),
    "Hourly, cloud from radiation": (range(24), NO_CLOUD),
    "Hourly, cloud from humidity": (range(24), NO_SKY),
    "02, 08, 14 and 20 h, cloud from humidity": (range(2, 24, 6), NO_SKY),
}


def maxima(weather):
    with pyplume.run(PLANT | {"weather": weather}) as result:
        return np.array(
            [
                np.nanmax(result.values(statistic, species))
                for species in ("SO2", "PM10")
                for statistic in ("period_mean", "max_24h", "max_1h")
            ]
        )


def main():
    header, *rows = YEAR.read_text().splitlines()
    site = Site(**PLANT["site"])
    full, hourly = maxima({"file": YEAR}), prepare_weather(Weather(file=YEAR), site, YEAR)
    print("| Hourly, µg/m³ |", " | ".join(f"{value:.3g}" for value in full), "|")
    for label, (hours, columns) in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "thinned.csv"
            path.write_text("\n".join([header, *(r for r in rows if int(r[11:13]) in hours)]))
            changes = maxima({"file": path, "columns": columns}) / full - 1
            series = prepare_weather(Weather(file=path, columns=columns), site, path)
        same = np.isin(hourly.end_times, series.end_times)
        classes = np.abs(series.values["stability_class"] - hourly.values["stability_class"][same])
        cloud = np.abs(series.extras["cloud_cover"] - hourly.extras["cloud_cover"][same]).mean()
        cells = [f"{100 * change:+.0f} %" for change in changes]
        cells += [f"{100 * np.mean(classes == 0):.0f} %", f"{100 * series.calm.mean():.0f} %"]
        print(f"| {label} | {' | '.join(cells)} | {cloud:.1f} |")


if __name__ == "__main__":
    main()
