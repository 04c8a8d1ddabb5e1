"""A bar that shows on a terminal once a job has taken a while."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.progress import Progress

_SHOW_AFTER_S = 0.4


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Give a function to call with the share that is done. The bar is wiped at the end."""
    console, show_at = Console(stderr=True), time.monotonic() + _SHOW_AFTER_S
    bar = Progress(console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=1)

    def update(share: float) -> None:
        if console.is_terminal and time.monotonic() > show_at:
            bar.update(task, completed=share)
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
