"""SPI output on CPython: fast encoding, and a bus lock that no interruption leaves held."""

from __future__ import annotations

import sys
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any, ClassVar

from f5led._cpython.guard import Guard, Result
from f5led._cpython.worker import under_way
from f5led.chips import Chip
from f5led.outputs.spi import LOCKED, SPIOutput

# Longer than another thread needs for the longest frame.
_LOCK_WAIT_S = 3.0


class _BusGuard(Guard):
    """The guard of all outputs on one bus. It knows when one of them may have the bus's lock."""

    _by_bus: ClassVar[weakref.WeakValueDictionary[int, _BusGuard]] = weakref.WeakValueDictionary()

    def __init__(self, bus: Any) -> None:
        self._bus = bus
        self._holders: set[int] = set()
        super().__init__()

    @classmethod
    def of(cls, bus: Any) -> _BusGuard:
        return cls._by_bus.setdefault(id(bus), cls(bus))

    def with_bus(self, call: Callable[..., Result], *args: Any) -> Result:
        """Return ``call(*args)``, made while the bus is locked."""
        bus, thread = self._bus, threading.get_ident()
        # The lock may be held by a frame that a signal handler, or the program's end, has stopped.
        if thread in self._holders or (self._holders and sys.is_finalizing()):
            locked = bus.try_lock()
            try:
                return call(*args)
            finally:
                if locked:
                    bus.unlock()
        try:
            self._take(thread)
            result = call(*args)
            bus.unlock()
            self._holders.discard(thread)
        except BaseException:
            self._free({thread})
            raise
        return result

    def after_fork(self) -> None:
        super().after_fork()
        self._free(self._holders - {threading.get_ident()})

    def _take(self, thread: int) -> None:
        deadline = time.monotonic() + _LOCK_WAIT_S
        while time.monotonic() < deadline:
            # Note the thread first, in case it is interrupted just after it gets the lock.
            self._holders.add(thread)
            if self._bus.try_lock():
                return
            self._holders.discard(thread)
            time.sleep(0.0005)
        raise RuntimeError(LOCKED)

    def _free(self, threads: set[int]) -> None:
        if threads & self._holders:
            self._bus.try_lock()  # the thread may not have got that far, or already unlocked it
            self._bus.unlock()
            self._holders -= threads


class FastSPIOutput(SPIOutput):
    """Puts the same bytes on the bus as a board does.

    :param shared: The user's bus object, where ``bus`` is a view of it.
    """

    def __init__(
        self,
        bus: Any,
        chip: Chip,
        n: int,
        exact: bool,
        frequency: int | None,
        pause_after: int | None = None,
        shared: Any = None,
    ) -> None:
        self.guard = _BusGuard.of(bus if shared is None else shared)
        super().__init__(bus, chip, n, exact, frequency, pause_after)

    def _prepare(self, size: int) -> None:
        # Table k gives the k-th SPI byte of every data byte.
        nibbles = self._waveform.nibbles()
        spread = b"".join(high + low for high in nibbles for low in nibbles)
        width = self._waveform.clocks
        self._tables = [spread[k::width] for k in range(width)]
        self._last: tuple[object, bytes, bytearray] = (None, b"", bytearray())

    def _encode(self, frame: bytes | bytearray) -> bytearray:
        last, content, data = self._last
        if frame is last and frame == content:  # hold() repeats its frames
            return data
        lead, width = self._lead, len(self._tables)
        # Each frame gets a new buffer, which a signal handler's frame cannot overwrite.
        data = bytearray(2 * lead + width * len(frame))
        for k, table in enumerate(self._tables):
            data[lead + k : -lead : width] = frame.translate(table)
        self._last = frame, bytes(frame), data
        return data

    def _with_bus(self, action: Callable[[Any, Any], Result], argument: Any) -> Result:
        return self.guard.with_bus(action, self, argument)

    def _send(self, data: bytearray) -> None:
        self._configure(self._waveform.request_hz)
        under_way()
        self._bus.write(data)
