"""Device files that are missing, or that this user may not open."""

from __future__ import annotations

import os
import shlex
import sys
from pathlib import Path

from f5led._linux.machine.model import this_machine
from f5led._linux.machine.spi_devices import kind_of
from f5led._linux.problems import USE_SPI, Problem

PIO_DEVICE = "/dev/pio0"
#: What ``rpi_ws281x`` opens for a Pi 1-4's PWM and PCM pins.
DMA_DEVICES = ("/dev/mem", "/dev/vcio")


def in_bare_container() -> bool:
    """Every Pi and Jetson has a GPIO controller, so only a container can be without one."""
    return bool(this_machine().extra) and not any(Path("/dev").glob("gpiochip*"))


def container_problems(*paths: str, error: type[Exception] | None = None) -> list[Problem]:
    """Name the missing ones among these devices, which only a container would hide."""
    missing = [path for path in paths if not os.path.exists(path)]
    if not missing:
        return []
    flags = " ".join("--device " + path for path in missing)
    if "/dev/mem" in missing:
        flags += " --cap-add SYS_RAWIO"
    return [
        Problem(f"this container has no {' or '.join(missing)}", f"start it with {flags}", error)
    ]


def spidev_problems(path: str) -> list[Problem]:
    """Say why an SPI device cannot be opened, if it cannot."""
    if os.access(path, os.R_OK | os.W_OK):
        return []
    if os.path.exists(path):
        group = "gpio" if this_machine().family == "Jetson" else "spi"
        fix = f"join the group that owns it (sudo usermod -aG {group} $USER) and log in again"
        return [Problem(f"no permission to open {path}", fix, PermissionError)]
    kind = kind_of(os.path.basename(path).replace("spidev", "spi"))
    if kind and "spidev" not in kind:
        what = f"{path} does not exist, since the device tree gives its place to a {kind}"
        fix = "LEDs have no chip select and cannot share a bus, so use another bus or a pin"
        return [Problem(what, fix, FileNotFoundError)]
    return [_missing(path, this_machine().enable_spi_hint, FileNotFoundError)]


def pio_problem() -> Problem:
    """Say why a Pi 5's PIO could not be opened."""
    fix = (
        'update the kernel and firmware, and put SUBSYSTEM=="*-pio", GROUP="gpio", MODE="0660" '
        + f"in /etc/udev/rules.d/99-com.rules; or use SPI: {USE_SPI}"
    )
    if os.path.exists(PIO_DEVICE):
        return Problem(f"{PIO_DEVICE} cannot be opened", fix, RuntimeError)
    return _missing(PIO_DEVICE, fix, RuntimeError)


def needs_root() -> Problem:
    """A plain ``sudo python`` would leave a virtual environment, so this gives the full path."""
    return Problem(
        "this pin needs root",
        f"run sudo {this_command()}; or use SPI, which needs no root: {USE_SPI}",
        RuntimeError,
    )


def this_command() -> str:
    """Return the command line that started this program, with the full path of its Python."""
    script, *arguments = sys.argv or [""]
    module = getattr(sys.modules["__main__"], "__spec__", None)
    if module:
        return shlex.join([sys.executable, "-m", module.name.removesuffix(".__main__"), *arguments])
    is_file = script not in ("", "-", "-c")
    return shlex.join([sys.executable, script, *arguments] if is_file else [sys.executable])


def _missing(path: str, fix: str, error: type[Exception]) -> Problem:
    if in_bare_container():
        return container_problems(path, error=error)[0]
    fix += f" (a container also needs --device {path})"
    return Problem(f"{path} does not exist", fix, error)
