"""SPI output on CPython: fast encoding, and a wait for other threads."""

from __future__ import annotations

import time
import warnings
from typing import Any

from f5led.chips import Chip
from f5led.outputs.spi import SPIOutput
from f5led.outputs.waveform import Waveform

# Longer than another thread needs for the longest frame.
_LOCK_WAIT_S = 3.0


def transfer_bytes(waveform: Waveform, chip: Chip, n: int) -> int:
    """Return the size of one frame's transfer."""
    return 2 * waveform.reset_bytes(chip.reset_us) + 3 * n * waveform.clocks


def pixels_that_fit(waveform: Waveform, chip: Chip, size: int) -> int:
    """Return the longest chain whose frame is at most ``size`` bytes."""
    return max(0, (size - transfer_bytes(waveform, chip, 0)) // (3 * waveform.clocks))


class FastSPIOutput(SPIOutput):
    """Puts the same bytes on the bus as a board does."""

    def __init__(self, bus: Any, chip: Chip, n: int) -> None:
        super().__init__(bus, chip, n)
        # Table k gives the k-th SPI byte of every data byte.
        spread = b"".join(high + low for high in self._nibbles for low in self._nibbles)
        width = self._waveform.clocks
        self._tables = [spread[k::width] for k in range(width)]

    def _encode(self, frame: bytes | bytearray) -> None:
        lead, width = len(self._reset), len(self._tables)
        for k, table in enumerate(self._tables):
            self._buffer[lead + k : -lead : width] = frame.translate(table)

    def _lock(self) -> None:
        if self._bus.try_lock():
            return
        deadline = time.monotonic() + _LOCK_WAIT_S
        while time.monotonic() < deadline:
            time.sleep(0.0005)
            if self._bus.try_lock():
                return
        super()._lock()

    def _warn(self, message: str) -> None:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
