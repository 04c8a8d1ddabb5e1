"""Picks and opens the output for whatever was passed as ``pin``, on CPython."""

from __future__ import annotations

import contextlib
import importlib
import os
import warnings
from collections.abc import Callable, Hashable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from f5led._cpython.fast_spi import FastSPIOutput
from f5led._cpython.worker import Threaded, worker_of
from f5led._linux import blinka_privates
from f5led._linux.machine.model import detector, this_machine
from f5led._linux.outputs import lines
from f5led._linux.outputs.blinka_pin import BlinkaPinOutput, Direct
from f5led._linux.outputs.spidev import Spidev, SpidevOutput
from f5led._linux.problems.pin_problems import (
    check_pin,
    explain_missing_back_end,
    plain_pin_doubt,
    require_pin,
)
from f5led._routes.usb_adapters import AdapterOutput
from f5led._specs.platforms import PI_MOSI, PI_PINS, PIN_PULSES_NS
from f5led.chips import Chip
from f5led.chips._segments import as_one
from f5led.outputs.choice import CANNOT_INVERT
from f5led.outputs.exact import misread, require_fit

if TYPE_CHECKING:
    from f5led.chips import Segments
    from f5led.outputs import OpenedOutput

NO_PINS = (
    "this computer has no LED pins: try the simulator, with f5led run SCRIPT or by passing "
    "f5led.sim.Chain(chip, n) as the pin"
)


class Request(NamedTuple):
    """What ``F5LED`` asks for. The chip and count are those of the chain as one wire."""

    target: Any
    segments: Segments
    chip: Chip
    n: int
    exact: bool
    background: bool
    invert: bool


Opener = Callable[[Request], "OpenedOutput"]

_stand_ins: list[Opener] = []


@contextlib.contextmanager
def taken_over_by(opener: Opener) -> Iterator[None]:
    """The simulator's seam: within the block, ``opener`` opens every pin, bus and device."""
    _stand_ins.append(opener)
    try:
        yield
    finally:
        _stand_ins.pop()


def open_output(
    target: Any, segments: Segments, exact: bool, background: bool, invert: bool
) -> OpenedOutput | None:
    """Open a device path, an SPI bus or a pin."""
    if hasattr(target, "write_frame"):
        return None
    chip, n = as_one(segments)
    request = Request(target, segments, chip, n, bool(exact), bool(background), bool(invert))
    if not (_is_path(request) or _is_bus(request)):
        require_pin(target)
    if _stand_ins:
        return _stand_ins[-1](request)
    if invert:
        return _open_inverted(request)
    if _is_path(request):
        return _open_path(request)
    if _is_bus(request):
        return _open_bus(request)
    if _is_exact_mosi(request):
        return _open_mosi(request)
    if exact and this_machine().family == "Pi 5":
        return _open_state_machine(request)
    if _has_only_spi():
        return _open_mosi(request)
    if exact and this_machine().is_pi_1_to_4:
        return _open_dma(request)
    return _open_pin(request)


def _is_path(request: Request) -> bool:
    target = request.target
    return isinstance(target, os.PathLike) or (isinstance(target, str) and "/" in target)


def _is_bus(request: Request) -> bool:
    return hasattr(request.target, "try_lock")


def _has_only_spi() -> bool:
    try:
        importlib.import_module("neopixel_write")
    except NotImplementedError:
        return True
    except (ImportError, RuntimeError) as error:
        raise explain_missing_back_end(error) from error
    return False


def _is_exact_mosi(request: Request) -> bool:
    machine = this_machine()
    if not (request.exact and machine.is_pi and request.target.id == PI_MOSI):
        return False
    return machine.is_pi_1_to_4 or os.path.exists(machine.spi_device)


def _open_path(request: Request) -> OpenedOutput:
    return _open_device(request, Spidev.open(os.fspath(request.target)))


def _open_mosi(request: Request) -> OpenedOutput:
    return _open_path(request._replace(target=_device_of_mosi(request.target)))


