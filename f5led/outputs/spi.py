"""Output on the MOSI line of an SPI bus, with pulses shaped for the chip."""

# ruff: noqa: E702

import gc
from struct import pack_into

from f5led._warnings import warn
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
PAUSES_ANYWHERE = 0

_ON_RP2 = PLATFORM.startswith("RP2")
_PIECE_BYTES = 18


def bytes_between_pauses() -> "int | None":
    """Return how much this board's SPI sends without a pause, where that is limited."""
    if PLATFORM == "RP2350" and gc.mem_free() > 1024 * 1024:  # type: ignore[attr-defined]
        return PAUSES_ANYWHERE  # only PSRAM is that large, and a buffer in it gets no DMA
    if " SAM" in PLATFORM:
        return 65535
    return {"Espressif": 4092, "nRF52833": 8192, "nRF52840": 8192}.get(PLATFORM)


class SPIOutput:
    """Sends each frame as one transfer: a reset, the pixels, a reset.

    :param exact: Whether to refuse what would otherwise get a warning.
    :param frequency: The clock to ask for, or ``None`` to choose one.
    :param pause_after: The most bytes that the bus sends without a pause. It is ``None`` if there
        is no limit, and may be ``PAUSES_ANYWHERE``.
    """

    def __init__(
        self,
        bus: "Any",
        chip: "Chip",
        n: int,
        exact: bool,
        frequency: "int | None",
        pause_after: "int | None",
    ) -> None:
        self._bus, self._frequency = bus, frequency
        if pause_after and pause_after < 2 * SHORTEST_RESET_BYTES:
            raise ValueError(
                f"this SPI bus pauses every {pause_after} bytes, so no frame survives: "
                + "pass a pin of the board in its place"
            )
        waveform = self._waveform = self._with_bus(type(self)._choose, chip)
        self._judge(chip, n, exact, pause_after)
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
        # The struct layout for one data byte, which is encoded as two halves.
        self._layout = f"{self._waveform.clocks // 2}s" * 2
        self._piece_layout = self._layout * _PIECE_BYTES

    def _encode(self, frame: "bytes | bytearray") -> bytearray:
        out = self._buffer
        nibbles = self._nibbles
        at = self._lead
        width = self._waveform.clocks
        if len(frame) >= _PIECE_BYTES:
            _encode_in_pieces(frame, nibbles, self._piece_layout, out, at, width)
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
        return choose(chip, self._real_hz, self._frequency)

    def _judge(self, chip: "Chip", n: int, exact: bool, pause_after: "int | None") -> None:
        for what, fix in waveform_warnings(self._waveform, chip, n, pause_after):
            if exact:
                raise ValueError(f"{what}: {fix}")
            warn(what, fix)

    def _send(self, data: bytearray) -> None:
        self._configure(self._waveform.request_hz)  # another device may share the bus
        if _ON_RP2 and self._bus.frequency != self._waveform.hz:
            raise RuntimeError(CLOCK_CHANGED)
        self._bus.write(data)

    def _configure(self, hz: int) -> None:
        # Ask for another rate first, or the bus would not notice a change of cpu.frequency.
        if _ON_RP2:
            self._bus.configure(baudrate=hz + 1, phase=1)
        # An RP2040 is reported to pause between bytes, and less so with phase 1.
        self._bus.configure(baudrate=hz, polarity=0, phase=1 if _ON_RP2 else 0, bits=8)

    def _real_hz(self, request_hz: int) -> int:
        try:
            self._configure(request_hz)
        except (ValueError, OSError):  # how a bus refuses a rate
            return 0
        try:
            return int(self._bus.frequency)
        except (AttributeError, NotImplementedError):
            return request_hz


def _encode_in_pieces(
    frame: "bytes | bytearray", n: "list[bytes]", layout: str, out: bytearray, lead: int, width: int
) -> None:
    """Do what the loop in ``_encode`` does, unrolled for speed: 18 bytes are stored by one call.

    ``n`` has the SPI bytes for each half of a byte. The last piece overlaps the one before.
    """
    last = len(frame) - _PIECE_BYTES
    for i in range(0, len(frame), 18):  # with any step but a literal, a board allocates the range
        if i > last:
            i = last
        # fmt: off
        a0 = frame[i]; b0 = frame[i + 1]; c0 = frame[i + 2]
        a1 = frame[i + 3]; b1 = frame[i + 4]; c1 = frame[i + 5]
        a2 = frame[i + 6]; b2 = frame[i + 7]; c2 = frame[i + 8]
        a3 = frame[i + 9]; b3 = frame[i + 10]; c3 = frame[i + 11]
        a4 = frame[i + 12]; b4 = frame[i + 13]; c4 = frame[i + 14]
        a5 = frame[i + 15]; b5 = frame[i + 16]; c5 = frame[i + 17]
        pack_into(
            layout, out, lead + i * width,
            n[a0 >> 4], n[a0 & 15], n[b0 >> 4], n[b0 & 15], n[c0 >> 4], n[c0 & 15],
            n[a1 >> 4], n[a1 & 15], n[b1 >> 4], n[b1 & 15], n[c1 >> 4], n[c1 & 15],
            n[a2 >> 4], n[a2 & 15], n[b2 >> 4], n[b2 & 15], n[c2 >> 4], n[c2 & 15],
            n[a3 >> 4], n[a3 & 15], n[b3 >> 4], n[b3 & 15], n[c3 >> 4], n[c3 & 15],
            n[a4 >> 4], n[a4 & 15], n[b4 >> 4], n[b4 & 15], n[c4 >> 4], n[c4 & 15],
            n[a5 >> 4], n[a5 & 15], n[b5 >> 4], n[b5 & 15], n[c5 >> 4], n[c5 & 15],
        )
        # fmt: on


def waveform_warnings(
    waveform: "Waveform", chip: "Chip", n: int, pause_after: "int | None"
) -> "list[tuple[str, str]]":
    """Say what may go wrong with these frames on this bus, each time with the fix."""
    warnings = []
    if not waveform.in_window:
        warnings.append(only_highs_fit(chip, waveform))
    if pause_after == PAUSES_ANYWHERE:
        what = "with PSRAM this SPI bus may pause at any byte"
        warnings.append((what, "use a pin, with exact=True"))
    elif pause_after and waveform.transfer_bytes(chip, n) > pause_after:
        what = f"this SPI bus may pause every {pause_after} bytes, and cut a frame of {n} pixels"
        warnings.append(
            (what, f"use at most {waveform.pixels_in(chip, pause_after)} pixels, or a pin")
        )
    return warnings
