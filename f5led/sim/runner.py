"""Runs a program's file on a bench. It serves ``f5led run``, and is not public."""

from __future__ import annotations

import os
import runpy
import sys
from collections.abc import Sequence

from f5led import _warnings
from f5led._routes.opening import taken_over_by
from f5led.sim.bench import Bench

__all__ = ()


def require_script(path: str) -> None:
    """Raise unless there is a file to run."""
    if not os.path.isfile(path):
        raise FileNotFoundError(f"{path} is not a file: give the path of a Python program")


def run_on(bench: Bench, script: str, arguments: Sequence[str] = ()) -> None:
    """Run a program as Python would, but on the virtual board."""
    from f5led.sim._board import virtual_board  # slow to load, and only a run needs it

    folder = os.path.dirname(os.path.abspath(script))
    argv, search_path = sys.argv, sys.path[:]
    sys.argv = [script] + list(arguments)
    sys.path.insert(0, folder)
    # A board finds libraries in lib/. Last, so that a board's copy of f5led does not win.
    sys.path.append(os.path.join(folder, "lib"))
    given, _warnings.given = _warnings.given, set()
    try:
        with virtual_board(bench), taken_over_by(bench.take_over), bench.stopper.running(script):
            runpy.run_path(script, run_name="__main__")
    finally:
        _warnings.given = given
        sys.argv, sys.path[:] = argv, search_path
