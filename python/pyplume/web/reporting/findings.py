"""The opening of a report in one language: a standard's verdict, or else the maxima."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pyplume.assessment.outcome import Assessment
from pyplume.assessment.report import Cell, Column, Report, Table
from pyplume.maps import labels
from pyplume.maps.classes import number
from pyplume.maps.labels import duration_label, pick
from pyplume.results.accident_reader import Threat
from pyplume.results.headlines import headline_maxima
from pyplume.results.reader import Maximum
from pyplume.web.reporting.scope import Scope

MOST_ROWS = 200


def table(key: str, title: str, columns: Sequence[Column], rows: Sequence[Sequence[Cell]]) -> Table:
    """Return a table without the columns that are empty."""
    used = [i for i in range(len(columns)) if any(row[i] not in (None, "") for row in rows)]
    cells = tuple(tuple(row[i] for i in used) for row in rows[:MOST_ROWS])
    title += f" ({MOST_ROWS} / {len(rows)})" * (len(rows) > MOST_ROWS)
    return Table(key, title, tuple(columns[i] for i in used), cells)


def findings(scope: Scope, assessment: Assessment | None, language: str) -> Report:
    """Return the sentences and tables that come first."""
    tables = [_maxima(scope, language)]
    if scope.result.accident:
        tables = [_threats(scope, language), _arrivals(scope, language), *tables]
    tables = [each for each in tables if each.rows]
    if assessment:
        report = assessment.report(language, unit=scope.unit)
        title = report.title.splitlines()[-1]
        return replace(report, title=title, tables=(*report.tables, *tables))
    sentences = tuple(_headline(scope, species, language) for species in scope.species)
    title = pick(language, "Highest values", "最大值")
    return Report(language, title, None, sentences, tuple(tables), ())


def _headline(scope: Scope, species: str, language: str) -> str:
    say = partial(pick, language)
    subject = scope.subject(scope.main_statistic, species, language=language)
    name, top = labels.species_label(species), subject.maximum
    if top is None:
        return say(
            f"{name}: no receptor has a value above zero.", f"{name}：各计算点均无大于零的值。"
        )
    what = labels.statistic_label(scope.main_statistic, language)
    value = f"{number(top.value, 4)} {subject.unit_label}"
    place = top.receptor or f"x = {round(top.x)} m, y = {round(top.y)} m"
    text = say(
        f"{name}: the highest {what} is {value}, at {place}.",
        f"{name}：{what}最大值为 {value}，位于 {place}。",
    )
    threats = scope.result.threats(species, group=scope.group) if scope.result.accident else []
    for threat in (each for each in threats if each.distance):
        level, reach = _threshold_name(threat, language), f"{threat.distance:.0f} m"
        text += say(
            f" The level “{level}” is passed as far as {reach}{' or more' * threat.beyond}.",
            f"{level}的最远影响距离{'不小于' if threat.beyond else '为'} {reach}。",
        )
    return text


def _threshold_name(threat: Threat, language: str) -> str:
    return threat.name.replace("endpoint_", pick(language, "toxic endpoint ", "毒性终点浓度-"))


def _maxima(scope: Scope, language: str) -> Table:
    say, result = partial(pick, language), scope.result
    offset = result.provenance.get("utc_offset")
    ending = say("Ending", "结束时刻") + ("" if offset is None else f" (UTC{offset:+g})")
    columns = [
        Column("species", say("Species", "污染物")),
        Column("statistic", say("Statistic", "统计量")),
        Column("value", say("Value", "数值"), "amount"),
        Column("unit", say("Unit", "单位")),
        Column("error", say("Sampling error (%)", "抽样误差（%）"), "percent"),
        Column("x", "x (m)", "metres"),
        Column("y", "y (m)", "metres"),
        Column("time", say("After", "事故发生后") if result.accident else ending),
        Column("receptor", say("Receptor", "关心点")),
    ]
    wanted = (
        result.maximum(m.statistic, m.species, group=m.group, unit=scope.unit)
        for m in headline_maxima(result)
        if m.species in scope.species and m.group == scope.group
        if not m.statistic.startswith(("at_", "arrival_", "time_above_"))
    )
    rows = [_maximum_row(scope, each, language) for each in wanted if each]
    return table("maxima", say("Maxima over all receptors", "全部计算点中的最大值"), columns, rows)


def _maximum_row(scope: Scope, top: Maximum, language: str) -> list[Cell]:
    time = f"{top.time:%Y-%m-%d %H:%M}" if top.time else None
    if top.time and (clock := scope.result.accident):
        start = scope.result._local(clock.start)
        time = duration_label((top.time - start).total_seconds(), language) if start else None
    error = None if top.relerr is None or math.isnan(top.relerr) else 100 * top.relerr
    where: list[Cell] = [error, top.x, top.y, time, top.receptor]
    return [
        labels.species_label(top.species),
        labels.statistic_label(top.statistic, language),
        top.value,
        labels.unit_label(top.statistic, scope.unit, language),
        *(where if top.value else [None] * len(where)),
    ]


def _threats(scope: Scope, language: str) -> Table:
    say, unit = partial(pick, language), labels.unit_label("peak", scope.unit)
    columns = [
        Column("species", say("Species", "污染物")),
        Column("threshold", say("Threshold", "阈值")),
        Column("level", say(f"Level ({unit})", f"浓度（{unit}）"), "amount"),
        Column("distance", say("Farthest (m)", "最远距离（m）"), "metres"),
        Column("area", say("Area (km²)", "面积（km²）"), "amount"),
    ]
    rows: list[list[Cell]] = []
    for species in scope.species:
        for threat in scope.result.threats(species, group=scope.group, unit=scope.unit):
            bound = "≥ " * threat.beyond
            distance = (
                f"{bound}{threat.distance:.0f}" if threat.distance else say("not found", "未出现")
            )
            area = bound + number(threat.area / 1e6) if threat.area > 0 else None
            names = labels.species_label(species), _threshold_name(threat, language)
            rows.append([*names, threat.threshold, distance, area])
    return table("threats", say("Threat zones", "影响范围"), columns, rows)


def _arrivals(scope: Scope, language: str) -> Table:
    say, result = partial(pick, language), scope.result
    unit, named = labels.unit_label("peak", scope.unit), result.named_receptors
    columns = [
        Column("species", say("Species", "污染物")),
        Column("receptor", say("Receptor", "关心点")),
        Column("peak", say(f"Peak ({unit})", f"峰值（{unit}）"), "amount"),
        Column("threshold", say("Threshold passed", "超过的阈值")),
        Column("arrival", say("After", "到达时间")),
        Column("length", say("For", "持续时间")),
    ]
    rows: list[list[Cell]] = []
    for species in scope.species:
        read = partial(result.values, species=species, group=scope.group, unit=scope.unit)
        peak = read("peak")
        levels = [
            (_threshold_name(t, language), read(f"arrival_{t.name}"), read(f"time_above_{t.name}"))
            for t in result.threats(species)
        ]
        for name, at in sorted(named.items(), key=lambda item: -peak[item[1]]):
            passed: list[list[Cell]] = [
                [level, duration_label(arrival[at], language), duration_label(span[at], language)]
                for level, arrival, span in levels
                if not np.isnan(arrival[at])
            ]
            for cells in passed or [[say("none", "无") if levels else None, None, None]]:
                rows.append([labels.species_label(species), name, float(peak[at]), *cells])
    return table("arrivals", say("Named receptors", "关心点"), columns, rows)
