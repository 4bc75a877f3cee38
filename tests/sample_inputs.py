"""One small, valid study for every kind of file that pyplume parses itself."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl

import calmet_files as calmet
from made_up_winds import write_winds
from terrain_files import ascii_grid

CASES = Path(__file__).parent / "conformance/cases"


@dataclass(frozen=True)
class Sample:
    main: str  # the scenario or deck
    files: tuple[str, ...]  # those that this sample is about


SOURCE = """
[[source]]
name = "A"
height = 30
diameter = 1
exit_velocity = 9
exit_temperature = 400
emission = { SO2 = 2 }
"""
POINT = "\n[[receptor]]\nx = 500\ny = 20\n"
SITE = "[site]\nlatitude = 39.1\nlongitude = 117.2\nutc_offset = 8\n"
STEADY = """
[weather]
start = 2024-01-01T00:00:00
hours = 2
wind_speed = 5
wind_direction = 270
temperature = "17 degC"
stability_class = "D"
mixing_height = 800
"""
EVERYTHING = f"""format = 1
title = "Many tables"
standard = "gb3095-2012"
{SITE}roughness = 0.3
{STEADY}{SOURCE}building = {{ height = 20, width = 30 }}
factors = {{ constant = 2 }}
[[source]]
name = "yard"
kind = "area"
height = 3
size = [120, 80]
angle = 25
emission = {{ SO2 = "4 kg/h" }}
[[source]]
name = "road"
kind = "line"
height = 1
width = 6
vertices = [[-200, -300], [100, -100]]
emission = {{ NO2 = 2 }}
[[group]]
name = "low"
sources = ["yard", "road"]
[[grid]]
size = "1 km"
spacing = 500
[[grid]]
kind = "polar"
distances = [100, 300]
directions = 4
[[average]]
hours = 1
ranks = 2
percentiles = [98]
thresholds = {{ SO2 = [350] }}
{POINT}name = "school"
"""
TABLE = """time,wind_speed (m/s),wind_direction,temperature (°C),cloud_cover,precipitation
2024-01-01 01:00,3.5,270,12.5,3,0
2024-01-01 02:00,0,0,11,8,0.4
2024-01-01 03:00,2,WSW,,10,1
2024-01-01 04:00,6.1,255,9,0,0
"""
_ISD = (
    "010054527099999202101010{}004+39100+117167FM-12+000599999V0202701N00311220001CN0100001N9"
    "+00501-00501102601ADDAA101001531GF106991041051008001999999MA1999999102501\n"
)
_DMNA = 'form "te%20lt" "ra%5.0f" "ua%5.1f" "lm%7.1f" "01.so2%10.3e"\nmode "text"\n*\n'
_DMNA += "".join(f"2024-01-01.0{hour}:00:00 270 3.5 99999 1.5\n" for hour in (1, 2)) + "***\n"
_TMY3 = (
    "723170,TOWN,NC,8.0,39.1,117.2,273\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),TotCld (tenths),"
    "OpqCld (tenths),Dry-bulb (C),RHum (%),Pressure (mbar),Wdir (degrees),Wspd (m/s),CeilHgt (m)\n"
)
WEATHER = {
    "table.csv": TABLE,
    "chinese.csv": "年,月,日,时,风向,风速,总云量,低云量,干球温度\n"
    + "".join(f"2024,1,1,{hour},西,2.5,7,3,-4\n" for hour in (1, 2, 3)),
    "noaa.isd": "".join(map(_ISD.format, "012")),
    "noaa.lite": "".join(
        f"2021 01 01 0{hour}    50   -50 10260   270    31     4     0 -9999\n" for hour in "012"
    ),
    "year.epw": "LOCATION,A,-,B,C,1,39.1,117.2,8.0,2\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
    + "".join(
        f"1988,2,1,{hour},60,?9,5,1,79,100100,0,0,0,0,0,0,0,0,0,0,270,6.7,6,6,20,420\n"
        for hour in "123"
    ),
    "tmy3.csv": _TMY3 + "".join(f"01/01/1988,0{h}:00,0,9,8,10,77,993,270,6,1370\n" for h in "123"),
    "weather.dmna": _DMNA,
}
EMISSIONS = {
    "rates.csv": "time,source,SO2 (g/s),exit_velocity\n"
    + "".join(f"2024-01-01 0{hour}:00,A,3.5,8\n" for hour in "12"),
    "rates.emi": "".join(f"SO HOUREMIS 24 1 1 {hour} A 3.5 400 8\n" for hour in "12"),
}
SOURCES = "name,x,y,height (m),diameter,exit_velocity,exit_temperature (K),SO2 (g/s)\n"
SOURCES += "A,0,0,30,1,9,400,2\nB,40,-10,25,0.5,7,350,1.5\n"
STANDARD = """title = "Own"
[[limit]]
species = "SO2"
average = "1h"
level = 350
"""
_FENCE = [[117.19, 39.09], [117.21, 39.09], [117.21, 39.11], [117.19, 39.09]]
_SHAPES = [("Polygon", [_FENCE]), ("Point", [117.205, 39.1]), ("LineString", _FENCE[:2])]
_FEATURES = [
    {"type": "Feature", "properties": {"height": 2}, "geometry": {"type": k, "coordinates": c}}
    for k, c in _SHAPES
]
GEOJSON = json.dumps({"type": "FeatureCollection", "features": _FEATURES}, indent=0)
SOUNDINGS = {"fsl": calmet.fsl, "igra": calmet.igra, "ascents": calmet.sounding_table}


def _case(name, lines=None):
    return "".join((CASES / name).read_text().splitlines(keepends=True)[:lines])


def _texts():
    """Return each sample's files; the first is the scenario or deck."""
    plain, hills = SITE + STEADY + SOURCE, "aermod/town-and-hill"
    example = Path(__file__).parents[1] / "data/examples/chloride-leak/chloride-leak.toml"
    decks = {
        "toml": {"study.toml": EVERYTHING},
        "accident": {"leak.toml": example.read_text("utf-8")},
        "isc": {
            "isc.inp": _case("isc3/building-schulman-scire/isc.inp"),
            "met.asc": _case("isc3/building-schulman-scire/met.asc", 7),
        },
        "aermod": {
            "aermod.inp": _case(f"{hills}/aermod.inp").replace("../", ""),
            **{name: _case(f"{hills}/{name}") for name in ("sources.inc", "receptors.inc")},
            **{name: _case(f"aermod/{name}", 7) for name in ("met.sfc", "met.pfl")},
        },
        "calpuff": {
            name: _case(f"calpuff/building-schulman-scire/{name}")
            for name in ("calpuff.inp", "iscmet.dat")
        },
        "austal": {
            "austal2000.txt": _case("austal/deposition/austal2000.txt").replace("qs 0", "qs -4"),
            "met.akterm": _case("austal/deposition/met.akterm", 5),
        },
        "austal-series": {
            "austal2000.txt": "z0 0.2\nqs -4\ndd 50\nnx 4\nny 4\nx0 0\ny0 -99\nhq 20\nso2 ?\n",
            "zeitreihe.dmna": _DMNA,
        },
    }
    named = {
        name: (f'{SITE}[weather]\nfile = "{name}"\n{SOURCE}{POINT}', text)
        for name, text in WEATHER.items()
    }
    named |= {name: (f'{plain}hourly = "{name}"\n{POINT}', t) for name, t in EMISSIONS.items()}
    named |= {
        "sources.csv": (f'{STEADY}[[source]]\nfile = "sources.csv"\n{POINT}', SOURCES),
        "homes.csv": (
            f'{plain}[[receptor]]\nfile = "homes.csv"',
            "名称,x,y\n学校,500,20\n",
        ),
        "own.toml": (f'standard = "own.toml"\n{plain}{POINT}', STANDARD),
        "fence.geojson": (f'{plain}[[receptor]]\nfile = "fence.geojson"\nspacing = 900', GEOJSON),
    }
    return decks, named


