"""Works out whether a chip will work on this machine, and if not, the fix. It only reads."""

from __future__ import annotations

import glob
import importlib.util
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

import f5led
from f5led._cpython.fast_spi import pixels_that_fit
from f5led._linux import blinka_pin as _pin
from f5led._linux.machine import Machine, this_machine
from f5led._linux.spidev import bufsiz_problem, kernel_bufsiz, missing_problem, permission_problem
from f5led._specs.datasheets import DATASHEETS, LOGIC_HIGH, YF923_RATE_NOTE
from f5led._specs.platforms import JETSON_DMA_BYTES, PI_CLOCKS, PI_PINS, PIN_PULSES_NS
from f5led._specs.timing import IN_WINDOW, PULSES, inside, verdict, windows
from f5led.chips import YF923_F5, Chip
from f5led.outputs.waveform import choose

_FIRST_DEVICE = "/dev/spidev0.0"


@dataclass
class Option:
    """One way to drive the LEDs from this machine."""

    name: str
    #: The first argument of ``F5LED``, as Python.
    argument: str
    pulses_ns: Sequence[float] = ()
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def pulse_texts(self, chip: Chip) -> dict[str, str]:
        """Return each pulse's width, marked where it misses the chip's window."""
        return {
            name: f"{ns:.0f}" + ("" if inside(ns, windows(chip)[name]) else " (outside)")
            for name, ns in zip(PULSES, self.pulses_ns)
        }

    def verdict(self, chip: Chip) -> str:
        return verdict(chip, self.pulses_ns)


@dataclass
class Diagnosis:
    """The options, best first. A PC has none."""

    machine: Machine
    options: list[Option]
    warnings: list[str]
    python: str


def _installed(module: str) -> bool:
    try:
        return bool(sys.modules.get(module) or importlib.util.find_spec(module))
    except ImportError:
        return False


def _usable(path: str) -> bool:
    return os.access(path, os.R_OK | os.W_OK)


def _core_clock_problems(machine: Machine) -> list[str]:
    wanted = PI_CLOCKS[machine.family].pinned_by if machine.is_pi else {}
    if not wanted:
        return []
    path, settings = machine.boot_config()
    if settings.get("force_turbo") == "1" or all(
        settings.get(key) == str(value) for key, value in wanted.items()
    ):
        return []
    if "core_freq" in settings and settings["core_freq"] == settings.get("core_freq_min"):
        return []
    lines = " and ".join(f"{key}={value}" for key, value in wanted.items())
    return [
        "the core clock is not pinned, so at idle it slows and every LED turns white: "
        + f"add {lines} to {path} and reboot"
    ]


def _spi_option(machine: Machine, chip: Chip, n: int, path: str) -> Option:
    option = Option(f"SPI {path}", f'"{path}"')
    if not os.path.exists(path):
        option.problems.append(missing_problem(path))
    elif not _usable(path):
        option.problems.append(permission_problem(path))
    option.problems += _core_clock_problems(machine)
    try:
        waveform = choose(chip, machine.spi_clock())
    except ValueError as error:
        option.problems.append(str(error))
        return option
    option.pulses_ns = waveform.pulses_ns()
    if path == _FIRST_DEVICE and machine.extra:
        option.notes.append("wire the data to MOSI, header pin 19")
    known = "" if machine.is_pi else " is requested; the real clock of this board is unverified"
    option.notes.append(f"{waveform.hz / 1e6:.2f} MHz{known}")
    problem, bufsiz = bufsiz_problem(waveform, chip, n), kernel_bufsiz()
    if problem:
        option.problems.append(problem)
    elif bufsiz:
        longest = pixels_that_fit(waveform, chip, bufsiz)
        option.notes.append(f"the kernel's bufsiz of {bufsiz} carries up to {longest} pixels")
    if machine.family == "Jetson":
        longest = pixels_that_fit(waveform, chip, JETSON_DMA_BYTES)
        if n > longest:
            option.notes.append(f"past {longest} pixels the driver may pause, and latch early")
        if not _installed("Jetson.GPIO"):
            option.notes.append(
                f"import board needs Jetson.GPIO, though this path does not: {machine.install_hint}"
            )
    return option


