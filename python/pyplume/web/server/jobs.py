"""Runs, one at a time, in a thread of their own. A new one cancels the one before."""

import secrets
import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyplume.errors import InputError
from pyplume.files import confined_to
from pyplume.results.reader import Result
from pyplume.scenario import Scenario
from pyplume.simulation.driver import Progress, run_in_memory
from pyplume.simulation.setting_out import WindSource
from pyplume.simulation.study import prepare
from pyplume.web.server import limits
from pyplume.web.server.fitting import fitted_grids
from pyplume.web.server.places import places
from pyplume.web.server.problems import Tables, checked, describe

_KEPT = 2  # results: the page may still ask about the last while the next arrives
_FIRST_LEAK = {
    "weather": {"condition": "hj169_worst", "wind_direction": 0},
    "source": [{"name": "a", "kind": "release", "height": 1, "mass": {"Cl2": "1 kg"}}],
    "grid": [{"size": 20, "spacing": 10}],
}


class _Cancelled(Exception):
    pass


@dataclass
class Job:
    """One run. Its `state` goes from "running" to "done", "failed" or "cancelled"."""

    tables: Tables
    fit: bool  # choose the grids
    name: str = field(default_factory=lambda: secrets.token_hex(8))
    state: str = "running"
    progress: tuple[int, int] = (0, 0)
    problems: list[dict[str, Any]] = field(default_factory=list)
    places: dict[str, Any] = field(default_factory=dict)
    result: Result | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)


class Jobs:
    """The runs that the page may still ask about."""

    def __init__(self, folder: Path, threads: int) -> None:
        self._folder, self._threads = folder, threads
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()
        self._worker = ThreadPoolExecutor(1, "pyplume-run")

    def start(self, tables: Tables, *, fit: bool) -> Job:
        """Cancel whatever runs, and begin another."""
        job = Job(tables, fit)
        with self._lock:
            self.cancel_all()
            done = [each for each in self._jobs.values() if each.result][-_KEPT:]
            waiting = [each for each in self._jobs.values() if not each.ended.is_set()]
            self._jobs = {each.name: each for each in (*done, *waiting, job)}
            self._worker.submit(self._work, job)
        return job

    def find(self, name: str) -> Job | None:
        """Return a run, unless later ones have taken its place."""
        return self._jobs.get(name)

    def cancel_all(self) -> None:
        """Stop every run at the end of its step."""
        for job in self._jobs.values():
            job.cancelled.set()

    def warm_up(self) -> None:
        """Load what a run needs while the browser starts."""
        self._worker.submit(self._work, Job(_FIRST_LEAK, fit=False))

    def _work(self, job: Job) -> None:
        try:
            with confined_to(self._folder):
                job.result = self._result_of(job)
            job.state = "done"
        except _Cancelled:
            job.state = "cancelled"
        except InputError as error:
            job.problems, job.state = describe(error, job.tables), "failed"
        except Exception as error:  # the page must hear of it, or it would wait for ever
            traceback.print_exc()
            job.problems, job.state = [{"path": [], "text": f"pyplume: {error!r}"}], "failed"
        finally:
            job.ended.set()

    def _result_of(self, job: Job) -> Result:
        deadline = time.monotonic() + limits.MOST_SECONDS

        def go_on(*_: int) -> None:
            if job.cancelled.is_set():
                raise _Cancelled
            if time.monotonic() > deadline:
                minutes = limits.MOST_SECONDS / 60
                problem = f"the page stops a run after {minutes:g} minutes. {limits.INSTEAD}"
                raise InputError("scenario", problem)

        def report(done: int, total: int) -> None:
            job.progress = done, total
            go_on()

        go_on()
        if job.fit:
            grids = fitted_grids(job.tables, self._check, lambda tables: self._run(tables, go_on))
            job.tables = {**job.tables, "grid": grids}
        job.places = places(self._check(job.tables))
        return self._run(job.tables, report)

    def _check(self, tables: Tables) -> Scenario:
        scenario = checked(tables, self._folder)
        limits.check_size(scenario)
        return scenario

    def _run(self, tables: Tables, progress: Progress) -> Result:
        winds = WindSource(None, self._threads)
        study = prepare(self._check(tables), engine=None, result_in_memory=True, winds=winds)
        limits.check_work(study)
        progress(0, len(study.valid))
        return run_in_memory(study, self._threads, progress)
