"""The switch that some boards put on the supply of their own ``NEOPIXEL`` pin."""

import board
import digitalio

__all__ = ()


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
