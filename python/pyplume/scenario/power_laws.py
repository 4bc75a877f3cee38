"""Dispersion curves of the user's own, as pieces of power laws."""

import math
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from pyplume.scenario.settings import (
    Quantity,
    Section,
    Several,
    setting,
)
from pyplume.scenario.weather import CLASS_NAMES, class_name, class_number


class PowerLaw(Section):
    """One piece of your own curve: the spread is `factor` · x^`exponent`, both in metres."""

    stability_class: Annotated[str, BeforeValidator(class_name)] | None = setting(
        "After any shift; by default every class that has no pieces of its own", None
    )
    up_to: Annotated[float, Quantity("m", 0, 1e8, above=True)] | None = setting(
        "The last distance at which it holds; leave it out of a class's farthest piece", None
    )
    factor: Annotated[float, Quantity("", 0, 1e4, above=True)] = setting("γ")
    exponent: Annotated[float, Quantity("", 0, 3)] = setting("α")


def _whole_curves(laws: tuple[PowerLaw, ...]) -> tuple[PowerLaw, ...]:
    for name in dict.fromkeys(law.stability_class for law in laws):
        ends = [law.up_to for law in laws if law.stability_class == name]
        if None not in ends or len(set(ends)) < len(ends):
            raise ValueError(
                f"the pieces{f' of class {name}' if name else ''} do not cover each distance once. "
                "Give each its own up_to, and none to the farthest"
            )
    return laws


def power_law_rows(laws: tuple[PowerLaw, ...]) -> list[tuple[float, float, float, float]]:
    """Return the class, last distance, exponent and factor of each piece, from near to far."""
    others = set(CLASS_NAMES[::2]) - {law.stability_class for law in laws}
    return sorted(
        (class_number(name), law.up_to or math.inf, law.exponent, law.factor)
        for law in laws
        for name in ([law.stability_class] if law.stability_class else others)
    )


PowerLaws = Annotated[Several[PowerLaw], AfterValidator(_whole_curves)]
