"""Output on a pin, through the platform's ``neopixel_write``."""

import sys
import time

import board
import digitalio
import neopixel_write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

__all__ = ()


class PinOutput:
    """A pin, and the switch that powers a board's own pixels if that is the pin."""

    _power: "Any" = None
    _pause_s = 0.0

    def __init__(self, pin: "Any", reset_us: float) -> None:
        # Firmware leaves 300 us between frames, except on a bare-metal Pi. time.sleep() counts
        # whole milliseconds and may start at the end of one.
        if reset_us >= 300 or sys.platform == "BROADCOM":
            self._pause_s = (reset_us // 1000 + 2) / 1000
        self.pin = digitalio.DigitalInOut(pin)
        try:
            self.pin.direction = digitalio.Direction.OUTPUT
            if getattr(board, "NEOPIXEL", None) == pin:
                from .power import switch_on

                self._power = switch_on(pin)
        except BaseException:
            self.close()
            raise

    def write_frame(self, frame: "bytes | bytearray") -> None:
        neopixel_write.neopixel_write(self.pin, frame)
        if self._pause_s:
            time.sleep(self._pause_s)

    def close(self) -> None:
        self.pin.deinit()
        if self._power:
            self._power.deinit()
