"""Picks and opens the output for whatever was passed as ``pin``, on CPython."""

from __future__ import annotations

import contextlib
import importlib
import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from f5led._cpython.fast_spi import FastSPIOutput
from f5led._linux.blinka_pin import BlinkaPinOutput, explain_missing_back_end, require_pin
from f5led._linux.machine import this_machine
from f5led._linux.spidev import Spidev, SpidevOutput
from f5led._stretches import as_one

if TYPE_CHECKING:
    from f5led.chips import Stretches

NO_PINS = (
    "this computer has no LED pins: try the simulator, with f5led run SCRIPT or by passing "
    "f5led.sim.Chain(chip, n) as the pin"
)

_redirects: list[Callable[[Any, Stretches], Any]] = []


@contextlib.contextmanager
def redirected(opener: Callable[[Any, Stretches], Any]) -> Iterator[None]:
    """Within the block, let ``opener`` stand in for every pin, bus and device."""
    _redirects.append(opener)
    try:
        yield
    finally:
        _redirects.pop()


def open_output(target: Any, stretches: Stretches) -> Any:
    """Open a device path, an SPI bus or a pin."""
    is_path = isinstance(target, os.PathLike) or (isinstance(target, str) and "/" in target)
    is_bus = hasattr(target, "try_lock")
    if _redirects:
        if not (is_path or is_bus):
            require_pin(target)
        return _redirects[-1](target, stretches)
    chip, n = as_one(stretches)
    if is_path:
        return SpidevOutput(Spidev.open(os.fspath(target)), chip, n)
    if is_bus:
        device = Spidev.beneath(target)
        return SpidevOutput(device, chip, n) if device else FastSPIOutput(target, chip, n)
    try:
        importlib.import_module("neopixel_write")
    except NotImplementedError:
        pass
    except (ImportError, RuntimeError) as error:
        raise explain_missing_back_end(error) from error
    else:
        return BlinkaPinOutput(target, chip, n)
    return SpidevOutput(Spidev.open(_device_of_mosi(target)), chip, n)


def _device_of_mosi(pin: Any) -> str:
    """Return the SPI device that drives ``pin``, on a board that has no ``neopixel_write``."""
    require_pin(pin)
    machine = this_machine()
    if machine.family == "PC":
        raise RuntimeError(NO_PINS)
    pins = importlib.import_module("microcontroller.pin")
    for port, _clock, mosi, _miso in getattr(pins, "spiPorts", ()):
        if mosi.id == pin.id:
            bus, select = port if isinstance(port, tuple) else (port, 0)
            return f"/dev/spidev{bus}.{select}"
    header = " (header pin 19)" if machine.family == "Jetson" else ""
    raise ValueError(
        f"the {machine.name} can drive LEDs only through SPI, not on pin {pin}: "
        + f"wire the data to MOSI{header} and pass board.MOSI"
    )