def _pin_option(machine: Machine, n: int, gpio: int) -> Option:
    option = Option(f"Pin D{gpio}", f"board.D{gpio}", PIN_PULSES_NS[machine.family])
    if machine.is_pi_1_to_4:
        packages = {"gpiod": "gpiod", "_rpi_ws281x": "rpi_ws281x"}
    else:
        packages = {
            "gpiod": "gpiod",
            "adafruit_raspberry_pi5_neopixel_write": "Adafruit-Blinka-Raspberry-Pi5-Neopixel",
        }
    missing = " and ".join(name for module, name in packages.items() if not _installed(module))
    if not machine.is_pi_1_to_4 and sys.version_info < (3, 11):
        option.problems.append(_pin.NEEDS_PYTHON)
    elif missing:
        option.problems.append(f"missing {missing}: {machine.install_hint}")
    try:
        _pin.check_pi_pin(machine, gpio, n)
    except (ValueError, RuntimeError) as error:
        option.problems.append(str(error))
    if not machine.is_pi_1_to_4:
        if not (os.path.exists("/dev/pio0") and _usable("/dev/pio0")):
            option.problems.append(_pin.NEEDS_PIO)
    elif PI_PINS.get(gpio) == "SPI":
        option.problems += _core_clock_problems(machine)
    elif PI_PINS.get(gpio) == "PWM":
        path, settings = machine.boot_config()
        if settings.get("audio") == "on":
            option.problems.append(
                "analogue audio uses the same PWM as this pin: "
                + f"set dtparam=audio=off in {path} and reboot, or use board.D21"
            )
    return option


def _warnings(chip: Chip) -> list[str]:
    needed = f"{LOGIC_HIGH * 5:g} V"
    if DATASHEETS[chip].logic_stated:
        fact = f"at 5 V the {chip.name} needs {needed} for a high"
    else:
        fact = f"the {chip.name} states no threshold, but at 5 V chips like it need {needed}"
    level = f"This board's data is 3.3 V; {fact}. Use a level shifter such as a 74AHCT125."
    return [level, YF923_RATE_NOTE] if chip == YF923_F5 else [level]


def diagnose(chip: Chip, n: int, pin: str | None = None, spi: str | None = None) -> Diagnosis:
    """Examine the given pin or SPI device, or else each output that the machine has."""
    machine = this_machine()
    constant = "f5led." + next(name for name in f5led.__all__[::-1] if getattr(f5led, name) is chip)
    devices = [_FIRST_DEVICE] if machine.extra else sorted(glob.glob("/dev/spidev*"))
    if machine.family == "PC" and not (spi or devices):
        line = f"pixels = f5led.F5LED(f5led.sim.Chain({constant}, {n}), {n}, chip={constant})"
        return Diagnosis(machine, [], [], "import f5led; " + line)

    options = []
    if pin and not machine.is_pi and pin not in ("MOSI", "D10"):
        raise ValueError(
            f"the {machine.name} drives LEDs only through SPI: use --spi or --pin MOSI"
        )
    if not pin or not machine.is_pi:
        options.append(_spi_option(machine, chip, n, spi or (devices + [_FIRST_DEVICE])[0]))
    if machine.is_pi and not spi:
        number = (pin or "D18").replace("MOSI", "D10")[1:]
        if not number.isdecimal():
            raise ValueError(f"name the pin by its GPIO number, such as D18, not {pin}")
        options.append(_pin_option(machine, n, int(number)))
    options.sort(
        key=lambda o: (
            bool(o.problems) * 2 + (not o.pulses_ns or verdict(chip, o.pulses_ns) != IN_WINDOW)
        )
    )
    argument = options[0].argument
    imports = "import board, f5led" if argument.startswith("board") else "import f5led"
    line = f"{imports}; pixels = f5led.F5LED({argument}, {n}, chip={constant})"
    return Diagnosis(machine, options, _warnings(chip), line)
