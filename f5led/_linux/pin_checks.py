"""What stands in the way of a pin, said at once and with its fix. Blinka says it later or never."""

from __future__ import annotations

import os
import sys
from typing import Any

from f5led._linux.lines import USE_SPI
from f5led._linux.machine import Machine, this_machine
from f5led._linux.spidev import bufsiz_message, device_problem, kernel_bufsiz
from f5led._specs.platforms import PI5_MAX_PIXELS, PI_MOSI, PI_PINS, ws281x_spi_bytes

NEEDS_ROOT = f"this pin needs root: run with sudo, or use SPI, which does not: {USE_SPI}"
NEEDS_PIO = (
    "the Pi 5's pin output needs /dev/pio0: update the kernel and firmware, and put "
    'SUBSYSTEM=="*-pio", GROUP="gpio", MODE="0660" in /etc/udev/rules.d/99-com.rules; '
    f"or use SPI: {USE_SPI}"
)
NEEDS_PYTHON = f"the Pi 5's pin output needs Python 3.11 or newer; upgrade, or use SPI: {USE_SPI}"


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


def pi_pin_errors(machine: Machine, gpio: int, n: int) -> list[Exception]:
    """Return all that keeps a Pi's pin from driving ``n`` pixels."""
    if not machine.is_pi_1_to_4:
        too_long = ValueError(f"a Pi 5's pin drives at most {PI5_MAX_PIXELS} pixels; {USE_SPI}")
        return [too_long] if machine.is_pi and n > PI5_MAX_PIXELS else []
    pins = [number for number in PI_PINS if number in machine.gpios]
    if gpio not in pins and (gpio != 31 or 21 in pins):  # the first models have PCM on 31
        choices = ", ".join(f"board.D{number}" for number in pins)
        return [ValueError(f"GPIO {gpio} cannot drive LEDs on this Pi: use one of {choices}")]
    if gpio != PI_MOSI:
        return [] if _is_root() else [RuntimeError(NEEDS_ROOT)]
    errors: list[Exception] = list(filter(None, [device_problem(machine.spi_device)]))
    size, limit = ws281x_spi_bytes(n), kernel_bufsiz()
    if limit and size > limit:
        longest = next((m for m in range(n, 0, -1) if ws281x_spi_bytes(m) <= limit), 0)
        errors.append(ValueError(bufsiz_message(n, size, limit, longest)))
    return errors


def check_pin(pin: Any, n: int) -> None:
    """Raise the first thing that keeps a pin from driving ``n`` pixels."""
    for error in pi_pin_errors(this_machine(), pin.id, n):
        raise error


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
