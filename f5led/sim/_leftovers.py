"""Ends the threads and processes that a program leaves, as the end of Python would."""

from __future__ import annotations

import contextlib
import sys
import threading
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

# How long the pool of a stopped program gets to drop its waiting jobs, before its workers die.
_POOL_GRACE_S = 0.2
# The longest wait for a pool to notice that they have died. It normally does so at once.
_POOL_END_S = 5


@contextlib.contextmanager
def own_threads_and_processes(end_if_stopped: Callable[[], None]) -> Iterator[None]:
    """Wait for the program's threads and processes here, so that a stopped run need not."""
    construct, start = threading.Thread.__init__, threading.Thread.start
    awaited: deque[threading.Thread] = deque()
    processes = _Processes()

    def construct_as_usual(thread: threading.Thread, *args: Any, **kwargs: Any) -> None:
        # A new thread would be a daemon like its maker, which is one only for the run's sake.
        if kwargs.get("daemon") is None and threading.current_thread() in awaited:
            kwargs["daemon"] = False
        construct(thread, *args, **kwargs)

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

    def wait() -> None:
        while awaited:
            end_if_stopped()
            awaited[0].join()
            awaited.popleft()
        processes.wait(end_if_stopped)

    try:
        with mock.patch.multiple(
            threading.Thread, __init__=construct_as_usual, start=start_as_daemon
        ):
            try:
                yield
            except SystemExit:
                wait()
                raise
            wait()
    finally:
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
        pools = dict(self.pools)
        for pool, manager in pools.items():
            pool.shutdown(wait=False, cancel_futures=True)
            manager.join(_POOL_GRACE_S)
        for child in _children() - self._callers_own:
            child.kill()
            child.join()
        # If a pool's thread collects a worker first, join() returns before that is recorded.
        for manager in pools.values():
            manager.join(_POOL_END_S)


def _children() -> set[Any]:
    """Return the processes that Python would wait for as it exits."""
    multiprocessing = sys.modules.get("multiprocessing")  # which is slow to load for nothing
    children = multiprocessing.active_children() if multiprocessing else []
    return {child for child in children if not child.daemon}
