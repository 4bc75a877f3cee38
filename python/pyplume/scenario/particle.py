"""Settings that only the particle engine has."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import model_validator

from pyplume.limits import MOST_PARTICLE_QUALITY
from pyplume.scenario.settings import (
    Choice,
    Quantity,
    Section,
    Several,
    Switch,
    setting,
)

Speeds = Several[Annotated[float, Quantity("m/s", 0, 100)]]
Times = Several[Annotated[float, Quantity("s", 0, 1e8, above=True)]]
Quality = Annotated[int, Quantity("", -4, MOST_PARTICLE_QUALITY, whole=True)]
TA_LUFT_LEVELS = (0, 3, 6, 10, 16, 25, 40, 65, 100, 150, *range(200, 900, 100), 1000, 1200, 1500)


class Profiles(Section):
    """Your own profiles, for every hour: one value, or one for each of `levels`."""

    wind_speed: Speeds = setting("From the weather's direction; leave it out in a wind field", ())
    sigma_u: Speeds = setting("Turbulence along the wind; at least `sigma_v`")
    sigma_v: Speeds = setting("Turbulence across the wind")
    sigma_w: Speeds = setting("Vertical turbulence")
    time_u: Times = setting("Its Lagrangian time scale along the wind")
    time_v: Times = setting("The same across the wind")
    time_w: Times = setting("The same in the vertical")


class Particles(Section):
    """The random-walk model. A value given here overrides the preset's."""

    quality: Quality | None = setting(
        "Each step doubles the particles; 0 is two a second. By default 0, or 2 for a continuous "
        "run of a week or less",
        None,
    )
    target_error: Annotated[float, Quantity("%", 0.1, 50)] | None = setting(
        "Sampling error wanted at each species' highest mean; a pilot run then sets the quality",
        None,
    )
    seed: Annotated[int, Quantity("", 0, 2**31 - 1, whole=True)] = setting(
        "Of the random numbers", 11111
    )
    levels: Several[Annotated[float, Quantity("m", 0, 10_000)]] = setting(
        "Heights from 0 up. Profiles are linear between them, and a receptor stands for the "
        "layer that it is in",
        tuple(map(float, (*TA_LUFT_LEVELS, 2000, 2500, 3000, 4000, 5000))),
    )
    cell_size: Annotated[float, Quantity("m", 0.5, 1e5)] = setting(
        "Side of the square that a receptor outside an even grid stands for", 20.0
    )
    turbulence: Annotated[str, Choice("similarity", "ta_luft")] = setting(
        "The profiles of the similarity plume, or those of TA Luft. A setting that only TA Luft's "
        "have chooses `ta_luft`",
        "similarity",
    )
    rise: Annotated[str, Choice("similarity", "physics")] = setting(
        "Of stacks: through the similarity profiles and their lid, or by `physics.rise`. Giving "
        "that setting, or other profiles, chooses `physics`",
        "similarity",
    )
    obukhov_length: Annotated[str, Choice("weather", "class")] = setting(
        "For TA Luft's profiles: the weather's own, or that of the table for its class", "weather"
    )
    mixing_height: Annotated[str, Choice("weather", "ta_luft")] = setting(
        "For TA Luft's profiles: the weather's own, or by its rule", "weather"
    )
    displacement_height: Annotated[float, Quantity("m", 0, 50)] | None = setting(
        "For TA Luft's profiles; by default six times the roughness length", None
    )
    minimum_wind_speed: Annotated[float, Quantity("m/s", 0.1, 5)] = setting(
        "A lower wind at the anemometer is raised to this", 0.7
    )
    profiles: Profiles | None = setting("In place of those of `turbulence`", None)
    time_step: Annotated[float, Quantity("s", 0.01, 900)] | None = setting(
        "A fixed one; by default it follows the turbulence at each height", None
    )
    periodic: Switch = setting("A particle that leaves at one side returns at the other", False)
    reflecting_top: Switch = setting("The highest level reflects particles", False)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        levels = self.levels
        if len(levels) < 2 or levels[0] or any(b - a < 0.5 for a, b in pairwise(levels)):
            raise ValueError("levels must start at 0 and rise by at least 0.5 m each")
        for key, values in self.profiles or ():
            if len(values) not in (1, len(levels)) and (values or key != "wind_speed"):
                raise ValueError(f"profiles, {key}: give 1 value or {len(levels)}, one a level")
        if self.turbulence == "similarity" and "turbulence" in self.model_fields_set:
            for key in self.only_for_ta_luft:
                raise ValueError(f'{key}: only turbulence = "ta_luft" takes it. Remove one of them')
        asked = self.rise == "similarity" and "rise" in self.model_fields_set
        if asked and (self.turbulence == "ta_luft" or self.only_for_ta_luft or self.profiles):
            raise ValueError('rise: "similarity" needs that turbulence too. Remove one of them')
        return self

    @property
    def only_for_ta_luft(self) -> list[str]:
        """The settings that ask for something which only TA Luft's profiles have."""
        keys = ("obukhov_length", "mixing_height", "displacement_height")
        return [key for key in keys if getattr(self, key) not in ("weather", None)]
