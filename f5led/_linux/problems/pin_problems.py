"""What stands in the way of a pin, said at once and with its fix. Blinka says it later or never."""

from __future__ import annotations

import os
import sys
from typing import Any

from f5led._linux.machine.boot_config import BootConfig
from f5led._linux.machine.model import PACKAGES, Machine, install_hint, this_machine
from f5led._linux.outputs.lines import USE_SPI
from f5led._linux.outputs.spidev import bufsiz_message, kernel_bufsiz
from f5led._linux.problems.device_problems import (
    DMA_DEVICES,
    PIO_DEVICE,
    hidden_devices,
    in_bare_container,
    pio_problem,
    spi_problem,
)
from f5led._specs.platforms import (
    PI5_GPIOS,
    PI5_MAX_EXACT_PIXELS,
    PI5_MAX_PIXELS,
    PI_MOSI,
    PI_PINS,
    ws281x_spi_bytes,
)

NEEDS_ROOT = f"this pin needs root: run with sudo, or use SPI, which does not: {USE_SPI}"
ROOT_DROPPED = (
    "root was dropped before the first frame, which needs it to set the pin up: "
    + "pass initial=0, so that the first frame goes out as the pixels are made"
)
_NEEDS_RAW_IO = f"even root may not map /dev/mem here: a container needs --privileged; {USE_SPI}"
NEEDS_PYTHON = "a plain pin of a Pi 5 needs Python 3.11 or newer: upgrade, or pass exact=True"

# ws2811_init's codes for memory that it may not map, and for GPU memory that it cannot get.
_NO_ACCESS_TO_MEMORY, _OUT_OF_MEMORY = (-5, -9), (-2, -4)
# A shorter frame is under 96 SPI bytes, which a Pi 1-4 sends with a pause after each.
_FEWEST_ON_MOSI = 6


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


def use_a_free_pin(machine: Machine) -> str:
    """Return the advice to use a Pi's pin that ``config.txt`` leaves free, or else SPI."""
    pins = [f"board.D{gpio}" for gpio in BootConfig(machine).free_pins() if gpio != PI_MOSI]
    if not pins:
        return f"use SPI: {USE_SPI}"
    return (
        f"use {', '.join(pins)} or SPI" if machine.is_pi_1_to_4 else f"use a pin such as {pins[0]}"
    )


def _pi_5_pin_errors(gpio: int, n: int, exact: bool) -> list[Exception]:
    most = PI5_MAX_EXACT_PIXELS if exact else PI5_MAX_PIXELS
    errors: list[Exception] = []
    if gpio >= PI5_GPIOS:
        errors.append(
            ValueError(f"GPIO {gpio} is not on the header: {use_a_free_pin(this_machine())}")
        )
    if n > most:
        errors.append(ValueError(f"a Pi 5's pin drives at most {most} pixels; {USE_SPI}"))
    if not os.access(PIO_DEVICE, os.R_OK | os.W_OK):
        errors.append(pio_problem())
    return errors


def pi_pin_errors(machine: Machine, gpio: int, n: int, exact: bool) -> list[Exception]:
    """Return all that keeps a Pi's pin from driving ``n`` pixels."""
    if not machine.is_pi:
        return []
    if in_bare_container():
        needed = (machine.spi_device, "/dev/gpiomem") if gpio == PI_MOSI else DMA_DEVICES
        needed_here = needed if machine.is_pi_1_to_4 else (PIO_DEVICE,)
        return [RuntimeError(hidden_devices("/dev/gpiochip0", *needed_here))]
    if not machine.is_pi_1_to_4:
        return _pi_5_pin_errors(gpio, n, exact)
    pins = [number for number in PI_PINS if number in machine.gpios]
    is_old_pcm = gpio == 31 and 21 not in pins  # the first models have PCM there
    if gpio not in pins and not is_old_pcm:
        return [ValueError(f"GPIO {gpio} cannot drive LEDs on this Pi: {use_a_free_pin(machine)}")]
    if gpio != PI_MOSI:
        return [] if _is_root() else [RuntimeError(NEEDS_ROOT)]
    problem = spi_problem(machine.spi_device)
    errors: list[Exception] = [problem] if problem else []
    size, limit = ws281x_spi_bytes(n), kernel_bufsiz()
    if limit and size > limit:
        longest = next((m for m in range(n, 0, -1) if ws281x_spi_bytes(m) <= limit), 0)
        errors.append(ValueError(bufsiz_message(n, size, limit, longest)))
    return errors


def plain_pin_doubt(machine: Machine, gpio: object, n: int) -> str | None:
    """Say what may go wrong with ``n`` pixels on a plain pin that does work."""
    if machine.is_pi_1_to_4 and gpio == PI_MOSI and n < _FEWEST_ON_MOSI:
        return (
            f"fewer than {_FEWEST_ON_MOSI} pixels are reported to flicker on board.D10: "
            + f'pass "{machine.spi_device}", which uses the same wire'
        )
    return None


def explain_ws2811(failure: str, code: int) -> str:
    """Return the message for a call of ``rpi_ws281x`` that failed on a Pi 1-4."""
    if code in _NO_ACCESS_TO_MEMORY:
        if os.geteuid() != 0:
            return NEEDS_ROOT
        return hidden_devices(*DMA_DEVICES) or _NEEDS_RAW_IO
    if code in _OUT_OF_MEMORY:
        return (
            f"{failure}: each run that was killed keeps some of the GPU's memory, so reboot. "
            + 'To stop a program cleanly, see "Run as a service" in the recipes'
        )
    return f"{failure}; SPI may work: {USE_SPI}"


def check_pin(pin: Any, n: int, exact: bool) -> None:
    """Raise the first thing that keeps a pin from driving ``n`` pixels."""
    errors = pi_pin_errors(this_machine(), pin.id, n, exact)
    if errors:
        raise errors[0]


def explain_missing_back_end(error: Exception) -> RuntimeError:
    """Return the error for a ``board`` or ``neopixel_write`` that failed to load."""
    machine = this_machine()
    if machine.family == "Pi 5" and sys.version_info < (3, 11):
        return RuntimeError(NEEDS_PYTHON)
    if machine.extra:
        return RuntimeError(
            f"Blinka's back end for the {machine.name} did not load: "
            + install_hint(PACKAGES[machine.extra])
            + ', or pass "/dev/spidev0.0", which needs none'
        )
    return RuntimeError(
        f"Blinka cannot drive this board's pins ({' '.join(str(error).split())}): "
        + 'pass an SPI device such as "/dev/spidev0.0"'
    )
