"""Our u*, L and mixing height beside AERMET's, from the observations in its surface files.

python tests/validation/weather_aermet.py
"""

import tempfile
from pathlib import Path

import numpy as np

from pyplume.scenario import Site, Weather
from pyplume.simulation.weather import prepare_weather

SAMPLES = Path(__file__).resolve().parents[3] / "shared/samples/met/aermet"
# Bowline is left out: its old layout has no cloud.
SITES = {
    "Houston, 1996 (ADJ_U*)": ("HOUSTON_ADJU.SFC", 29.967, -95.350, -6),
    "Anchorage, January (ADJ_U*)": ("anchorage-1999-01.sfc", 61.217, -149.833, -9),
    "Denver, January": ("denver-2016-01.sfc", 39.833, -104.658, -7),
    "Lovett, January": ("lovett-1988-01.sfc", 41.3, -74.0, -5),
    "Lovett, March": ("AERMET2.SFC", 41.3, -74.0, -5),
    "Martins Creek, May": ("martins-creek-1992-05.sfc", 40.79, -75.14, -5),
}
OBSERVED = {0: "year", 1: "month", 2: "day", 4: "hour", 12: "roughness", 13: "bowen_ratio"}
OBSERVED |= {14: "albedo", 15: "wind_speed", 16: "wind_direction", 17: "wind_height"}
OBSERVED |= {18: "temperature (K)", 23: "pressure", 24: "cloud_cover"}
COMPARED = ("friction_velocity", "obukhov_length", "mixing_height")


def ours(path, latitude, longitude, offset, table):
    """Return the series from a plain table of the file's observations and surface alone."""
    fields = np.loadtxt(path, skiprows=1, usecols=range(25))
    # The file's albedo follows the sun: noon's is the least of that month and kind of surface.
    _, surface = np.unique(fields[:, [1, 12, 13]], axis=0, return_inverse=True)
    for kind in np.unique(surface):
        fields[surface == kind, 14] = fields[surface == kind, 14].min()
    raw = np.where(fields == -9, -999, fields)[:, list(OBSERVED)]
    np.savetxt(table, raw, "%g", ",", header=",".join(OBSERVED.values()), comments="")
    site = Site(latitude=latitude, longitude=longitude, utc_offset=offset)
    weather = Weather(file=table, mixing_method="heat_budget", longest_gap=0)
    return prepare_weather(weather, site, path), site


def main():
    print("| Site | Hours | Sign of L agrees | u* | L | Mixing height |\n|---|--:|--:|--:|--:|--:|")
    for label, (name, *place) in SITES.items():
        with tempfile.TemporaryDirectory() as folder:
            found, site = ours(SAMPLES / name, *place, Path(folder) / "observed.csv")
        aermet = prepare_weather(Weather(file=SAMPLES / name), site, name)
        usable = ~aermet.missing & ~aermet.calm & ~found.missing
        by_day = aermet.values["obukhov_length"] < 0
        for part, hours in (("day", usable & by_day), ("night", usable & ~by_day)):
            ratios = [found.values[key][hours] / aermet.values[key][hours] for key in COMPARED]
            cells = [f"{np.median(r):.2f} ({100 * np.median(abs(r - 1)):.1f} %)" for r in ratios]
            agree = f"{100 * np.mean(ratios[1] > 0):.0f} %"
            print(f"| {label}, {part} | {hours.sum()} | {agree} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
