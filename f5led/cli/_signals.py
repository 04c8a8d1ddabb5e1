"""Lets a command tidy up when it is told to stop."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def stopped_like_ctrl_c() -> Iterator[None]:
    """Within the block, ``kill``, ``systemctl stop`` and a closed terminal act as Ctrl-C does."""
    in_main = threading.current_thread() is threading.main_thread()
    stops = [getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP")] if in_main else []
    fatal = [stop for stop in stops if stop and signal.getsignal(stop) == signal.SIG_DFL]
    for stop in fatal:
        signal.signal(stop, signal.default_int_handler)
    try:
        yield
    finally:
        for stop in fatal:
            signal.signal(stop, signal.SIG_DFL)
