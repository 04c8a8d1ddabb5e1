"""What to do about a device file that is missing, or may not be opened."""

from __future__ import annotations

import os
from pathlib import Path

from f5led._linux.machine.model import this_machine
from f5led._linux.outputs.lines import USE_SPI

PIO_DEVICE = "/dev/pio0"
#: What ``rpi_ws281x`` opens for a Pi 1-4's PWM and PCM pins.
DMA_DEVICES = ("/dev/mem", "/dev/vcio")


def in_bare_container() -> bool:
    """Every Pi and Jetson has a GPIO controller, so only a container can be without one."""
    return bool(this_machine().extra) and not any(Path("/dev").glob("gpiochip*"))


def hidden_devices(*paths: str) -> str | None:
    """Name those that are missing, of devices which only a container would hide."""
    missing = [path for path in paths if not os.path.exists(path)]
    if not missing:
        return None
    flags = " ".join("--device " + path for path in missing)
    if "/dev/mem" in missing:
        flags += " --cap-add SYS_RAWIO"
    return f"this container has no {' or '.join(missing)}: start it with {flags}"


def _missing(path: str, fix: str) -> str:
    hidden = hidden_devices(path) if in_bare_container() else None
    return hidden or f"{path} does not exist: {fix} (a container also needs --device {path})"


def spi_problem(path: str) -> OSError | None:
    """Return the error for an SPI device that is not there or may not be opened."""
    if not os.path.exists(path):
        return FileNotFoundError(_missing(path, this_machine().enable_spi_hint))
    if os.access(path, os.R_OK | os.W_OK):
        return None
    group = "gpio" if this_machine().family == "Jetson" else "spi"
    return PermissionError(
        f"no permission to open {path}: "
        + f"join the group that owns it (sudo usermod -aG {group} $USER) and log in again"
    )


def pio_problem() -> RuntimeError:
    """Return the error for a Pi 5's PIO that cannot be opened."""
    fix = (
        'update the kernel and firmware, and put SUBSYSTEM=="*-pio", GROUP="gpio", MODE="0660" '
        + f"in /etc/udev/rules.d/99-com.rules; or use SPI: {USE_SPI}"
    )
    if os.path.exists(PIO_DEVICE):
        return RuntimeError(f"{PIO_DEVICE} cannot be opened: {fix}")
    return RuntimeError(_missing(PIO_DEVICE, fix))
