"""What each source emits in each hour: constant rates, emission factors and hourly files."""

from pyplume.emissions.schedule import EmissionBlock, EmissionSchedule

__all__ = ["EmissionBlock", "EmissionSchedule"]
