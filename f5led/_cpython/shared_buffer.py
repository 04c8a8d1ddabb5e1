"""The base of ``F5LED`` on CPython: a buffer that threads, signal handlers and copies may share."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from f5led._cpython.buffer import FastPixelBuf
from f5led._cpython.fast_correction import FastCorrection
from f5led._cpython.fast_dither import FastDither
from f5led._cpython.guard import Guard, exclusive

if TYPE_CHECKING:
    from f5led.outputs import OpenedOutput, Output

Pixels = TypeVar("Pixels", bound="SharedPixelBuf")


class SharedPixelBuf(FastPixelBuf):
    """Sends one frame at a time, and always the newest last."""

    _output: Output | None = None
    _opened: OpenedOutput | None = None
    _sent: bytearray
    #: The corrections without dither and with it.
    _fast_corrections = (FastCorrection, FastDither)

    def __init__(self, size: int, *, byteorder: str) -> None:
        super().__init__(size, byteorder=byteorder)
        self._own_guard = Guard()
        self._turn = 0

    def show(self) -> None:
        """Send the pixels to the LEDs. You need this only when :attr:`auto_write` is off."""
        self._guard().run(self._in_turn, self._send)

    def __copy__(self: Pixels) -> Pixels:
        """Return pixels with their own colours, which send to the same LEDs while these do."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self._own_state(), _own_guard=self._guard(), _output=_Through(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """A deep copy or a pickle is a snapshot: colours and settings, but no LEDs."""
        return dict(
            self._own_state(),
            _own_guard=None,
            _output=_NoLEDs(),
            _failed=True,
            pin=None,
            auto_write=False,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _own_guard=Guard())

    def _own_state(self) -> dict[str, Any]:
        own = {name: copy.deepcopy(vars(self)[name]) for name in ("_rgb", "_sent", "_correction")}
        return dict(vars(self), _opened=None, _shown_by=None, **own)

    def _guard(self) -> Guard:
        """Outputs on the same hardware share a guard, so no thread ever waits for a second."""
        return getattr(self._opened, "guard", self._own_guard)

    def _send_in_turn(self, send: Callable[[], None]) -> None:
        """Let ``hold()`` send a frame of its own as ``show()`` would."""
        self._guard().run(self._in_turn, send)

    def _in_turn(self, send: Callable[[], None]) -> None:
        """Send a frame, and see that it does not outlast a newer one from a signal handler."""
        self._turn = turn = self._turn + 1
        send()
        if self._turn != turn:
            self._send()

    _store_stepped = exclusive(FastPixelBuf._store_stepped)


class _NoLEDs:
    def write_frame(self, frame: bytes | bytearray) -> None:
        raise ValueError("a deep copy has no LEDs: show it with pixels[:] = snapshot")


class _Through:
    """The output of other pixels, for as long as they keep it open."""

    def __init__(self, pixels: SharedPixelBuf) -> None:
        self._pixels = pixels

    def write_frame(self, frame: bytes | bytearray) -> None:
        if self._pixels._output is None:
            raise ValueError("used after the original's deinit(): make a new F5LED")
        self._pixels._output.write_frame(frame)
