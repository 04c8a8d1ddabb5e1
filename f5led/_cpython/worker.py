"""Runs an output in a thread: for background frames, and for code that must not be interrupted.

Python runs signal handlers, Ctrl-C's too, only in the main thread. Some native back ends crash or
hang if one cuts in, so they are only ever called from a worker.
"""

from __future__ import annotations

import _thread
import sys
import threading
import weakref
from collections.abc import Callable, Hashable
from queue import SimpleQueue
from typing import Any

from f5led._cpython.guard import ForkAware

Work = Callable[[], None]


#: A job comes with its worker, which it keeps alive until it is done.
Jobs = SimpleQueue[Any]


class _ThisThread(threading.local):
    #: In a worker's thread, the queue that it serves.
    jobs: Jobs | None = None
    #: Lets the caller of a background write go on.
    let_go: Work | None = None


_this_thread = _ThisThread()


def under_way() -> None:
    """Say that a frame is about to start, so that a background ``show()`` may return.

    Call this just before the call that waits for the wire. Any earlier, and the program would take
    the GIL and hold the frame up.
    """
    if _this_thread.let_go:
        _this_thread.let_go()


def in_a_worker() -> bool:
    return _this_thread.jobs is not None


class Worker(ForkAware):
    """A daemon thread that takes jobs from a queue, from its first job until it is dropped.

    The caller's side uses only operations that an interruption cannot leave half done.
    """

    def __init__(self) -> None:
        self.after_fork()
        super().__init__()
        _all_workers.add(self)

    def after_fork(self) -> None:
        self._jobs: Jobs = SimpleQueue()
        self._has_thread = threading.Lock()

    def is_current(self) -> bool:
        """Whether the caller is one of this worker's jobs."""
        return _this_thread.jobs is self._jobs

    def submit(self, job: Work) -> None:
        """Queue a job. At the very end of a program, where threads cannot run, do it here."""
        if not sys.is_finalizing() and self._start():
            self._jobs.put((self, job))
        else:
            job()

    def call(self, work: Work) -> None:
        """Do one piece of work, and raise what it raises."""
        errors: list[BaseException] = []
        self.run(work, errors)
        if errors:
            raise errors.pop()

    def run(self, work: Work, errors: list[BaseException], early: bool = False) -> bool:
        """Wait until ``work`` is done or, if ``early``, under way. Its error joins ``errors``.

        Return whether earlier work had left an error there.
        """
        replies: SimpleQueue[bool] = SimpleQueue()

        def job() -> None:
            failed_before = bool(errors)

            def reply() -> None:
                replies.put(failed_before)

            _this_thread.let_go = reply if early else None
            try:
                work()
            except BaseException as error:
                errors.append(error)
            reply()

        self.submit(job)
        return replies.get()

    def _start(self) -> bool:
        """Start the thread if there is none yet, and return whether there is one."""
        if not self._has_thread.locked():
            # When the worker is dropped, this reference is put in the queue, which ends the thread.
            dropped = weakref.ref(self, self._jobs.put)
            try:
                # This avoids threading.Thread, since Ctrl-C can leave its start() half done.
                _thread.start_new_thread(_serve, (self._jobs, self._has_thread, dropped))
            except RuntimeError:  # from Python 3.12, no thread starts during exit
                return False
        return True


def _serve(jobs: Jobs, has_thread: threading.Lock, dropped: object) -> None:
    if not has_thread.acquire(blocking=False):  # two callers each started a thread
        return
    _this_thread.jobs = jobs
    while (entry := jobs.get()) is not dropped:
        worker, job = entry
        job()
        # These names would otherwise keep the worker and the job's output alive.
        del entry, worker, job


_all_workers: weakref.WeakSet[Worker] = weakref.WeakSet()
_lasting_workers: dict[Hashable, Worker] = {}


def worker_of(hardware: Hashable) -> Worker:
    """Return the one worker for a piece of hardware. It lasts until the program ends."""
    return _lasting_workers.setdefault(hardware, Worker())


def wait_for_all_workers() -> None:
    """Return once every job that is queued now has been done."""
    for worker in list(_all_workers):
        worker.call(lambda: None)
