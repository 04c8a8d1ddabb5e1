"""Output on a pin through Blinka, with the waits and the errors that Blinka leaves out."""

from __future__ import annotations

import atexit
import os
import sys
import threading
import time
from typing import Any

from f5led._linux.machine import Machine, this_machine
from f5led._specs.platforms import PI5_MAX_PIXELS, PI_PINS
from f5led.chips import Chip

_USE_SPI = 'wire the data to GPIO 10 and pass "/dev/spidev0.0"'
NEEDS_ROOT = f"this pin needs root: run with sudo, or use SPI, which does not: {_USE_SPI}"
NEEDS_PIO = (
    "the Pi 5's pin output needs /dev/pio0: update the kernel and firmware, and put "
    'SUBSYSTEM=="*-pio", GROUP="gpio", MODE="0660" in /etc/udev/rules.d/99-com.rules; '
    f"or use SPI: {_USE_SPI}"
)
NEEDS_PYTHON = f"the Pi 5's pin output needs Python 3.11 or newer; upgrade, or use SPI: {_USE_SPI}"

_BYTE_S = 10e-6


def _is_root() -> bool:
    """Whether this process may use the memory that a Pi 1-4's PWM and PCM need."""
    return os.geteuid() == 0 or os.access("/dev/mem", os.R_OK | os.W_OK)


def require_pin(pin: Any) -> None:
    """Raise unless ``pin`` is a board pin."""
    if not hasattr(pin, "id"):
        raise TypeError(
            f"{pin!r} is not an output: pass a pin such as board.D18, a bus such as "
            + 'board.SPI(), a path such as "/dev/spidev0.0", or the simulator, f5led.sim.Chain'
        )


class _BackEnd:
    """What all pins share, since Blinka has one back end for the whole process."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.ready_at = 0.0
        self.failure = ""

    def wait(self) -> None:
        """Return once the last frame and its reset have left."""
        remaining = self.ready_at - time.monotonic()
        if remaining > 0:
            time.sleep(remaining)


_back_end = _BackEnd()
atexit.register(_back_end.wait)  # a Pi 5 cuts a queued frame when the process ends


class BlinkaPinOutput:
    """Paces the frames of a ``PinOutput`` and explains its failures."""

    def __init__(self, pin: Any, chip: Chip, n: int) -> None:
        from f5led.outputs.pin import PinOutput

        machine = this_machine()
        if machine.is_pi:
            require_pin(pin)
            check_pi_pin(machine, pin.id, n)
        # Blinka restarts its DMA whenever it gets a different buffer object.
        self._buffer = bytearray(3 * n)
        self._busy_s = reset_s = chip.reset_us * 1.05e-6
        if machine.family == "Pi 5":  # its write may return as soon as the frame is queued
            self._busy_s += (3 * n + 3) * _BYTE_S
        try:
            self._output = PinOutput(pin, 0)
        except AttributeError:
            require_pin(pin)
            raise
        except PermissionError as error:
            raise RuntimeError(
                "no permission to use the GPIO pins: run sudo usermod -aG gpio $USER and log in "
                f"again, or use SPI: {_USE_SPI}"
            ) from error
        self.pin = self._output.pin
        # The line has only now gone low, and a frame must follow a reset.
        _back_end.ready_at = max(_back_end.ready_at, time.monotonic() + reset_s)

    def write_frame(self, frame: bytes | bytearray) -> None:
        with _back_end.lock:
            if _back_end.failure:
                raise RuntimeError(_back_end.failure)
            _back_end.wait()
            self._buffer[:] = frame
            try:
                self._output.write_frame(self._buffer)
            except RuntimeError as error:
                text = str(error)
                if "sudo" in text or "ws2811_init" in text:
                    # Blinka keeps the half-made strip, and writing to it again can crash.
                    _back_end.failure = (
                        NEEDS_ROOT if "sudo" in text else f"{text}; SPI may work: {_USE_SPI}"
                    )
                    raise RuntimeError(_back_end.failure) from error
                if "PIO device" in text or "pio_init" in text:
                    raise RuntimeError(NEEDS_PIO) from error
                raise
            finally:
                _back_end.ready_at = time.monotonic() + self._busy_s

    def close(self) -> None:
        try:
            _back_end.wait()
        finally:
            self._output.close()


def check_pi_pin(machine: Machine, gpio: int, n: int) -> None:
    """Raise now what Blinka would raise only at the first write."""
    if machine.family == "Pi 5" and n > PI5_MAX_PIXELS:
        raise ValueError(f"a Pi 5's pin drives at most {PI5_MAX_PIXELS} pixels; {_USE_SPI}")
    if machine.is_pi_1_to_4:
        if gpio not in PI_PINS and gpio != 31:  # 31 is the PCM pin of the first models
            choices = ", ".join(f"board.D{number}" for number in PI_PINS)
            raise ValueError(f"GPIO {gpio} cannot drive LEDs on this Pi: use one of {choices}")
        if PI_PINS.get(gpio) != "SPI" and not _is_root():
            raise RuntimeError(NEEDS_ROOT)


def explain_missing_back_end(error: Exception) -> RuntimeError:
    """Return the error for a ``board`` or ``neopixel_write`` that failed to load."""
    machine = this_machine()
    if machine.family == "Pi 5" and sys.version_info < (3, 11):
        return RuntimeError(NEEDS_PYTHON)
    if machine.extra:
        return RuntimeError(
            f"Blinka's back end for the {machine.name} did not load: {machine.install_hint}, "
            + 'or pass "/dev/spidev0.0", which needs none'
        )
    return RuntimeError(
        f"Blinka cannot drive this board's pins ({' '.join(str(error).split())}): "
        + 'pass an SPI device such as "/dev/spidev0.0"'
    )
