"""Lets the last frames leave before the program ends."""

from __future__ import annotations

import threading
from collections.abc import Callable

#: True once the program is ending. Nothing will wait for a frame after that, so each write must.
exiting = False


def before_exit(finish: Callable[[], None]) -> Callable[[], None]:
    """Call ``finish`` as the program ends, ahead of every ``atexit`` handler."""

    def hook() -> None:
        global exiting
        exiting = True
        finish()

    # Blinka's atexit handler frees the hardware, and multiprocessing's children run none.
    # This is the hook that concurrent.futures uses for the same reasons.
    try:
        threading._register_atexit(hook)  # type: ignore[attr-defined]
    except RuntimeError:  # imported by an exit handler
        hook()
    return finish
