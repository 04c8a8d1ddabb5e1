"""Sends a cycle's frames for a time."""

import time

from f5led._correction.fine_levels import Dither

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from f5led._correction.base import Correction
    from f5led._correction.cycle import Cycle
    from f5led.chips import Stretches
    from f5led.outputs import Frame, Output

    #: Makes a call that sends a frame take its turn among threads and signal handlers.
    InTurn = Callable[[Callable[[], None]], None]

    class Sender(Protocol):
        """What a hold needs of the pipeline."""

        stretches: Stretches
        correction: "Correction | None"
        shown_by: "Correction | None"
        output: "Output | None"

        def send(self, frame: Frame, corrected: bool) -> None: ...


_CPYTHON = __import__("sys").implementation.name == "cpython"

# A board's ticks wrap at this. Its time.monotonic() would get too coarse within hours.
_WRAP_MS = 1 << 29
_HOUR_MS = 3600000
# How often to look whether another thread has shown a picture.
_LOOK_MS = 10

if TYPE_CHECKING or _CPYTHON:

    def _ticks_ms() -> float:
        return time.monotonic() * 1000

else:
    try:
        from supervisor import ticks_ms as _ticks_ms
    except ImportError:  # the unix port
        _ticks_ms = getattr(time, "ticks_ms", lambda: time.monotonic() * 1000)


class Alternation:
    """One call of ``hold()``. Each frame is of the picture last shown, by whichever thread."""

    def __init__(self, pipeline: "Sender", seconds: float, in_turn: "InTurn | None") -> None:
        self._pipeline = pipeline
        self._in_turn: InTurn = in_turn or (lambda send: send())
        self._mark = _ticks_ms()
        self._total_ms = seconds * 1000.0
        self._elapsed_ms: float = 0
        self._due_ms: float = 0
        self._made_ms: float = 0
        # The cycle of the last frame sent, until the nearest levels have followed it.
        self._cycle: Cycle | None = None
        chip, n = pipeline.stretches[0][0], sum(count for _, count in pipeline.stretches)
        # The least time that a frame and its reset can take on a wire.
        self._wire_ms = 24e-6 * n * (chip.t0h_ns[0] + chip.t0l_ns[0]) + chip.reset_us / 1000

    def run(self) -> float:
        """Hold the picture while the output is open, and return the seconds left."""
        if _CPYTHON and hasattr(self._pipeline.output, "show_mean"):
            self._in_turn(self._show_mean)
        else:
            try:
                self._alternate()
            except BaseException:
                try:
                    self._in_turn(self._send_nearest)
                except Exception:  # the first error says more
                    pass
                raise
            self._in_turn(self._send_nearest)
        return max(0, self._total_ms - self._clock_ms()) / 1000

    def _alternate(self) -> None:
        now_ms = self._clock_ms()
        # The last frame's time is kept for the nearest levels.
        while self._pipeline.output is not None and now_ms + self._wire_ms < self._total_ms:
            if now_ms > _HOUR_MS:  # a small board's integers would last only twelve days
                self._elapsed_ms, self._due_ms = 0, 0
                self._total_ms, now_ms = self._total_ms - now_ms, 0
            began_ms, dithering = now_ms, self._dither()
            if dithering:
                self._in_turn(self._send_next)
            if _CPYTHON or not dithering:  # an output that takes no time must not be flooded
                period_ms = max(1, self._wire_ms) if dithering else _LOOK_MS
                self._due_ms = max(self._due_ms, began_ms - 1) + period_ms
                wait_ms = min(self._due_ms, self._total_ms) - self._clock_ms()
                if wait_ms > 0:
                    time.sleep(wait_ms / 1000)
            now_ms = self._clock_ms()
            if dithering and self._cycle:
                self._cycle.took(now_ms - began_ms - self._made_ms)

    def _send_next(self) -> None:
        dither, before_ms = self._dither(), self._clock_ms()
        if dither:
            self._cycle = self._cycle_of(dither)
            frame = self._cycle.next_frame()
            self._made_ms = self._clock_ms() - before_ms  # later cycles will not pay this
            self._pipeline.send(frame, corrected=True)

    def _send_nearest(self) -> None:
        shown_by = self._pipeline.shown_by
        if self._cycle and isinstance(shown_by, Dither) and self._pipeline.output is not None:
            self._pipeline.send(self._cycle_of(shown_by).nearest, corrected=True)

    if TYPE_CHECKING or _CPYTHON:

        def _show_mean(self) -> None:
            """The simulator shows the mean once, in place of every frame."""
            dither = self._dither()
            if dither:
                show_mean = self._pipeline.output.show_mean  # type: ignore[union-attr]
                show_mean(self._cycle_of(dither).mean(), self._total_ms / 1000)

    def _dither(self) -> "Dither | None":
        """Return what the picture went through, if it was dithered and still should be."""
        pipeline = self._pipeline
        wanted = isinstance(pipeline.correction, Dither) and pipeline.output is not None
        return pipeline.shown_by if wanted and isinstance(pipeline.shown_by, Dither) else None

    def _cycle_of(self, dither: Dither) -> "Cycle":
        correction = self._pipeline.correction  # its limit may be newer than the picture
        return dither.cycle(correction.limit if correction else None, self._wire_ms)

    def _clock_ms(self) -> float:
        now = _ticks_ms()
        self._elapsed_ms += (now - self._mark) % _WRAP_MS
        self._mark = now
        return self._elapsed_ms
