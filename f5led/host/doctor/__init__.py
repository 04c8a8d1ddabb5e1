"""Works out whether a chip will work on this machine, and if not, the fix."""

from __future__ import annotations

import glob
import os
from dataclasses import dataclass

import f5led
from f5led._linux.machine.hidden_modules import hidden_modules
from f5led._linux.machine.model import UNKNOWN_PI, Machine, this_machine
from f5led._specs.datasheets import DATASHEETS, LOGIC_HIGH
from f5led._specs.timing import IN_WINDOW
from f5led.chips import Chip
from f5led.host.catalog import timing_notes
from f5led.host.doctor._route_reports import Option as Option
from f5led.host.doctor._route_reports import ftdi_option, pi_pin_options, spi_option, u2if_option

__all__ = ()


@dataclass
class Diagnosis:
    """The options, best first. A PC has none."""

    machine: Machine
    options: list[Option]
    warnings: list[str]
    python: str


def _warnings(chip: Chip) -> list[str]:
    needed = f"{LOGIC_HIGH * 5:g} V"
    if DATASHEETS[chip].logic_stated:
        fact = f"at 5 V the {chip.name} needs {needed} for a high"
    else:
        fact = f"the {chip.name} states no threshold, but at 5 V chips like it need {needed}"
    level = f"This board's data is 3.3 V; {fact}. Use a level shifter such as a 74AHCT125."
    return [level] + timing_notes(chip)


def _pi_options(machine: Machine, chip: Chip, n: int, pin: str | None) -> list[Option]:
    number = (pin or "D18").replace("MOSI", "D10")[1:]
    if not number.isdecimal():
        raise ValueError(f"name the pin by its GPIO number, such as D18, not {pin}")
    options = [] if pin else [spi_option(machine, chip, n, machine.spi_device)]
    return options + pi_pin_options(machine, chip, n, int(number))


def _options(
    machine: Machine, chip: Chip, n: int, pin: str | None, spi: str | None
) -> list[Option]:
    if spi:
        return [spi_option(machine, chip, n, spi, timed=True)]
    if machine.is_pi:
        return _pi_options(machine, chip, n, pin)
    if machine.family == "u2if":
        return [u2if_option(pin or ("GP0" if "Pico" in machine.name else "SDA"))]
    devices = [] if machine.extra else sorted(glob.glob("/dev/spidev*"))
    if machine.family == "PC" and (pin or not devices):
        return []
    if machine.family == "FTDI":
        option = ftdi_option(machine, chip, n)
    else:
        option = spi_option(machine, chip, n, (devices + [machine.spi_device])[0])
    if pin not in (None, "MOSI", "D10"):
        option.problems.append(f"only SPI can drive LEDs here, not pin {pin}: leave out --pin")
    return [option]


def diagnose(chip: Chip, n: int, pin: str | None = None, spi: str | None = None) -> Diagnosis:
    """Examine the given pin or SPI device, or else each output that the machine has."""
    machine = this_machine()
    constant = "f5led." + next(name for name in f5led.__all__[::-1] if getattr(f5led, name) is chip)
    options = _options(machine, chip, n, pin, spi)
    if not options:
        line = f"pixels = f5led.F5LED(f5led.sim.Chain({constant}, {n}), {n}, chip={constant})"
        return Diagnosis(machine, [], [], "import f5led; " + line)
    if machine.family == UNKNOWN_PI:
        options[0].problems.append(
            "this Pi's model is unknown, and so are its pins and its SPI clock: "
            + "run pip install --upgrade adafruit-platformdetect adafruit-blinka"
        )
    for hidden in hidden_modules(os.getcwd()):  # the user's programs are likely to be there
        for option in options:
            blocks = hidden.needed and option.argument.startswith("board")
            (option.problems if blocks else option.notes).append(hidden.message)
    options.sort(key=lambda option: (bool(option.problems), option.verdict(chip) != IN_WINDOW))
    argument = options[0].argument
    imports = "import board, f5led" if argument.startswith("board") else "import f5led"
    exact = ", exact=True" if options[0].exact else ""
    line = f"{imports}; pixels = f5led.F5LED({argument}, {n}, chip={constant}{exact})"
    return Diagnosis(machine, options, _warnings(chip), line)
