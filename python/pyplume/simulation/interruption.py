"""Makes a run answer Ctrl-C at once, however long a call into the library takes.

Python runs a signal's handler only in the main thread, and only between calls. So long calls are
made by a second thread while the main one waits. An interrupted call is abandoned: it runs to its
end unheeded, or until the process exits.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from queue import SimpleQueue
from typing import Any

_GRACE = 0.4  # s, after Ctrl-C, to finish the block and save it
_POLL = 0.05  # s; a signal that another thread receives does not end a wait

_Job = tuple[Future[Any], Callable[[], Any]]
_jobs: ContextVar["SimpleQueue[_Job | None] | None"] = ContextVar("jobs", default=None)
_abandoned: set[Future[Any]] = set()


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def interruptible() -> Iterator[None]:
    """Provide the thread for `long_call`. There is one, so that OpenMP keeps one team."""
    if not _in_main_thread():
        yield
        return
    jobs: SimpleQueue[_Job | None] = SimpleQueue()
    # Not an executor's thread, for which Python would wait at exit.
    threading.Thread(target=_work, args=(jobs,), name="pyplume", daemon=True).start()
    token, usual_hook = _jobs.set(jobs), sys.unraisablehook

    def repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
        # Python drops an exception that it raises in a finalizer, and h5py runs many of those.
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(_POLL, _thread.interrupt_main).start()
        else:
            usual_hook(lost)

    sys.unraisablehook = repeat_lost_interrupt
    try:
        yield
    finally:
        sys.unraisablehook = usual_hook
        _jobs.reset(token)
        jobs.put(None)


def _work(jobs: "SimpleQueue[_Job | None]") -> None:
    while job := jobs.get():
        _do(*job)
        del job  # its arrays may be large


def _do(future: Future[Any], function: Callable[[], Any]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(function())
        except Exception as error:
            future.set_exception(error)


def long_call(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    """Call a function that releases the GIL, and stop waiting for it if a signal says so."""
    jobs = _jobs.get()
    if jobs is None or not _in_main_thread():
        return function(*args, **kwargs)
    future: Future[Any] = Future()
    try:
        jobs.put((future, partial(function, *args, **kwargs)))
        while not wait([future], _POLL).done:
            pass
    except BaseException:
        if not future.cancel():
            _abandoned.add(future)
            future.add_done_callback(_abandoned.discard)
        raise
    return future.result()


def when_idle(action: Callable[[], object]) -> None:
    """Do something now, or else as soon as no abandoned call can be harmed by it."""
    if running := [future for future in tuple(_abandoned) if not future.done()]:
        running[0].add_done_callback(lambda _: when_idle(action))
    else:
        action()


class HeldInterrupt:
    """Holds Ctrl-C back for a moment. A second one, or the end of that moment, lets it through."""

    def __init__(self) -> None:
        self.pressed = False
        self._holding = False
        self._timer = threading.Timer(_GRACE, _thread.interrupt_main)

    def __enter__(self) -> "HeldInterrupt":
        # A program that has its own handler, or ignores the signal, keeps its way.
        if _in_main_thread() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self._holding = True
            signal.signal(signal.SIGINT, self._on_signal)
        return self

    def _on_signal(self, *_: object) -> None:
        again, self.pressed = self.pressed, True
        if self._holding and again:
            raise KeyboardInterrupt
        if self._holding:
            self._timer.start()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if not self._holding:
            return
        self._holding = False
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if self.pressed and kind is None:
            raise KeyboardInterrupt
