"""Reads the sources' hourly files, each once, whichever layout it has."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pyplume.emissions.austal_series import SeriesFile
from pyplume.emissions.epa_file import EpaFile, is_epa_layout
from pyplume.emissions.records import HourlyValues, RunHours
from pyplume.errors import InputError
from pyplume.files import read_text
from pyplume.scenario.sources import Source
from pyplume.tables.dmna_series import is_dmna

if TYPE_CHECKING:
    from pyplume.emissions.table_file import TableFile


def read_hourly(sources: Sequence[Source], hours: RunHours) -> dict[int, HourlyValues]:
    """Return the values of each source that has a file, by its index.

    Raises InputError with the problems of every file.
    """
    users: dict[Path, dict[int, Source]] = {}
    for index, source in enumerate(sources):
        if source.hourly:
            users.setdefault(source.hourly, {})[index] = source
    values: dict[int, HourlyValues] = {}
    errors: list[InputError] = []
    for path, served in users.items():
        try:
            file = _open(path, list(served.values()), hours)
        except InputError as error:
            errors.append(error)
            continue
        for index, source in served.items():
            try:
                values[index] = file.values_of(source)
            except InputError as error:
                errors.append(error)
    if errors:
        raise _joined(errors)
    return values


def _open(path: Path, sources: list[Source], hours: RunHours) -> "EpaFile | SeriesFile | TableFile":
    if is_epa_layout(text := read_text(path)):
        return EpaFile(text, path, hours)
    if is_dmna(text):
        return SeriesFile(text, path, hours)
    from pyplume.emissions.table_file import TableFile  # only now, to keep start-up short

    return TableFile(path, sources, hours)


def _joined(errors: list[InputError]) -> InputError:
    origins = {error.origin for error in errors}
    several = len(origins) > 1
    problems = dict.fromkeys(
        f"{error.origin}: {problem}" if several else problem
        for error in errors
        for problem in error.problems
    )
    return InputError("hourly emissions" if several else errors[0].origin, *problems)
