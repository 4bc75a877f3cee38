"""What a result records about the run that made it."""

import hashlib
import os
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import numpy as np

from pyplume.files import read_text
from pyplume.results.layout import HOUR_STATUSES
from pyplume.results.writer import ResultWriter
from pyplume.scenario.toml_file import to_toml
from pyplume.simulation.study import Study


def describe_inputs(study: Study, writer: ResultWriter) -> None:
    """Write the resolved scenario, the inputs' hashes, the sources and the weather."""
    scenario, weather, frame = study.scenario, study.weather, study.frame
    writer.attributes(
        title=scenario.title,
        pyplume_version=version("pyplume"),
        date_created=datetime.now(UTC).isoformat(timespec="seconds"),
        engine=scenario.engine,
        preset=scenario.preset,
        utc_offset=weather.utc_offset,
        origin_longitude=frame.longitude,
        origin_latitude=frame.latitude,
        site_crs=scenario.site.crs,
        origin_easting=frame.easting if scenario.site.crs else None,
        origin_northing=frame.northing if scenario.site.crs else None,
        **{f"hours_{kind}": count for kind, count in study.hour_counts.items()},
    )
    writer.texts(
        **study.texts or file_texts(study),
        assumptions="\n".join(dict.fromkeys([*study.notes, *weather.assumptions])),
    )
    standard = scenario.standard
    writer.attributes(standard=standard.name if isinstance(standard, Path) else standard)
    units = scenario.gas_units
    writer.gases([units.molar_mass(name) for name in scenario.species_names], units.air)
    placed = study.placement.sources
    writer.sources(
        [source.name for source in scenario.source],
        x=[source.x for source in placed],
        y=[source.y for source in placed],
        height=[source.height for source in scenario.source],
    )
    status = np.where(weather.missing, HOUR_STATUSES.index("missing"), HOUR_STATUSES.index("calm"))
    status[study.valid] = HOUR_STATUSES.index("valid")
    writer.hours(status, weather.values)


def file_texts(study: Study) -> dict[str, str]:
    """Return the texts that only the machine with the input files can give."""
    texts = {
        "scenario": to_toml(study.scenario, study.folder, defaults=True),
        "input_hashes": "\n".join(_hash_line(path, study.folder) for path in study.files),
    }
    if isinstance(study.scenario.standard, Path):  # kept whole, so that the result stands alone
        texts["standard_file"] = read_text(study.scenario.standard)
    return texts


def _hash_line(path: Path, folder: Path) -> str:
    """Return a line as `sha256sum` writes it."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    same_drive = path.absolute().drive == folder.absolute().drive
    return f"{digest}  {Path(os.path.relpath(path, folder)).as_posix() if same_drive else path}"
