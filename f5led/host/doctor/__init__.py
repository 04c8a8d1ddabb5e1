"""Works out whether a chip will work on this machine, and if not, the fix."""

from __future__ import annotations

import glob
import os
from dataclasses import dataclass

import f5led
from f5led._linux.machine.hidden_modules import hidden_modules
from f5led._linux.machine.model import Machine, this_machine
from f5led._linux.problems import Problem
from f5led._specs.datasheets import DATASHEETS, LOGIC_HIGH
from f5led._specs.timing import IN_WINDOW
from f5led.chips import Chip
from f5led.host.catalog import timing_notes
from f5led.host.doctor._route_reports import Route as Route
from f5led.host.doctor._route_reports import ftdi_route, pi_pin_routes, spi_route, u2if_route
from f5led.outputs.choice import NOT_SPI
from f5led.outputs.waveform import checked_frequency

__all__ = ()


@dataclass
class Diagnosis:
    machine: Machine
    #: The routes, best first. A PC has none.
    routes: list[Route]
    #: What to know of this chip, whichever route is taken.
    advice: list[str]
    #: A line of Python that opens the best route.
    python: str


def diagnose(
    chip: Chip, n: int, pin: str | None, spi: str | None, frequency: float | None
) -> Diagnosis:
    """Examine the given pin or SPI device, or else each route that the machine has."""
    machine, frequency = this_machine(), checked_frequency(frequency)
    constant = "f5led." + next(name for name in f5led.__all__[::-1] if getattr(f5led, name) is chip)
    routes = _routes(chip, n, pin, spi, frequency)
    if not routes:
        line = f"pixels = f5led.F5LED(f5led.sim.Chain({constant}, {n}), {n}, chip={constant})"
        return Diagnosis(machine, [], [], "import f5led; " + line)
    if frequency:
        routes = [route for route in routes if route.name.startswith("SPI")]
        if not routes:
            raise ValueError(NOT_SPI)
    for hidden in hidden_modules(os.getcwd()):  # the user's programs are likely to be there
        for route in routes:
            is_minor = not (hidden.needed and route.needs_board_module)
            route.problems.append(Problem(hidden.what, hidden.fix, is_minor=is_minor))
    routes.sort(key=lambda route: (not route.is_ready, route.verdict(chip) != IN_WINDOW))
    best = routes[0]
    imports = "import board, f5led" if best.needs_board_module else "import f5led"
    arguments = f"{best.argument}, {n}, chip={constant}"
    arguments += ", exact=True" if best.exact else ""
    arguments += f", frequency={frequency}" if frequency else ""
    line = f"{imports}; pixels = f5led.F5LED({arguments})"
    return Diagnosis(machine, routes, _advice(chip), line)


def _routes(
    chip: Chip, n: int, pin: str | None, spi: str | None, frequency: int | None
) -> list[Route]:
    machine = this_machine()
    if spi:
        return [spi_route(chip, n, spi, frequency, timed=True)]
    if machine.is_pi:
        routes = [] if pin else [spi_route(chip, n, machine.spi_device, frequency)]
        return routes + pi_pin_routes(chip, n, (pin or "D18").replace("MOSI", "D10"), frequency)
    if machine.family == "u2if":
        return [u2if_route(pin or ("GP0" if "Pico" in machine.name else "SDA"))]
    devices = [] if machine.extra else sorted(glob.glob("/dev/spidev*"))
    if machine.family == "PC" and (pin or not devices):
        return []
    if machine.family == "FTDI":
        route = ftdi_route(chip, n, frequency)
    else:
        route = spi_route(chip, n, (devices + [machine.spi_device])[0], frequency)
    if pin not in (None, "MOSI", "D10"):
        what = f"only SPI can drive LEDs here, not pin {pin}"
        route.problems.append(Problem(what, "leave out --pin"))
    return [route]


def _advice(chip: Chip) -> list[str]:
    needed = f"{LOGIC_HIGH * 5:g} V"
    if DATASHEETS[chip].logic_stated:
        fact = f"at 5 V the {chip.name} needs {needed} for a high"
    else:
        fact = f"the {chip.name} states no threshold, but at 5 V chips like it need {needed}"
    level = f"This board's data is 3.3 V; {fact}. Use a level shifter such as a 74AHCT125."
    return [level] + timing_notes(chip)
