"""A short release: a mass at an instant, a rate for a duration, or a table of rates."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import PrivateAttr, model_validator

from pyplume.errors import InputError
from pyplume.scenario.settings import InputFile, Name, Quantity, Several, setting
from pyplume.scenario.sources import Source, Spread
from pyplume.scenario.table_settings import TableSettings

LONGEST_ACCIDENT = 30 * 86400  # s
ELAPSED = Quantity("s", 0, LONGEST_ACCIDENT)
RATE = Quantity("g/s", 0, 1e15)
_HOURLY_KEYS = ("factors", "hourly", "hourly_table", "subtract")


class RateTable(NamedTuple):
    """Rates that each hold from their time until the next."""

    times: tuple[float, ...]  # s
    rates: Mapping[str, tuple[float, ...]]  # g/s, by species


class Release(Source):
    """A leak or a burst, which does not rise. It makes the scenario an accident.

    Give `mass`, `emission` with `duration`, `emission_series` with `times`, or `emission_file`.
    """

    RATE_KEYS: ClassVar[tuple[str, ...]] = ("emission", "mass", "emission_series", "emission_file")

    kind: Literal["release"] = "release"
    start: Annotated[float, ELAPSED] = setting("After the start of the accident", 0.0)
    duration: Annotated[float, Quantity("s", 1e-3, LONGEST_ACCIDENT)] | None = setting(
        "Of `emission`; or when a table of rates is cut off", None
    )
    mass: dict[Name, Annotated[float, Quantity("g", 0, 1e15)]] | None = setting(
        "By species, all released at once", None
    )
    times: Several[Annotated[float, ELAPSED]] | None = setting(
        "After `start`, at which each rate of `emission_series` begins", None
    )
    emission_series: dict[Name, Several[Annotated[float, RATE]]] | None = setting(
        "By species, a rate for each of `times`, which holds until the next", None
    )
    emission_file: InputFile | None = setting(
        "The same as a table: a column of times, and one for each species", None
    )
    emission_table: TableSettings | None = setting(
        "How to read `emission_file`, if it is in doubt", None
    )
    sigma_y: Spread = setting("Initial lateral spread: the cloud's width over 4.3", 0.0)
    sigma_z: Spread = setting("Initial vertical spread: the depth over 2.15 on the ground", 0.0)
    gas_temperature: Annotated[float, Quantity("K", 4, 2500)] | None = setting(
        "As it enters the air, only for the dense-gas check; by default the air's", None
    )
    gas_density: Annotated[float, Quantity("kg/m3", 0.01, 2000)] | None = setting(
        "For that check, in place of that of the pure gas: for a mixture, or with droplets", None
    )
    _table: RateTable | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        given = [key for key in (*self.RATE_KEYS, "concentration") if getattr(self, key)]
        if len(given) != 1:
            fault = f"{' and '.join(given)} are both given" if given else "it emits nothing"
            raise ValueError(
                f"{fault}. Give one of mass, emission with duration, emission_series with times, "
                "and emission_file"
            )
        if unfit := [key for key in _HOURLY_KEYS if getattr(self, key)]:
            raise ValueError(f"{unfit[0]} is for continuous sources. Remove it")
        if bool(self.concentration) != (self.vent_flow is not None):
            raise ValueError("concentration and vent_flow make a rate together. Give both or none")
        if bool(self.emission_series) != bool(self.times):
            raise ValueError("emission_series and times make a table together. Give both or none")
        if self.mass and self.duration:
            raise ValueError("a mass leaves at once. Remove duration, or give a rate as emission")
        if (self.emission or self.concentration) and not self.duration:
            raise ValueError('duration is missing. Say how long it leaks: duration = "10 min"')
        if self.emission_series and self.times:
            self._table = self._checked(RateTable(self.times, self.emission_series))
        elif self.emission_file:
            from pyplume.scenario.release_file import read_rates

            try:
                table = RateTable(*read_rates(self.emission_file, self.emission_table))
            except InputError as error:
                lines = (f"{self.emission_file}: {problem}" for problem in error.problems)
                raise ValueError("\n".join(lines)) from None
            self._table = self._checked(table)
        names = self.concentration or self.rates
        if len({name.casefold() for name in names}) < len(names):
            raise ValueError("a species is given twice; names ignore letter case. Keep one")
        return self

    def _checked(self, table: RateTable) -> RateTable:
        for before, after in pairwise(table.times):
            if after <= before:
                raise ValueError(f"times has {after:g} after {before:g}. Put them in order")
        for name, rates in table.rates.items():
            if len(rates) != len(table.times):
                raise ValueError(
                    f"emission_series has {len(rates)} rates of {name} for {len(table.times)} "
                    "times. Give one for each time"
                )
            if rates[-1] and not self.duration:
                raise ValueError(
                    f"the last rate of {name} is {rates[-1]:g} g/s, so the release never ends. "
                    "End the table with a rate of 0, or give duration"
                )
        return table

    @property
    def rates(self) -> Mapping[str, float]:
        """The highest rate of each species [g/s], or its mass [g]."""
        if self._table:
            return {name: max(rates) for name, rates in self._table.rates.items()}
        return self.mass or self.emission or {}

    @property
    def history(self) -> RateTable:
        """The rates from the start of the accident; the last are 0, as are those of a mass."""
        times, rates = self._table or RateTable(
            (0.0,), {name: (0.0 if self.mass else rate,) for name, rate in self.rates.items()}
        )
        if self.duration:
            count = sum(time < self.duration for time in times)
            times = (*times[:count], self.duration)
            rates = {name: (*values[:count], 0.0) for name, values in rates.items()}
        return RateTable(tuple(self.start + time for time in times), rates)
