"""Sets a study out on its site: the frame, the positions, and the wind field if it has one."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Scenario, Site
from pyplume.scenario.validation import LoadedInput
from pyplume.simulation.coupling import Winds, couple, on_field_ground, with_field_defaults
from pyplume.simulation.engine_needs import check_engine_needs
from pyplume.simulation.frame import Frame
from pyplume.simulation.particle_setup import at_cell_centres, check_wind_source, flat_ground_note
from pyplume.simulation.placement import Placement, place

_NO_WEATHER = (
    "weather: missing. Give a file, or wind_speed, wind_direction and stability_class; or, for "
    "puffs and particles, ready-made winds with --windfield."
)
_PLUME = "A steady plume has one wind everywhere, so the plume engine does not use a wind field."
_OTHER_ENGINES = 'Set engine = "puff" or "particle" to follow it.'


@dataclass(frozen=True)
class WindSource:
    """What a caller says about the wind field."""

    saved: Path | None = None  # ready-made winds, which replace the scenario's
    threads: int = 1


@dataclass(frozen=True)
class Layout:
    """Where everything of a study is."""

    scenario: Scenario
    site: Site  # with its longitude and latitude, however it was placed, and elevation
    frame: Frame
    placement: Placement
    winds: Winds | None
    files: tuple[Path, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def set_out(
    scenario: Scenario, loaded: LoadedInput, source: WindSource, origin: str | Path
) -> Layout:
    """Place a scenario whose physics are resolved, and check what its engine cannot do."""
    wanted = source.saved is not None or scenario.windfield is not None
    warnings = _check_weather_source(scenario, loaded, source, origin)
    frame = Frame(scenario.site, origin)
    placement = place(scenario, frame, origin)
    winds, files, notes = None, loaded.files + placement.files, loaded.notes + placement.notes
    if wanted and scenario.engine != "plume":
        from pyplume.simulation.windfield import open_wind_field

        field = open_wind_field(scenario, frame, origin, saved=source.saved, threads=source.threads)
        winds = couple(scenario, frame, placement, field, source.saved or origin)
        scenario = with_field_defaults(scenario, winds.grid)
        if scenario.terrain is None:
            placement = on_field_ground(scenario, placement, winds.grid)
        files, notes = (*files, *field.files), (*notes, *field.notes)
        warnings += field.warnings
    else:
        notes += flat_ground_note(scenario, placement)
    check_wind_source(scenario, origin, in_field=winds is not None)
    check_engine_needs(scenario, placement, origin)
    placement = at_cell_centres(scenario, placement)
    position = {"longitude": frame.longitude, "latitude": frame.latitude}
    site = scenario.site.model_copy(update=position | _elevation(scenario.site, placement))
    return Layout(scenario, site, frame, placement, winds, files, notes, warnings)


def _elevation(site: Site, placement: Placement) -> dict[str, float]:
    """Return the terrain's at the origin, for the air's pressure, if the site gives none."""
    if site.elevation is not None or placement.terrain is None:
        return {}
    (ground,) = placement.terrain.sample(np.zeros(1), np.zeros(1))
    return {} if np.isnan(ground) else {"elevation": float(ground)}


def _check_weather_source(
    scenario: Scenario, loaded: LoadedInput, source: WindSource, origin: str | Path
) -> tuple[str, ...]:
    """Refuse a study that has no weather for its engine, and return warnings."""
    table, has_wind = scenario.windfield, scenario.weather.has_wind
    if scenario.engine == "plume":
        if source.saved or (table and not has_wind):
            raise InputError(source.saved or origin, f"{_PLUME} {_OTHER_ENGINES}")
        if table:
            return (f"{_PLUME} It ran on [weather] alone. {_OTHER_ENGINES}",)
    if not (
        has_wind or source.saved or (table and (table.file or table.station or table.model_file))
    ):
        raise InputError(origin, *loaded.unless_winds or [_NO_WEATHER])
    return ()
