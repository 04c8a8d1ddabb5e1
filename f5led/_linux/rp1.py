"""The PIO of a Pi 5's RP1 chip."""

from __future__ import annotations

import contextlib
import sys
from array import array

from f5led._linux import lines

_STAY_LOW = array("H", [0x80A0])  # pull block, side 0


def hand_to_neopixel_write(line: lines.Line) -> None:
    """See that the pin is PIO's. The back end does not look, if it wrote to that pin last."""
    if line.handed_over:
        return
    line.release_claim()
    if line.gpio in lines.given_to_pio or "neopixel" in sys.modules:
        # Anything may have claimed the line since. Starting a state machine takes it back.
        with contextlib.suppress(ImportError, RuntimeError):
            import adafruit_rp1pio

            adafruit_rp1pio.StateMachine(_STAY_LOW, 1e6, first_sideset_pin=line.pin).deinit()
    lines.given_to_pio.add(line.gpio)
    line.handed_over = True
