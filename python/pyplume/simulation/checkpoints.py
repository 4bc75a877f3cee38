"""When a run saves itself, what it saves, and which checkpoint it may go on from."""

import hashlib
import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Protocol

from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.leftovers import claiming
from pyplume.results.writer import ResultWriter
from pyplume.simulation.checkpoint_files import (
    START_AGAIN,
    CheckpointFolder,
    Manifest,
    Rows,
    to_disk,
)
from pyplume.simulation.interruption import HeldInterrupt
from pyplume.simulation.library import LibraryError, Packed
from pyplume.simulation.statistics import Statistics
from pyplume.simulation.study import Study

_INTERVAL_VARIABLE = "PYPLUME_CHECKPOINT_SECONDS"
_INTERVAL = 10.0  # s
_WORK_PER_SAVE = 50  # a large state is saved less often, so that it takes 2 % of the time


class Resumable(Protocol):
    """A pass through the hours that can be saved between its blocks."""

    seconds: float

    def packed(self) -> Iterator[tuple[str, Packed]]:
        """Yield, by name, all that the last block leaves for the next."""

    def unpack(self, saved: Callable[[str], Packed], hour: int) -> None:
        """Begin at an hour, with what `packed` gave there."""


class Checkpoints:
    """Those of one run. A result that stays in memory has none."""

    def __init__(self, output: Path | None, *, resume: bool = False) -> None:
        if resume and output is None:
            raise InputError("resume", "needs the output of the run that was stopped. Give it.")
        self._folder = CheckpointFolder(output) if output and output.name else None
        self._chosen_interval = _chosen_interval() if output else None
        self._due = time.monotonic() + self._interval(0)
        found = self._folder is not None and self._folder.exists()
        self.resumed = self._folder.manifest() if self._folder and found and resume else None
        self._last = self.resumed
        self._passed_over = found and not resume
        self.warnings: list[str] = []

    @contextmanager
    def replacing(self, output: Path) -> Iterator[Path]:
        """Yield the file to write. Once it has become the output, nothing else is left."""
        with replacing(output) as temporary, claiming(temporary):
            yield temporary
            if self._folder and self._folder.exists():
                with temporary.open("r+b") as file:
                    to_disk(file)  # or a power cut could take both
        if self._folder:
            self._folder.remove()

    def check(self, study: Study, writer: ResultWriter, kernel: str, *, spread: bool) -> None:
        """Refuse to resume another run. The writer must have the description of the inputs."""
        self._study, self._writer, self._kernel = study, writer, kernel
        self._spread = spread
        if not (self._folder and self.resumed):
            return
        if difference := _difference(self.resumed.identity, self._identity):
            raise InputError(self._folder.path, f"{difference} {START_AGAIN}")

    @contextmanager
    def following(
        self, hours: Resumable, statistics: Statistics, quality: float | None
    ) -> Iterator[None]:
        """Bring a new run to where the checkpoint was, and have `reached` save it from then on."""
        self._hours, self._statistics, self._quality = hours, statistics, quality
        if self._folder is None:
            yield
            return
        if self.resumed:
            self._restore(self._folder, self.resumed)
            self._due = time.monotonic() + self._interval(0)
        with HeldInterrupt() as self._interrupt:
            yield

    def reached(self, hour: int) -> None:
        """Save the run if it is time to, or if Ctrl-C was pressed. Call it between blocks."""
        if self._folder is None:
            return
        # Someone who forgot --resume and stops at once must still find the older checkpoint.
        if time.monotonic() >= self._due or (self._interrupt.pressed and not self._passed_over):
            try:
                self._save(self._folder, hour)
            except (OSError, InputError, MemoryError, LibraryError) as error:
                if self._interrupt.pressed:  # closing a half-written archive can fail as well
                    raise KeyboardInterrupt from None
                reason = getattr(error, "strerror", None) or str(error) or "out of memory"
                self.warnings = [f"A checkpoint could not be saved, and the run went on: {reason}"]
                self._due = time.monotonic() + _WORK_PER_SAVE * self._interval(0)
        if self._interrupt.pressed:
            raise KeyboardInterrupt

    def _interval(self, saving_seconds: float) -> float:
        if self._chosen_interval is not None:
            return self._chosen_interval
        return max(_INTERVAL, _WORK_PER_SAVE * saving_seconds)

    def _save(self, folder: CheckpointFolder, hour: int) -> None:
        total, seconds = len(self._study.valid), self._hours.seconds
        manifest = Manifest(self._identity, hour, total, self._quality, seconds)
        if self._last:
            manifest = replace(manifest, rows_file=self._last.rows_file, pieces=self._last.pieces)
        manifest = folder.append_rows(manifest, self._new_rows(manifest))
        began = time.monotonic()  # the rows cost the same however often they are saved
        folder.commit(manifest, self._states())
        self._last, self._passed_over = manifest, False
        self._due = time.monotonic() + self._interval(time.monotonic() - began)

    def _new_rows(self, manifest: Manifest) -> Iterator[Rows]:
        for number, stream in enumerate(self._statistics.streams):
            saved = sum(shape[0] for owner, shape, _ in manifest.pieces if owner == number)
            yield from ((number, rows) for rows in stream.written(saved))

    def _states(self) -> Iterator[tuple[str, Packed]]:
        yield from self._hours.packed()
        for number, averager in enumerate(self._statistics.averagers):
            yield f"averager-{number}", averager.handle.packed()

    def _restore(self, folder: CheckpointFolder, manifest: Manifest) -> None:
        with folder.reading():
            self._hours.unpack(folder.state, manifest.hours_done)
            for number, averager in enumerate(self._statistics.averagers):
                averager.handle.unpack(folder.state(f"averager-{number}"))
        streams = self._statistics.streams
        for number, rows in folder.rows(manifest):
            streams[number].append(rows)
        self._hours.seconds = manifest.engine_seconds

    @cached_property
    def _identity(self) -> dict[str, str]:
        """All that the result's bits depend on, with the inputs as they were when read."""
        library = Path(str(import_module("pyplume._core").__file__))
        hashes = self._writer.text("input_hashes").splitlines()
        return {
            "version": version("pyplume"),
            "build": hashlib.sha256(library.read_bytes()).hexdigest(),
            "kernel": self._kernel,
            "workers": "with" if self._spread else "without",
            **{f"file {name}": digest for digest, name in (line.split("  ", 1) for line in hashes)},
            "scenario": hashlib.sha256(self._writer.text("scenario").encode()).hexdigest(),
        }


