"""Examines each way to drive LEDs from this machine. It changes and lights nothing."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from f5led._linux.blinka_privates import missing_requirements
from f5led._linux.bus_timing import search
from f5led._linux.machine.boot_config import BootConfig, Taker
from f5led._linux.machine.model import UNKNOWN_PI, Machine, detector, install_hint
from f5led._linux.outputs.spidev import (
    Spidev,
    bufsiz_problem,
    bus_doubt,
    kernel_bufsiz,
    mosi_of,
    spi_clock,
    within_bufsiz,
)
from f5led._linux.problems.device_problems import DMA_DEVICES, hidden_devices, spi_problem
from f5led._linux.problems.pin_problems import (
    NEEDS_PYTHON,
    pi_pin_errors,
    plain_pin_doubt,
    use_a_free_pin,
)
from f5led._specs.platforms import (
    PI5_PIO_HZ,
    PI_MOSI,
    PIN_PULSES_NS,
    UNBROKEN_BYTES,
    exact_ticks,
    ftdi_spi_clock,
    slot_pulses_ns,
)
from f5led._specs.timing import PULSES, UNSUPPORTED, inside, verdict, windows
from f5led.chips import Chip
from f5led.outputs.pio import Program
from f5led.outputs.waveform import Waveform, choose

_PI_5_BACK_END = "adafruit_raspberry_pi5_neopixel_write"


@dataclass
class Option:
    """One way to drive the LEDs from this machine."""

    name: str
    #: The first argument of ``F5LED``, as Python.
    argument: str
    pulses_ns: Sequence[float] = ()
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: Whether it needs ``exact=True``.
    exact: bool = False

    def pulse_texts(self, chip: Chip) -> dict[str, str]:
        """Return each pulse's width, marked where it misses the chip's window."""
        return {
            name: f"{ns:.0f}" + ("" if inside(ns, windows(chip)[name]) else " (outside)")
            for name, ns in zip(PULSES, self.pulses_ns)
        }

    def verdict(self, chip: Chip) -> str:
        return verdict(chip, self.pulses_ns) if self.pulses_ns else ""


def _installed(module: str) -> bool:
    try:
        return bool(sys.modules.get(module) or importlib.util.find_spec(module))
    except ImportError:
        return False


def _add_board_question(option: Option, machine: Machine) -> None:
    wanted = [] if machine.family == UNKNOWN_PI else missing_requirements(detector())
    if not wanted:
        return
    fix = install_hint(wanted)
    asks = f"import board would stop and ask for {' and '.join(wanted)}"
    if not option.argument.startswith("board"):
        option.notes.append(f"this path needs no more packages, but {asks}: {fix}")
    elif os.environ.get("BLINKA_SKIP_DEPENDENCY_CHECK") == "1":
        option.notes.append(f"without BLINKA_SKIP_DEPENDENCY_CHECK, {asks}: {fix}")
    else:
        option.problems.append(f"{asks}: {fix}")


def _core_clock_problems(machine: Machine) -> list[str]:
    if not machine.is_pi:
        return []
    config = BootConfig(machine)
    lines = " and ".join(config.lines_to_pin_core())
    why = "the core clock is not pinned, so at idle it slows and every LED turns white"
    return [f"{why}: add {lines} to {config.path} and reboot"] if lines else []


def _timed(
    option: Option, machine: Machine, chip: Chip, n: int, usual: Waveform, path: str
) -> Waveform:
    """Time a device, add what that shows, and return the waveform that the driver will send."""
    with contextlib.closing(Spidev.open(path)) as bus:
        # The driver goes by a Pi's known dividers, whatever the timing says.
        finding = search.measure(chip, usual, bus.stopwatch(), may_search=not machine.is_pi)
    finding = within_bufsiz(finding, usual, chip, n)
    found, expected = f"{finding.usual_hz / 1e6:.2f}", f"{usual.hz / 1e6:.2f} MHz expected"
    if not finding.usual_hz:
        option.notes.append(f"timed: no steady result, {expected}")
    elif finding.pauses and not _core_clock_problems(machine):  # a slowed core looks the same
        option.notes.append(f"timed: the bus pauses between bytes: {found} Mbit/s, {expected}")
    else:
        option.notes.append(f"timed: {found} MHz found, {expected}")
    if finding.on_the_wire:
        option.pulses_ns = finding.on_the_wire.pulses_ns()
    if finding.doubt and not finding.pauses:
        garbled = option.verdict(chip) == UNSUPPORTED
        (option.problems if garbled else option.notes).append(finding.doubt)
    elif finding.on_the_wire and finding.waveform is not usual:
        option.notes.append(
            f"f5led takes a clock of {finding.on_the_wire.hz / 1e6:.2f} MHz instead"
        )
    return finding.waveform


def _add_pause(option: Option, machine: Machine, chip: Chip, n: int, waveform: Waveform) -> None:
    if machine.family in UNBROKEN_BYTES:
        longest = waveform.pixels_in(chip, UNBROKEN_BYTES[machine.family])
        if n > longest:
            option.notes.append(f"past {longest} pixels the bus may pause, and cut a frame")


def spi_option(machine: Machine, chip: Chip, n: int, path: str, timed: bool = False) -> Option:
    """Examine an SPI device. It is opened only if it is to be ``timed``."""
    option = Option(f"SPI {path}", f'"{path}"')
    cannot_open = spi_problem(path)
    option.problems += map(str, filter(None, [cannot_open, bus_doubt(mosi_of(path))]))
    option.problems += _core_clock_problems(machine)
    if path == machine.spi_device and machine.extra:
        option.notes.append("wire the data to MOSI, header pin 19")
    try:
        waveform = choose(chip, spi_clock())
        option.pulses_ns = waveform.pulses_ns()
        if timed and not cannot_open:
            waveform = _timed(option, machine, chip, n, waveform, path)
        else:
            unverified = "" if machine.is_pi else f", but unverified: add --spi {path} to time it"
            option.notes.append(f"{waveform.hz / 1e6:.2f} MHz expected{unverified}")
    except (ValueError, OSError) as error:
        option.problems.append(str(error))
        return option
    _add_pause(option, machine, chip, n, waveform)
    problem, bufsiz = bufsiz_problem(waveform, chip, n), kernel_bufsiz()
    if problem:
        option.problems.append(problem)
    elif bufsiz:
        longest = waveform.pixels_in(chip, bufsiz)
        option.notes.append(f"the kernel's bufsiz of {bufsiz} carries up to {longest} pixels")
    _add_board_question(option, machine)
    return option


def ftdi_option(machine: Machine, chip: Chip, n: int) -> Option:
    """Examine the SPI bus of an FTDI adapter."""
    waveform = choose(chip, ftdi_spi_clock)
    notes = ["wire the data to MOSI, which is D1", f"{waveform.hz / 1e6:.2f} MHz"]
    option = Option("SPI", "board.SPI()", waveform.pulses_ns(), notes=notes)
    _add_pause(option, machine, chip, n, waveform)
    return option


def u2if_option(pin: str) -> Option:
    """Describe a pin of a u2if adapter."""
    note = "the adapter's SPI pauses too often to carry a frame, so use a pin"
    return Option(f"Pin {pin}", f"board.{pin}", PIN_PULSES_NS["u2if"], notes=[note])


def pi_pin_options(machine: Machine, chip: Chip, n: int, gpio: int) -> list[Option]:
    """Examine a pin of a Pi: with ``exact=True`` where that fits the chip, and without."""
    plain = Option(f"Pin D{gpio}", f"board.D{gpio}", PIN_PULSES_NS[machine.family])
    if gpio not in machine.gpios:
        plain.problems.append(
            f"there is no such pin on the {machine.name}: {use_a_free_pin(machine)}"
        )
        return [plain]
    _examine_pi_pin(plain, machine, n, gpio)
    if gpio == PI_MOSI:
        exact = spi_option(machine, chip, n, machine.spi_device)
        return [plain] if exact.problems else [exact, plain]
    exact = Option(f"Pin D{gpio} with exact=True", plain.argument, exact=True)
    ticks = exact_ticks(machine.family, chip)
    if not machine.is_pi_1_to_4:
        exact.pulses_ns = Program(chip, PI5_PIO_HZ).pulses_ns()
        exact.notes.append("up to four such strips can run at once")
    elif ticks:
        exact.pulses_ns = slot_pulses_ns(machine.family, ticks)
    else:
        plain.notes.append(f"exact=True does not fit the {chip.name} on this pin, only on SPI")
        return [plain]
    _examine_pi_pin(exact, machine, n, gpio)
    pulses = ", ".join(f"{name} {ns}" for name, ns in exact.pulse_texts(chip).items())
    exact.notes.append(f"{exact.verdict(chip)}: {pulses} ns")
    return [exact, plain]


def _examine_pi_pin(option: Option, machine: Machine, n: int, gpio: int) -> None:
    option.problems += map(str, pi_pin_errors(machine, gpio, n, option.exact))
    option.problems += [_taken(machine, gpio, by) for by in BootConfig(machine).takers_of(gpio)]
    option.notes += filter(None, [plain_pin_doubt(machine, gpio, n)])
    if machine.is_pi_1_to_4:
        _need(option, gpiod="gpiod", _rpi_ws281x="rpi_ws281x")
        if gpio != PI_MOSI and not option.problems:
            option.problems += filter(None, [hidden_devices(*DMA_DEVICES)])
        if gpio == PI_MOSI:
            option.problems += _core_clock_problems(machine)
    else:
        packages = {"gpiod": "gpiod"}
        if not option.exact and sys.version_info < (3, 11):
            option.problems.append(NEEDS_PYTHON)
        elif not option.exact:
            packages[_PI_5_BACK_END] = "Adafruit-Blinka-Raspberry-Pi5-Neopixel"
        _need(option, **packages)
        if gpio == PI_MOSI:
            option.notes.append("using this pin takes it away from SPI until the next reboot")
    _add_board_question(option, machine)


def _taken(machine: Machine, gpio: int, taker: Taker) -> str:
    what = "this pin" if gpio in taker.gpios else f"the {taker.hardware} that this pin needs"
    return (
        f"{taker.line} in {taker.path} gives {what} to {taker.user}: "
        + f"{taker.undo} and reboot, or {use_a_free_pin(machine)}"
    )


def _need(option: Option, **packages: str) -> None:
    """Add the packages that are missing. Each is given as ``module="name on PyPI"``."""
    missing = [name for module, name in packages.items() if not _installed(module)]
    if missing:
        option.problems.append(f"missing {' and '.join(missing)}: {install_hint(missing)}")
