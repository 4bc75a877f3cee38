"""What engines count over a run (deposits, the mass balance, refused rises), joined over pieces."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pyplume.results.layout import BALANCE_ENTRIES
from pyplume.simulation.engine import Engine
from pyplume.simulation.study import Study

Array = NDArray[np.float64]
_DEPOSITS = ("dry_deposit", "wet_deposit", "dry_deposit_variance", "wet_deposit_variance")
_EMITTED, _FORMED, _AIRBORNE, _DEPARTED = map(
    BALANCE_ENTRIES.index, ("emitted", "formed", "airborne", "departed")
)
_NEGLIGIBLE = 1e-6  # of a piece's mass


@dataclass(frozen=True)
class Tallies:
    """All are sums over hours, but for the airborne mass, which is that at the end."""

    values: dict[str, Array]

    @classmethod
    def of(cls, engine: Engine, study: Study) -> Self:
        """Return an engine's, so far."""
        shapes: dict[str, tuple[int, ...]] = dict.fromkeys(_DEPOSITS, study.field_shape)
        shapes["mass_balance"] = (study.field_shape[0], len(BALANCE_ENTRIES))
        shapes["refused_steps"] = (len(study.scenario.source),)
        found = {name: engine.report(name, *shape) for name, shape in shapes.items()}
        return cls({name: values for name, values in found.items() if values is not None})

    def report(self, name: str, *shape: int) -> Array | None:
        """Answer as `Engine.report` does."""
        return self.values[name].reshape(shape) if name in self.values else None

    @property
    def airborne(self) -> Array:
        """By species [g]."""
        return self.values["mass_balance"][:, _AIRBORNE]

    @property
    def spent(self) -> bool:
        """Whether next to nothing of any species is left in the air."""
        supplied = np.abs(self.values["mass_balance"][:, [_EMITTED, _FORMED]]).sum(axis=1)
        return bool((np.abs(self.airborne) <= _NEGLIGIBLE * supplied).all())

    def since(self, earlier: "Tallies") -> "Tallies":
        """Return what has been added since."""
        return self._plus(earlier, -1)._with_airborne_of(self)

    def then(self, later: "Tallies") -> "Tallies":
        """Join those of the next hours, which began with this air."""
        return later._plus(self, 1)._with_airborne_of(later)

    def beside(self, other: "Tallies") -> "Tallies":
        """Join those of other emissions."""
        return other._plus(self, 1)

    def abandoned(self) -> "Tallies":
        """Book what is still in the air as departed."""
        balance = self.values["mass_balance"].copy()
        balance[:, _DEPARTED] += balance[:, _AIRBORNE]
        balance[:, _AIRBORNE] = 0
        return Tallies(self.values | {"mass_balance": balance})

    def _plus(self, other: "Tallies", sign: int) -> "Tallies":
        return Tallies({k: own + sign * other.values.get(k, 0) for k, own in self.values.items()})

    def _with_airborne_of(self, other: "Tallies") -> "Tallies":
        if "mass_balance" in self.values:
            self.airborne[:] = other.airborne
        return self
