"""The statistics, moments and series that a page holds, as many as its size allows."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.maps import labels
from pyplume.maps.classes import choose_classes
from pyplume.results.headlines import headline_maxima
from pyplume.results.netcdf import to_times
from pyplume.results.reader import Array
from pyplume.web.reporting.packing import Room, pack_times, pack_values
from pyplume.web.reporting.scope import Scope, both

_MOST_FRAMES = 1000  # a slider has no more pixels


@dataclass
class Contents:
    """What the scripts draw, and a sentence in each language for what had no room."""

    fields: list[dict[str, Any]] = field(default_factory=list)
    series: dict[str, Any] | None = None
    omissions: list[list[str]] = field(default_factory=list)


def gather(scope: Scope, room: Room, around: np.datetime64 | None) -> Contents:
    """Fill the room: main statistics first, then series, moments, and the other statistics."""
    result, found = scope.result, Contents()
    main, others = _choices(scope)
    films = [(species, label) for species in scope.species for label in stored_averages(scope)]
    share = 0.7 if films else 0.9 if result.named_receptors else 1
    fields = (_statistic(scope, *choice) for choice in main)
    found.fields = room.take(fields, share, least=len(scope.species))
    others = main[len(found.fields) :] + others
    if result.named_receptors and "series" in result._file:
        found.series = _series(scope, room, 0.4 if films else 0.8, found.omissions)
    for i, film in enumerate(films):
        share = (0.8 if others else 1) / (len(films) - i)
        found.fields.append(_film(scope, *film, room, share, around, found.omissions))
    more = room.take((_statistic(scope, *choice) for choice in others), 1)
    found.fields += more
    if count := len(others) - len(more):
        found.omissions.append(
            [
                f"{count} of the result's maps are left out to keep this file small.",
                f"为控制文件大小，省略了结果中的 {count} 幅分布图。",
            ]
        )
    found.fields.sort(key=lambda each: (scope.species.index(each["species"]), each["rank"]))
    return found


def _choices(scope: Scope) -> tuple[list[tuple[str, str, str]], list[tuple[str, str, str]]]:
    """Return statistic, species and group of the maps that matter most, and of the others."""
    result = scope.result
    headlines = {(m.statistic, m.species) for m in headline_maxima(result)}
    ranked = []
    for species in scope.species:
        for statistic in result._catalogue(species):
            is_headline = (statistic, species) in headlines
            if statistic.startswith("at_") or (statistic.startswith("annual") and not is_headline):
                continue  # on the slider, or the period mean again
            is_minor = statistic.startswith(("high", "over")) or not is_headline
            for group in result.groups:
                order = not is_headline, group != scope.group, statistic != scope.main_statistic
                ranked.append(((*order, is_minor), (statistic, species, group)))
    ranked.sort(key=lambda each: each[0])
    count = sum(not any(order[:2]) for order, _ in ranked)
    choices = [choice for _, choice in ranked]
    return choices[:count], choices[count:]


def _described(
    scope: Scope, statistic: str, species: str, group: str, values: Array
) -> dict[str, Any]:
    subjects = both(lambda language: scope.subject(statistic, species, group, language))
    breaks = choose_classes(values, whole=labels.is_count(statistic)).breaks
    if subjects[0].is_arrival and breaks:
        breaks = (0.0, *breaks[1:])
    return {
        "species": species,
        "group": group,
        "statistic": statistic,
        "name": both(lambda language: labels.statistic_label(statistic, language)),
        "title": [each.title for each in subjects],
        "details": [each.details(scope.result.z) for each in subjects],
        "unit": [each.unit_label for each in subjects],
        "breaks": breaks,
        "reversed": subjects[0].is_arrival,
        "limits": [
            {"value": english.value, "label": [english.label, chinese.label]}
            for english, chinese in zip(*(each.limits for each in subjects), strict=True)
        ],
    }


def _statistic(scope: Scope, statistic: str, species: str, group: str) -> dict[str, Any]:
    result = scope.result
    values = result.values(statistic, species, group=group, unit=scope.unit)
    found = _described(scope, statistic, species, group, values)
    is_main = statistic == scope.main_statistic
    rank = -1 if is_main else list(result._catalogue(species)).index(statistic)
    found |= {"values": pack_values(values), "highest": _highest(values), "rank": rank}
    if result._has_times(result._entry(statistic, species)):
        found["times"] = pack_times(result.times(statistic, species, group=group), scope.utc_offset)
    return found


def _highest(values: Array) -> int | None:
    """Return its place, found before rounding makes ties."""
    return int(np.nanargmax(values)) if (values > 0).any() else None


def stored_averages(scope: Scope) -> list[str]:
    """Return the labels of the averages whose fields were kept, or an accident's "moments"."""
    file = scope.result._file
    if scope.result.accident:
        return ["moments"] if scope.result.accident.moments else []
    start = f"{scope.result._prefixes[0]}mean_"
    kept = (name.removeprefix(start) for name in file if name.startswith(start))
    return [label for label in kept if len(file.get(f"time_{label}", ()))]


