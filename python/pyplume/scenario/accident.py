"""What an accident's run covers and keeps."""

from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from pyplume.scenario.gas_units import GasQuantity, GasUnits
from pyplume.scenario.release import LONGEST_ACCIDENT
from pyplume.scenario.settings import Name, Quantity, Section, Several, Switch, setting
from pyplume.scenario.toxic_endpoints import GASES, toxic_endpoints


class _Seconds(Quantity):
    """Whole seconds, which "0.1 h" is although its conversion may leave a rounding error."""

    def check(self, given: Any) -> float:
        value = super().check(given)
        if abs(value - round(value)) > 1e-6:
            raise ValueError(f"expected whole seconds, {self.allowed}")
        return round(value)


Seconds = Annotated[int, _Seconds("s", 1, LONGEST_ACCIDENT)]


def _named_levels(given: Any) -> Any:
    """Name each level of a list after itself, and put a gas's endpoints in place of its name."""
    if isinstance(given, Mapping):
        return given
    levels: dict[str, Any] = {}
    for level in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(level, str):
            levels[f"{level}ug/m3"] = level
        elif endpoints := toxic_endpoints(level):
            levels |= endpoints
        elif level.strip()[:1].isalpha():
            raise ValueError(
                f'"{level}" has no built-in endpoints; {", ".join(GASES)} have. Give '
                'concentrations, such as "30 mg/m3" or "10 ppm"'
            )
        else:
            levels["".join(level.split())] = level
    return levels


Levels = Annotated[
    dict[Name, Annotated[float, GasQuantity("ug/m3", 0, 1e15, above=True)]],
    BeforeValidator(_named_levels),
]


class Accident(Section):
    """A run in steps of seconds. A scenario with a release is one even without this table."""

    start: datetime | None = setting(
        "In local time; by default `weather.start`, or where the weather begins", None
    )
    duration: Seconds | None = setting(
        "Of the run; by default until the cloud has passed the receptors", None
    )
    step: Seconds | None = setting(
        "Of the series and the statistics; by default 10 s, or 60 s in a run of over 6 hours", None
    )
    moments: Several[Seconds] | None = setting(
        "Times after the start at which the field is kept; by default up to 24, evenly spaced", None
    )
    moment_interval: Seconds | None = setting("Also keep the field this often", None)
    averaging_time: Seconds | None = setting(
        "Of the running mean that gives the peak and is compared with thresholds; by default one "
        "step",
        None,
    )
    thresholds: dict[Name, Levels] = setting(
        "By species: a list of concentrations, a table that names them, or a gas whose toxic "
        "endpoints to take",
        dict,
    )
    toxic_endpoints: Switch = setting("Add the endpoints of HJ 169 for gases that have them", True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.step and self.averaging_time and self.averaging_time % self.step:
            raise ValueError(
                f"averaging_time is {self.averaging_time} s and step is {self.step} s. Make it a "
                "whole number of steps"
            )
        if self.duration and (last := max(self.moments or [0])) > self.duration:
            raise ValueError(
                f"moments has {last} s, after the duration of {self.duration} s. Run longer, or "
                "remove that moment"
            )
        for species, levels in self.thresholds.items():
            if len({name.casefold() for name in levels}) < len(levels):
                raise ValueError(f"two thresholds of {species} differ only in case. Rename one")
        return self

    def with_thresholds_by_mass(self, units: GasUnits) -> Self:
        """Return the table as a Scenario holds it, with all thresholds in µg/m³."""
        try:
            levels = {
                species: {name: units.micrograms(level, species) for name, level in given.items()}
                for species, given in self.thresholds.items()
            }
        except ValueError as error:
            raise ValueError(f"thresholds: {error}") from None
        return self.model_copy(update={"thresholds": levels}) if levels else self

    def levels_of(self, species: str) -> dict[str, float]:
        """Return a species' thresholds by name, from the highest down [µg/m³]."""
        levels = toxic_endpoints(species) if self.toxic_endpoints else {}
        for name, own in self.thresholds.items():
            if name.casefold() == species.casefold():
                levels |= own
        return dict(sorted(levels.items(), key=lambda item: -item[1]))
