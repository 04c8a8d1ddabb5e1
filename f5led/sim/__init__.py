"""Virtual LEDs, to test a program without hardware. CPython only."""

from f5led.sim._chain import Chain
from f5led.sim._decoder import Violation
from f5led.sim._mosi import spi_pulses
from f5led.sim._script import run_script
from f5led.sim._strip import Strip

__all__ = ("Chain", "Strip", "Violation", "run_script", "spi_pulses")
