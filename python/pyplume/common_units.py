"""The units that most files use. Loading pint for them would take longer than most runs."""

import re
from collections import Counter
from fractions import Fraction

_SIZES: dict[str, dict[str, int | str]] = {
    "length": {"um": "1e-6", "mm": "1e-3", "cm": "1e-2", "m": 1, "km": 1000, "ft": "0.3048"},
    "mass": {"ng": "1e-9", "ug": "1e-6", "mg": "1e-3", "g": 1, "kg": 1000, "t": 10**6},
    "time": {"s": 1, "min": 60, "h": 3600, "d": 86400, "a": 31_557_600},
    "pressure": {"Pa": 1, "hPa": 100, "kPa": 1000, "mbar": 100},
    "power": {"W": 1, "kW": 1000, "MW": 10**6},
}
NAMES = {name: (kind, size) for kind, sizes in _SIZES.items() for name, size in sizes.items()}
CELSIUS = ("degC", "°C", "C")


def common_factor(given: str, unit: str) -> float | None:
    """Return what converts between two units such as kg/h and g/s; None leaves it to pint."""
    source, target = _parse(given), _parse(unit)
    if source is None or target is None or source[0] != target[0]:
        return None
    return float(source[1] / target[1])


def _parse(text: str) -> tuple[Counter[str], Fraction] | None:
    powers: Counter[str] = Counter()
    size = Fraction(1)
    for place, part in enumerate(text.replace("µ", "u").split("/", 3)):
        match = re.fullmatch(r"([A-Za-z]+)([23]?)", part)
        if match is None or match[1] not in NAMES:
            return None
        kind, one = NAMES[match[1]]
        power = int(match[2] or 1) * (-1 if place else 1)
        powers[kind] += power
        size *= Fraction(one) ** power
    return powers, size
