"""Values against distance, and against time at the named receptors."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.maps import labels
from pyplume.maps.classes import number
from pyplume.maps.contours import grid_places
from pyplume.maps.furniture import distance_label, draw_names
from pyplume.maps.page import FAINT, INK, Style, add_heading, limit_style, wrapped
from pyplume.maps.site import read_sources
from pyplume.maps.subject import Subject
from pyplume.results.reader import Array

MOST_SERIES = 8
_COLOURS = ("#a1396e", "#d9822b", "#471d62", "#5b6570")
_WIDTH, _LEFT, _RIGHT, _HEADING = 9.0, 0.95, 0.3, 0.85  # inches
_DECADES = 6  # the most on a logarithmic axis
_MOST_BANDS, _MOST_NAMES = 250, 20


def distance_graph(subject: Subject, title: str | None) -> Figure:
    """Draw the highest value at each distance from the middle of the sources."""
    result, values, say = subject.result, subject.values, subject.say
    east, north = read_sources(result, subject.species, subject.group).centre
    distance = np.hypot(result.x - east, result.y - north)
    scale, unit = (1000, "km") if distance.max() >= 4000 else (1, "m")
    figure, (axes,) = _page(subject, title or subject.title, result.z, 1, 3.9)
    grids, single = grid_places(result), np.ones(len(values), bool)
    lowest = []
    for index, places in enumerate(grids):
        single[places] = False
        at = _highest_by_distance(places, distance, values, result.x, result.y)
        label = say("Highest at that distance", "各距离处的最大值")
        label += f", {result._grid_labels()[places.flat[0]]}" if grids[1:] else ""
        style: Style = {"color": _COLOURS[index % 4], "marker": "." if len(at) < 40 else ""}
        axes.plot(distance[at] / scale, values[at], lw=1.8, label=label, **style)
        lowest += list(values[at][np.argmax(values[at]) :]) if len(at) else []
    if single.any():
        style = {"mfc": "white", "mec": INK, "ms": 5 if single.sum() < 200 else 2}
        label = say("Receptor", "关心点")
        axes.plot(distance[single] / scale, values[single], "o", label=label, **style)
    if top := subject.maximum:
        reach = float(np.hypot(top.x - east, top.y - north))
        value, where = (
            subject.amount(top.value),
            distance_label(float(f"{reach:.3g}")),
        )
        label = say(f"Maximum: {value} at {where}", f"最大值：{value}，距离 {where}")
        axes.plot(
            reach / scale, top.value, "*", ms=12, mfc="#35e0f0", mec=INK, mew=0.7, label=label
        )
    tail = np.array(lowest or values[single])
    _scale_values(axes, subject, top.value if top else 0, np.min(tail[tail > 0], initial=np.inf))
    axes.set_xlim(0, None)
    axes.set_xlabel(say(f"Distance from the sources ({unit})", f"距污染源的距离（{unit}）"))
    named = [(at, name) for name, at in result.named_receptors.items() if np.isfinite(values[at])]
    named.sort(key=lambda each: -values[each[0]])
    draw_names(axes, [(distance[at] / scale, values[at], name) for at, name in named[:_MOST_NAMES]])
    _add_legend(figure, [axes], subject)
    return figure


def series_graph(subject: Subject, title: str | None, receptors: Sequence[str]) -> Figure:
    """Draw a panel for each receptor; by default for those with the highest values."""
    result, say = subject.result, subject.say
    known = list(result.named_receptors)
    if not known:
        raise InputError(result._origin, "it has no series. Give a [[receptor]] a name.")
    subject = replace(subject, statistic="peak" if result.accident else "max_1h")
    series: dict[str, Array] = {}
    times: NDArray[Any]
    for name in [known[result._find("receptor", name, known)] for name in receptors] or known:
        times, series[name] = result.series(
            name, subject.species, group=subject.group, unit=subject.unit
        )
    peaks = {name: float(np.nan_to_num(values).max()) for name, values in series.items()}
    names = list(series) if receptors else sorted(peaks, key=lambda n: -peaks[n])[:MOST_SERIES]
    if result.accident:
        step = labels.duration_label(result.accident.step, subject.language)
        what = say(f"means of {step}", f"{step}平均浓度")
        times = (times - result.accident.start) / np.timedelta64(60, "s")
        caption = say("Time after the start (min)", "事故发生后的时间（分钟）")
    else:
        what = say("hourly means", "小时平均浓度")
        times = times + np.timedelta64(round(3600 * subject.utc_offset), "s")
        caption = say("End of the hour, local standard time", "时间（当地标准时，小时末）")
    species, unit = labels.species_label(subject.species), subject.unit_label
    heading = say(f"{species}, {what} ({unit})", f"{species} {what}（{unit}）")
    if not receptors and len(names) < len(known):
        count = len(names), len(known)
        heading += say(": the highest {} of {} receptors", "：最高的 {} 个关心点，共 {} 个").format(
            *count
        )
    heights = result.z[[result.named_receptors[name] for name in names]]
    figure, panels = _page(
        subject, title or heading, heights, len(names), max(1.3, 3.6 / len(names))
    )
    for axes, name in zip(panels, names, strict=True):
        style: Style = {
            "lw": 0.5 if len(times) > 1000 else 1.4,
            "marker": "o" if len(times) < 3 else "",
        }
        axes.plot(times, series[name], color=_COLOURS[0], **style)
        _scale_values(axes, subject, peaks[name], np.inf)
        axes.set_title(name, loc="left", size=9, color=INK, pad=3)
        highest = say("highest ", "最大值 ") + number(peaks[name])
        axes.set_title(highest, loc="right", size=8, color=FAINT, pad=3)
        axes.margins(x=0)
    panels[-1].set_xlabel(caption)
    if result.accident:
        panels[-1].set_xlim(0, None)
    else:
        _date_axis(panels[-1], times, subject.language)
    _add_legend(figure, panels, subject)
    return figure


def _date_axis(axes: Axes, times: NDArray[np.datetime64], language: str) -> None:
    if len(times) < 6:
        axes.set_xlim(times[0] - np.timedelta64(3, "h"), times[-1] + np.timedelta64(3, "h"))
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    formats = ["%Y", labels.pick(language, "%b", "%Y-%m"), "%m-%d", "%H:%M", "%H:%M", "%S"]
    starts = ["", formats[1], "%m-%d", "%m-%d", "%H:%M", "%H:%M"]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        ConciseDateFormatter(locator, None, formats, None, starts, show_offset=False)  # type: ignore[no-untyped-call]
    )


def _highest_by_distance(
    places: NDArray[np.intp], distance: Array, values: Array, x: Array, y: Array
) -> NDArray[np.intp]:
    """Return the highest receptor of a grid in each band of distance, going outwards."""
    reach = distance[places]
    band: NDArray[Any] = np.broadcast_to(np.arange(places.shape[1]), places.shape)
    # The columns of a polar grid about the sources are bands already.
    outwards = (np.diff(reach.mean(axis=0)) > 0).all()
    is_rings = outwards and np.ptp(reach, axis=0).max() < 0.2 * reach.max()
    if not is_rings:
        # A band as wide as a cell's diagonal is a closed ring of receptors.
        steps = [np.hypot(np.diff(x[places], axis=a), np.diff(y[places], axis=a)) for a in (0, 1)]
        diagonal = math.hypot(*(np.median(each) if each.size else 0 for each in steps))
        band = reach // max(diagonal, np.ptp(reach) / _MOST_BANDS)
    order = np.lexsort((-np.nan_to_num(values[places], nan=-1).ravel(), band.ravel()))
    best = order[np.unique(band.ravel()[order], return_index=True)[1]]
    if not is_rings and min(places.shape) > 2:
        # Once the highest is on the grid's edge, higher values may lie outside it.
        edge = np.ones(places.shape, bool)
        edge[1:-1, 1:-1] = False
        on_edge = edge.ravel()[best] & (values[places].ravel()[best] > 0)
        leaves = np.flatnonzero(on_edge[1:] & ~on_edge[:-1])
        best = best[: leaves[0] + 1] if leaves.size else best
    at = places.ravel()[best]
    return at[np.isfinite(values[at])]


def _page(
    subject: Subject, title: str, heights: Array, count: int, panel: float
) -> tuple[Figure, list[Axes]]:
    """Return a figure with panels of a height [inch], one above the other."""
    bottom = 0.85 + 0.2 * -(-(len(subject.limits) + 3) // 2)
    height = _HEADING + count * panel + bottom
    figure = Figure(figsize=(_WIDTH, height))
    add_heading(figure, title, subject.details(heights), _LEFT)
    grid = {"left": _LEFT / _WIDTH, "right": 1 - _RIGHT / _WIDTH, "hspace": 0.36 / panel}
    grid |= {"top": 1 - (_HEADING + 0.15) / height, "bottom": (bottom - 0.15) / height}
    panels = list(figure.subplots(count, sharex=True, squeeze=False, gridspec_kw=grid)[:, 0])
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[:].set_color(FAINT)
        axes.tick_params(which="both", labelsize=8, color=FAINT, labelcolor=FAINT)
        axes.grid(color="0.91", lw=0.6)
        axes.set_axisbelow(True)
        axes.set_ylabel(subject.unit_label)
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set(size=9, color=INK)
    return figure, panels


def _scale_values(axes: Axes, subject: Subject, high: float, low: float) -> None:
    """Draw the limits, and make room for those that the values come near."""
    for index, limit in enumerate(subject.limits):
        axes.axhline(limit.value, label=limit.label, **limit_style(index))
    near = [limit.value for limit in subject.limits if limit.value < 3 * high]
    top = max([high, *near]) or 1
    if high > 50 * low:
        axes.set_yscale("log")
        axes.set_ylim(max(low / 2, top / 10**_DECADES), 2 * top)
        axes.yaxis.set_major_locator(LogLocator(numticks=12))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.08 * top)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))


def _add_legend(figure: Figure, panels: Sequence[Axes], subject: Subject) -> None:
    handles, texts = panels[0].get_legend_handles_labels()
    top = max(axes.get_ylim()[1] for axes in panels)
    unseen = {limit.label for limit in subject.limits if limit.value > top}
    note = subject.say(" (above the axis)", "（高于纵轴上限）")
    texts = [wrapped(text + note * (text in unseen), 8.5, 330) for text in texts]
    if handles:
        style = {"ncols": 2, "frameon": False, "fontsize": 8.5, "handlelength": 2.4}
        figure.legend(handles, texts, loc="lower center", **style)
