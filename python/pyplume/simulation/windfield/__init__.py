"""The wind field of a run: its inputs gathered, and its hours computed or read."""

from pathlib import Path

from pyplume.errors import InputError
from pyplume.scenario import Scenario
from pyplume.scenario.model import WindScenario
from pyplume.simulation.frame import Frame
from pyplume.windfield.field import WindField
from pyplume.windfield.formats import kind_of, open_calmet_dat


def open_wind_field(
    scenario: Scenario | WindScenario,
    frame: Frame,
    origin: str | Path,
    *,
    saved: Path | None = None,
    threads: int = 1,
) -> WindField:
    """Return ready-made winds, or the scenario's own with all their inputs read and checked."""
    if path := saved or (scenario.windfield and scenario.windfield.file):
        return _ready_made(path)
    from pyplume.simulation.windfield.computed import ComputedField

    return ComputedField(scenario, frame, origin, threads)


def _ready_made(path: Path) -> WindField:
    kind = kind_of(path)
    if kind == "CALMET.DAT":
        return open_calmet_dat(path)
    if kind != "NetCDF":
        problem = "holds no finished winds. Give a file from `pyplume windfield`, or CALMET.DAT."
        raise InputError(path, problem)
    from pyplume.results.wind_file import SavedField

    return SavedField(path)
