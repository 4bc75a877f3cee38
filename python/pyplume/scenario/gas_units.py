"""Concentrations and flows whose meaning depends on the gas and on the reference state."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pyplume.gases import NORMAL_PRESSURE, Air, known_molar_mass
from pyplume.scenario.settings import Quantity, Section, setting
from pyplume.units import split_quantity


class ReferenceState(Section):
    """The air that ppm and ppb refer to, in and out, and that a vent's flow is stated for."""

    temperature: Annotated[float, Quantity("K", 223.15, 333.15)] = setting(
        "25 °C in China since 2018 and 0 °C before; 20 °C in the EU", 298.15
    )
    pressure: Annotated[float, Quantity("Pa", 30_000, 110_000)] = setting(
        "Of that air", NORMAL_PRESSURE
    )

    @property
    def air(self) -> Air:
        """For conversions."""
        return Air(self.temperature, self.pressure)


@dataclass(frozen=True)
class GasQuantity(Quantity):
    """Marks a concentration or a flow. Text stays text until a Scenario has its gas and state."""

    needs_unit: bool = False

    def check(self, given: Any) -> Any:
        """Return a bare number as it is, and text once it is known to have a suitable unit."""
        number, unit = split_quantity(given, self.unit) if isinstance(given, str) else (given, "")
        if not unit and self.needs_unit:
            raise ValueError('expected a number with its unit, such as "35 mg/m3" or "12 ppm"')
        if not unit:
            return super().check(number)
        air = ReferenceState().air
        scale = air.flow_in(unit) if self.unit == "m3/s" else air.micrograms_in(unit, "", 1.0)
        super().check(number * scale)
        return given


@dataclass(frozen=True)
class GasUnits:
    """What a scenario converts with."""

    air: Air
    given_masses: Mapping[str, float | None]  # g/mol, by the species' name in lower case

    def molar_mass(self, species: str) -> float | None:
        """Return the scenario's own value, or else that of a common gas [g/mol]."""
        return self.given_masses.get(species.casefold()) or known_molar_mass(species)

    def micrograms(self, given: float | str, species: str) -> float:
        """Return a concentration in µg/m³. Raises ValueError if it needs an unknown molar mass."""
        if not isinstance(given, str):
            return given
        number, unit = split_quantity(given, "ug/m3")
        value = number * self.air.micrograms_in(unit, species, self.molar_mass(species))
        # Six digits, because a threshold's value becomes part of a statistic's name.
        return round(value, 5 - math.floor(math.log10(value))) if value else 0.0

    def flow(self, given: float | str) -> float:
        """Return a flow in m³/s at the reference state."""
        if not isinstance(given, str):
            return given
        number, unit = split_quantity(given, "m3/s")
        return number * self.air.flow_in(unit)
