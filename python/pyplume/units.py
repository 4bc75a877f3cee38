"""Values written with a unit, converted at the edge. pint loads only for a rare one."""

import re
import unicodedata
from functools import cache
from typing import TYPE_CHECKING, Any

from pyplume.common_units import CELSIUS, common_factor

if TYPE_CHECKING:
    from pint import UnitRegistry

_VALUE = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# pint evaluates arithmetic, so only names, slashes and one-digit powers reach it.
_UNIT = re.compile(r"(?:1 ?/ ?)?(?:[^\W\d]|[°%/() ]|\*(?!\*)|\*\*-?\d(?![\d*])(?! *[*)]*\*\*))*")
# Spellings that pint would take for something else: coulomb, farad, kilotonne, siemens.
_SPELLINGS = {
    "C": "degC",
    "deg C": "degC",
    "F": "degF",
    "deg F": "degF",
    "S": "s",
    "kt": "knot",
    "kts": "knot",
    "°": "degree",
    "deg": "degree",
}


def parse_quantity(text: str, unit: str, *, difference: bool = False) -> float:
    """Return a value such as ``"190.8 kg/h"`` in `unit`, which a bare number is taken to have.

    With `difference`, "10 degC" is 10 K rather than 283.15 K. Raises ValueError with the fix.

    >>> parse_quantity("1.2 km", "m")
    1200.0
    """
    number, given = split_quantity(text, unit)
    return float(convert(number, given or unit, unit, difference=difference))


def split_quantity(text: str, unit: str) -> tuple[float, str]:
    """Return a value's number and its unit, if it has one; `unit` is for the error's example."""
    match = _VALUE.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-"))
    if match is None or match[2].startswith(","):
        raise ValueError(f'expected a number with a decimal point, such as "1.5 {unit}"')
    return float(match[1]), match[2]


def convert(values: Any, given: str, unit: str, *, difference: bool = False) -> Any:
    """Return a number or an array, converted from the unit `given` to `unit`."""
    if given == unit:
        return values
    if given in CELSIUS and unit == "K":
        return values if difference else values + 273.15
    if factor := common_factor(given, unit):
        return values * factor
    from pint import PintError

    registry, source, target = _registry(), _parse_unit(given), _parse_unit(unit)
    try:
        converted = registry.Quantity(values, source).m_as(target)
        return converted - registry.Quantity(0.0, source).m_as(target) if difference else converted
    except PintError:
        wanted = unit or "a plain number"
        raise ValueError(f'"{given}" cannot be converted to {wanted}') from None


@cache
def _registry() -> "UnitRegistry[Any]":
    from pint import UnitRegistry

    return UnitRegistry()


def _parse_unit(text: str) -> Any:
    spelt = unicodedata.normalize("NFKC", text).replace("−", "-").replace("·", " ")
    spelt = _SPELLINGS.get(spelt, spelt).replace("^", "**")
    spelt = re.sub(r"(?<=[^\W\d])(-?\d)\b", r"**\1", spelt)  # m3 and s-1
    spelt = re.sub(r"\bkt(?=/)", "kilotonne", spelt)
    unknown = ValueError(f'"{text}" is not a known unit')
    if len(spelt) > 40 or not _UNIT.fullmatch(spelt):
        raise unknown
    try:
        return _registry().parse_units(spelt)
    except Exception:  # pint's parser raises half a dozen unrelated types on odd text
        raise unknown from None
