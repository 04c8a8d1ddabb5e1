"""The PIO of a Pi 5's RP1 chip."""

from __future__ import annotations

import contextlib
import math
import os
import sys
import time
from array import array
from struct import pack_into
from typing import Any

from f5led._cpython.worker import under_way
from f5led._linux import lines
from f5led._linux.pacing import reset_s, sleep_until
from f5led._linux.pin_checks import NEEDS_PIO, explain_missing_back_end
from f5led._specs.platforms import PI5_MAX_EXACT_PIXELS, PI5_PIO_HZ
from f5led.chips import Chip
from f5led.outputs.pio import NONE_FREE, Program

_STATE_MACHINES = 4
# Allowed for the kernel to start a frame.
_START_S = 100e-6
_STAY_LOW = array("H", [0x80A0])  # pull block, side 0


class RP1Output:
    """Output on a pin through a state machine of its own. Call it only from a worker."""

    def __init__(self, pin: Any, chip: Chip, n: int) -> None:
        try:
            import adafruit_rp1pio
        except ImportError as error:
            raise explain_missing_back_end(error) from error
        if n > PI5_MAX_EXACT_PIXELS:
            raise ValueError(
                f"a Pi 5's pin drives at most {PI5_MAX_EXACT_PIXELS} pixels; {lines.USE_SPI}"
            )
        require_state_machine(exact=True)
        program = Program(chip, PI5_PIO_HZ)
        self._message, self._frame_s = program.message(n), program.frame_s(n)
        # The back end gets a divider's fraction wrong, so float rounding must not make one.
        hz = PI5_PIO_HZ / program.divider
        hz = hz if PI5_PIO_HZ / hz >= program.divider else math.nextafter(hz, 0)
        self._surely_ended_at = 0.0
        self._process = os.getpid()
        self._line = lines.join(pin, self, exact=True)
        self.pin = self._line.pin
        lines.given_to_pio.add(pin.id)
        try:
            self._machine = adafruit_rp1pio.StateMachine(
                array("H", program.words()),
                hz,
                first_sideset_pin=self.pin,
                auto_pull=True,
                out_shift_right=False,
            )
        except BaseException as error:
            self._line.leave(self)
            if "state machine" in str(error) or "load program" in str(error):
                raise ValueError(NONE_FREE) from error
            if "PIO" in str(error):
                raise RuntimeError(NEEDS_PIO) from error
            raise
        time.sleep(reset_s(chip))  # the pin has only now gone low

    def write_frame(self, frame: bytes | bytearray) -> None:
        pack_into(f"{len(frame)}s", self._message, 4, frame)
        words = self._message[:]
        words.byteswap()
        ends_at = time.monotonic() + self._frame_s + _START_S
        self._machine.write(words)  # a new kernel returns at once, an old one near the end
        self._surely_ended_at = time.monotonic() + self._frame_s
        under_way()
        sleep_until(ends_at)

    def close(self) -> None:
        if os.getpid() == self._process:  # a forked child must leave its parent's machine alone
            # The kernel does not say when a frame has left, and it may have started late.
            sleep_until(self._surely_ended_at)
            self._machine.deinit()
        self._line.leave(self)


def require_state_machine(exact: bool) -> None:
    """Keep one machine for all the plain pins: ``neopixel_write`` ends the process without it."""
    for_plain_pins = not exact or lines.in_use(exact=False) > 0
    if lines.in_use(exact=True) + exact + for_plain_pins > _STATE_MACHINES:
        raise ValueError(NONE_FREE)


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
