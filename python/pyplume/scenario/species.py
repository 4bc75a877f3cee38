"""The properties of a species."""

from typing import Annotated, Self

from pydantic import model_validator

from pyplume.scenario.removal import Gas, Particle, Washout
from pyplume.scenario.settings import Name, Quantity, Section, Several, Switch, setting
from pyplume.scenario.weather import BY_CLASS


class Species(Section):
    """Properties of a species. One that has none need not be listed."""

    name: Name = setting("As in the sources' rates; letter case is ignored")
    molar_mass: Annotated[float, Quantity("g/mol", 1, 2000)] | None = setting(
        "For ppm and ppb; common gases have theirs built in", None
    )
    half_life: Annotated[float, Quantity("s", 1e-3, 1e20)] | None = setting(
        "Of first-order decay", None
    )
    decay_rate: Annotated[float, Quantity("1/s", 0, 1000)] | None = setting(
        "In place of `half_life`", None
    )
    deposition_velocity: Annotated[float, Quantity("m/s", 0, 5)] | None = setting(
        "A fixed one, for dry deposition", None
    )
    gas: Gas | None = setting("In place of a fixed deposition velocity", None)
    particle: Particle | None = setting("In place of a fixed deposition velocity", None)
    washout: Washout | None = setting("Its loss in rain of 1 mm/h", None)
    snow_washout: Washout | None = setting("The same in frozen precipitation", None)
    washout_exponent: Annotated[float, Quantity("", 0.1, 2)] = setting("On the rate of rain", 1.0)
    settling_velocity: Annotated[float, Quantity("m/s", 0, 10)] | None = setting(
        "For particles; by default that of the diameter of `particle`", None
    )
    converts_to: Name | None = setting("What it turns into on particles, such as NO2", None)
    conversion_time: Annotated[Several[Annotated[float, Quantity("s", 1, 1e12)]], BY_CLASS] = (
        setting(
            "Its lifetime in classes A to F; by default TA Luft's for NO",
            (1080.0, 3240.0, 4680.0, 6840.0, 9000.0, 10440.0),
        )
    )
    conversion_yield: Annotated[float, Quantity("", 0, 100)] = setting(
        "The mass formed over the mass lost; by default that of NO2 from NO", 46 / 30
    )
    part_of: Name | None = setting("A total, such as PM, to which particles also add it", None)
    coarse: Switch = setting("Add only its deposition to that total", False)

    @property
    def deposits(self) -> dict[str, bool]:
        """Whether it deposits "dry", and "wet"."""
        dry = self.deposition_velocity or self.gas or self.particle
        return {"dry": bool(dry), "wet": bool(self.washout or self.snow_washout)}

    @model_validator(mode="after")
    def _one_decay(self) -> Self:
        if self.half_life is not None and self.decay_rate is not None:
            raise ValueError("half_life and decay_rate are both given. Keep one")
        if sum(way is not None for way in (self.deposition_velocity, self.gas, self.particle)) > 1:
            raise ValueError("give only one of deposition_velocity, gas and particle")
        if self.name.casefold() in {n.casefold() for n in (self.converts_to, self.part_of) if n}:
            raise ValueError("converts_to and part_of must name another species")
        return self
