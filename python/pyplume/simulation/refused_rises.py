"""The hours in which a cooling tower got no rise, because its Froude number was too low."""

from pyplume.results.writer import ResultWriter
from pyplume.scenario import CoolingTower
from pyplume.simulation.engine import Tallied
from pyplume.simulation.study import Study


def refused_rises(study: Study, engine: Tallied, writer: ResultWriter) -> list[str]:
    """Store the count, summed over the towers, and return a warning for each tower with some."""
    sources = study.scenario.source
    counts = engine.report("refused_steps", len(sources))
    if counts is None or not any(isinstance(source, CoolingTower) for source in sources):
        return []
    writer.attributes(hours_low_froude=int(counts.sum()))
    return [
        f'Cooling tower "{source.name}" got no plume rise in {count:.0f} of {study.valid.sum()} '
        "hours, because its Froude number was under 0.35. Check its exit velocity and temperature: "
        "those hours give high concentrations."
        for source, count in zip(sources, counts, strict=True)
        if count
    ]
