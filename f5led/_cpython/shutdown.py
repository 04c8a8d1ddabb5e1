"""Lets the last frames leave before the program ends."""

from __future__ import annotations

import atexit
import threading
from collections.abc import Callable

#: True once the program is ending. Nothing will wait for a frame after that, so each write must.
exiting = False


def before_exit(finish: Callable[[], None]) -> None:
    """Call ``finish`` once the program's threads have ended, ahead of every ``atexit`` handler."""

    def after_the_threads() -> None:
        while threads := _threads_that_go_on():
            threads[0].join()
        end()

    def after_the_main_thread() -> None:
        if not _threads_that_go_on():
            end()
            return
        try:  # the main thread must not wait for them here: some are waiting for it
            threading.Thread(target=after_the_threads, name="f5led exit").start()
        except RuntimeError:  # Python 3.12.0 to 3.12.2 start no thread by now
            end()

    def end() -> None:
        global exiting
        exiting = True
        finish()

    # Blinka's atexit handler frees the hardware, and multiprocessing's children run none.
    # This is the hook that concurrent.futures uses for the same reasons.
    try:
        threading._register_atexit(after_the_main_thread)  # type: ignore[attr-defined]
    except RuntimeError:  # imported after the main thread's end
        after_the_main_thread()
    atexit.register(end)  # Ctrl-C may cut the wait for the threads short


def _threads_that_go_on() -> list[threading.Thread]:
    """Return the other threads that Python will wait for."""
    ours = (threading.main_thread(), threading.current_thread())
    threads = (thread for thread in threading.enumerate() if thread not in ours)
    return [thread for thread in threads if not thread.daemon and thread.is_alive()]
