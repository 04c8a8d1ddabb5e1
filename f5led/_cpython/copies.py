"""The outputs of copied pixels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from f5led.outputs import Frame, OpenedOutput, Output


class Original(Protocol):
    output: Output | None
    opened: OpenedOutput | None


class NoLEDs:
    """A deep copy's."""

    def write_frame(self, frame: Frame) -> None:
        raise ValueError("a deep copy has no LEDs: show it with pixels[:] = snapshot")


class Through:
    """A shallow copy's: the original's output, for as long as the original keeps it open."""

    def __init__(self, original: Original) -> None:
        self._original = original

    def write_frame(self, frame: Frame) -> None:
        if self._original.output is None:
            raise ValueError("used after the original's deinit(): make a new F5LED")
        self._original.output.write_frame(frame)

    def wait(self) -> None:
        if self._original.opened:
            self._original.opened.wait()

    def close(self) -> None:
        """The output is the original's to close."""
