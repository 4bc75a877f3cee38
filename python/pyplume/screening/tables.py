"""A screening in words and tables, in English or Chinese."""

import math
from typing import TYPE_CHECKING, Any

from pyplume.assessment.report import Cell, Column, Report, Table
from pyplume.assessment.wording import Text, standard_name
from pyplume.languages import check_language

if TYPE_CHECKING:
    from pyplume.screening.study import ScreenedSource, Screening

_COLUMNS: tuple[tuple[str, Text, Any], ...] = (
    ("source", Text("Source", "污染源"), "text"),
    ("species", Text("Species", "污染物"), "text"),
    ("maximum", Text("Cmax (µg/m³)", "最大落地浓度 (µg/m³)"), "amount"),
    ("limit", Text("Limit (µg/m³)", "评价标准 (µg/m³)"), "amount"),
    ("percent", Text("Pmax (%)", "占标率 (%)"), "percent"),
    ("distance", Text("Distance (m)", "出现距离 (m)"), "metres"),
    ("d10", Text("D10% (m)", "D10% (m)"), "metres"),
    ("grade", Text("Grade", "评价等级"), "count"),
    ("stability_class", Text("Class", "稳定度"), "text"),
    ("wind_speed", Text("Wind (m/s)", "风速 (m/s)"), "amount"),
    ("wind_direction", Text("From (°)", "风向 (°)"), "metres"),
    ("temperature", Text("Air (°C)", "气温 (°C)"), "amount"),
)
_TITLE = Text("Screening against {}", "估算模式计算结果，按 {}")
_TABLE = Text("The worst hour of each source", "各污染源最大落地浓度")
_PMAX = Text(
    "Pmax is {0:.2f} %: {1} from {2}, at {3:.0f} m.",
    "Pmax 为 {0:.2f} %：{2} 的 {1}，距离 {3:.0f} m。",
)
_D10 = Text("D10% is {} m.", "D10% 为 {} m。")
_NO_D10 = Text("No source reaches 10 % of a limit.", "各污染源占标率均小于 10 %。")
_GRADE = Text("The assessment is of grade {1} by HJ 2.2-{0}.", "按 HJ 2.2-{0}，评价等级为{2}级。")
_DOMAIN = Text("Its domain is a square of side {:.3g} km.", "评价范围为边长 {:.3g} km 的矩形。")
_UNGRADED = Text(
    "No species has a limit, so there is no grade.", "各污染物均无标准限值，未判定评价等级。"
)
_CAUTION = Text(
    "HJ 2.2 names AERSCREEN (2018) or SCREEN3 (2008); these figures are pyplume's. The grades and "
    "domain of 2018, and the largest domain of 2008, are unconfirmed against the guideline's text.",
    "HJ 2.2 指定的估算模式为 AERSCREEN（2018）或 SCREEN3（2008），本结果由 pyplume 计算。"
    "2018 版的分级与评价范围、2008 版的最大评价范围未经导则原文核实。",
)


def as_report(found: "Screening", language: str) -> Report:
    """Return the table, and the grade as its verdict."""
    check_language(language)
    rows = [_row(row) for row in found.sources]
    shown = [
        i
        for i, (key, *_) in enumerate(_COLUMNS)
        if key != "wind_direction" or any(r[i] is not None for r in rows)
    ]
    columns = [Column(key, label.to(language), kind) for key, label, kind in _COLUMNS]
    cells = tuple(tuple(row[i] for i in shown) for row in rows)
    table = Table("screening", _TABLE.to(language), tuple(columns[i] for i in shown), cells)
    title = _TITLE.to(language).format(standard_name(found.standard).to(language))
    notes = (*found.notes, *found.warnings)
    verdict = _verdict(found, language)
    return Report(language, title, None, verdict, (table,), (*notes, _CAUTION.to(language)))


def _reach(row: "ScreenedSource") -> Cell:
    return f"> {row.distances[-1]:.0f}" if row.d10 == math.inf else row.d10


def _row(row: "ScreenedSource") -> tuple[Cell, ...]:
    weather: tuple[Cell, ...] = (None,) * 4
    if air := row.condition:
        direction = None if math.isnan(air.wind_direction) else air.wind_direction
        weather = (air.stability_class, air.wind_speed, direction, air.temperature)
    peak = (row.maximum, row.limit, row.percent, row.distance)
    return (row.source, row.species, *peak, _reach(row), row.grade, *weather)


def _verdict(found: "Screening", language: str) -> tuple[str, ...]:
    if found.grade is None:
        return (_UNGRADED.to(language),)
    worst = next(row for row in found.sources if row.percent == found.pmax)
    reach = _reach(next(row for row in found.sources if row.d10 == found.d10))
    sentences: list[tuple[Any, ...]] = [
        (_PMAX, found.pmax, worst.species, worst.source, worst.distance),
        (_NO_D10,) if reach is None else (_D10, reach if isinstance(reach, str) else round(reach)),
        (_GRADE, found.guideline, found.grade, "一二三"[found.grade - 1]),
        *([(_DOMAIN, found.domain_side / 1000)] if found.domain_side else []),
    ]
    return tuple(text.to(language).format(*values) for text, *values in sentences)
