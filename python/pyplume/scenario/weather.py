"""Where the weather comes from, and which hours of it to run."""

import re
from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from pyplume.limits import MOST_STEADY_HOURS
from pyplume.scenario.settings import (
    Choice,
    InputFile,
    Quantity,
    Section,
    Several,
    Switch,
    exactly,
    setting,
)
from pyplume.scenario.table_settings import TableSettings

BY_CLASS = exactly(6, "for classes A to F")
# In steps of half a class, from 1 for A to 6 for F.
CLASS_NAMES = ("A", "A~B", "B", "B~C", "C", "C~D", "D", "D~E", "E", "E~F", "F")
MixingHeight = Annotated[float, Quantity("m", 1, 100_000)]
Turbulence = Annotated[float, Quantity("m/s", 0, 20)]
CONDITIONS = {
    # HJ 169-2018, clause 9.1.1.4
    "hj169_worst": {
        "stability_class": "F",
        "wind_speed": 1.5,
        "temperature": 298.15,
        "relative_humidity": 50.0,
    },
}


def class_name(given: Any) -> str:
    """Return a stability class as `CLASS_NAMES` spells it. G, or 7, counts as F."""
    text = str(given).strip().upper()
    if re.fullmatch(r"[1-7](\.0*)?|[1-5]\.50*", text):
        return CLASS_NAMES[round(2 * min(float(text), 6)) - 2]
    name = "~".join(re.sub(r"[\s~～/–-]", "", text)).replace("G", "F")
    if name not in CLASS_NAMES:
        raise ValueError('expected a class from "A" to "F", or one between two such as "B~C"')
    return name


def class_number(given: Any) -> float:
    """Return a stability class as 1 to 6, with 1.5 for A~B."""
    return 1 + CLASS_NAMES.index(class_name(given)) / 2


class ClassTable(Section):
    """Six values each, for classes A to F, that replace the built-in ones."""

    wind_exponent: Annotated[Several[Annotated[float, Quantity("", 0, 1)]], BY_CLASS] | None = (
        setting("Of the power law for the wind speed", None)
    )
    temperature_gradient: (
        Annotated[Several[Annotated[float, Quantity("K/m", -0.1, 0.5)]], BY_CLASS] | None
    ) = setting("dT/dz: negative when it is colder aloft", None)
    mixing_height: Annotated[Several[MixingHeight], BY_CLASS] | None = setting(
        "In place of the file's and of any estimate", None
    )


