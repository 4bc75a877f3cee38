"""Makes a scenario's wind field and saves it."""

from collections.abc import Callable
from pathlib import Path

from pyplume.decks import load_any
from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.results.wind_file import write_wind_file
from pyplume.scenario import Scenario
from pyplume.simulation.frame import Frame
from pyplume.simulation.hardware import chosen_threads
from pyplume.simulation.windfield import open_wind_field
from pyplume.simulation.windfield.computed import ComputedField
from pyplume.windfield.field import WindField


class WindJob:
    """Making one reads and checks everything; `save` computes."""

    def __init__(self, path: Path, threads: int | None = None) -> None:
        loaded = load_any(path)
        self._scenario = scenario = loaded.scenario
        if isinstance(scenario, Scenario) and scenario.windfield is None:
            raise InputError(path, "has no wind field. Add a [windfield] table; it may be empty.")
        frame = Frame(scenario.site, path)
        self._threads = chosen_threads(threads)
        self.field: WindField = open_wind_field(scenario, frame, path, threads=self._threads)
        # Of x and y on the field's map. One that has another map keeps its own numbers.
        shares_map = frame.longitude is not None and self.field.grid.crs == frame.plane.crs
        self.origin = (frame.easting, frame.northing) if shares_map else (0.0, 0.0)
        self.notes = (*loaded.notes, *self.field.notes)
        self._inputs = (path, *loaded.files, *self.field.files)

    def save(self, output: Path, progress: Callable[[int, int], object] | None = None) -> None:
        """Write the file, which appears only when it is whole."""
        if output.exists() and any(output.samefile(read) for read in self._inputs):
            raise InputError(
                output, "is an input of this wind field. Give the output another name."
            )
        field = self.field

        def figures() -> dict[str, object]:
            if not isinstance(field, ComputedField):
                return {}
            left = field.greatest_divergence or None
            return {"engine_cpu_seconds": field.seconds, "greatest_divergence": left}

        with replacing(output) as temporary:
            write_wind_file(
                temporary,
                field,
                self._scenario.title,
                figures,
                progress,
                in_background=self._threads > 1,
            )
