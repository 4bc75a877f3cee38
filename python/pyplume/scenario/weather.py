"""Where the weather comes from, and which hours of it to run."""

from datetime import datetime
from typing import Annotated

from pyplume.scenario.settings import InputFile, Quantity, Section, Several, exactly, setting

BY_CLASS = exactly(6, "for classes A to F")


class ClassTable(Section):
    """Six values each, for classes A to F, that replace the built-in ones."""

    wind_exponent: Annotated[Several[Annotated[float, Quantity("", 0, 1)]], BY_CLASS] | None = (
        setting("Of the power law for the wind speed", None)
    )
    temperature_gradient: (
        Annotated[Several[Annotated[float, Quantity("K/m", -0.1, 0.5)]], BY_CLASS] | None
    ) = setting("dT/dz: negative when it is colder aloft", None)


class Weather(Section):
    """Files of weather, or one steady condition."""

    file: Several[InputFile] = setting("One file, or several that make one series", ())
    record_format: str | None = setting(
        'For an ISC file with other columns: a Fortran format, or "free"', None
    )
    wind_height: Annotated[float, Quantity("m", 0.1, 1000)] | None = setting(
        "Of the anemometer; by default what the file states, or 10 m", None
    )
    wind_rotation: Annotated[float, Quantity("degree", -180, 180)] = setting(
        "Subtracted from every wind direction", 0.0
    )
    start: datetime | None = setting("The start of the first hour to run, in local time", None)
    end: datetime | None = setting("The end of the last hour to run, in local time", None)
    days: Several[Annotated[int, Quantity("", 1, 366, whole=True)]] = setting(
        "Run only these days of the year", ()
    )
    classes: ClassTable = setting("Local values for each stability class", ClassTable)