class Weather(TableSettings):
    """Files of weather, or one steady condition.

    Beside a file, the steady values other than the wind stand in wherever the file has none.
    """

    file: Several[InputFile] = setting("One file, or several that make one series", ())
    record_format: str | None = setting(
        'For an ISC file with other columns: a Fortran format, "free", or "calpuff" for the '
        "extended layout as CALPUFF reads it",
        None,
    )
    first_year: Annotated[int, Quantity("", 1000, 9899, whole=True)] = setting(
        "Two-digit years fall in the hundred years that start with this one", 1950
    )
    stamps: Annotated[str, Choice("end", "start")] = setting(
        "Which end of its hour, or shorter step, a table's time marks", "end"
    )
    duplicates: Annotated[str, Choice("refuse", "first", "last")] = setting(
        "Which of several records that have one time but different values is kept", "refuse"
    )
    wind_height: Annotated[float, Quantity("m", 0.1, 1000)] | None = setting(
        "Of the anemometer; by default what the file states, or 10 m", None
    )
    elevation: Annotated[float, Quantity("m", -500, 9000)] | None = setting(
        "Of the station's ground, for potential temperatures; by default the file's or the site's",
        None,
    )
    wind_rotation: Annotated[float, Quantity("degree", -180, 180)] = setting(
        "Subtracted from every wind direction", 0.0
    )
    spread_directions: Switch = setting(
        "Spread directions that were recorded as compass points evenly over their sectors", False
    )
    prepare_akterm: Switch = setting(
        "Prepare AKTerm records by TA Luft: spread them over their recording steps, fill gaps of "
        "up to two hours, and give calms a direction and 0.7 m/s",
        False,
    )
    longest_gap: Annotated[int, Quantity("h", 0, 48, whole=True)] = setting(
        "The most hours in a row that are filled between two observations", 5
    )
    start: datetime | None = setting("The start of the first hour to run, in local time", None)
    end: datetime | None = setting("The end of the last hour to run, in local time", None)
    days: Several[Annotated[int, Quantity("", 1, 366, whole=True)]] = setting(
        "Run only these days of the year", ()
    )
    stability_method: Annotated[str, Choice("gb3840", "turner", "pasquill")] = setting(
        "For hours that have no class", "gb3840"
    )
    mixing_method: Annotated[str, Choice("gb3840", "heat_budget")] | None = setting(
        "For hours that have no mixing height; by default gb3840, but TA Luft's rule for its files",
        None,
    )
    mixing_region: Annotated[int, Quantity("", 1, 7, whole=True)] = setting(
        "The region of GB/T 3840 whose mixing heights are used; 3 is North China", 3
    )
    gradient_aloft: Annotated[float, Quantity("K/m", 0.001, 0.05)] = setting(
        "Of potential temperature, which the heat budget has to overcome", 0.005
    )
    classes: ClassTable = setting("Local values for each stability class", ClassTable)

    condition: Annotated[str, Choice(*CONDITIONS)] | None = setting(
        "The worst case of HJ 169: class F, 1.5 m/s, 25 °C and 50 %, unless they are given", None
    )
    wind_speed: Annotated[float, Quantity("m/s", 0, 90)] | None = setting(
        "Of a steady condition", None
    )
    wind_direction: Annotated[float, Quantity("degree", 0, 360)] | None = setting(
        "Where the steady wind comes from, clockwise from north", None
    )
    temperature: Annotated[float, Quantity("K", 180, 335)] | None = setting("Of the air", None)
    stability_class: Annotated[str, BeforeValidator(class_name)] | None = setting(
        '"A" to "F", or between two such as "B~C"', None
    )
    mixing_height: MixingHeight | None = setting("Above the ground", None)
    relative_humidity: Annotated[float, Quantity("%", 0, 100)] | None = setting("Of the air", None)
    pressure: Annotated[float, Quantity("Pa", 30_000, 110_000)] | None = setting(
        "At the ground", None
    )
    cloud_cover: Annotated[float, Quantity("", 0, 10)] | None = setting("In tenths", None)
    precipitation: Annotated[float, Quantity("mm/h", 0, 500)] | None = setting("As water", None)
    solar_radiation: Annotated[float, Quantity("W/m2", 0, 1600)] | None = setting(
        "Global, on the horizontal", None
    )
    friction_velocity: Annotated[float, Quantity("m/s", 0, 20)] | None = setting("u*", None)
    obukhov_length: Annotated[float, Quantity("m", -1e12, 1e12)] | None = setting(
        "L: negative when the air is unstable", None
    )
    sigma_v: Turbulence | None = setting("Measured standard deviation of the crosswind", None)
    sigma_w: Turbulence | None = setting("Measured standard deviation of the vertical wind", None)
    sigma_theta: Annotated[float, Quantity("degree", 0, 104)] | None = setting(
        "Measured standard deviation of the direction, in place of `sigma_v`", None
    )
    hours: Annotated[int, Quantity("h", 1, MOST_STEADY_HOURS, whole=True)] | None = setting(
        "How long the steady condition lasts; by default until `end`, or one hour", None
    )

    @property
    def as_calpuff(self) -> bool:
        """Whether the file is an ISC file that is read by CALPUFF's rules."""
        return (self.record_format or "").strip().casefold() == "calpuff"

    @property
    def has_wind(self) -> bool:
        """Whether it gives any weather. If not, it only sets the period of a wind field."""
        return bool(self.file) or self.wind_speed is not None

    @model_validator(mode="before")
    @classmethod
    def _named_condition(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("condition") is None:
            return given
        return CONDITIONS.get(str(given["condition"]).strip().casefold(), {}) | given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.obukhov_length == 0:
            raise ValueError("obukhov_length is 0. For neutral air give a large one, such as 1e5")
        if self.sigma_v is not None and self.sigma_theta is not None:
            raise ValueError("sigma_v and sigma_theta are both given. Keep one")
        steady = ("condition", "wind_speed", "wind_direction", "hours")
        given = [key for key in steady if getattr(self, key) is not None]
        if self.file and given:
            raise ValueError(f"file and {given[0]} are both given. Keep the file or the condition")
        if self.condition and self.wind_direction is None:
            raise ValueError("the condition has no direction. Add wind_direction")
        if not self.file and (given or self.stability_class):
            if self.wind_speed is None or self.wind_direction is None:
                raise ValueError("give a file, or wind_speed, wind_direction and stability_class")
            classed = self.stability_class is not None or self.obukhov_length is not None
            if not classed and (self.cloud_cover is None or self.start is None):
                raise ValueError("give stability_class, or cloud_cover and start to estimate it")
        return self
