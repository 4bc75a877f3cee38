"""The weather that screening sweeps."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

FIRST_HOUR = np.datetime64("2001-01-01T01:00")

# The speeds at 10 m and the fastest that each class has are SCREEN3's, with 0.5 m/s added [m/s].
_SPEEDS = (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6.5, 8, 10, 15, 20)
_LIGHT = 1.5
_FASTEST = {"A": 3, "B": 5, "C": 10, "D": 20, "E": 5, "F": 4}
# The wind alone mixes a layer this deep for each m/s. The sun may deepen it, and a lid just above
# a plume is the worst for it, so the deeper ones are tried too [m].
_LID_PER_SPEED = 320
_DEEPER_LIDS = (250, 350, 500, 700, 1000, 1400, 2000, 3000)


class Condition(NamedTuple):
    """One hour of the sweep."""

    wind_direction: float  # NaN in a result if it makes no difference
    temperature: float  # °C
    stability_class: str
    wind_speed: float  # m/s at 10 m
    mixing_height: float | None  # m; None where it is left to the run's estimate


def conditions(
    directions: Sequence[float], temperatures: Sequence[float], level_height: float | None
) -> list[Condition]:
    """Return every hour to run.

    A source that stays at `level_height` [m] is worst in light wind, under the lowest lid above it.
    """
    airs = list(_airs())
    if level_height is not None:
        under = [air for air in airs if air[1] <= _LIGHT and (air[2] or math.inf) > level_height]
        airs = [next(lids) for _, lids in groupby(under, key=lambda air: air[:2])]
        temperatures = temperatures[:1]
    return [Condition(float(d), t, *air) for d, t, air in product(directions, temperatures, airs)]


def _airs() -> Iterator[tuple[str, float, float | None]]:
    for (name, fastest), speed in product(_FASTEST.items(), _SPEEDS):
        if speed > fastest:
            continue
        if name in "EF":
            yield name, speed, None
            continue
        least = _LID_PER_SPEED * speed
        for lid in (least, *(lid for lid in _DEEPER_LIDS if lid > least)):
            yield name, speed, lid


def write_weather(hours: Sequence[Condition], path: Path) -> None:
    """Write the hours as a weather table that starts at FIRST_HOUR."""
    times = FIRST_HOUR + np.arange(len(hours)) * np.timedelta64(1, "h")
    rows = (",".join("" if value is None else str(value) for value in hour) for hour in hours)
    lines = (f"{time},{row}" for time, row in zip(times, rows, strict=True))
    path.write_text("\n".join([f"time,{','.join(Condition._fields)}", *lines, ""]))
