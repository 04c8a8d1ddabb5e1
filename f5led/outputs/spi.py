"""Output on the MOSI line of an SPI bus, with pulses shaped for the chip."""

import sys

from f5led.outputs.waveform import choose

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led.chips import Chip

__all__ = ()

# An RP2040 is reported to pause between bytes, and less so with phase 1.
_PHASE = 1 if sys.platform.startswith("RP2") else 0


class _Slice:
    """Makes a slice to keep. A board has no ``slice()``, and may allocate one at each ``[a:]``."""

    def __getitem__(self, index: slice) -> slice:
        return index


class SPIOutput:
    """Sends each frame as one transfer: a reset, the pixels, a reset."""

    def __init__(self, bus: "Any", chip: "Chip", n: int) -> None:
        self._bus = bus
        self._lock()
        try:
            waveform = self._waveform = choose(chip, self._real_hz)
        finally:
            bus.unlock()
        # MOSI idles high on some boards, so a reset leads as well as trails.
        lead = waveform.reset_bytes(chip.reset_us)
        self._reset = bytes(lead)
        self._buffer = bytearray(2 * lead + 3 * n * waveform.clocks)
        self._after_lead = _Slice()[lead:]
        self._nibbles = [waveform.nibble(value) for value in range(16)]
        if not waveform.in_window:
            pulses = "/".join(str(round(ns)) for ns in waveform.pulses_ns())
            self._warn(
                f"f5led: no clock on this SPI bus fits all the {chip.name}'s windows. "
                + f"At {waveform.hz} Hz only the high times fit: T0H/T0L/T1H/T1L = {pulses} ns"
            )

    def write_frame(self, frame: "bytes | bytearray") -> None:
        self._encode(frame)
        self._lock()
        try:
            self._configure(self._waveform.request_hz)  # another device may share the bus
            self._bus.write(self._buffer)
        finally:
            self._bus.unlock()

    def close(self) -> None:
        """The bus is the user's to close."""

    def _encode(self, frame: "bytes | bytearray") -> None:
        # Appending is the fastest copy that a board has. A bytearray that is cut short keeps
        # its memory there, so growing it back allocates nothing.
        out = self._buffer
        out[self._after_lead] = b""
        nibbles = self._nibbles
        for value in frame:
            out += nibbles[value >> 4]
            out += nibbles[value & 15]
        out += self._reset

    def _configure(self, hz: int) -> None:
        self._bus.configure(baudrate=hz, polarity=0, phase=_PHASE, bits=8)

    def _real_hz(self, request_hz: int) -> int:
        try:
            self._configure(request_hz)
        except (ValueError, OSError):  # how a bus refuses a rate
            return 0
        try:
            return int(self._bus.frequency)
        except (AttributeError, NotImplementedError):
            return request_hz

    def _lock(self) -> None:
        if not self._bus.try_lock():
            raise RuntimeError("the SPI bus is locked: call its unlock() first")

    def _warn(self, message: str) -> None:
        print(message)
