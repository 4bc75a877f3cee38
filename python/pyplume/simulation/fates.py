"""Where the mass went: the deposition and the mass balance that an engine has tallied."""

from pyplume.results.layout import BALANCE_ENTRIES
from pyplume.results.writer import ResultWriter
from pyplume.scenario import Scenario
from pyplume.simulation.engine import Tallied
from pyplume.simulation.sampling_error import relative_error


def store_fates(
    engine: Tallied,
    writer: ResultWriter,
    scenario: Scenario,
    field_shape: tuple[int, int, int],
    seconds: float,
) -> None:
    """Store those that the engine keeps; the deposition as its mean over `seconds`."""
    for kind in ("dry", "wet"):
        if any(species.deposits[kind] for species in scenario.species):
            deposit = engine.report(f"{kind}_deposit", *field_shape)
            if deposit is not None:
                variance = engine.report(f"{kind}_deposit_variance", *field_shape)
                errors = None if variance is None else relative_error(deposit, variance)
                writer.deposition(kind, deposit / seconds, errors)
    balance = engine.report("mass_balance", field_shape[0], len(BALANCE_ENTRIES))
    if balance is not None:
        writer.mass_balance(balance)