def saved_hours(output: Path) -> str | None:
    """Return how far the checkpoint of a result has come, in words; None without a readable one."""
    try:
        manifest = CheckpointFolder(output).manifest()
    except ValueError:  # which InputError is, and what a path without a name gives
        return None
    return f"{manifest.hours_done} of {manifest.hours} hours"


def _difference(saved: dict[str, str], now: dict[str, str]) -> str | None:
    """Say in what a checkpoint's run differs from this one, and what would make them the same."""
    key = next((key for key in now | saved if saved.get(key) != now.get(key)), None)
    if key is None:
        return None
    if key == "version":
        return f"is from pyplume {saved.get(key)}, and this is {now[key]}. Resume with that one."
    if key == "build":
        return "is from another build of pyplume. Resume with the installation that made it."
    if key == "kernel":
        return (
            f"was computed with the {saved.get(key)} kernel, and this run has {now[key]}. "
            f"Set PYPLUME_KERNEL={saved.get(key)} on a processor that has it."
        )
    if key == "workers":
        return f"is from a run {saved.get(key)} a scheduler or executor. Resume it in the same way."
    if key == "scenario":
        change = "the scenario's settings or its engine differ"
    else:
        name = key.removeprefix("file ")
        change = (
            f"{name} has changed" if key in saved and key in now else f"only one run reads {name}"
        )
    return f"is from other inputs: {change}. Resume with the same inputs."


def _chosen_interval() -> float | None:
    if not (given := os.environ.get(_INTERVAL_VARIABLE, "").strip()):
        return None
    try:
        seconds = float(given)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise InputError(_INTERVAL_VARIABLE, f'got "{given}", expected seconds, 0 or more.')
    return seconds
