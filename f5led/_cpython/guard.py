"""Keeps threads, signal handlers and forked children out of each other's frames."""

from __future__ import annotations

import functools
import os
import sys
import threading
import weakref
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, cast

Result = TypeVar("Result")
Method = TypeVar("Method", bound=Callable[..., Any])


class ForkAware:
    """State that a forked child must reset, because the parent's other threads are gone there."""

    _all: ClassVar[weakref.WeakSet[ForkAware]] = weakref.WeakSet()

    def __init__(self) -> None:
        self._all.add(self)

    def after_fork(self) -> None:
        raise NotImplementedError

    @classmethod
    def _reset_all(cls) -> None:
        for state in list(cls._all):
            state.after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=ForkAware._reset_all)


class Guard(ForkAware):
    """Lets one thread in at a time. That thread's signal handlers come in too."""

    def __init__(self) -> None:
        self._lock: Any = threading.RLock()
        self._postponed: list[Callable[[], None]] = []
        super().__init__()

    def run(self, call: Callable[..., Result], *args: Any) -> Result:
        """Return ``call(*args)``, made inside the guard."""
        lock = self._lock
        # As Python clears its modules, other threads have stopped, perhaps inside the guard.
        if lock._is_owned() or sys.is_finalizing():
            return call(*args)
        # A with block will not do here, since it keeps its lock if Ctrl-C comes just as it ends.
        try:
            lock.acquire()
            result = call(*args)
            self._leave()
        except BaseException:
            # Ctrl-C can come just as the lock is taken, so only the lock knows whether it was.
            if lock._is_owned():
                self._leave()
            else:
                self._catch_up()
            raise
        return result

    def when_idle(self, call: Callable[[], None]) -> None:
        """Make ``call`` last of all in the guard. After an interruption it may be made twice."""
        if sys.is_finalizing():
            call()
        else:
            self.run(self._postponed.append, call)

    def after_fork(self) -> None:
        if not self._lock._is_owned():
            self._lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle gets a guard of its own."""
        return Guard, ()

    def _leave(self) -> None:
        """Make the postponed calls, and let the next thread in."""
        try:
            while self._postponed:
                self._postponed[0]()
                del self._postponed[0]
        except Exception:
            del self._postponed[0]
            raise
        finally:
            self._lock.release()
        self._catch_up()

    def _catch_up(self) -> None:
        """Go in and out again, if a handler postponed a call just before the lock was released."""
        if self._postponed:
            self.run(lambda: None)


def retried_if_interrupted(method: Method) -> Method:
    """Run a method again if Ctrl-C cuts it short, so that it leaves nothing half changed."""

    @functools.wraps(method)
    def finished(*args: Any) -> Any:
        try:
            return method(*args)
        except Exception:
            raise
        except BaseException:
            method(*args)
            raise

    return cast(Method, finished)
