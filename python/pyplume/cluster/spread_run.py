"""One pass through the hours, computed in pieces by workers and handed on in order.

The statistics see the same stream of hours as in one process, so none has to be merged.
"""

import io
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.cluster.excerpt import Excerpts
from pyplume.cluster.piece_run import Method, Moment, Outcome, run_piece
from pyplume.cluster.plan import Piece, Plan
from pyplume.cluster.tallies import Tallies
from pyplume.cluster.workers import Workers, packed, workers_of
from pyplume.simulation.hardware import memory_limit
from pyplume.simulation.hourly_run import HourlyRun
from pyplume.simulation.library import Packed
from pyplume.simulation.study import Study

Array = NDArray[np.float64]
_PIECES_A_SLOT = 2  # one that runs and one that waits
_SHARE_OF_MEMORY = 0.25  # for the pieces that are under way
_SEAM_TOLERANCE = 1e-6  # of each species' airborne mass, and of each field's highest value
_KEPT_HOURS = 24  # of the wind field, for a lead that must be longer


class Spreader:
    """Called in place of `HourlyRun`, to have an executor compute the hours."""

    def __init__(self, executor: Any, task_threads: int) -> None:
        self._executor, self._task_threads = executor, task_threads
        self.warnings: list[str] = []  # whole when the hours are done

    def __call__(
        self, study: Study, kernel: str, threads: int, quality: float | None
    ) -> "SpreadRun | HourlyRun":
        if study.scenario.engine == "particle" and study.scenario.particles.periodic:
            self.warnings.append("No particle leaves a periodic domain, so no worker was used.")
            return HourlyRun(study, kernel, threads, quality)
        method = Method(kernel, self._task_threads, quality)
        return SpreadRun(study, self._executor, method, self.warnings)


class SpreadRun:
    """Stands in for `HourlyRun`."""

    def __init__(self, study: Study, executor: Any, method: Method, warnings: list[str]) -> None:
        self._study, self._executor, self._method = study, executor, method
        self._plan, self._excerpts = Plan(study), Excerpts(study)
        self._setting = packed(self._excerpts.setting)
        self._warnings = warnings
        self.engine = Tallies({})  # whole when the last hour has been yielded
        self.seconds = 0.0  # of the workers' CPU time in the engine
        self._begin = 0
        self._spill = np.empty((2, 0, *study.field_shape))  # of earlier particles into later hours
        self._seam: Moment | None = None

    def __iter__(self) -> Iterator[tuple[int, Array, Array | None]]:
        """Yield each piece's first hour, its fields, and their variances if they are sampled."""
        with workers_of(self._executor) as workers, closing(self._outcomes(workers)) as outcomes:
            yield from self._joined(outcomes)

    def packed(self) -> Iterator[tuple[str, Packed]]:
        """Yield all that the last piece leaves for the next, for a checkpoint."""
        arrays: dict[str, Any] = {f"tally {k}": each for k, each in self.engine.values.items()}
        arrays |= {"spill": self._spill, "warnings": np.array(self._warnings, str)}
        np.savez(memory := io.BytesIO(), **arrays, **(vars(self._seam) if self._seam else {}))
        yield "pieces", np.frombuffer(memory.getvalue(), np.uint8)

    def unpack(self, saved: Callable[[str], Packed], hour: int) -> None:
        """Begin at an hour, with what `packed` gave there."""
        with np.load(io.BytesIO(saved("pieces").tobytes())) as arrays:
            names = [name for name in arrays if name.startswith("tally ")]
            self.engine = Tallies({name.removeprefix("tally "): arrays[name] for name in names})
            self._seam = Moment(arrays["airborne"], arrays["field"]) if "field" in arrays else None
            self._begin, self._spill = hour, arrays["spill"]
            self._warnings[:] = arrays["warnings"].tolist()

    def _joined(
        self, outcomes: Iterator[tuple[Piece, Outcome]]
    ) -> Iterator[tuple[int, Array, Array | None]]:
        for piece, outcome in outcomes:
            if outcome.variances is None:
                self.engine = self.engine.then(outcome.tallies)
                yield piece.start, outcome.fields.dense(), None
                continue
            to_the_end = piece.start + outcome.fields.shape[0] == len(self._study.valid)
            tallies = outcome.tallies if to_the_end else outcome.tallies.abandoned()
            self.engine = self.engine.beside(tallies)
            own = np.stack([outcome.fields.dense(), outcome.variances.dense()])
            shorter, sums = sorted([own, self._spill], key=lambda each: each.shape[1])
            sums[:, : shorter.shape[1]] += shorter
            hours = piece.stop - piece.start
            self._spill = sums[:, hours:].copy()
            yield piece.start, sums[0, :hours], sums[1, :hours]

    def _outcomes(self, workers: Workers) -> Generator[tuple[Piece, Outcome]]:
        """Yield them in order, with only so many under way as keep the workers busy."""
        waiting = deque(piece for piece in self._plan if piece.start >= self._begin)
        under_way = deque[tuple[Piece, Any]]()
        fitting = max(_SHARE_OF_MEMORY * memory_limit() / self._plan.piece_bytes, 1)
        try:
            while waiting or under_way:
                room = min(_PIECES_A_SLOT * workers.slots(), fitting)
                while waiting and len(under_way) < room:
                    under_way.append(self._start(workers, waiting.popleft()))
                piece, future = under_way[0]
                outcome: Outcome = workers.result(future)
                self.seconds += outcome.seconds
                self._note_kernel(outcome.kernel)
                wider = self._plan.widened(piece)
                if wider != piece and not _overlaps_enough(outcome, self._seam):
                    under_way[0] = self._start(workers, wider)
                    continue
                under_way.popleft()
                self._excerpts.forget_before(piece.first - _KEPT_HOURS)
                if self._study.scenario.engine == "puff":
                    self._seam = Moment(outcome.tallies.airborne, outcome.last_field)
                yield piece, outcome
        finally:
            for _, future in under_way:
                workers.drop(future)

    def _start(self, workers: Workers, piece: Piece) -> tuple[Piece, Any]:
        excerpt = self._excerpts.cut(piece.first, piece.last, silent_from=piece.stop)
        arguments = map(packed, (excerpt, piece, self._method))
        return piece, workers.submit(run_piece, self._setting, *arguments)

    def _note_kernel(self, kernel: str) -> None:
        warning = (
            f"A worker cannot run the {self._method.kernel} kernel and used {kernel}, which "
            "changes the last digits. Set PYPLUME_KERNEL to one that all machines have."
        )
        if kernel != self._method.kernel and warning not in self._warnings:
            self._warnings.append(warning)


def _overlaps_enough(outcome: Outcome, seam: Moment | None) -> bool:
    """Tell whether all particles have left, or the lead gave the puffs that the last piece left."""
    if outcome.variances is not None:
        return outcome.tallies.spent
    if outcome.entry is None or seam is None:
        return True
    misfit = np.abs(outcome.entry.field - seam.field).max(axis=-1)
    return bool(
        np.allclose(outcome.entry.airborne, seam.airborne, rtol=_SEAM_TOLERANCE, atol=0)
        and (misfit <= _SEAM_TOLERANCE * np.abs(seam.field).max(axis=-1)).all()
    )
