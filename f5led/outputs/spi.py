"""Output on the MOSI line of an SPI bus, with pulses shaped for the chip."""

import gc
from struct import pack_into

from f5led.outputs import PLATFORM
from f5led.outputs.fitting import CLOCK_CHANGED
from f5led.outputs.waveform import SHORTEST_RESET_BYTES, choose, only_highs_fit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from f5led.chips import Chip
    from f5led.outputs.waveform import Waveform

    Result = TypeVar("Result")

__all__ = ()

LOCKED = "the SPI bus is locked: call its unlock() first"

#: Said of a bus that may pause between any two bytes.
UNSTEADY = 0

_ON_RP2 = PLATFORM.startswith("RP2")


def unbroken_bytes() -> "int | None":
    """Return how much this board's SPI sends without a pause, where that is limited."""
    if PLATFORM == "RP2350" and gc.mem_free() > 1 << 20:  # type: ignore[attr-defined]
        return UNSTEADY  # only PSRAM is that large, and a buffer in it gets no DMA
    if " SAM" in PLATFORM:
        return 65535
    return {"Espressif": 4092, "nRF52833": 8192, "nRF52840": 8192}.get(PLATFORM)


class SPIOutput:
    """Sends each frame as one transfer: a reset, the pixels, a reset.

    :param exact: Whether to refuse what would otherwise get a warning.
    :param unbroken: The most bytes that the bus sends without a pause, ``UNSTEADY`` or ``None``.
    """

    def __init__(
        self, bus: "Any", chip: "Chip", n: int, exact: bool, unbroken: "int | None"
    ) -> None:
        self._bus = bus
        if unbroken and unbroken < 2 * SHORTEST_RESET_BYTES:
            raise ValueError(
                f"this SPI bus pauses every {unbroken} bytes, so no frame survives: "
                + "pass a pin of the board in its place"
            )
        waveform = self._waveform = self._with_bus(type(self)._choose, chip)
        for doubt in _doubts(waveform, chip, n, unbroken):
            self._doubt(doubt, exact)
        # MOSI idles high on some boards, so a reset leads as well as trails.
        self._lead = waveform.reset_bytes(chip.reset_us)
        self._prepare(waveform.transfer_bytes(chip, n))

    def write_frame(self, frame: "bytes | bytearray") -> None:
        self._with_bus(type(self)._send, self._encode(frame))  # a bound method would allocate

    def wait(self) -> None:
        """A write returns only once its frame has left."""

    def close(self) -> None:
        """The bus is the user's to close."""

    def _prepare(self, size: int) -> None:
        self._buffer = bytearray(size)
        self._nibbles = self._waveform.nibbles()
        self._layout = (str(self._waveform.clocks // 2) + "s") * 2
        self._spread = None
        try:
            from .unrolled import SPREAD_BYTES, spread

            if size - 2 * self._lead >= SPREAD_BYTES * self._waveform.clocks:
                self._layout, self._spread = self._layout * SPREAD_BYTES, spread
        except MemoryError:
            pass

    def _encode(self, frame: "bytes | bytearray") -> bytearray:
        out = self._buffer
        nibbles = self._nibbles
        at = self._lead
        width = self._waveform.clocks
        if self._spread:
            self._spread(frame, nibbles, self._layout, out, at, width)
        else:
            for value in frame:
                pack_into(self._layout, out, at, nibbles[value >> 4], nibbles[value & 15])
                at += width
        return out

    def _with_bus(self, action: "Callable[[Any, Any], Result]", argument: "Any") -> "Result":
        locked = False
        try:
            locked = self._bus.try_lock()
            if not locked:
                raise RuntimeError(LOCKED)
            return action(self, argument)
        finally:
            if locked:
                self._bus.unlock()

    def _choose(self, chip: "Chip") -> "Waveform":
        return choose(chip, self._real_hz)

    def _send(self, data: bytearray) -> None:
        self._configure(self._waveform.request_hz)  # another device may share the bus
        if _ON_RP2 and self._bus.frequency != self._waveform.hz:
            raise RuntimeError(CLOCK_CHANGED)
        self._bus.write(data)

    def _configure(self, hz: int) -> None:
        if _ON_RP2:  # asked for the same rate again, it would not notice a change of cpu.frequency
            self._bus.configure(baudrate=hz + 1, phase=1)
        # An RP2040 is reported to pause between bytes, and less so with phase 1.
        self._bus.configure(baudrate=hz, polarity=0, phase=int(_ON_RP2), bits=8)

    def _real_hz(self, request_hz: int) -> int:
        try:
            self._configure(request_hz)
        except (ValueError, OSError):  # how a bus refuses a rate
            return 0
        try:
            return int(self._bus.frequency)
        except (AttributeError, NotImplementedError):
            return request_hz

    def _doubt(self, doubt: "str | None", exact: bool) -> None:
        if doubt and exact:
            raise ValueError(doubt)
        if doubt:
            self._warn("f5led: " + doubt)

    def _warn(self, message: str) -> None:
        print(message)


def _doubts(waveform: "Waveform", chip: "Chip", n: int, unbroken: "int | None") -> "list[str]":
    """Say what may go wrong with these frames on this bus."""
    doubts = []
    if not waveform.in_window:
        doubts.append(only_highs_fit(chip, waveform))
    if unbroken == UNSTEADY:
        doubts.append("with PSRAM this SPI bus may pause at any byte: use a pin, with exact=True")
    elif unbroken and waveform.transfer_bytes(chip, n) > unbroken:
        doubts.append(
            f"this SPI bus pauses every {unbroken} bytes, which may cut a frame of {n} pixels: "
            + f"use at most {waveform.pixels_in(chip, unbroken)} pixels on it, or a pin"
        )
    return doubts
