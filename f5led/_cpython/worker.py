"""Runs an output in a thread: for background frames, and for code that must not be interrupted.

Python runs signal handlers, Ctrl-C's too, only in the main thread. Some native back ends crash or
hang if one cuts in, so they are only ever called from a worker.
"""

from __future__ import annotations

import _thread
import queue
import sys
import threading
import weakref
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, ClassVar

from f5led._cpython import shutdown
from f5led._cpython.guard import ForkAware

if TYPE_CHECKING:
    from f5led.outputs import OpenedOutput

_IDLE_S = 1.0


class EarlierFailure(Exception):
    """A background write has started its own frame, and found that an earlier one had failed."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


class _Job(threading.local):
    #: Lets the caller of the job that this thread is doing go on.
    let_go: Callable[[], None] | None = None
    worker: Worker | None = None


_job = _Job()


def under_way() -> None:
    """Say that a frame is about to start, so that a background ``show()`` may return.

    Call this just before the call that waits for the wire. Any earlier, and the program would take
    the GIL and hold the frame up.
    """
    if _job.let_go:
        _job.let_go()


class Worker(ForkAware):
    """Makes calls one after another in a thread, which ends whenever it has nothing to do.

    The caller's side uses only operations that an interruption cannot leave half done.

    :param lasting: Keep one thread for good, for a library that is tied to its first thread.
    """

    _by_hardware: ClassVar[weakref.WeakValueDictionary[Hashable, Worker]] = (
        weakref.WeakValueDictionary()
    )

    def __init__(self, lasting: bool) -> None:
        self._lasting = lasting
        self.after_fork()
        super().__init__()

    @classmethod
    def of(cls, hardware: Hashable, lasting: bool = False) -> Worker:
        """Return the one worker for a piece of hardware."""
        return cls._by_hardware.setdefault(hardware, cls(lasting))

    def after_fork(self) -> None:
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._one_thread = threading.Lock()
        self._awake = False

    def is_current(self) -> bool:
        """Whether the caller is one of this worker's jobs."""
        return _job.worker is self

    def submit(self, job: Callable[[], None]) -> None:
        """Queue a call."""
        self._jobs.put(job)
        if not self._awake:
            try:
                _thread.start_new_thread(self._serve, (self._lasting,))
            except RuntimeError:  # Python 3.12 starts no thread during exit
                self._jobs.put(None)
                self._serve(False)

    def call(self, work: Callable[[], None]) -> None:
        """Do one piece of work, and raise what it raises."""
        try:
            self.run(work, [], False)
        finally:
            self._jobs.put(None)  # nothing is likely to follow, so let the thread end

    def run(self, work: Callable[[], None], errors: list[BaseException], early: bool) -> None:
        """Wait until ``work`` is done or, if ``early``, under way. Then raise the oldest error.

        An early caller gets only the errors of earlier work, however soon this work fails.
        """
        earlier: list[int] = []
        may_go = threading.Lock()
        may_go.acquire()
        once = [may_go.release]

        def let_go() -> None:
            while once:
                once.pop()()

        def job() -> None:
            earlier.append(len(errors))
            _job.let_go = let_go if early else lambda: None
            try:
                work()
            except BaseException as error:
                errors.append(error)
            let_go()

        self.submit(job)
        may_go.acquire()
        if errors and not early:
            raise errors.pop(0)
        if errors and earlier[0]:
            raise EarlierFailure(errors.pop(0))

    def _serve(self, lasting: bool) -> None:
        # A lasting thread never lets go of the lock, so no second one may wait for it.
        if not self._one_thread.acquire(blocking=not lasting):
            return
        try:
            _job.worker = self
            while not self._jobs.empty():
                self._awake = True
                while self._do_next(lasting) or lasting:
                    pass
                self._awake = False
        finally:
            _job.worker = None
            self._one_thread.release()

    def _do_next(self, lasting: bool) -> bool:
        try:
            job = self._jobs.get(timeout=None if lasting else _IDLE_S)
        except queue.Empty:
            return False
        if job:
            job()
        return bool(job)


def _close_dropped(worker: Worker, output: OpenedOutput) -> None:
    if _job.let_go:  # the garbage collector ran in a worker, which cannot wait
        worker.submit(output.close)
    else:
        worker.call(output.close)


class Threaded:
    """An output whose frames and closing go through a worker. Dropping it closes it.

    :param background: Whether a write returns as soon as its frame is under way.
    """

    def __init__(self, worker: Worker, output: OpenedOutput, background: bool = False) -> None:
        self._worker, self._output, self._background = worker, output, background
        self._errors: list[BaseException] = []
        self._dropped = weakref.finalize(self, _close_dropped, worker, output)
        self._dropped.atexit = False  # a program's own exit handler may still send a frame
        for name in ("pin", "guard"):
            if hasattr(output, name):
                setattr(self, name, getattr(output, name))
        _threaded.add(self)

    @classmethod
    def open(
        cls, worker: Worker, make: Callable[[], OpenedOutput], background: bool = False
    ) -> Threaded:
        """Make an output in the worker, so that no interruption leaves it half open."""
        made: list[OpenedOutput] = []
        try:
            worker.call(lambda: made.append(make()))
            return cls(worker, made[0], background)
        except BaseException:
            worker.call(lambda: made[0].close() if made else None)
            raise

    def write_frame(self, frame: bytes | bytearray) -> None:
        output, copy = self._output, bytes(frame)
        early = self._background and not shutdown.exiting
        self._worker.run(lambda: output.write_frame(copy), self._errors, early)
        if shutdown.exiting:
            self._worker.call(output.wait)

    def wait(self) -> None:
        self._worker.run(self._output.wait, self._errors, False)

    def close(self) -> None:
        self._worker.call(self._output.close)
        self._dropped.detach()
        if self._errors:
            raise self._errors.pop(0)


_threaded: weakref.WeakSet[Threaded] = weakref.WeakSet()


@shutdown.before_exit
def _finish_frames() -> None:
    for worker in list(Worker._by_hardware.values()):
        worker.call(lambda: None)
    for output in list(_threaded):
        output._worker.call(output._output.wait)  # a Pi 5 cuts a frame when the process ends
        for error in output._errors:
            print(f"f5led: the last frame failed: {error}", file=sys.stderr)