def _open_bus(request: Request) -> OpenedOutput:
    bus, _, chip, n, exact, background, _ = request
    if blinka_privates.is_bus(bus):
        family = this_machine().family
        if family in ("u2if", "FTDI"):  # these lock up if a signal handler's frame cuts in
            return Threaded(worker_of(id(bus)), AdapterOutput(bus, chip, n, exact), background)
        if detector().board.any_embedded_linux:
            return _open_device(request, Spidev.beneath(bus))
    return _overlapped(request, FastSPIOutput(bus, chip, n, exact, None), id(bus))


def _open_device(request: Request, device: Spidev) -> OpenedOutput:
    if device.mosi == PI_MOSI and this_machine().family == "Pi 5" and lines.mosi_is_taken():
        # Only a reboot gives the pin back to SPI, so PIO makes the pulses on it.
        device.close()
        on_the_pin = request._replace(target=importlib.import_module("board").MOSI)
        from f5led._linux.outputs.pi5.back_end import wheel

        stuck = wheel.is_on(PI_MOSI) and not request.exact
        return _open_pin(on_the_pin) if stuck else _open_state_machine(on_the_pin)
    output = SpidevOutput(device, request.chip, request.n, request.exact)
    return _overlapped(request, output, device.path)


def _overlapped(request: Request, output: OpenedOutput, hardware: Hashable) -> OpenedOutput:
    return Threaded(worker_of(hardware), output, True) if request.background else output


def _open_state_machine(request: Request) -> OpenedOutput:
    from f5led._linux.outputs.pi5.exact_pin import RP1Output

    pin, _, chip, n, _, background, invert = request
    return Threaded.open(worker_of(pin.id), lambda: RP1Output(pin, chip, n, invert), background)


def _open_dma(request: Request) -> OpenedOutput:
    from f5led._linux.outputs.ws281x import WS281xOutput

    pin, _, chip, n, _, background, invert = request
    return Threaded.open(worker_of("pins"), lambda: WS281xOutput(pin, chip, n, invert), background)


def _open_inverted(request: Request) -> OpenedOutput:
    machine = this_machine()
    if request.exact and not (_is_path(request) or _is_bus(request)):
        if machine.family == "Pi 5":
            return _open_state_machine(request)
        on_pwm = machine.is_pi_1_to_4 and PI_PINS.get(request.target.id, "").startswith("PWM")
        if on_pwm and not _has_only_spi():
            return _open_dma(request)
    raise ValueError(CANNOT_INVERT)


def _open_pin(request: Request) -> OpenedOutput:
    pin, _, chip, n, exact, background, _ = request
    machine = this_machine()
    pulses_ns = PIN_PULSES_NS.get(machine.family)
    if exact:
        require_fit(chip, pulses_ns, "use a Raspberry Pi or a Pico")
    check_pin(pin, n, exact=False)
    for doubt in filter(None, (misread(chip, pulses_ns), plain_pin_doubt(machine, pin.id, n))):
        warnings.warn("f5led: " + doubt, RuntimeWarning, stacklevel=5)
    # Only these back ends need the worker, whose hand-over takes most of a frame's own time.
    kind = Threaded if machine.is_pi or machine.family == "u2if" or background else Direct
    if machine.family == "Pi 5":
        from f5led._linux.outputs.pi5.back_end import wheel
        from f5led._linux.outputs.pi5.plain_pin import Pi5PinOutput

        wheel.worker.call(wheel.take_charge)
        wheel.worker.call(wheel.require_room)
        kind = Direct if wheel.borrowed else Threaded
        return kind.open(wheel.worker, lambda: Pi5PinOutput(pin, chip, n), background)
    return kind.open(worker_of("pins"), lambda: BlinkaPinOutput(pin, chip, n), background)


def _device_of_mosi(pin: Any) -> str:
    """Return the SPI device that drives ``pin``, on a board that has no ``neopixel_write``."""
    machine = this_machine()
    if machine.family == "PC":
        raise RuntimeError(NO_PINS)
    if machine.family == "FTDI":
        raise ValueError(f"the {machine.name} drives LEDs only through SPI: pass board.SPI()")
    path = blinka_privates.spi_device_of(pin)
    if path:
        return path
    header = " (header pin 19)" if machine.family == "Jetson" else ""
    raise ValueError(
        f"the {machine.name} can drive LEDs only through SPI, not on pin {pin}: "
        + f"wire the data to MOSI{header} and pass board.MOSI, or the path of its SPI device"
    )
