"""Units as headers spell them. The usual ones convert without the cost of loading pint."""

import re
import unicodedata
from typing import Any

from pyplume import units

# Spellings: what they measure, and the factor and offset to its first unit.
_SCALES = {
    "m/s ms-1 m.s-1 mps ms m/sec metres/second meters/second 米/秒 米每秒": ("speed", 1, 0),
    "km/h kmh kph km/hr kmh-1 kmph 公里/小时 千米/小时 公里/时 千米/时": ("speed", 1 / 3.6, 0),
    "knot knots kt kts kn 节": ("speed", 1852 / 3600, 0),
    "mph mi/h mp/h": ("speed", 0.44704, 0),
    "k kelvin degk °k 开 开尔文": ("temperature", 1, 0),
    "degc °c c oc celsius degreec degreesc 摄氏度": ("temperature", 1, 273.15),
    "degf °f f fahrenheit degreef degreesf 华氏度": ("temperature", 5 / 9, 459.67 * 5 / 9),
    "pa 帕": ("pressure", 1, 0),
    "hpa mb mbar millibar millibars 百帕": ("pressure", 100, 0),
    "kpa 千帕": ("pressure", 1000, 0),
    "inhg": ("pressure", 3386.389, 0),
    "mmhg": ("pressure", 133.3224, 0),
    "degree degrees deg ° 度 degtrue degn 0-360 360°": ("angle", 1, 0),
    "% percent pct %rh 0-100 百分比 百分率": ("share", 1, 0),
    "tenths tenth /10 1/10 0-10 成 十分量 十分制": ("share", 10, 0),
    "oktas okta octas octa eighths eighth /8 1/8 0-8 八分量 八分制": ("share", 12.5, 0),
    "fraction 0-1": ("share", 100, 0),
    "m metre metres meter meters 米": ("length", 1, 0),
    "km 千米 公里": ("length", 1000, 0),
    "ft feet": ("length", 0.3048, 0),
    "mm/h mm/hr 毫米/小时": ("rain", 1, 0),
    "mm 毫米": ("depth", 1, 0),
    "in inch inches": ("depth", 25.4, 0),
    "w/m2 wm-2 wm2 w.m-2 wh/m2 瓦/平方米": ("flux", 1, 0),
    "kw/m2 kwh/m2": ("flux", 1000, 0),
    "mj/m2 兆焦/平方米": ("flux", 1e6 / 3600, 0),  # in an hour
    "kj/m2": ("flux", 1e3 / 3600, 0),
    "j/cm2": ("flux", 1e4 / 3600, 0),
    "j/m2": ("flux", 1 / 3600, 0),
    "g/s 克/秒": ("emission", 1, 0),
    "kg/h kg/hr 千克/小时 公斤/小时": ("emission", 1 / 3.6, 0),
    "k/m": ("gradient", 1, 0),
}
_UNITS = {spelling: scale for names, scale in _SCALES.items() for spelling in names.split()}
_MULTIPLE = re.compile(r"(0\.0*1|10+) ?(?=[^\d/.-])(.+)")  # "0.1 m/s"


def _spelling(text: str) -> str:
    return re.sub(r"[\s^*·_]", "", unicodedata.normalize("NFKC", text).replace("−", "-")).casefold()


def is_usual_unit(text: str) -> bool:
    return _spelling(text) in _UNITS


def convert(values: Any, given: str, unit: str) -> Any:
    """Return `values`, which are in `given`, in `unit`; or raise ValueError."""
    if given == unit or (not unit and given in ("-", "1")):
        return values
    if multiple := _MULTIPLE.fullmatch(given):
        return convert(values * float(multiple[1]), multiple[2], unit)
    source, target = _UNITS.get(_spelling(given)), _UNITS.get(_spelling(unit))
    if source and target and (source[0], target[0]) == ("angle", "temperature"):
        source = _UNITS["degc"] if given == "度" else source
    if source and target and source[0] in (target[0], "depth" if target[0] == "rain" else None):
        return values * (source[1] / target[1]) + (source[2] - target[2]) / target[1]
    if unit == "tenths":
        raise ValueError(f'"{given}" is not tenths, oktas, % or fraction')
    return units.convert(values, given, unit)
