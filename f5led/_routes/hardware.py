"""Picks the output that suits a request on this machine, and opens it."""

from __future__ import annotations

import importlib
import os
from typing import TYPE_CHECKING, Any

from f5led._cpython.fast_spi import FastSPIOutput
from f5led._cpython.worker import Worker, worker_of
from f5led._cpython.worker_output import WorkerOutput
from f5led._linux import blinka_privates
from f5led._linux.machine.model import detector, this_machine
from f5led._linux.outputs import lines
from f5led._linux.outputs.blinka_pin import BlinkaPinOutput
from f5led._linux.outputs.spidev import Spidev, SpidevOutput
from f5led._linux.problems import raise_first_error
from f5led._linux.problems.back_end_errors import explain_missing_back_end
from f5led._linux.problems.pin_problems import pin_problems
from f5led._routes.request import Request
from f5led._routes.usb_adapters import AdapterOutput
from f5led._specs.platforms import PI_MOSI, PI_PINS, PIN_PULSES_NS
from f5led.outputs.choice import CANNOT_INVERT, NOT_SPI
from f5led.outputs.exact import require_fit

if TYPE_CHECKING:
    from f5led.outputs import OpenedOutput

NO_PINS = (
    "this computer has no LED pins: try the simulator, with f5led run SCRIPT or by passing "
    "f5led.sim.Chain(chip, n) as the pin"
)


def open_hardware(request: Request) -> OpenedOutput:
    """Open a device path, an SPI bus or a pin."""
    machine = this_machine()
    if request.invert:
        if not _can_invert(request):
            raise ValueError(CANNOT_INVERT)
    elif request.is_path:
        return _open_path(request)
    elif request.is_bus:
        return _open_bus(request)
    elif _is_driven_by_spi(request):
        return _open_path(request._replace(target=_device_of_mosi(request.target)))

    if request.frequency:
        raise ValueError(NOT_SPI)
    if request.exact and machine.family == "Pi 5":
        return _open_state_machine(request)
    if request.exact and machine.is_pi_1_to_4:
        return _open_dma(request)
    return _open_plain_pin(request)


def _can_invert(request: Request) -> bool:
    machine = this_machine()
    if not (request.exact and request.is_pin):
        return False
    if machine.family == "Pi 5":
        return True
    is_pwm = machine.is_pi_1_to_4 and PI_PINS.get(request.target.id, "").startswith("PWM")
    return is_pwm and _has_neopixel_write()


def _is_driven_by_spi(request: Request) -> bool:
    """Whether a pin is to be driven through the SPI device that has it as MOSI."""
    machine = this_machine()
    is_mosi = request.target.id == PI_MOSI
    if request.exact and machine.family == "Pi 5":
        return is_mosi and os.path.exists(machine.spi_device)
    if request.exact and machine.is_pi_1_to_4 and is_mosi:
        return True
    return not _has_neopixel_write()


def _has_neopixel_write() -> bool:
    try:
        importlib.import_module("neopixel_write")
    except NotImplementedError:
        return False
    except (ImportError, RuntimeError) as error:
        raise explain_missing_back_end(error) from error
    return True


def _open_path(request: Request) -> OpenedOutput:
    return _open_device(request, Spidev.open(os.fspath(request.target)))


def _open_bus(request: Request) -> OpenedOutput:
    bus = request.target
    is_adapter = blinka_privates.is_bus(bus) and this_machine().family in ("u2if", "FTDI")
    if blinka_privates.is_bus(bus) and not is_adapter and detector().board.any_embedded_linux:
        return _open_device(request, Spidev.beneath(bus))
    request.note_assumed_chip()
    kind = AdapterOutput if is_adapter else FastSPIOutput
    output = kind(bus, request.chip, request.n, request.exact, request.frequency)
    # An adapter locks up if a signal handler's frame cuts in, so it always needs a worker.
    if is_adapter or request.background:
        return WorkerOutput(Worker(), output, request.background)
    return output


def _open_device(request: Request, device: Spidev) -> OpenedOutput:
    request.note_assumed_chip()
    if device.mosi == PI_MOSI and this_machine().family == "Pi 5" and lines.mosi_is_taken():
        # Only a reboot gives the pin back to SPI, so PIO makes the pulses on it.
        from f5led._linux.outputs.pi5.back_end import pi_5_back_end

        device.close()
        on_the_pin = request._replace(target=importlib.import_module("board").MOSI)
        if pi_5_back_end.is_on(PI_MOSI) and not request.exact:
            return _open_plain_pin(on_the_pin)
        return _open_state_machine(on_the_pin)
    output = SpidevOutput(device, request.chip, request.n, request.exact, request.frequency)
    request.warnings.extend(output.problems)
    return WorkerOutput(worker_of(device.path), output, True) if request.background else output


def _check_pin(request: Request, exact: bool) -> None:
    """Refuse a pin that cannot work, and note its other problems."""
    problems = pin_problems(request.target.id, request.chip, request.n, exact)
    raise_first_error(problems)
    request.warnings.extend(problems)


def _open_state_machine(request: Request) -> OpenedOutput:
    from f5led._linux.outputs.pi5.exact_pin import RP1Output

    _check_pin(request, exact=True)
    return WorkerOutput.open(
        worker_of(request.target.id),
        lambda: RP1Output(request.target, request.chip, request.n, request.invert),
        request.background,
    )


def _open_dma(request: Request) -> OpenedOutput:
    from f5led._linux.outputs.ws281x import WatchfulOutput, WS281xOutput

    _check_pin(request, exact=True)
    return WatchfulOutput.open(
        worker_of("pins"),
        lambda: WS281xOutput(request.target, request.chip, request.n, request.invert),
        request.background,
    )


def _open_plain_pin(request: Request) -> OpenedOutput:
    pin, chip, n, background = request.target, request.chip, request.n, request.background
    machine = this_machine()
    if request.exact:
        require_fit(chip, PIN_PULSES_NS.get(machine.family), "use a Raspberry Pi or a Pico")
    _check_pin(request, exact=False)
    if machine.family == "Pi 5":
        from f5led._linux.outputs.pi5.back_end import pi_5_back_end
        from f5led._linux.outputs.pi5.plain_pin import Pi5PinOutput

        worker = pi_5_back_end.worker
        worker.call(pi_5_back_end.take_charge)
        worker.call(pi_5_back_end.require_room)
        direct = pi_5_back_end.is_borrowed
        return WorkerOutput.open(worker, lambda: Pi5PinOutput(pin, chip, n), background, direct)
    # Handing a frame to the worker takes time, so other back ends get their frames directly.
    direct = not (machine.is_pi or machine.family == "u2if" or background)
    return WorkerOutput.open(
        worker_of("pins"), lambda: BlinkaPinOutput(pin, chip, n), background, direct
    )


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
