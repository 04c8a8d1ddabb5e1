"""A board's pins, for interpreters that have none. These stubs run on CPython too."""

from busio import SPI as _SPI


class Pin:
    def __init__(self, name):
        self.id = name


D18 = Pin("D18")
NEOPIXEL = Pin("NEOPIXEL")
NEOPIXEL_POWER = Pin("NEOPIXEL_POWER")
_bus = _SPI()


def SPI():
    return _bus
