"""Which averages a run keeps, and what it keeps of each."""

from typing import Annotated, Self

from pydantic import model_validator

from pyplume.scenario.gas_units import GasQuantity, GasUnits
from pyplume.scenario.settings import Choice, Name, Quantity, Section, Several, Switch, setting
from pyplume.standards.limits import RUNNING_DAYS


class Average(Section):
    """An averaging time. The highest 1-hour and 24-hour means are always kept."""

    hours: Annotated[int, Quantity("h", 1, 8784, whole=True)] | None = setting(
        "Length; blocks start at local midnight of the first day", None
    )
    monthly: Switch = setting("Calendar months, in place of `hours`", False)
    running: Switch = setting("A mean that ends at every hour, in place of blocks", False)
    daily_max: Switch = setting("Take only the highest of each day's means", False)
    running_day: Annotated[str, Choice(*RUNNING_DAYS)] = setting(
        "The running means that make a day's maximum: those that end on it (EU), lie within it "
        "(China), or start on it from 07:00 (US)",
        "ending",
    )
    by_year: Switch = setting("Also keep the statistics of each calendar year, if several", False)
    ranks: Annotated[int, Quantity("", 1, 1000, whole=True)] = setting(
        "How many of the highest values to keep at each receptor, with their times", 1
    )
    percentiles: Several[Annotated[float, Quantity("%", 0, 100)]] = setting(
        "Of all the run's values: number ceil(1 + (n - 1) p) in ascending order", ()
    )
    thresholds: dict[Name, Several[Annotated[float, GasQuantity("ug/m3", 0, 1e15)]]] = setting(
        "By species: count the values above each of these, which may be in ppm or ppb", dict
    )
    fields: Switch = setting("Keep every value at every receptor", False)

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if self.monthly == (self.hours is not None):
            raise ValueError("give either hours or monthly = true")
        if self.monthly and self.running:
            raise ValueError("a running mean needs hours, not monthly")
        if self.daily_max and (self.hours or 744) > 24:
            raise ValueError("daily_max needs hours of 24 or fewer")
        return self

    def with_thresholds_by_mass(self, units: GasUnits) -> Self:
        """Return the average as a Scenario holds it, with all thresholds in µg/m³."""
        try:
            levels = {
                name: tuple(units.micrograms(level, name) for level in given)
                for name, given in self.thresholds.items()
            }
        except ValueError as error:
            raise ValueError(f"{self.label}, thresholds: {error}") from None
        return self.model_copy(update={"thresholds": levels}) if levels else self

    @property
    def label(self) -> str:
        """The ending of its statistics' names: "1h", "8h_running_daily_max" or "month"."""
        kind = "_running" * self.running + "_daily_max" * self.daily_max
        return "month" if self.monthly else f"{self.hours}h{kind}"


def with_standard_averages(given: tuple[Average, ...]) -> tuple[Average, ...]:
    """Return the averages by length, with those of 1 and 24 hours added if absent."""
    by_label = {average.label: average for average in (Average(hours=1), Average(hours=24), *given)}
    return tuple(sorted(by_label.values(), key=lambda a: (a.hours or 744, a.running, a.daily_max)))
