"""SPI at three clocks for each bit, for a bus whose bytes follow each other without a gap.

A board loads this only where ``exact=True`` would otherwise be refused. A SAMD's and an ESP32's
buses are known to be such: Adafruit_NeoPixel_ZeroDMA and Espressif's led_strip send this pattern
through the same DMA. An nRF's is reported to pause.
"""

from struct import pack_into

from f5led.outputs.spi import SPIOutput
from f5led.outputs.waveform import best, choose

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from f5led.chips import Chip
    from f5led.outputs import Frame
    from f5led.outputs.waveform import Waveform

__all__ = ()


def choose_gapless(
    chip: "Chip", real_hz: "Callable[[int], int]", frequency: "int | None" = None
) -> "Waveform":
    """Return three clocks for each bit if that fits every window, or else the usual choice."""
    gapless = best(chip, real_hz, frequency, (3,), only_highs=False)
    return gapless or choose(chip, real_hz, frequency)


class GaplessOutput(SPIOutput):
    """An SPI output that may use three clocks for each bit. It is only for ``exact=True``."""

    def _choose(self, chip: "Chip") -> "Waveform":
        return choose_gapless(chip, self._real_hz, self._frequency)

    def _prepare(self, size: int) -> None:
        self._buffer = bytearray(size)
        self._halves = [int(self._waveform.clocks_of(value), 2) for value in range(16)]

    def _encode(self, frame: "Frame") -> bytearray:
        out = self._buffer
        halves = self._halves
        at = self._lead
        for value in frame:
            clocks = (halves[value >> 4] << 12) | halves[value & 15]
            pack_into(">BH", out, at, clocks >> 16, clocks & 0xFFFF)
            at += 3
        return out
