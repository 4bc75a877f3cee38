"""A map's frame, scale bar, north arrow, wind and names."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from pyplume.maps.backdrop import Extent
from pyplume.maps.classes import number
from pyplume.maps.labels import pick
from pyplume.maps.page import FAINT, INK, Style, text_width
from pyplume.maps.site import Winds
from pyplume.maps.wind_rose import draw_petals, shares_of
from pyplume.results.reader import Array

HALO = [withStroke(linewidth=2.8, foreground="white")]
WIND_HEIGHT = 1.85  # inches of the side panel
_NAME_SIZE = 7.5  # pt
_GAPS = (5, 16, 28)  # pt between a point and its name
_SIDES = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_TOP = 20  # in the order of drawing


def distance_label(metres: float) -> str:
    """Return "500 m" or "7.5 km"."""
    return f"{number(metres / 1000, 4)} km" if metres >= 1000 else f"{number(metres)} m"


def draw_frame(axes: Axes, extent: Extent, language: str) -> None:
    """Set the map's edges, with ticks in x and y."""
    in_km = max(extent.east - extent.west, extent.north - extent.south) >= 4000
    unit, size = ("km", 1000) if in_km else ("m", 1)
    axes.set(xlim=extent[:2], ylim=extent[2:])
    for axis, words in ((axes.xaxis, ("x, east", "x 向东")), (axes.yaxis, ("y, north", "y 向北"))):
        axis.set_major_locator(
            MaxNLocator(7, steps=[1, 2, 5, 10], prune=None if axis is axes.xaxis else "lower")
        )
        axis.set_major_formatter(
            FuncFormatter(lambda v, _: f"{v / size + 0:.10g}".replace("-", "−"))
        )
        axis.set_label_text(f"{pick(language, *words)} ({unit})", size=8, color=FAINT)
    axes.tick_params(labelsize=8, labelcolor=FAINT, color=FAINT, length=3)
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    axes.spines[:].set(color=FAINT, linewidth=0.7, zorder=_TOP)


