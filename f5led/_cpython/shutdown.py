"""Lets the last frames leave before the program ends."""

from __future__ import annotations

import threading
from collections.abc import Callable

#: True once the program is ending. Nothing will wait for a frame after that, so each write must.
#: It starts as true if f5led is imported too late for ``before_exit`` to work.
exiting = not threading.main_thread().is_alive()


def before_exit(finish: Callable[[], None]) -> None:
    """Call ``finish`` once the program's threads have ended, ahead of every ``atexit`` handler.

    ``atexit`` itself will not do: Blinka's handler would free the hardware first, and a child of
    ``multiprocessing`` runs no handlers. Python has no public hook between the two steps, so this
    adds to the private function in which it waits for the threads.
    """
    wait_for_threads = threading._shutdown  # type: ignore[attr-defined]

    def wait_and_finish() -> None:
        global exiting
        try:
            wait_for_threads()
        finally:  # Ctrl-C may cut that wait short
            exiting = True
            finish()

    threading._shutdown = wait_and_finish  # type: ignore[attr-defined]
