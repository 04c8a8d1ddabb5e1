"""Ends the threads and processes that a program leaves, as the end of Python would."""

from __future__ import annotations

import contextlib
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from typing import Any

# How long the pool of a stopped program gets to drop its waiting jobs, before its workers die.
_POOL_GRACE_S = 0.2


@contextlib.contextmanager
def own_threads_and_processes(end_if_stopped: Callable[[], None]) -> Iterator[None]:
    """Wait for the program's threads and processes here, so that a stopped run need not."""
    start, awaited = threading.Thread.start, []
    processes = _Processes()

    def start_as_daemon(thread: threading.Thread) -> None:
        # A pool's threads end only when it is shut down, so the run cannot just wait for them.
        starter = sys._getframe(1)
        module = starter.f_globals.get("__name__")
        if module == "concurrent.futures.process":
            processes.pools[starter.f_locals["self"]] = thread
        elif not (module == "concurrent.futures.thread" or thread.daemon or thread.is_alive()):
            thread.daemon = True
            awaited.append(thread)
        start(thread)

    threading.Thread.start = start_as_daemon  # type: ignore[assignment]
    try:
        try:
            yield
        except SystemExit:
            processes.wait(end_if_stopped)
            raise
        for thread in awaited:
            thread.join()
        processes.wait(end_if_stopped)
    finally:
        threading.Thread.start = start  # type: ignore[method-assign]
        processes.kill()


class _Processes:
    """What a run starts through ``multiprocessing`` or a ``ProcessPoolExecutor``."""

    def __init__(self) -> None:
        #: Each pool, and the thread that manages it.
        self.pools: weakref.WeakKeyDictionary[Any, threading.Thread] = weakref.WeakKeyDictionary()
        self._callers_own = _children()

    def wait(self, end_if_stopped: Callable[[], None]) -> None:
        for pool in list(self.pools):
            end_if_stopped()
            pool.shutdown()
        for child in _children() - self._callers_own:
            if "Manager-" not in child.name:  # a manager serves until Python ends it
                end_if_stopped()
                child.join()

    def kill(self) -> None:
        for pool, manager in list(self.pools.items()):
            pool.shutdown(wait=False, cancel_futures=True)
            manager.join(_POOL_GRACE_S)
        for child in _children() - self._callers_own:
            child.kill()
            child.join()


def _children() -> set[Any]:
    """Return the processes that Python would wait for as it exits."""
    multiprocessing = sys.modules.get("multiprocessing")  # which is slow to load for nothing
    children = multiprocessing.active_children() if multiprocessing else []
    return {child for child in children if not child.daemon}
