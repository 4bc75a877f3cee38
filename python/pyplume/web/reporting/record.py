"""A run's inputs and provenance in one language, from the scenario that its result stores."""

from functools import partial
from typing import Any

import numpy as np

from pyplume.assessment.report import Cell, Column, Table
from pyplume.maps import labels
from pyplume.maps.classes import number
from pyplume.maps.contours import grid_places
from pyplume.maps.labels import duration_label, pick
from pyplume.maps.site import Sources
from pyplume.results.reader import Result
from pyplume.web.reporting.findings import table

Facts = list[tuple[str, str]]
_CHINESE = {
    "stack": "烟囱",
    "cooling_tower": "冷却塔",
    "volume": "体源",
    "area": "面源",
    "line": "线源",
    "fire": "火源",
    "release": "泄漏源",
    "plume": "烟羽模型",
    "puff": "烟团模型",
    "particle": "粒子模型",
}
_RATE_UNITS = {
    "emission": "g/s",
    "emission_series": "g/s",
    "emission_per_area": "g/(m²·s)",
    "emission_per_length": "g/(m·s)",
    "mass": "g",
    "concentration": "",  # written with its unit
}


def _term(name: str, language: str) -> str:
    return pick(language, name.replace("_", " "), _CHINESE.get(name, name))


def source_table(found: Sources, scenario: dict[str, Any], language: str) -> Table:
    """Return a row for each source."""
    say = partial(pick, language)
    numbers = {
        "height": say("Height (m)", "高度（m）"),
        "diameter": say("Diameter (m)", "内径（m）"),
        "exit_velocity": say("Exit velocity (m/s)", "出口流速（m/s）"),
        "exit_temperature": say("Exit temperature (K)", "出口温度（K）"),
    }
    columns = [
        Column("name", say("Name", "名称")),
        Column("kind", say("Kind", "类型")),
        Column("x", "x (m)", "metres"),
        Column("y", "y (m)", "metres"),
        *(Column(key, label, "amount") for key, label in numbers.items()),
        Column("emission", say("Emission", "排放")),
    ]
    stored = {source["name"]: source for source in scenario.get("source", ())}
    rows: list[list[Cell]] = []
    for name, position in zip(found.names, found.positions.tolist(), strict=True):
        source = stored.get(name, {})
        sizes = (source.get(key) if key == "height" else source.get(key) or None for key in numbers)
        kind = _term(source.get("kind", ""), language)
        rows.append([name, kind, *position, *sizes, _emission(source, language)])
    return table("sources", say("Sources", "污染源"), columns, rows)


def _emission(source: dict[str, Any], language: str) -> str:
    say = partial(pick, language)
    parts = []
    for key, unit in _RATE_UNITS.items():
        for species, rate in source.get(key, {}).items():
            amount = rate if isinstance(rate, str) else number(float(np.max(rate)), 4)
            amount = "≤ " * isinstance(rate, list) + f"{amount} {unit}".strip()
            parts.append(f"{labels.species_label(species)} {amount}".replace(" ", "\xa0"))
    if isinstance(seconds := source.get("duration"), int | float):
        span = duration_label(seconds, language) if seconds >= 1 else f"{seconds:g} s"
        parts.append(say(f"for {span}", f"持续{span}"))
    if source.keys() & {"factors", "hourly", "emission_file"}:
        parts.append(say("with factors or a file of rates", "按系数或文件变化"))
    if source.get("subtract"):
        parts.append(say("subtracted", "削减源"))
    return say(", ", "，").join(parts)


def inputs(result: Result, scenario: dict[str, Any], language: str) -> Facts:
    """Return the engine, the site, the weather and the receptors, each as a name and a text."""
    say, record = partial(pick, language), result.provenance
    site = [
        f"{label} {record[key]:.10g}{unit}"
        for key, label, unit in (
            ("origin_longitude", say("longitude", "经度"), "°"),
            ("origin_latitude", say("latitude", "纬度"), "°"),
            ("origin_easting", say("easting", "东坐标"), " m"),
            ("origin_northing", say("northing", "北坐标"), " m"),
        )
        if key in record
    ]
    site += [record["site_crs"]] if "site_crs" in record else []
    places = grid_places(result)
    receptors = [" × ".join(map(str, each.shape[::-1])) + say(" grid", " 网格") for each in places]
    if single := len(result.x) - sum(each.size for each in places):
        receptors.append(say(f"{single} single", f"{single} 个离散点"))
    receptors.append(labels.height_label(result.z, language))
    join = say(", ", "，").join
    facts = [
        (say("Engine", "模型"), _term(record.get("engine", ""), language)),
        (say("Origin of x and y", "坐标原点"), join(site)),
        (say("Weather", "气象"), join(_weather(scenario.get("weather", {}), language))),
        (say("Time", "时段"), _time(result, language)),
        (say("Receptors", "计算点"), join(receptors)),
    ]
    return [fact for fact in facts if fact[1]]


def _weather(weather: dict[str, Any], language: str) -> list[str]:
    forms = {
        "condition": ("{}", "{}"),
        "wind_speed": ("wind {} m/s", "风速 {} m/s"),
        "wind_direction": ("from {}°", "风向 {}°"),
        "stability_class": ("class {}", "稳定度 {}"),
        "temperature": ("{} K", "气温 {} K"),
        "mixing_height": ("mixing height {} m", "混合层高度 {} m"),
    }
    shown = {k: number(v, 5) if isinstance(v, float) else v for k, v in weather.items()}
    typed = (
        pick(language, *form).format(shown[key]) for key, form in forms.items() if key in shown
    )
    return [*map(str, np.atleast_1d(weather.get("file", []))), *typed]


def _time(result: Result, language: str) -> str:
    if clock := result.accident:
        seconds = clock.duration, clock.step, clock.averaging_time
        spans = (duration_label(each, language) for each in seconds)
        english = "{} in steps of {}; peaks and thresholds are for means over {}"
        chinese = "共{}，步长{}；峰值与阈值按{}平均"
        return pick(language, english, chinese).format(*spans)
    english = "{total} h: {valid} computed, {calm} calm, {missing} missing, {filled} filled"
    chinese = "共 {total} 小时：计算 {valid}，静风 {calm}，缺测 {missing}，插补 {filled}"
    return pick(language, english, chinese).format_map(result.hours) if result.hours else ""


def provenance(result: Result, language: str) -> Facts:
    """Return what made the result, and when."""
    say, record = partial(pick, language), result.provenance
    names = {
        "pyplume_version": say("Version of pyplume", "pyplume 版本"),
        "date_created": say("Run at", "计算时间"),
        "history": say("History", "处理记录"),
        "standard": say("Standard in the scenario", "情景指定的标准"),
        "kernel": say("Kernel", "计算内核"),
        "threads": say("Threads", "线程数"),
        "particle_quality": say("Particle quality", "粒子质量等级"),
    }
    facts = [(name, str(record[key])) for key, name in names.items() if key in record]
    if "sampling_error" in record:
        name = say("Sampling error at the highest mean", "最大平均浓度的抽样误差")
        facts.append((name, f"±{100 * record['sampling_error']:.1f} %"))
    return facts
