"""Scenarios of any size in real weather: stacks in the middle of a grid 10 km wide."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyplume.example_files import copy_example

WIDTH = 10_000  # m
SETTINGS = {
    "classes": 'engine = "plume"\nphysics.plume = "classes"',
    "similarity": 'engine = "plume"\nphysics.plume = "similarity"',
    "puff": 'engine = "puff"',
    "particle": 'engine = "particle"\nparticles.quality = 0',
}


@dataclass(frozen=True)
class Case:
    engine: str  # a key of SETTINGS
    sources: int
    receptors: int  # to the nearest square
    hours: int

    @property
    def side(self) -> int:
        return round(math.sqrt(self.receptors))

    @property
    def pairs(self) -> int:
        """Sources times receptors times hours."""
        return self.sources * self.side**2 * self.hours

    def write(self, folder: Path) -> Path:
        """Write the scenario and its weather, which is the example year over and over."""
        header, *year = _example_weather(folder)
        times = np.datetime64("2021-01-01T01:00") + np.arange(self.hours) * np.timedelta64(1, "h")
        rows = (f"{time},{year[n % len(year)].partition(',')[2]}" for n, time in enumerate(times))
        (folder / "hours.csv").write_text("\n".join([header, *rows]) + "\n")
        lines = [
            "format = 1",
            SETTINGS[self.engine],
            "site = { longitude = -79.95, latitude = 36.1, utc_offset = -5, roughness = 0.15 }",
            'weather.file = "hours.csv"',
            f"grid = {{ size = {WIDTH // self.side * (self.side - 1)}, "
            f"spacing = {WIDTH // self.side} }}",
        ]
        places = np.random.default_rng(1).uniform(-1000, 1000, (self.sources, 2))
        for number, (x, y) in enumerate(places):
            height = (60, 20, 120, 35, 80)[number % 5]
            lines.append(
                f'[[source]]\nname = "s{number}"\nx = {x:.1f}\ny = {y:.1f}\nheight = {height}\n'
                f"diameter = {height / 40}\nexit_velocity = 12\nexit_temperature = 390\n"
                "emission.SO2 = 10"
            )
        path = folder / "case.toml"
        path.write_text("\n".join(lines) + "\n")
        return path


def _example_weather(folder: Path) -> list[str]:
    example = folder / "example"
    if not example.exists():
        example.mkdir()
        copy_example("plant", example)
    return next(example.rglob("*.csv")).read_text().splitlines()
