"""A wind field's arrows over its shaded terrain, for one hour or the mean of several."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.maps.backdrop import hillshade
from pyplume.maps.labels import pick
from pyplume.maps.wind_rose import check_name
from pyplume.weather.observations import HOUR, Floats
from pyplume.windfield.field import FieldGrid, WindField

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ARROWS = 32  # along the longer side
_VALUES_AT_ONCE = 2**21  # of one quantity, in a block of hours
_LEAST_RELIEF = 1.0  # m; less is drawn as flat
_CLOCK = re.compile(r"(\d\d?)(?::00)?(?:\s*(?:-|–|to)\s*(\d\d?)(?::00)?)?", re.ASCII)
_GROUND_COLOURS = ("#b9d3a8", "#e3e2b6", "#e2c9a2", "#f5eee6")  # pale, so that arrows stand out
_WATER = (0.67, 0.81, 0.92)


@dataclass(frozen=True)
class Hours:
    """Some of a wind field's hours."""

    chosen: NDArray[np.bool_]
    words: str  # for a title


def choose_hours(
    field: WindField, text: str | None, origin: str = "hours", language: str = "en"
) -> Hours:
    """Return the usable hours that `text` names, in local time; all of them if it is None.

    It is the end of one hour ("2021-06-15 04:00"), the end of that hour on every day ("4"), or a
    span of every day ("22-6"). `origin` is what messages call it.
    """
    ends = field.end_times + np.timedelta64(round(3600 * field.utc_offset), "s")
    chosen, daily, to = ~field.missing, "", pick(language, " to ", " 至 ")
    if text is not None and (clock := _CLOCK.fullmatch(text.strip())):
        last = int(clock[2] or clock[1])
        first = int(clock[1]) if clock[2] else (last - 1) % 24
        if max(first, last) > 24 or first == last:
            raise InputError(origin, f'got "{text}", expected two different hours from 0 to 24.')
        since_first = ((ends - ends.astype("M8[D]")) / HOUR - first - 0.5) % 24
        chosen &= since_first < ((last - first) % 24 or 24)
        daily = f", {first:02}:00{to}{last:02}:00"
    elif text is not None:
        chosen &= ends == _instant(text, origin)
    if not chosen.any():
        raise InputError(
            origin,
            f"the wind field has no usable hour{f' at {text}' if text else ''}. Its hours end "
            f"from {_minute(ends[0])} to {_minute(ends[-1])}, local time.",
        )
    zone = f"UTC{field.utc_offset:+g}" if field.utc_offset else "UTC"
    if chosen.sum() == 1:
        end = f"{_minute(ends[chosen][0])} ({zone})"
        return Hours(chosen, pick(language, f"The hour ending {end}", f"{end} 前一小时"))
    days = to.join(np.unique((ends[chosen][[0, -1]] - HOUR).astype("M8[D]")).astype(str))
    mean = pick(language, f"Vector mean of {chosen.sum()} hours", f"{chosen.sum()} 小时矢量平均")
    return Hours(chosen, f"{mean}, {days}{daily} ({zone})")


def _instant(text: str, origin: str) -> np.datetime64:
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        time = None
    if time is None or time.tzinfo or ":" not in text:
        expected = 'hours of the day such as 22-6, or a local time such as "2021-06-15 04:00"'
        raise InputError(origin, f'got "{text}", expected {expected}.')
    return np.datetime64(time, "s")


def _minute(time: np.datetime64) -> str:
    return str(time.astype("M8[m]")).replace("T", " ")


def choose_layer(grid: FieldGrid, height: float, origin: str = "height") -> int:
    """Return the index of the layer that holds a height above the ground [m]."""
    if not 0 <= height <= grid.faces[-1]:
        raise InputError(origin, f"got {height:g} m, expected 0 to {grid.faces[-1]:g} m.")
    return max(int(np.searchsorted(grid.faces, height)) - 1, 0)