def _film(
    scope: Scope,
    species: str,
    label: str,
    room: Room,
    share: float,
    around: np.datetime64 | None,
    omissions: list[list[str]],
) -> dict[str, Any]:
    """Return the fields of an accident's moments or a stored average, with one set of classes."""
    result, clock = scope.result, scope.result.accident
    axis, variable = ("moment", "concentration") if clock else (f"time_{label}", f"mean_{label}")
    highest = "peak" if clock else f"max_{label}"
    seconds = result._file[axis][...] + 3600 * scope.utc_offset
    channel, scale = result._channel(species, scope.group), result._scale(species, scope.unit)
    if clock:
        order = _spread_out(len(seconds))
    else:
        centre = seconds[0] if around is None else around.astype("M8[s]").astype(float)
        if around is None and highest in result.statistics(species):
            top = result.maximum(highest, species, group=scope.group)
            if top and top.time:
                centre = np.datetime64(top.time.replace(tzinfo=None), "s").astype(float)
        order = np.argsort(abs(seconds - centre), kind="stable")
    envelope = np.zeros(len(result.x))

    def frames() -> Iterator[dict[str, Any]]:
        for i in order[:_MOST_FRAMES]:
            values = result._read(variable, (int(i), *channel)) * scale
            np.fmax(envelope, values, out=envelope)
            yield {"time": seconds[i], "values": pack_values(values), "highest": _highest(values)}

    room.left -= 1500  # for the words and limits
    kept = room.take(frames(), share, least=1)
    first = kept[0]["time"]
    kept.sort(key=lambda frame: frame["time"])
    name = ["concentration at each moment", "各时刻浓度"]
    if not clock:
        average = both(lambda language: labels.average_label(label, language))
        name = [f"each {average[0]} mean", f"各{average[1]}平均浓度"]
    found = _described(scope, highest, species, scope.group, envelope)
    formula, unit = labels.species_label(species), found["unit"]
    title = [f"{formula}, {name[0]} ({unit[0]})", f"{formula} {name[1]}（{unit[1]}）"]
    if len(kept) < len(seconds):
        counts = len(kept), len(seconds)
        omissions.append(
            [
                f"{formula}, {name[0]}: the slider holds {counts[0]} of {counts[1]} stored times.",
                f"{formula} {name[1]}：时间轴含所存 {counts[1]} 个时次中的 {counts[0]} 个。",
            ]
        )
    rank = -0.5 if clock else len(result._catalogue(species))
    found |= {"frames": kept, "firstShown": sum(bool(frame["time"] < first) for frame in kept)}
    return found | {"statistic": label, "name": name, "title": title, "rank": rank}


def _spread_out(count: int) -> NDArray[np.intp]:
    """Return 0 to count - 1 in an order whose every beginning covers the span evenly."""
    return np.argsort([int(f"{i:032b}"[::-1], 2) for i in range(count)])


def _series(scope: Scope, room: Room, share: float, omissions: list[list[str]]) -> dict[str, Any]:
    """Return the named receptors' series; if not all fit, those of the highest values."""
    result = scope.result
    named = result.named_receptors
    exposure = np.zeros(len(result.x))
    for species in scope.species:
        values = np.nan_to_num(result.values(None, species, group=scope.group))
        exposure = np.maximum(exposure, values / (values.max() or 1))

    def receptor(name: str) -> dict[str, Any]:
        series = (result.series(name, s, group=scope.group, unit=scope.unit) for s in scope.species)
        return {"name": name, "values": [pack_values(values) for _, values in series]}

    statistic = "peak" if result.accident else "max_1h"
    about = [_described(scope, statistic, s, scope.group, np.zeros(0)) for s in scope.species]
    times = pack_times(to_times(result._file["time"][...]), scope.utc_offset)
    [found] = room.take([{"times": times, "species": about}], 1, least=1)
    names = sorted(named, key=lambda name: -exposure[named[name]])
    kept = room.take(map(receptor, names), share, least=1)
    if len(kept) < len(names):
        omissions.append(
            [
                f"Series are kept for the {len(kept)} most exposed of {len(names)} receptors.",
                f"{len(names)} 个关心点中，仅保留浓度最高的 {len(kept)} 个的时间序列。",
            ]
        )
    return {**found, "receptors": kept}
