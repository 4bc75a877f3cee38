"""What a species, a statistic and a unit are called on a map, in English ("en") or Chinese."""

import re

import numpy as np

from pyplume.languages import check_language
from pyplume.maps.classes import number
from pyplume.text_layout import ordinal

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_FORMULA = re.compile(r"(?:(?:Cl|Br|Si|[CHNOSFP])[2-9]?)+|PM10")
# English, then Chinese. {a} is an averaging time and {n} the pattern's other part.
_STATISTICS = {
    r"period_mean": ("period mean", "时段平均浓度"),
    r"annual_mean_(?P<n>\d+)": ("annual mean of {n}", "{n}年平均浓度"),
    r"max_(?P<a>.+)": ("highest {a} mean", "最大{a}平均浓度"),
    r"high(?P<n>\d+)_(?P<a>.+)": ("{nth} highest {a} mean", "{a}平均第{n}大浓度"),
    r"p(?P<n>[\d.]+)_(?P<a>.+)": ("{nth} percentile of {a} means", "{a}平均第{n}百分位数浓度"),
    r"over(?P<n>[^_]+)_(?P<a>.+)": ("{a} means above {n} µg/m³", "{a}平均浓度超过{n} µg/m³的次数"),
    r"dry_dep": ("mean dry deposition", "平均干沉降通量"),
    r"wet_dep": ("mean wet deposition", "平均湿沉降通量"),
    r"peak": ("peak concentration", "峰值浓度"),
    r"dose": ("dose", "累积剂量"),
    r"at_(?P<s>\d+)s": ("concentration after {s}", "事故发生后{s}的浓度"),
    r"arrival_(?P<n>.+)": ("time until {n} is passed", "达到{n}的时间"),
    r"time_above_(?P<n>.+)": ("time above {n}", "超过{n}的持续时间"),
}


def pick(language: str, english: str, chinese: str) -> str:
    """Return the text in the language asked for."""
    check_language(language)
    return chinese if language == "zh" else english


def species_label(name: str) -> str:
    """Return a formula with its subscripts, and any other name as it is."""
    return name.translate(_SUBSCRIPTS) if _FORMULA.fullmatch(name) else name


def duration_label(seconds: float, language: str = "en") -> str:
    """Return a span such as "5 min" or "1 h 30 min"."""
    hours, rest = divmod(round(seconds), 3600)
    units = pick(language, " h, min, s", "小时,分钟,秒").split(",")
    parts = [f"{n}{unit}" for n, unit in zip((hours, *divmod(rest, 60)), units, strict=True) if n]
    return pick(language, " ", "").join(parts) or f"0{units[-1]}"


def statistic_label(statistic: str, language: str = "en") -> str:
    """Return a statistic in words: "98th percentile of 24-hour means" for "p98_24h"."""
    if statistic.endswith("_relerr"):
        of = statistic_label(statistic.removesuffix("_relerr"), language)
        return pick(language, f"sampling error of the {of}", f"{of}的抽样误差")
    if yearly := re.fullmatch(r"((?:max|high|p|over).*?_.+)_(\d{4})", statistic):
        of = statistic_label(yearly[1], language)
        return pick(language, f"{of} in {yearly[2]}", f"{yearly[2]}年{of}")
    if statistic.endswith("_daily_max") and not statistic.startswith("max_"):
        of = statistic_label(statistic.removesuffix("_daily_max"), language)
        return pick(language, f"{of}, of each day's highest", f"{of}（按日最大值）")
    for pattern, texts in _STATISTICS.items():
        if match := re.fullmatch(pattern, statistic):
            parts = match.groupdict()
            return pick(language, *texts).format(
                n=parts.get("n"),
                nth=ordinal(parts.get("n", "")),
                a=average_label(parts.get("a", ""), language),
                s=duration_label(int(parts.get("s", 0)), language),
            )
    return statistic


def unit_label(statistic: str, unit: str | None = None, language: str = "en") -> str:
    """Return the unit of what `Result.values` gives for a statistic and a `unit`."""
    if statistic.endswith("_relerr"):
        return pick(language, "fraction", "相对值")
    if is_count(statistic):
        return pick(language, "count", "次")
    if statistic.startswith(("arrival_", "time_above_")):
        return "s"
    if statistic.endswith("_dep"):
        return "g/(m²·s)"
    text = re.sub(r"^[uμ]g", "µg", (unit or "ug/m3").strip())
    text = re.sub(r"(?:/ ?m(?:\^|\*\*)?3| m(?:\^|\*\*)?-3)$", "/m³", text)
    return f"{text}·s" if statistic == "dose" else text


def is_count(statistic: str) -> bool:
    """Tell whether a statistic counts the means above a threshold."""
    return statistic.startswith("over")


def height_label(heights: np.typing.ArrayLike, language: str = "en") -> str:
    """Return the receptors' height above the ground, or its range."""
    low, high = float(np.min(heights)), float(np.max(heights))
    if high == 0:
        return pick(language, "at ground level", "地面高度")
    span = number(low) if low == high else f"{number(low)} – {number(high)}"
    return pick(language, f"{span} m above the ground", f"离地高度 {span} m")


def title(species: str, statistic: str, unit: str | None = None, language: str = "en") -> str:
    """Return a heading such as "SO₂, highest 1-hour mean (µg/m³)"."""
    name, what = species_label(species), statistic_label(statistic, language)
    measure = unit_label(statistic, unit, language)
    return pick(language, f"{name}, {what} ({measure})", f"{name} {what}（{measure}）")


def average_label(label: str, language: str = "en") -> str:
    """Return an averaging time such as "24h" as an adjective."""
    label = label.removesuffix("_daily_max")
    if hours := re.fullmatch(r"(\d+)h(_running)?", label):
        english, chinese = ("running ", "滑动") if hours[2] else ("", "")
        return pick(language, f"{english}{hours[1]}-hour", f"{hours[1]}小时{chinese}")
    words = {"month": ("monthly", "月"), "quarter": ("quarterly", "季"), "year": ("annual", "年")}
    return pick(language, *words.get(label, (label.replace("_", " "),) * 2))
