"""Keeps threads, signal handlers and forked children out of each other's frames."""

from __future__ import annotations

import functools
import os
import threading
import weakref
from collections.abc import Callable
from typing import Any, ClassVar, Protocol, TypeVar, cast

Result = TypeVar("Result")
Method = TypeVar("Method", bound=Callable[..., Any])


class ForkAware:
    """State that a forked child must mend, because the parent's other threads are gone there."""

    _all: ClassVar[weakref.WeakSet[ForkAware]] = weakref.WeakSet()

    def __init__(self) -> None:
        self._all.add(self)

    def after_fork(self) -> None:
        raise NotImplementedError

    @classmethod
    def _mend_all(cls) -> None:
        for state in list(cls._all):
            state.after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=ForkAware._mend_all)


class Guard(ForkAware):
    """Lets one thread in at a time. That thread's signal handlers come in too."""

    def __init__(self) -> None:
        self._lock: Any = threading.RLock()
        self._postponed: list[Callable[[], None]] = []
        super().__init__()

    def run(self, call: Callable[..., Result], *args: Any) -> Result:
        """Return ``call(*args)``, made inside the guard."""
        lock = self._lock
        if lock._is_owned():
            return call(*args)
        # Not a with block, which keeps its lock if Ctrl-C lands just as it ends.
        try:
            lock.acquire()
            result = call(*args)
            self._leave()
        except BaseException:
            if lock._is_owned():
                self._leave()
            elif self._postponed:
                self.run(lambda: None)
            raise
        return result

    def when_idle(self, call: Callable[[], None]) -> None:
        """Make ``call`` last of all in the guard. After an interruption it may be made twice."""
        self.run(self._postponed.append, call)

    def after_fork(self) -> None:
        if not self._lock._is_owned():
            self._lock = threading.RLock()

    def _leave(self) -> None:
        try:
            while self._postponed:
                self._postponed[0]()
                del self._postponed[0]
        except Exception:
            del self._postponed[0]
            raise
        finally:
            self._lock.release()
        if self._postponed:  # by a handler that ran just before the release
            self.run(lambda: None)


class Turns:
    """Sends one chain's frames one at a time, and always the newest last."""

    def __init__(self) -> None:
        self.guard = Guard()
        self._count = 0

    def share(self, owner: object) -> None:
        """Outputs on the same hardware have one guard, so no thread ever waits for a second."""
        self.guard = getattr(owner, "guard", self.guard)

    def take(self, send: Callable[[], None], send_newest: Callable[[], None]) -> None:
        """Send a frame, and see that it does not outlast a newer one from a signal handler."""
        self.guard.run(self._take, send, send_newest)

    def _take(self, send: Callable[[], None], send_newest: Callable[[], None]) -> None:
        self._count = turn = self._count + 1
        send()
        if self._count != turn:
            send_newest()

    def __reduce__(self) -> tuple[Any, ...]:
        return Turns, ()


def guarded_by(guard_of: Callable[[Any], Guard]) -> Callable[[Method], Method]:
    """Return a decorator that runs a method inside the guard of its object."""

    def decorate(method: Method) -> Method:
        @functools.wraps(method)
        def guarded(self: Any, *args: Any, **kwargs: Any) -> Any:
            return guard_of(self).run(lambda: method(self, *args, **kwargs))

        return cast(Method, guarded)

    return decorate


def finished_anyway(method: Method) -> Method:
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


class TakesTurns(Protocol):
    turns: Turns


Owner = TypeVar("Owner", bound=TakesTurns)


def when_idle(method: Callable[[Owner], None]) -> Callable[[Owner], None]:
    """Make a method wait until a frame that it interrupted has been sent."""

    @functools.wraps(method)
    def postponed(self: Owner) -> None:
        self.turns.guard.when_idle(lambda: method(self))

    return postponed
