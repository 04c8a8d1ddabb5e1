"""Runs an unchanged board program against virtual LEDs."""

from __future__ import annotations

import _thread
import os
import runpy
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from f5led._linux.routes import Request, taken_over_by
from f5led._specs.timing import frame_s
from f5led._stretches import as_one, find_chip
from f5led.chips import YF923_F5, Chip
from f5led.sim._chain import Chain
from f5led.sim._virtual import DigitalInOut, virtual_board

if TYPE_CHECKING:
    from f5led.chips import Stretches


class Strip:
    """The virtual LEDs on one output of a program. :func:`run_script` makes these."""

    def __init__(self, name: str, stretches: Stretches) -> None:
        wire_chip, n = as_one(stretches)
        #: The pin, bus or path, such as ``"board.D18"``.
        self.name = name
        #: The :class:`Chain` that it drives.
        self.chain = Chain(stretches, n)
        self._stretches = stretches
        self._frame_s = frame_s(wire_chip, n)
        self._free_at = 0.0
        self._times: deque[float] = deque(maxlen=30)

    @property
    def fps(self) -> float:
        """The rate of the latest frames, or 0 before there are two."""
        times = list(self._times)
        return (len(times) - 1) / (times[-1] - times[0]) if len(times) > 1 else 0.0

    def _show(self, frame: bytes | bytearray, background: bool) -> None:
        starts_at = max(time.perf_counter(), self._free_at)  # no faster than the real wire
        self._free_at = starts_at + self._frame_s
        time.sleep(max(0, (starts_at if background else self._free_at) - time.perf_counter()))
        self.chain.write_frame(frame)
        self._times.append(time.perf_counter())


class _Enough(SystemExit):
    """Ends the program at its last frame. ``except Exception`` does not catch it."""


class _Output:
    """What the program's ``F5LED`` writes to."""

    def __init__(self, bench: _Bench, strip: Strip) -> None:
        self._bench, self._strip = bench, strip
        self.background = False

    def write_frame(self, frame: bytes | bytearray) -> None:
        self._bench.show(self._strip, frame, self.background)

    def close(self) -> None:
        """The LEDs stay, as real ones do."""


class _Bench:
    """The strips of one run, and the count of their frames."""

    def __init__(self, frames: int | None, chip: Chip, on_change: Callable[[Strip], None]) -> None:
        self.strips: list[Strip] = []
        self.frames_left = frames
        self._chip, self._on_change = chip, on_change
        self._lock = threading.RLock()
        self._thread = threading.current_thread()

    def open(self, target: Any, stretches: Stretches) -> _Output:
        name = str(target)
        with self._lock:
            for strip in self.strips:  # opened again, the LEDs still show what they did
                if strip.name == name and strip._stretches == stretches:
                    return _Output(self, strip)
            strip = Strip(name, stretches)
            self.strips.append(strip)
            self._on_change(strip)
        return _Output(self, strip)

    def take_over(self, request: Request) -> _Output:
        output = self.open(request.target, request.stretches)
        output.background = request.background
        return output

    def neopixel_write(self, io: DigitalInOut, frame: bytes) -> None:
        self.open(io.pin, ((self._chip, max(1, len(frame) // 3)),)).write_frame(frame)

    def show(self, strip: Strip, frame: bytes | bytearray, background: bool) -> None:
        with self._lock:
            if self.frames_left == 0:
                raise _Enough
            strip._show(frame, background)
            self._on_change(strip)
            if self.frames_left is not None:
                self.frames_left -= 1
                if self.frames_left == 0:
                    if threading.main_thread() is self._thread is not threading.current_thread():
                        _thread.interrupt_main()  # the frame came from a thread of the program
                    raise _Enough


def run_script(
    path: str | os.PathLike[str],
    *,
    frames: int | None = None,
    chip: Chip | str = YF923_F5,
    on_change: Callable[[Strip], None] | None = None,
) -> list[Strip]:
    """Run a board program on virtual LEDs, and return the strips that it made.

    The program gets a ``board`` with any pin name and ``SPI()``. Every pin, bus and device path
    given to ``F5LED`` leads to a :class:`Chain`; no hardware is touched. The program's own
    exceptions pass through. Run one program at a time.

    :param path: The program's file.
    :param frames: Stop after this many frames, counted over all strips.
    :param chip: The LEDs on the pins that the program drives with ``neopixel``.
    :param on_change: Called with a strip when it is made, and after each of its frames.
    """
    if frames is not None and (not isinstance(frames, int) or frames < 1):
        raise ValueError(f"frames must be a whole number from 1 up, not {frames!r}")
    script = os.fspath(path)
    if not os.path.isfile(script):
        raise FileNotFoundError(f"{script} is not a file: give the path of a Python program")
    bench = _Bench(frames, find_chip(chip), on_change or (lambda strip: None))
    folder = os.path.dirname(os.path.abspath(script))
    argv, search_path = sys.argv, sys.path[:]
    sys.argv = [script]
    sys.path.insert(0, folder)
    # A board finds libraries in lib/. Last, so that a board's copy of f5led does not win.
    sys.path.append(os.path.join(folder, "lib"))
    try:
        with virtual_board(bench.neopixel_write), taken_over_by(bench.take_over):
            runpy.run_path(script, run_name="__main__")
    except (SystemExit, KeyboardInterrupt) as stop:
        finished = isinstance(stop, SystemExit) and not stop.code
        if not finished and bench.frames_left != 0:
            raise
    finally:
        sys.argv, sys.path[:] = argv, search_path
    return bench.strips