def draw_scale_bar(axes: Axes, extent: Extent) -> None:
    """Draw a round length, of up to about a quarter of the width, in the lower left corner."""
    span = extent.east - extent.west
    power = 10 ** math.floor(math.log10(span / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= span / 4 * 1.1)
    width, inches = length / span * _inches(axes)[0], _from_corner(axes, 0, 0)
    common: Style = {"transform": inches, "zorder": _TOP}
    axes.add_artist(Rectangle((0.08, 0.08), width + 0.36, 0.31, fc="w", alpha=0.8, **common))
    for half, colour in enumerate((INK, "white")):
        corner = (0.18 + half * width / 2, 0.14)
        axes.add_artist(Rectangle(corner, width / 2, 0.055, fc=colour, ec=INK, lw=0.6, **common))
    for x, text in ((0, "0"), (width, distance_label(length))):
        axes.text(0.18 + x, 0.24, text, size=7.5, ha="center", color=INK, **common)


def draw_north_arrow(axes: Axes, true_north: float, language: str) -> None:
    """Draw it in the upper right corner, turned clockwise by some degrees."""
    turned = Affine2D().rotate_deg(-true_north).translate(-0.36, -0.38) + _from_corner(axes, 1, 1)
    common: Style = {"transform": turned, "zorder": _TOP}
    axes.add_artist(Circle((0, 0.02), 0.27, fc="white", alpha=0.8, **common))
    for side, colour in ((-0.085, INK), (0.085, "white")):
        corners = [(0, 0.1), (side, -0.2), (0, -0.13)]
        axes.add_artist(Polygon(corners, fc=colour, ec=INK, lw=0.6, **common))
    axes.text(0, 0.18, pick(language, "N", "北"), size=9, ha="center", va="center", **common)


def draw_wind(figure: Figure, left: float, bottom: float, winds: Winds, language: str) -> None:
    """Draw a rose, or arrows for steady winds, with its lower left corner at some inches."""
    width, height = figure.get_size_inches()

    def write(up: float, text: str, size: float, colour: str, right: float = 0) -> None:
        place = (left + right) / width, (bottom + up) / height
        figure.text(*place, text, size=size, color=colour, va="center", linespacing=1.5)

    box = ((left + 0.17) / width, (bottom + 0.17) / height, 1.25 / width, 1.25 / height)
    axes = figure.add_axes(box, projection="polar")
    hours = len(winds.speed) + winds.calms
    draw_petals(axes, shares_of(winds.direction, winds.speed, hours), language, small=True)
    axes.tick_params(labelsize=7, pad=-4, labelcolor=FAINT)
    axes.tick_params(axis="y", labelsize=5.5)
    axes.spines[:].set(color="0.7", linewidth=0.6)
    if not winds.is_steady:
        calm = f"{100 * winds.calms / hours:.1f} %"
        write(1.75, pick(language, f"Wind rose, {calm} calm", f"风玫瑰图（静风 {calm}）"), 9, INK)
        style = {"fontsize": 7, "title_fontsize": 7, "handlelength": 1, "labelspacing": 0.3}
        axes.legend(
            title="m/s", loc="center left", bbox_to_anchor=(1.15, 0.5), frameon=False, **style
        )
        return
    for petal in list(axes.patches):
        petal.remove()
    axes.set(ylim=(0, 1), yticks=[])
    pairs = sorted(set(zip(winds.direction, winds.speed, strict=True)))
    for direction, _ in pairs:
        angle = math.radians(direction)
        tip = (angle + math.pi, 0.8) if len(pairs) == 1 else (angle, 0.1)
        arrow = {"arrowstyle": "-|>", "color": INK, "lw": 1.6}
        axes.annotate("", tip, (angle, 0.92), arrowprops=arrow)
    write(1.75, pick(language, "Wind", "风向与风速"), 9, INK)
    if len(speeds := {number(speed, 2) for _, speed in pairs}) == 1:
        lines = [*(f"{d:.0f}°" for d, _ in pairs), f"{speeds.pop()} m/s"]
    else:
        lines = [f"{d:.0f}°, {number(speed, 2)} m/s" for d, speed in pairs]
    write(0.8, "\n".join([pick(language, "From", "来向"), *lines]), 8, INK, 1.68)


def draw_names(
    axes: Axes,
    names: Sequence[tuple[float, float, str]],
    lines: Sequence[Array] = (),
    marks: Sequence[tuple[float, float]] = (),
) -> None:
    """Write each beside its point, off other names and, as far as can be, off lines and marks.

    The first have the first choice, and one that finds no room is left out.
    """
    size, to_page = 72 * _inches(axes), axes.transData - axes.transAxes

    def on_page(points: Any) -> Array:
        return np.asarray(size * to_page.transform(np.reshape(points, (-1, 2))))

    places = on_page([name[:2] for name in names])
    spots = np.vstack([places, on_page(marks)])
    dots = 3 * np.unique((on_page(np.vstack([np.empty((0, 2)), *lines])) / 3).round(), axis=0)
    taken = [(size - 24, np.array([24, 24])), (np.zeros(2), np.array([size[0] / 4 + 36, 30]))]
    for (x, y, text), place in zip(names, places, strict=True):
        rows = text.split("\n")
        width = max(text_width(row, _NAME_SIZE) for row in rows)
        half = np.array([width, 1.25 * _NAME_SIZE * len(rows)]) / 2
        options = []
        for order, (gap, side) in enumerate(product(_GAPS, _SIDES)):
            middle = place + side * (gap + half)
            outside = (middle < half).any() or (middle + half > size).any()
            if not outside and not any((abs(middle - at) < half + r + 2).all() for at, r in taken):
                covered = (abs(spots - middle) < half + 4).all(axis=1).sum()
                crossed = (abs(dots - middle) < half).all(axis=1).sum()
                options.append((gap / 2 + 30 * covered + 2 * crossed, order, gap, side, middle))
        if not options or not ((place >= 0) & (place <= size)).all():
            continue
        *_, gap, side, middle = min(options)
        taken.append((middle, half))
        leader = {"arrowstyle": "-", "lw": 0.5, "color": INK, "shrinkA": 0, "shrinkB": 3}
        leader |= {"relpos": tuple((1 - side) / 2), "patchA": None}
        axes.annotate(
            text,
            (x, y),
            tuple(side * gap),
            textcoords="offset points",
            ha=("center", "left", "right")[side[0]],
            va=("center", "bottom", "top")[side[1]],
            size=_NAME_SIZE,
            color=INK,
            path_effects=HALO,
            arrowprops=leader if gap > _GAPS[0] else None,
            zorder=_TOP - 1,
        )


def _inches(axes: Axes) -> Array:
    return np.asarray(np.divide(axes.bbox.size, axes.figure.dpi))


def _from_corner(axes: Axes, x: float, y: float) -> Transform:
    """Return coordinates in inches from a corner of the map."""
    return axes.figure.dpi_scale_trans + ScaledTranslation(x, y, axes.transAxes)  # type: ignore[arg-type]
