"""A pin that needs more than the firmware gives it: a longer reset, or a supply switched on."""

import time

import board
import digitalio

from f5led.outputs import PLATFORM, PinOutput

__all__ = ()


class ManagedPinOutput(PinOutput):
    """Waits for a long reset, and switches on the supply of a board's built-in pixels."""

    def __init__(self, pin: object, reset_us: float) -> None:
        super().__init__(pin)
        # Firmware leaves 300 us between frames, except on a bare-metal Pi.
        waits = reset_us >= 300 or PLATFORM == "BROADCOM"
        self._pause_s = reset_pause_s(reset_us) if waits else 0
        self._power = switch_on(pin)

    def write_frame(self, frame: "bytes | bytearray") -> None:
        self._write(self.pin, frame)
        if self._pause_s:
            time.sleep(self._pause_s)

    def close(self) -> None:
        self.pin.deinit()
        if self._power:
            self._power.deinit()


def reset_pause_s(reset_us: float) -> float:
    """Return how long to sleep for a reset.

    A board's sleep counts the ticks of a millisecond clock, and the first tick may come at once.
    """
    return (reset_us // 1000 + 2) / 1000


def switch_on(data_pin: object) -> "digitalio.DigitalInOut | None":
    """Turn the supply of a pin's pixels on and return its switch, if there is one to claim."""
    inverted = getattr(board, "NEOPIXEL_POWER_INVERTED", None)
    pin = inverted or getattr(board, "NEOPIXEL_POWER", None)
    if not pin or getattr(board, "NEOPIXEL", None) != data_pin:
        return None
    try:
        switch = digitalio.DigitalInOut(pin)
    except ValueError:  # the program has claimed the switch and works it itself
        return None
    switch.switch_to_output(value=not inverted)
    return switch
