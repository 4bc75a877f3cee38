"""A map for a report: the classes, what lies on and under them, and the legend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path as FilePath
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from pyplume.errors import InputError
from pyplume.maps import furniture
from pyplume.maps.backdrop import Extent, backdrop
from pyplume.maps.classes import USUAL_COUNT, Classes, choose_classes, even_classes, number
from pyplume.maps.contours import class_polygons, contour_lines, grid_places, surfaces
from pyplume.maps.furniture import HALO, distance_label
from pyplume.maps.labels import is_count
from pyplume.maps.page import FAINT, INK, Style, add_heading, limit_style, wrapped
from pyplume.maps.rings import ring, ring_levels
from pyplume.maps.site import read_sources, read_winds, true_north
from pyplume.maps.subject import Subject
from pyplume.results.reader import Array

# The page, in inches
_MAP_HEIGHT, _MAP_WIDTHS, _PANEL = 5.9, (4.8, 7.4), 2.75
_LEFT, _BOTTOM, _HEADING, _GAP = 0.6, 0.55, 0.82, 0.22
_MOST_NAMES = {"sources": 6, "receptors": 20}
_UNKNOWN = "#eceef0"
_SOURCE: Style = {"marker": "^", "ms": 7.5, "mfc": INK, "mec": "w", "mew": 0.7, "ls": ""}
_AREA: Style = {"facecolor": "#c9ced4b0", "edgecolor": INK, "linewidth": 0.9}
_RECEPTOR: Style = {"marker": "o", "ms": 5.5, "mfc": "w", "mec": INK, "mew": 0.9, "ls": ""}
_MAXIMUM: Style = {"marker": "*", "ms": 12, "mfc": "#35e0f0", "mec": INK, "mew": 0.7}
_RING: Style = {"color": FAINT, "lw": 0.7, "ls": (0, (5, 3))}


@dataclass(frozen=True)
class MapOptions:
    """As `pyplume.plot` describes them."""

    classes: int | Sequence[float] | str | None = None
    rings: Sequence[float] = ()
    extent: Extent | None = None
    backdrop: str | FilePath | None = None
    backdrop_crs: str | None = None


class PrintMap:
    """Draws itself when it is made. `show` changes the values, and keeps all else."""

    def __init__(
        self, subject: Subject, options: MapOptions, title: str | None, *, still: bool = True
    ) -> None:
        """Unless it is `still`, whatever holds for only one field is left out."""
        self._subject, self._options, self._still = subject, options, still
        result = subject.result
        self._sources = read_sources(result, subject.species, subject.group)
        self._grids = surfaces(result, subject.values)
        self._singles = np.flatnonzero(self._is_single())
        self._extent = extent = self._fit(options.extent or self._surroundings())
        self._width = _MAP_HEIGHT * (extent.east - extent.west) / (extent.north - extent.south)
        width, height = _LEFT + self._width + _GAP + _PANEL, _BOTTOM + _MAP_HEIGHT + _HEADING
        self.figure = Figure(figsize=(width, height))
        box = (_LEFT / width, _BOTTOM / height, self._width / width, _MAP_HEIGHT / height)
        self.axes = self.figure.add_axes(box)
        heights = np.delete(result.z, self._singles) if self._grids else result.z
        self.title = add_heading(
            self.figure, title or subject.title, subject.details(heights), _LEFT
        )
        furniture.draw_frame(self.axes, extent, subject.language)
        self._keys: list[tuple[Artist, str]] = []
        self._names: list[tuple[float, float, str]] = []
        self._shown: list[Artist] = []
        self._lines: list[Array] = []  # that names should keep off
        self._marks = list(zip(result.x[self._singles], result.y[self._singles], strict=True))
        self._opacity = 1.0
        self._draw_backdrop()
        self._choose_classes()
        self.show(subject.values)
        self._list_limits()
        self._draw_maximum()
        self._draw_receptors()
        self._draw_sources()
        self._draw_rings()
        furniture.draw_names(self.axes, self._names, self._lines, self._marks)
        furniture.draw_scale_bar(self.axes, extent)
        furniture.draw_north_arrow(self.axes, true_north(result), subject.language)
        self._draw_panel()

    def show(self, values: Array) -> None:
        """Draw the classes and the limits' contours of values at all receptors."""
        axes, result = self.axes, self._subject.result
        for artist in self._shown:
            artist.remove()
        grids = self._grids if values is self._subject.values else surfaces(result, values)
        self._shown = []
        classes = self._classes
        if is_count(self._subject.statistic):  # halfway, so that a lone receptor's count shows
            classes = Classes(tuple(math.ceil(each) - 0.5 for each in classes.breaks))
        for shape, colour in zip(class_polygons(grids, classes), self._colours, strict=True):
            if not shape.is_empty:
                # An edge in the same colour hides seams, and outlines a class over a backdrop.
                patch = PathPatch(_path(shape), fc=(colour, self._opacity), ec=colour, zorder=2)
                patch.set_linewidth(0.3 if self._opacity == 1 else 0.6)
                self._shown.append(axes.add_artist(patch))
        for index, limit in enumerate(self._subject.limits):
            lines = [shapely.get_coordinates(g) for g in contour_lines(grids, limit.value).geoms]
            self._lines += lines
            casing = {"color": "white", "lw": 2.8, "alpha": 0.8}
            for style in (casing, limit_style(index)) if lines else ():
                self._shown.append(axes.add_collection(LineCollection(lines, zorder=4, **style)))
        at = self._singles[np.argsort(np.nan_to_num(values[self._singles]))]
        places = np.digitize(np.nan_to_num(values[at], nan=-1), self._classes.breaks or [np.inf])
        size = float(np.clip(9000 / max(len(at), 1), 5, 30 if self._grids else 70))
        colours = np.array(["#ffffff", *self._colours])[places]
        dots: Style = {"edgecolors": INK, "linewidths": 0.9 if size >= 30 else 0.2, "zorder": 7}
        if len(at):
            dots["path_effects"] = HALO if 30 <= size < 70 else None
            self._shown.append(axes.scatter(result.x[at], result.y[at], size, colours, **dots))

    def _is_single(self) -> Any:
        """Tell which receptors are on no grid that covers an area."""
        result = self._subject.result
        single = np.ones(len(result.x), bool)
        for count, places in enumerate(grid_places(result), 1):
            single[places] = not surfaces(result, result.z, count)
        return single

    def _surroundings(self) -> Extent:
        """Return a box around the receptors and sources, with room for the marks at its edge."""
        result, sources = self._subject.result, self._sources
        receptors = np.column_stack([result.x, result.y])
        outlines = [polygon for each in sources.outlines.values() for polygon in each]
        marks = np.vstack([receptors[self._singles], sources.positions, *outlines])
        span = max(float(np.ptp(np.vstack([receptors, marks]), axis=0).max()), 10.0)
        margin = (0.04 if self._grids else 0.1) * span
        rim = 0.02 * span * any(grid.polar for grid in self._grids)
        points = np.vstack([receptors - rim, receptors + rim, marks - margin, marks + margin])
        (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
        return Extent(west, east, south, north)

    def _fit(self, box: Extent) -> Extent:
        """Widen a box that is too slender for the page."""
        width, height = box.east - box.west, box.north - box.south
        shape = float(np.clip(width / height, *np.divide(_MAP_WIDTHS, _MAP_HEIGHT)))
        wider, taller = max(height * shape - width, 0) / 2, max(width / shape - height, 0) / 2
        return Extent(box.west - wider, box.east + wider, box.south - taller, box.north + taller)

    def _draw_backdrop(self) -> None:
        options, axes, extent = self._options, self.axes, self._extent
        under = backdrop(self._subject.result, extent, options.backdrop, options.backdrop_crs)
        if under is None and self._grids:
            axes.set_facecolor(_UNKNOWN)
            frame = shapely.box(extent.west, extent.south, extent.east, extent.north)
            bare = frame.difference(shapely.union_all([grid.outline for grid in self._grids]))
            if bare.area > 0.02 * frame.area:
                text = self._subject.say("Outside the grid", "计算网格以外")
                self._keys.append((Patch(fc=_UNKNOWN, ec="0.5", lw=0.4), text))
        for grid in self._grids:
            fill = "none" if under else "white"
            axes.add_artist(PathPatch(_path(grid.outline), fc=fill, lw=0, zorder=0.5))
            axes.add_artist(PathPatch(_path(grid.outline), fc="none", ec="0.6", lw=0.4, zorder=3))
        if under is None:
            return
        self._opacity = 0.62
        strength = (
            0.6 if under.elevation is None else 1
        )  # a dark photograph would muddy the classes
        axes.imshow(
            under.pixels,
            alpha=strength,
            extent=extent,
            aspect="auto",
            zorder=1,
            interpolation="nearest",
        )
        if under.elevation is not None and np.nanmax(under.elevation) > np.nanmin(under.elevation):
            style: Style = {"colors": "#4a4036", "linewidths": 0.3, "alpha": 0.55}
            lines = axes.contour(
                under.elevation, 8, extent=extent, origin="upper", linestyles="-", zorder=3, **style
            )
            step = number(np.diff(list(lines.levels))[0])
            text = self._subject.say(f"Terrain, every {step} m", f"等高线，间距 {step} m")
            self._keys.append((Line2D([], [], color="#4a4036", lw=0.5), text))

    def _choose_classes(self) -> None:
        subject, wanted, radii = self._subject, self._options.classes, self._options.rings
        if isinstance(wanted, str):
            if wanted != "distance" or not radii:
                expected = 'a count, a list of values, or "distance" together with rings'
                raise InputError("classes", f'got "{wanted}", expected {expected}.')
            self._classes = choose_classes(
                [], ring_levels(self._grids, self._sources.centre, radii)
            )
        else:
            self._classes = choose_classes(
                subject.values, wanted, whole=is_count(subject.statistic)
            )
        if subject.is_arrival and self._classes.breaks and not isinstance(wanted, Sequence):
            self._classes = even_classes(float(np.nanmax(subject.values)), wanted or USUAL_COUNT)
        self._colours = self._classes.colours[:: -1 if subject.is_arrival else 1]
        labels = self._classes.count_labels if is_count(subject.statistic) else self._classes.labels
        if wanted == "distance":
            reaches = [distance_label(radius) for radius in reversed(radii)]
            notes = [subject.say(f"  (to {each})", f"（{each} 以内）") for each in reaches]
            labels = [label + note for label, note in zip(labels, notes, strict=True)]
        swatches = [Patch(fc=c, ec="0.5", lw=0.4, alpha=self._opacity) for c in self._colours]
        self._swatches = list(zip(swatches, labels, strict=True))[::-1]
        blank = Patch(fc="white", ec="0.5", lw=0.4)
        if subject.is_arrival:
            self._swatches.append((blank, subject.say("Never", "未达到")))
        elif not labels:
            known = np.isfinite(subject.values).any()
            nothing = ("Zero everywhere", "各处均为零") if known else ("No values", "无有效值")
            self._swatches.append((blank, subject.say(*nothing)))
        elif lowest := self._classes.breaks[0]:
            self._swatches.append((blank, f"< {number(lowest, 10)}"))

    def _list_limits(self) -> None:
        subject, keys = self._subject, []
        known = subject.values[np.isfinite(subject.values)]
        for index, (value, label) in enumerate(subject.limits):
            if self._still and known.size and known.max() <= value:
                label += subject.say(", not exceeded", "，未超过")
            elif self._still and known.size and known.min() > value:
                label += subject.say(", exceeded everywhere", "，各处均超过")
            keys.append((Line2D([], [], **limit_style(index)), label))
        self._keys[:0] = keys

    def _draw_maximum(self) -> None:
        subject = self._subject
        if not self._still or not (top := subject.maximum):
            return
        style: Style = _MAXIMUM | {"ls": "", "zorder": 9}
        west, east, south, north = self._extent
        if west <= top.x <= east and south <= top.y <= north:
            self.axes.plot(top.x, top.y, clip_on=False, **style)
        value = subject.amount(top.value)
        value += f" ± {number(100 * top.relerr, 2)} %" if top.relerr else ""
        lines = [subject.say("Maximum: ", "最大值：") + value]
        lines.append(f"x = {round(top.x)} m, y = {round(top.y)} m".replace("-", "−"))
        if top.time and subject.period:
            time = f"{top.time:%Y-%m-%d %H:%M}"
            lines.append(subject.say(f"ending {time}", f"截至 {time}"))
        self._keys.append((Line2D([], [], **style), "\n".join(lines)))
        if self._grids or not top.receptor:
            self._names.append((top.x, top.y, number(top.value)))

    def _draw_receptors(self) -> None:
        subject, result = self._subject, self._subject.result
        if len(self._singles):
            self._keys.append((Line2D([], [], **_RECEPTOR), subject.say("Receptor", "关心点")))
        values = subject.values
        named = sorted(result.named_receptors.items(), key=lambda n: -np.nan_to_num(values[n[1]]))
        for name, at in named[: _MOST_NAMES["receptors"]]:
            shown = self._still and not self._grids and np.isfinite(values[at])
            text = wrapped(name, 7.5, 120) + (f"\n{number(values[at])}" if shown else "")
            self._names.append((result.x[at], result.y[at], text))

    def _draw_sources(self) -> None:
        sources, say = self._sources, self._subject.say
        points = np.delete(sources.positions, list(sources.outlines), axis=0)
        if len(points):
            size = _SOURCE["ms"] if len(points) <= 50 else 4
            self.axes.plot(*points.T, **_SOURCE, zorder=8)[0].set_markersize(size)
            self._keys.append((Line2D([], [], **_SOURCE), say("Source", "污染源")))
        if sources.outlines:
            polygons = [polygon for each in sources.outlines.values() for polygon in each]
            self.axes.add_collection(PolyCollection(polygons, fc="none", ec="w", lw=2, zorder=6))
            self.axes.add_collection(PolyCollection(polygons, zorder=6, **_AREA))
            self._keys.append((Patch(**_AREA), say("Area or line source", "面源或线源")))
        # Sources that crowd into one spot of the map go without their names.
        spread = np.ptp(sources.positions, axis=0).max() if sources.names else 0
        apart = len(sources.names) == 1 or spread > 0.03 * (self._extent.east - self._extent.west)
        if apart and len(sources.names) <= _MOST_NAMES["sources"]:
            for (x, y), name in zip(sources.positions, sources.names, strict=True):
                self._names.append((x, y, wrapped(name, 7.5, 120)))

    def _draw_rings(self) -> None:
        west, east, south, north = self._extent
        margin = 0.04 * (east - west)
        for radius in self._options.rings:
            x, y = ring(self._sources.centre, radius)
            self.axes.plot(x[::8], y[::8], color="w", lw=1.3, alpha=0.6, zorder=5)
            self.axes.plot(x[::8], y[::8], zorder=5, **_RING)
            inside = (west + margin < x) & (x < east - margin)
            inside &= (south + margin < y) & (y < north - margin)
            for at in np.flatnonzero(inside)[:1]:
                self._marks += [(x[at] + side * margin / 2, y[at]) for side in (-1, 0, 1)]
                style: Style = {"ha": "center", "va": "center", "path_effects": HALO}
                self.axes.text(x[at], y[at], distance_label(radius), size=7.5, zorder=10, **style)
        if self._options.rings:
            text = self._subject.say("Distance from the sources", "距污染源的距离")
            self._keys.append((Line2D([], [], **_RING), text))

    def _draw_panel(self) -> None:
        """Draw the legend from the top down, and the wind at the bottom."""
        subject, figure = self._subject, self.figure
        left, winds = _LEFT + self._width + _GAP, read_winds(subject.result)
        rows = [*self._swatches, (Patch(visible=False), ""), *self._keys]
        texts = [wrapped(text, 8.5, 72 * _PANEL - 42) for _, text in rows]
        needed = 2 + sum(1.25 * text.count("\n") + 1.62 for text in texts)  # in font sizes
        size = min(8.5, 72 * (_MAP_HEIGHT - (furniture.WIND_HEIGHT + 0.1) * bool(winds)) / needed)
        figure.legend(
            [handle for handle, _ in rows],
            texts,
            title=subject.unit_label,
            loc="upper left",
            bbox_to_anchor=np.divide((left, _BOTTOM + _MAP_HEIGHT), figure.get_size_inches()),
            alignment="left",
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            fontsize=size,
            title_fontsize=10,
            handlelength=2.4,
            handleheight=1.3,
            labelspacing=0.35,
            labelcolor=INK,
        )
        if winds:
            furniture.draw_wind(figure, left, _BOTTOM, winds, subject.language)


def _path(shape: Any) -> Path:
    """Return polygons with their holes wound the other way, so that they stay empty."""
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(shape)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))
