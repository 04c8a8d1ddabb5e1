"""A board's pins, for interpreters that have none. These stubs run on CPython too."""

from busio import SPI as _SPI
from microcontroller import Pin as _Pin


def _pin(name):
    pin = _Pin()
    pin.id = name
    return pin


D18, SCK, MOSI, NEOPIXEL, NEOPIXEL_POWER = map(
    _pin, ("D18", "SCK", "MOSI", "NEOPIXEL", "NEOPIXEL_POWER")
)
_bus = _SPI(SCK, MOSI)


def SPI():
    return _bus
