"""Each command that follows a run, on a grid of 500 x 500. Each should take under 5 s.

python tests/benchmarks/commands.py [WORD ...]    # only the lines that hold all the words
"""

import shlex
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from processes import PYPLUME, measure

import pyplume
from pyplume.example_files import copy_example

TARGET = 5.0  # s
SIDE = 500  # receptors
HOURS = 7 * 24
COMMANDS = (
    # one a line
    "assess plant.nc --standard gb3095-2012 --background SO2=20 -o tables.xlsx",
    "assess daily.nc --background days.csv --remove old --boundary site.csv -o tables.xlsx",
    "combine plant.nc plant.nc plant.nc -o envelope.nc",
    "combine leak.nc leak.nc leak.nc -o envelope.nc",
    "combine plant.nc plant.nc plant.nc -o sum.nc --weights 0.5,0.3,0.2",
    *(
        f"export plant.nc --species SO2 --statistic max_1h -o layer.{suffix}"
        for suffix in ("tif", "asc", "geojson", "gpkg", "shp", "kmz", "tif --crs EPSG:4490")
    ),
    "interpolate points200.csv -o layer.tif --variance variance.tif --cell-size 20",
    "interpolate points500.csv -o layer.tif --variance variance.tif --cell-size 20",
    "interpolate points500.csv -o layer.tif --method idw --neighbours 12 --cell-size 20",
    "zones plant.nc --species SO2 --rings 500,1km,2km,3km,5km --above 1 -o zones.xlsx",
    "zones plant.nc --species SO2 --polygons districts.csv",
    "plot plant.nc",
    "plot plant.nc -o map.pdf --statistic max_1h --standard gb3095-2012",
    "plot plant.nc -o map.svg --species PM10 --statistic max_24h",
    "plot plant.nc --backdrop image.png",
    "plot plant.nc --backdrop hills.asc",
    "plot plant.nc --kind distance",
    "plot plant.nc --kind series",
    "plot leak.nc --time 5min --classes 5",
    "plot leak.nc -o leak.gif",
)


def run_examples(folder):
    """Write plant.nc, a week of the power plant, and leak.nc, the chloride leak."""
    for example, output, spacing in (("plant", "plant.nc", 20), ("chloride-leak", "leak.nc", 4)):
        scenario = tomllib.loads(copy_example(example, folder).read_text("utf-8"))
        scenario["grid"] |= {"size": (SIDE - 1) * spacing, "spacing": spacing}
        if "file" in scenario["weather"]:
            weather = folder / scenario["weather"]["file"]
            weather.write_text("\n".join(weather.read_text().splitlines()[: HOURS + 1]))
            scenario["weather"]["file"] = str(weather)
        pyplume.run(scenario, output=folder / output).close()


def run_for_assessment(folder):
    """Write daily.nc, a year of the plant's stacks with every daily mean, and what goes with it."""
    scenario = tomllib.loads((folder / "plant.toml").read_text("utf-8"))
    stacks = [
        each | {"emission": {"SO2": each["emission"]["SO2"]}} for each in scenario["source"][:2]
    ]
    scenario |= {
        "standard": "gb3095-2012",
        "source": stacks,
        "group": [{"name": "new", "sources": "boiler"}, {"name": "old", "sources": "auxiliary"}],
        "grid": {"size": (SIDE - 1) * 20, "spacing": 20},
        "average": {"hours": 24, "fields": True},
        "physics": {"plume": "classes"},
    }
    (folder / "year").mkdir()
    copy_example("plant", folder / "year")
    scenario["weather"]["file"] = str(folder / "year" / scenario["weather"]["file"])
    pyplume.run(scenario, output=folder / "daily.nc").close()
    days = np.arange("2021-01-01", "2022-01-01", dtype="datetime64[D]")
    levels = np.random.default_rng(1).gamma(2, 12, len(days))
    rows = (f"{day},{level:.1f}" for day, level in zip(days, levels, strict=True))
    (folder / "days.csv").write_text("\n".join(["date,SO2 (ug/m3)", *rows]))
    (folder / "site.csv").write_text("x,y\n-300,-300\n300,-300\n300,300\n-300,300\n")


def write_backgrounds(folder):
    """Write an image and elevations that cover the plant's grid."""
    from PIL import Image

    waves = np.sin(np.arange(2000) / 90)
    hills = 128 + 100 * np.outer(waves, waves)
    Image.fromarray(hills.astype(np.uint8)).convert("RGB").save(folder / "image.png")
    (folder / "image.pgw").write_text("6\n0\n0\n-6\n-6000\n6000\n")
    header = "ncols 500\nnrows 500\nxllcorner -6000\nyllcorner -6000\ncellsize 24"
    np.savetxt(folder / "hills.asc", hills[::4, ::4], "%.1f", header=header, comments="")


def write_shapes(folder):
    """Write measurements that span the plant's grid, and a hundred districts that cover it."""
    for count in (200, 500):
        x, y = np.random.default_rng(count).uniform(-4550, 4550, (2, count))
        rows = np.column_stack([x, y, 20 + 9 * np.sin(x / 900) * np.cos(y / 700)])
        np.savetxt(folder / f"points{count}.csv", rows, "%.2f", ",", header="x,y,SO2", comments="")
    corners = [
        f"district {i} {j},{1000 * (i + east)},{1000 * (j + north)}"
        for i in range(-5, 5)
        for j in range(-5, 5)
        for east, north in ((0, 0), (1, 0), (1, 1), (0, 1))
    ]
    (folder / "districts.csv").write_text("\n".join(["name,x,y", *corners]))


def main():
    chosen = [line for line in COMMANDS if all(word in line for word in sys.argv[1:])]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_examples(folder)
        write_backgrounds(folder)
        write_shapes(folder)
        if any("daily.nc" in line for line in chosen):
            run_for_assessment(folder)
        print("| pyplume | CPU, s | Wall, s | Peak MB |\n|---|--:|--:|--:|")
        slow = []
        for line in chosen:
            cost = measure([PYPLUME, *shlex.split(line)], folder)
            print(
                f"| `{line}` | {cost.cpu:.2f} | {cost.wall:.2f} | {cost.memory:.0f} |", flush=True
            )
            slow += [line] * (cost.cpu >= TARGET)
    if slow:
        raise SystemExit(f"Over {TARGET:g} s: " + "; ".join(slow))


if __name__ == "__main__":
    main()
