"""Picks and opens the output for whatever was passed as ``pin``, on CPython."""

from __future__ import annotations

import contextlib
import importlib
import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from f5led._cpython.fast_spi import FastSPIOutput
from f5led._cpython.worker import Threaded, Worker
from f5led._linux.adapters import AdapterOutput, adapter_of
from f5led._linux.blinka_pin import BlinkaPinOutput, Direct
from f5led._linux.machine import this_machine
from f5led._linux.pin_checks import explain_missing_back_end, require_pin
from f5led._linux.spidev import Spidev, SpidevOutput
from f5led._stretches import as_one
from f5led.chips import Chip

if TYPE_CHECKING:
    from f5led.chips import Stretches
    from f5led.outputs import OpenedOutput

NO_PINS = (
    "this computer has no LED pins: try the simulator, with f5led run SCRIPT or by passing "
    "f5led.sim.Chain(chip, n) as the pin"
)

_stand_ins: list[Callable[[Any, Stretches], OpenedOutput]] = []


@contextlib.contextmanager
def taken_over_by(opener: Callable[[Any, Stretches], OpenedOutput]) -> Iterator[None]:
    """The simulator's seam: within the block, ``opener`` opens every pin, bus and device."""
    _stand_ins.append(opener)
    try:
        yield
    finally:
        _stand_ins.pop()


def open_output(target: Any, stretches: Stretches) -> OpenedOutput:
    """Open a device path, an SPI bus or a pin, by the first route that takes it."""
    if not (_is_path(target) or _is_bus(target)):
        require_pin(target)
    if _stand_ins:
        return _stand_ins[-1](target, stretches)
    chip, n = as_one(stretches)
    return next(opener for takes, opener in _ROUTES if takes(target))(target, chip, n)


def _is_path(target: Any) -> bool:
    return isinstance(target, os.PathLike) or (isinstance(target, str) and "/" in target)


def _is_bus(target: Any) -> bool:
    return hasattr(target, "try_lock")


def _has_neopixel_write(_: Any) -> bool:
    try:
        importlib.import_module("neopixel_write")
    except NotImplementedError:
        return False
    except (ImportError, RuntimeError) as error:
        raise explain_missing_back_end(error) from error
    return True


def _open_path(path: Any, chip: Chip, n: int) -> OpenedOutput:
    return SpidevOutput(Spidev.open(os.fspath(path)), chip, n, False)


def _open_bus(bus: Any, chip: Chip, n: int) -> OpenedOutput:
    device = Spidev.beneath(bus)
    if device:
        return SpidevOutput(device, chip, n, False)
    return FastSPIOutput(bus, chip, n, False, None)


def _open_adapter(bus: Any, chip: Chip, n: int) -> OpenedOutput:
    return Threaded(Worker.of(id(bus)), AdapterOutput(bus, chip, n, False))


def _open_pin(pin: Any, chip: Chip, n: int) -> OpenedOutput:
    machine = this_machine()
    kind = Threaded if machine.is_pi_1_to_4 or machine.family == "u2if" else Direct
    return kind.open(Worker.of("pins"), lambda: BlinkaPinOutput(pin, chip, n))


def _open_mosi(pin: Any, chip: Chip, n: int) -> OpenedOutput:
    return _open_path(_device_of_mosi(pin), chip, n)


# Each route is a test of the target, and what opens it.
_ROUTES: tuple[tuple[Callable[[Any], object], Callable[[Any, Chip, int], OpenedOutput]], ...] = (
    (_is_path, _open_path),
    (adapter_of, _open_adapter),
    (_is_bus, _open_bus),
    (_has_neopixel_write, _open_pin),
    (lambda pin: True, _open_mosi),
)


def _device_of_mosi(pin: Any) -> str:
    """Return the SPI device that drives ``pin``, on a board that has no ``neopixel_write``."""
    machine = this_machine()
    if machine.family == "PC":
        raise RuntimeError(NO_PINS)
    if machine.family == "FTDI":
        raise ValueError(f"the {machine.name} drives LEDs only through SPI: pass board.SPI()")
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
