"""The wind rose as shapes for templates/rose.html, in a circle of radius 100 with north up."""

from itertools import pairwise
from typing import Any

import numpy as np

from pyplume.maps.site import read_winds
from pyplume.maps.wind_rose import SECTORS, SPEED_LIMITS, shares_of
from pyplume.results.reader import Result

_COLOURS = ("#dfe318", "#6ece58", "#25ab82", "#287d8e", "#3b518b", "#471365")  # of viridis
_ENGLISH = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_CHINESE = "北 北东北 东北 东东北 东 东东南 东南 南东南 南 南西南 西南 西西南 西 西西北 西北 北西北"
_POINTS = list(zip(_ENGLISH.split(), _CHINESE.split(), strict=True))


def rose(result: Result) -> dict[str, Any] | None:
    """Return petals, rings, labels and a summary, if the result kept its weather."""
    if not (winds := read_winds(result)):
        return None
    hours = len(winds.speed) + winds.calms
    shares = shares_of(winds.direction, winds.speed, hours)
    totals, ends = shares.sum(axis=0), shares.cumsum(axis=0)
    step = next(each for each in (1, 2, 5, 10, 25) if 5 * each >= totals.max())
    rim = step * max(1, int(np.ceil(totals.max() / step - 1e-9)))
    edges = np.vstack([np.zeros(SECTORS), ends]) * 100 / rim
    speeds = [f"{low} – {high}" for low, high in pairwise(SPEED_LIMITS)]
    speeds = [f"< {SPEED_LIMITS[0]}", *speeds, f"≥ {SPEED_LIMITS[-1]}"]
    return {
        "petals": [
            (_petal(sector, *edges[band : band + 2, sector]), _COLOURS[band])
            for band, sector in np.argwhere(shares)
        ],
        "rings": [
            (100 * share / rim, _at(int(totals.argmin()), 100 * share / rim), share)
            for share in range(step, rim + 1, step)
        ],
        "points": [(_at(i, 100), _at(i, 113), _POINTS[i]) for i in range(0, SECTORS, 2)],
        "bands": list(zip(speeds, _COLOURS, shares.sum(axis=1), strict=True)),
        "prevailing": (_POINTS[totals.argmax()], totals.max()) if totals.any() else None,
        "mean_speed": winds.speed.mean() if totals.any() else None,
        "calm": 100 * winds.calms / hours,
    }


def _at(sector: float, radius: float) -> tuple[float, float]:
    angle = 2 * np.pi * sector / SECTORS
    return round(float(radius * np.sin(angle)), 2), round(float(-radius * np.cos(angle)), 2)


def _petal(sector: int, inner: float, outer: float) -> str:
    left, right = sector - 0.45, sector + 0.45
    corners = (left, outer), (right, outer), (right, inner), (left, inner)
    a, b, c, d = ("{} {}".format(*_at(*each)) for each in corners)
    return f"M{a}A{outer:.2f} {outer:.2f} 0 0 1 {b}L{c}A{inner:.2f} {inner:.2f} 0 0 0 {d}Z"
