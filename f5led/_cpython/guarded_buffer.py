"""The base class of ``F5LED`` on CPython, where there are threads, signal handlers and copies."""

from __future__ import annotations

import functools
from typing import Any, TypeVar, cast

from f5led._cpython.buffer import FastPixelBuf
from f5led._cpython.guard import Method
from f5led._cpython.guarded_pipeline import GuardedPipeline

Self = TypeVar("Self", bound="GuardedPixelBuf")


def exclusive(method: Method) -> Method:
    """Make a method of the pixels wait for, and hold off, any other thread's frame."""

    @functools.wraps(method)
    def guarded(self: GuardedPixelBuf, *args: Any, **kwargs: Any) -> Any:
        return self._f5led.guard.run(lambda: method(self, *args, **kwargs))

    return cast(Method, guarded)


class GuardedPixelBuf(FastPixelBuf):
    """The part of ``F5LED`` that a board has no use for."""

    _f5led: GuardedPipeline

    def __init__(self, size: int, *, byteorder: str) -> None:
        super().__init__(size, byteorder, self._f5led.float_watch)

    def show(self) -> None:
        """Send the pixels to the LEDs. You need this only when :attr:`auto_write` is off."""
        show = super().show
        self._f5led.in_turn(show, show)

    @exclusive
    def __copy__(self: Self) -> Self:
        """Return pixels with their own colours, which send to the same LEDs while these do."""
        twin = super().__copy__()
        twin._f5led = self._f5led.copy(same_leds=True)
        return twin

    @exclusive
    def __getstate__(self) -> dict[str, Any]:
        """A deep copy or a pickle is a snapshot: colours and settings, but no LEDs."""
        pipeline = self._f5led.copy(same_leds=False)
        return dict(vars(super().__copy__()), _f5led=pipeline, pin=None, auto_write=False)