_OTHERS = ("terrain", "binary-winds", "calmet", "model-3d", "workbook", *SOUNDINGS)
NAMES = (*(name for group in _texts() for name in group), *_OTHERS)


def write_samples(root):
    """Write each sample into a folder of its name, and return them by name."""
    decks, named = _texts()
    samples = {}

    def add(name, files, about):
        (root / name).mkdir(parents=True)
        for file, text in files.items():
            (root / name / file).write_text(text, "utf-8")
        samples[name] = Sample(next(iter(files), "calmet.inp"), tuple(about))
        return root / name

    for name, files in decks.items():
        add(name, files, files)
    for name, (scenario, text) in named.items():
        add(name, {"study.toml": scenario, name: text}, [name])

    listed = named["sources.csv"][0].replace(".csv", ".xlsx")
    book = openpyxl.Workbook()
    for line in SOURCES.splitlines():
        book.active.append([float(c) if c[-1].isdigit() else c for c in line.split(",")])
    book.save(add("workbook", {"study.toml": listed}, ["sources.xlsx"]) / "sources.xlsx")

    hills = f'{STEADY}{SOURCE}{POINT}[terrain]\nfile = "hill.asc"'
    folder = add("terrain", {"study.toml": hills}, ["hill.asc"])
    ascii_grid(folder / "hill.asc", cell=1500, shape=(4, 4))

    puffs = f'engine = "puff"\n{SOURCE}{POINT}[windfield]\nfile = "calmet.dat"'
    folder = add("binary-winds", {"study.toml": puffs}, ["calmet.dat"])
    layout = {"cells": 3, "spacing": 1000, "hours": 2, "faces": (0, 20, 3000)}
    write_winds(folder / "calmet.dat", lambda x, y, z: (np.full_like(x, 5), 0), **layout)

    observed = ["calmet.inp", *(f"{n}.dat" for n in ("geo", "surf", "precip", "sea", "up"))]
    calmet.write_study(add("calmet", {}, observed))
    calmet.write_study(add("model-3d", {}, ["3d.dat"]), IPROG=14, MM4DAT="3d.dat")
    for name, text in SOUNDINGS.items():
        folder = add(name, {}, ["up.dat"])
        calmet.write_study(folder)
        (folder / "up.dat").write_text(text())
    return samples
