"""Sends a cycle's frames for a time."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

__all__ = ()

_CPYTHON = __import__("sys").implementation.name == "cpython"

# A board's ticks wrap at this. Its time.monotonic() would get too coarse within hours.
_WRAP_MS = 1 << 29

if TYPE_CHECKING or _CPYTHON:

    def _ticks_ms() -> float:
        return time.monotonic() * 1000

else:
    try:
        from supervisor import ticks_ms as _ticks_ms
    except ImportError:  # the unix port
        _ticks_ms = getattr(time, "ticks_ms", lambda: time.monotonic() * 1000)


class Hold:
    """One call of ``hold()``. Each frame is of the picture last shown, by whichever thread."""

    def __init__(self, pixels: "Any") -> None:
        self._pixels = pixels
        # On CPython a frame must take its turn among threads and signal handlers.
        self._in_turn = getattr(pixels, "_send_in_turn", lambda send: send())
        self._mark = _ticks_ms()
        self._elapsed_ms: float = 0
        self._due_ms: float = 0
        self._made_ms: float = 0
        self._on_nearest = True

    def run(self, seconds: float) -> float:
        """Hold the picture for as long as it is dithered, and return the seconds left."""
        # The simulator shows the mean once, in place of every frame.
        show_mean = getattr(self._pixels._output, "show_mean", None)
        cycle = self._cycle()
        if cycle and show_mean:
            show_mean(cycle.mean(), seconds)
        elif cycle:
            try:
                self._alternate(seconds * 1000)
            except Exception:
                self._pixels._failed = self._on_nearest = True
                raise
            finally:
                if not self._on_nearest:
                    self._in_turn(self._send_nearest)
        return max(0, seconds - self._clock_ms() / 1000)

    def _alternate(self, total_ms: float) -> None:
        now_ms = self._clock_ms()
        while True:
            cycle, began_ms = self._cycle(), now_ms
            # The last frame's time is kept for the nearest levels.
            if not cycle or began_ms + cycle.wire_ms >= total_ms:
                return
            self._in_turn(self._send_next)
            if _CPYTHON:  # an output that takes no time must not be flooded
                self._due_ms = max(self._due_ms, began_ms - 1) + max(1, cycle.wire_ms)
                wait_ms = min(self._due_ms, total_ms) - self._clock_ms()
                if wait_ms > 0:
                    time.sleep(wait_ms / 1000)
            now_ms = self._clock_ms()
            cycle.took(now_ms - began_ms - self._made_ms)

    def _send_next(self) -> None:
        cycle, before_ms = self._cycle(), self._clock_ms()
        if cycle:
            frame = cycle.next_frame()
            self._made_ms = self._clock_ms() - before_ms  # later cycles will not pay this
            self._on_nearest = False
            self._pixels._output.write_frame(frame)

    def _send_nearest(self) -> None:
        shown_by = self._pixels._shown_by
        if shown_by and shown_by.dither and self._pixels._output is not None:
            self._pixels._output.write_frame(shown_by.cycle.nearest)

    def _cycle(self) -> "Any":
        pixels = self._pixels
        shown_by = pixels._shown_by
        dithered = shown_by and shown_by.dither and pixels.dither
        return shown_by.cycle if dithered and pixels._output is not None else None

    def _clock_ms(self) -> float:
        now = _ticks_ms()
        self._elapsed_ms += (now - self._mark) % _WRAP_MS
        self._mark = now
        return self._elapsed_ms
