"""One way to hand work to a Dask client, a scheduler's address or a standard executor."""

import logging
import os
import pickle
import warnings
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from typing import Any

from pyplume.errors import InputError

_CONNECT_SECONDS = 5
_PATIENCE_SECONDS = 10  # before saying that there is no worker
_ADDRESS_FORM = "Give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
_log = logging.getLogger("pyplume")


class WorkersLostError(OSError):
    """The workers or their scheduler went away, and the run cannot go on."""


def packed(thing: object) -> bytes:
    """Return an argument of a task, compressed."""
    return zlib.compress(pickle.dumps(thing, pickle.HIGHEST_PROTOCOL), 1)


@cache
def _own_version() -> str:
    return version("pyplume")


def _perform(callers_version: str, task: Callable[..., Any], *arguments: bytes) -> Any:
    """Run on a worker. The arguments stay packed until it is known that it can read them."""
    if _own_version() != callers_version:
        raise InputError(
            "executor",
            f"a worker has pyplume {_own_version()}, and this is {callers_version}. Install the "
            "same version everywhere.",
        )
    return task(*(pickle.loads(zlib.decompress(each)) for each in arguments))


class Workers:
    """Those of a `concurrent.futures` executor."""

    def __init__(self, executor: Any) -> None:
        self._executor = executor

    def slots(self) -> int:
        """Return how many tasks can run at once just now."""
        # The standard pools tell their size in no other way.
        return int(getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1)

    def submit(self, task: Callable[..., Any], *arguments: bytes) -> Any:
        """Start a task on `packed` arguments, and return its future."""
        with self._watching():
            return self._executor.submit(_perform, _own_version(), task, *arguments)

    def result(self, future: Any) -> Any:
        """Wait for a task, and return what it returned."""
        with self._watching():
            return future.result()

    def drop(self, future: Any) -> None:
        """Give up a task."""
        future.cancel()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except (BrokenExecutor, CancelledError) as error:
            raise WorkersLostError(f"the executor stopped before the run's end: {error}") from error


class DaskWorkers(Workers):
    """Those of a Dask client. Its scheduler repeats the tasks of a worker that is lost."""

    def slots(self) -> int:
        with self._watching():
            return max(int(sum(self._executor.nthreads().values())), 1)

    def submit(self, task: Callable[..., Any], *arguments: bytes) -> Any:
        # Dask would have large arguments scattered, but those are lost with their worker.
        with self._watching(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(
                _perform, _own_version(), task, *arguments, pure=False, fifo_timeout="0 ms"
            )

    def result(self, future: Any) -> Any:
        with self._watching():
            try:
                return future.result(timeout=_PATIENCE_SECONDS)
            except TimeoutError:
                if not self._executor.nthreads():
                    _log.warning("The scheduler has no workers. The run waits for one to join.")
            return future.result()

    def drop(self, future: Any) -> None:
        future.release()  # which needs no answer from the scheduler

    @contextmanager
    def _watching(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            yield
        except KilledWorker as error:
            raise WorkersLostError(
                "one task ended several workers in turn. Give each worker more memory."
            ) from error
        except ModuleNotFoundError as error:
            problem = f"{error} on the cluster. Install pyplume for the scheduler and each worker."
            raise InputError("executor", problem) from error
        except Exception as error:
            cut_off = isinstance(error, CancelledError | CommClosedError)
            if not cut_off and self._executor.status == "running":
                raise
            raise WorkersLostError(
                "the connection to the scheduler was lost. Start it and the run again."
            ) from error


@contextmanager
def workers_of(executor: Any) -> Iterator[Workers]:
    """Yield the workers of an executor, or of the scheduler at an address."""
    if isinstance(executor, str):
        with _connect(executor) as client:
            yield DaskWorkers(client)
    elif hasattr(executor, "submit"):
        yield (DaskWorkers if hasattr(executor, "nthreads") else Workers)(executor)
    else:
        raise InputError(
            "executor",
            f"got {executor!r}, expected a Dask client, a scheduler's address or a "
            "concurrent.futures executor.",
        )


def _connect(address: str) -> Any:
    origin = f'scheduler "{address}"'
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        problem = (
            'it needs the extra `cluster`. Install that with `pip install "dask[distributed]"`.'
        )
        raise InputError(origin, problem) from None
    try:
        host, port = get_address_host_port(address.strip())
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not (host and 0 < port < 2**16):
        raise InputError(origin, f"it is not a host and a port. {_ADDRESS_FORM}")
    try:
        return Client(  # type: ignore[no-untyped-call]
            address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except OSError:
        problem = f"no scheduler answered within {_CONNECT_SECONDS} s. {_ADDRESS_FORM}"
        raise InputError(origin, problem) from None
    except (TypeError, ValueError, RuntimeError) as error:  # such as TLS without certificates
        raise InputError(origin, f"Dask cannot connect: {error}") from None
