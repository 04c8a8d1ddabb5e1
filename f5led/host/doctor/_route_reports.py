"""A report on each route of this machine: its problems, its pulses, and notes for the user.

The problems are those that ``F5LED`` itself goes by. Only the missing packages are added here.
"""

from __future__ import annotations

import contextlib
import importlib.util
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from f5led._linux.blinka_privates import missing_requirements
from f5led._linux.bus_timing.search import Outcome, Timing, frequency_for, time_bus
from f5led._linux.machine.model import UNKNOWN_PI, detector, install_hint, this_machine
from f5led._linux.machine.spi_devices import kernel_bufsiz
from f5led._linux.outputs.spidev import Spidev
from f5led._linux.problems import Problem
from f5led._linux.problems.back_end_errors import NEEDS_PYTHON
from f5led._linux.problems.bus_problems import BusPlan, plan_bus, waveform_problems
from f5led._linux.problems.config_problems import core_clock_problems, use_a_free_pin
from f5led._linux.problems.device_problems import spidev_problems, this_command
from f5led._linux.problems.pin_problems import pin_problems
from f5led._specs.platforms import (
    PI5_PIO_HZ,
    PI_MOSI,
    PIN_PULSES_NS,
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
class Route:
    """One way to drive the LEDs from this machine."""

    name: str
    #: The first argument of ``F5LED``, as Python.
    argument: str
    pulses_ns: Sequence[float] = ()
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: Whether it needs ``exact=True``.
    exact: bool = False

    @property
    def is_ready(self) -> bool:
        return all(problem.is_minor for problem in self.problems)

    @property
    def needs_board_module(self) -> bool:
        return self.argument.startswith("board")

    def pulse_texts(self, chip: Chip) -> dict[str, str]:
        """Return each pulse's width, marked where it misses the chip's window."""
        return {
            name: f"{ns:.0f}" + ("" if inside(ns, windows(chip)[name]) else " (outside)")
            for name, ns in zip(PULSES, self.pulses_ns)
        }

    def verdict(self, chip: Chip) -> str:
        return verdict(chip, self.pulses_ns) if self.pulses_ns else ""


def spi_route(chip: Chip, n: int, path: str, frequency: int | None, timed: bool = False) -> Route:
    """Examine an SPI device. It is opened only if it is to be ``timed``."""
    machine = this_machine()
    route = Route(f"SPI {path}", f'"{path}"', problems=spidev_problems(path))
    if path == machine.spi_device and machine.extra:
        route.notes.append("wire the data to MOSI, header pin 19")
    timed = timed and not (route.problems or frequency)

    def time_device(usual: Waveform) -> Timing:
        with contextlib.closing(Spidev.open(path)) as bus:
            timing = time_bus(chip, usual, bus.stopwatch(), may_search=not machine.is_pi)
        route.notes.append(_timing_note(timing, usual))
        return timing

    try:
        plan = plan_bus(path, chip, n, frequency, time_device if timed else None)
        if timed and machine.is_pi:  # only for the note, since a Pi's dividers are known
            time_device(plan.waveform)
    except (ValueError, OSError) as error:
        what, _, fix = str(error).rpartition(": ")
        route.problems.append(Problem(what, fix))
        return route
    route.problems += plan.problems
    route.pulses_ns = plan.waveform.pulses_ns()
    if timed:
        _add_timing(route, plan, chip)
    else:
        is_known = machine.is_pi or frequency
        unverified = "" if is_known else f", but unverified: add --spi {path} to time it"
        route.notes.append(f"{plan.waveform.hz / 1e6:.2f} MHz expected{unverified}")
    bufsiz = kernel_bufsiz()
    if bufsiz and (longest := plan.waveform.pixels_in(chip, bufsiz)) >= n:
        route.notes.append(f"the kernel's bufsiz of {bufsiz} carries up to {longest} pixels")
    _add_board_question(route)
    return route


def _timing_note(timing: Timing, usual: Waveform) -> str:
    found, expected = f"{timing.usual_hz / 1e6:.2f}", f"{usual.hz / 1e6:.2f} MHz expected"
    if not timing.is_sure:
        return f"timed: no steady result, {expected}"
    # A core clock that is not pinned would look like pauses.
    if timing.outcome is Outcome.PAUSES and not core_clock_problems():
        return f"timed: the bus pauses between bytes: {found} Mbit/s, {expected}"
    return f"timed: {found} MHz found, {expected}"


def _add_timing(route: Route, plan: BusPlan, chip: Chip) -> None:
    """Put the pulses that timing found in place of the expected ones, and give the frequency."""
    frequency, timing = plan.waveform.request_hz, plan.timing
    if timing and not timing.is_sure:
        return
    if timing and timing.outcome is not Outcome.PAUSES:
        route.pulses_ns = timing.on_the_wire().pulses_ns()
    if route.verdict(chip) == UNSUPPORTED:
        return
    if timing and timing.outcome in (Outcome.FITS, Outcome.ONLY_HIGHS_FIT):
        frequency = frequency_for(chip, timing)
        if timing.hz != timing.usual_hz:
            route.notes.append(f"f5led takes a clock of {timing.hz / 1e6:.2f} MHz instead")
    route.notes.append(f"to get these pulses without timing the bus, pass frequency={frequency}")


def ftdi_route(chip: Chip, n: int, frequency: int | None) -> Route:
    """Examine the SPI bus of an FTDI adapter."""
    waveform = choose(chip, ftdi_spi_clock, frequency)
    notes = ["wire the data to MOSI, which is D1", f"{waveform.hz / 1e6:.2f} MHz"]
    problems = waveform_problems(waveform, chip, n)
    return Route("SPI", "board.SPI()", waveform.pulses_ns(), problems, notes)


def u2if_route(pin: str) -> Route:
    """Describe a pin of a u2if adapter."""
    note = "the adapter's SPI pauses too often to carry a frame, so use a pin"
    return Route(f"Pin {pin}", f"board.{pin}", PIN_PULSES_NS["u2if"], notes=[note])


def pi_pin_routes(chip: Chip, n: int, pin: str, frequency: int | None) -> list[Route]:
    """Examine a pin of a Pi: with ``exact=True`` where that fits the chip, and without."""
    machine = this_machine()
    plain = Route(f"Pin {pin}", f"board.{pin}", PIN_PULSES_NS[machine.family])
    gpio = {f"D{gpio}": gpio for gpio in machine.gpios}.get(pin)
    if gpio is None:
        fix = f"name a pin by its GPIO number, and {use_a_free_pin()}"
        plain.problems.append(Problem(f"there is no such pin on the {machine.name}", fix))
        return [plain]
    _examine_pi_pin(plain, chip, n, gpio)
    if gpio == PI_MOSI:
        spi = spi_route(chip, n, machine.spi_device, frequency)
        return [spi, plain] if spi.is_ready else [plain]
    exact = Route(f"Pin {pin} with exact=True", plain.argument, exact=True)
    ticks = exact_ticks(machine.family, chip)
    if not machine.is_pi_1_to_4:
        exact.pulses_ns = Program(chip, PI5_PIO_HZ).pulses_ns()
        exact.notes.append("up to four such strips can run at once")
    elif ticks:
        exact.pulses_ns = slot_pulses_ns(machine.family, ticks)
    else:
        plain.notes.append(f"exact=True does not fit the {chip.name} on this pin, only on SPI")
        return [plain]
    _examine_pi_pin(exact, chip, n, gpio)
    pulses = ", ".join(f"{name} {ns}" for name, ns in exact.pulse_texts(chip).items())
    exact.notes.append(f"{exact.verdict(chip)}: {pulses} ns")
    return [exact, plain]


def _examine_pi_pin(route: Route, chip: Chip, n: int, gpio: int) -> None:
    for problem in pin_problems(gpio, chip, n, route.exact):
        # It is the user's program that needs root, not this command.
        fix = problem.fix.replace(f"sudo {this_command()}", f"sudo {sys.executable} PROGRAM.py")
        route.problems.append(problem._replace(fix=fix))
    # The package to install, by the name of the module that it brings.
    packages = {"gpiod": "gpiod"}
    if this_machine().is_pi_1_to_4:
        packages["_rpi_ws281x"] = "rpi_ws281x"
    elif not route.exact and sys.version_info < (3, 11):
        route.problems.append(NEEDS_PYTHON)
    elif not route.exact:
        packages[_PI_5_BACK_END] = "Adafruit-Blinka-Raspberry-Pi5-Neopixel"
    missing = [package for module, package in packages.items() if not _is_installed(module)]
    if missing:
        route.problems.append(Problem(f"missing {' and '.join(missing)}", install_hint(missing)))
    if gpio == PI_MOSI and not this_machine().is_pi_1_to_4:
        route.notes.append("using this pin takes it away from SPI until the next reboot")
    _add_board_question(route)


def _is_installed(module: str) -> bool:
    return bool(sys.modules.get(module) or importlib.util.find_spec(module))


def _add_board_question(route: Route) -> None:
    """Say if ``import board`` would stop at a question about missing packages."""
    wanted = [] if this_machine().family == UNKNOWN_PI else missing_requirements(detector())
    if not wanted:
        return
    problem = Problem(
        f"import board would stop and ask for {' and '.join(wanted)}", install_hint(wanted)
    )
    if not route.needs_board_module:
        route.notes.append(f"this path needs no more packages, but {problem}")
    elif os.environ.get("BLINKA_SKIP_DEPENDENCY_CHECK") == "1":
        route.notes.append(f"without BLINKA_SKIP_DEPENDENCY_CHECK, {problem}")
    else:
        route.problems.append(problem)