def mean_wind(field: WindField, hours: Hours, layer: int) -> Floats:
    """Return the means of u and v [m/s] in a layer, by row and column."""
    indices, grid = np.flatnonzero(hours.chosen), field.grid
    length = max(1, _VALUES_AT_ONCE // (grid.elevation.size * len(grid.faces)))
    total, first = np.zeros((2, *grid.elevation.shape)), int(indices[0])
    for block in field.blocks(first, int(indices[-1]) + 1, length):
        chosen = hours.chosen[first : first + len(block["u"])]
        total += [block[name][chosen, layer].sum(axis=0, dtype=float) for name in "uv"]
        first += len(chosen)
    return total / len(indices)


def draw_wind_vectors(
    field: WindField, hours: Hours, layer: int, path: Path, origin: tuple[float, float] = (0, 0)
) -> None:
    """Draw the map. Its axes count from `origin`, a point in the grid's own system [m]."""
    from pyplume.maps.page import save

    check_name(path)
    save(wind_figure(field, hours, layer, origin), path, trimmed=True)


def wind_figure(
    field: WindField, hours: Hours, layer: int, origin: tuple[float, float], language: str = "en"
) -> "Figure":
    """Return the map that `draw_wind_vectors` saves."""
    from matplotlib.figure import Figure

    grid = field.grid
    rows, columns = grid.elevation.shape
    x, y = (
        (corner - start + grid.spacing * (np.arange(count) + 0.5)) / 1000
        for corner, start, count in zip(grid.corner, origin, (columns, rows), strict=True)
    )
    tall = float(np.clip(6.6 * rows / columns, 2.5, 8))
    figure = Figure(figsize=(8.4, tall + 1.9), dpi=150, layout="compressed")
    axes = figure.add_subplot()
    _draw_ground(figure, axes, grid, x, y, language)
    _draw_arrows(figure, axes, mean_wind(field, hours, layer), x, y, language)
    bottom, top = grid.faces[layer : layer + 2]
    axes.set(xlabel="x, km", ylabel="y, km")
    axes.ticklabel_format(useOffset=False, style="plain")
    english = f"Wind from {bottom:g} to {top:g} m above the ground"
    title = pick(language, english, f"离地 {bottom:g} 至 {top:g} m 的风场")
    axes.set_title(f"{title}\n{hours.words}", size=11)
    return figure


def _draw_ground(
    figure: "Figure", axes: "Axes", grid: FieldGrid, x: Floats, y: Floats, language: str
) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    ground, half = grid.elevation, grid.spacing / 2000
    hilly = np.ptp(ground) >= _LEAST_RELIEF and min(ground.shape) > 1
    colours = ScalarMappable(
        Normalize(ground.min(), max(ground.max(), ground.min() + _LEAST_RELIEF)),
        LinearSegmentedColormap.from_list("ground", _GROUND_COLOURS),
    )
    picture = colours.to_rgba(ground)[..., :3]
    if hilly:
        # Lit from the north-west. The shading takes the north row first.
        light = hillshade(ground[::-1], grid.spacing)
        picture *= 0.74 + 0.26 * light[::-1, :, None]
        lines = axes.contour(x, y, ground, 8, colors="#6b5a45", linewidths=0.4, alpha=0.6)
        bar = figure.colorbar(
            colours, ax=axes, label=pick(language, "Elevation, m", "高程，m"), aspect=30, pad=0.02
        )
        bar.add_lines(lines)
    picture[grid.land_use // 10 == 5] = _WATER
    extent = x[0] - half, x[-1] + half, y[0] - half, y[-1] + half
    axes.imshow(picture, origin="lower", extent=extent, interpolation="bilinear")


def _draw_arrows(
    figure: "Figure", axes: "Axes", wind: Floats, x: Floats, y: Floats, language: str
) -> None:
    """Draw the wind of evenly spaced cells. Both length and colour give the speed."""
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap

    step = -(-max(len(x), len(y)) // _MOST_ARROWS)
    columns, rows = (slice((len(axis) - 1) % step // 2, None, step) for axis in (x, y))
    u, v = wind[:, rows, columns]
    speed = np.hypot(u, v)
    fastest = max(float(speed.max()), 0.1)
    gap = step * np.ptp(axes.get_xlim()) / len(x)  # km
    arrows = axes.quiver(
        x[columns],
        y[rows],
        u,
        v,
        speed,
        cmap=ListedColormap(colormaps["plasma"](np.linspace(0, 0.62, 128))),
        clim=(0, fastest),
        pivot="middle",
        units="xy",
        scale=fastest / (1.25 * gap),
        width=min(0.085 * gap, 0.005 * np.ptp(axes.get_xlim())),
        headwidth=3.6,
        headlength=4,
        headaxislength=3.6,
        zorder=3,
    )
    figure.colorbar(
        arrows,
        ax=axes,
        location="bottom",
        label=pick(language, "Wind speed, m/s", "风速，m/s"),
        shrink=0.6,
        aspect=35,
        pad=0.03,
    )
