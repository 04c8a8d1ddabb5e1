"""What to send on a Linux SPI bus, and what is wrong with that bus."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from f5led._linux.bus_timing.search import Outcome, Timing
from f5led._linux.machine.locks import another_program_has_bus
from f5led._linux.machine.model import UNKNOWN_PI, this_machine
from f5led._linux.machine.spi_devices import (
    DEFAULT_BUFSIZ,
    bus_of,
    devices_on,
    driver_of,
    kernel_bufsiz,
    mosi_of,
    spi_clock,
)
from f5led._linux.problems import USE_SPI, Problem, another_program
from f5led._linux.problems.config_problems import core_clock_problems
from f5led._specs.platforms import BYTES_BETWEEN_PAUSES, PI_MOSI
from f5led._specs.timing import UNSUPPORTED, verdict
from f5led.chips import Chip
from f5led.outputs.spi import waveform_warnings
from f5led.outputs.waveform import Waveform, choose, only_highs_fit

UNKNOWN_MODEL = Problem(
    "this Pi's model is unknown, and so are its pins and its SPI clock",
    "run pip install --upgrade adafruit-platformdetect adafruit-blinka",
)

# The bufsiz to advise. It is doubled if a frame needs more.
_AMPLE_BUFSIZ = 65536


class BusPlan(NamedTuple):
    """What to send on a bus, and what is wrong."""

    waveform: Waveform
    problems: list[Problem]
    #: What timing the bus showed, if it was timed.
    timing: Timing | None = None


def plan_bus(
    path: str,
    chip: Chip,
    n: int,
    frequency: int | None,
    time_bus: Callable[[Waveform], Timing] | None,
) -> BusPlan:
    """Choose the waveform for ``n`` pixels on an SPI device, and list the problems.

    :param time_bus: Times the bus, given the waveform for the clock that it is expected to make.
        It is called only where the clock is unknown: not on a Pi, and not with a ``frequency``.
    """
    waveform = choose(chip, spi_clock(), frequency)
    problems, timing = setup_problems(path), None
    if time_bus and not (frequency or this_machine().is_pi):
        timing, timing_problems = _judge_timing(time_bus(waveform), waveform, chip, n, path)
        waveform = timing.waveform
        problems += timing_problems
    size, limit = waveform.transfer_bytes(chip, n), kernel_bufsiz()
    if limit is not None and size > limit:
        problems.insert(0, bufsiz_problem(n, size, limit, waveform.pixels_in(chip, limit)))
    return BusPlan(waveform, problems + waveform_problems(waveform, chip, n), timing)


def setup_problems(path: str) -> list[Problem]:
    """Return what is wrong with an SPI device that can be opened, whatever is sent on it."""
    machine = this_machine()
    problems = _neighbour_problems(path)
    if machine.is_pi_1_to_4 and mosi_of(path) not in (None, PI_MOSI):
        what = "this SPI bus has no DMA, and is reported to garble frames"
        problems.append(Problem(what, f"use SPI0, so {USE_SPI}", is_inexact=True))
    if machine.family == UNKNOWN_PI:
        problems.append(UNKNOWN_MODEL)
    if another_program_has_bus(path):
        problems.append(another_program(path))
    return problems + core_clock_problems()


def waveform_problems(waveform: Waveform, chip: Chip, n: int) -> list[Problem]:
    """Return the problems that any bus can have, on a microcontroller too."""
    warnings = waveform_warnings(waveform, chip, n, BYTES_BETWEEN_PAUSES.get(this_machine().family))
    return [Problem(what, fix, is_inexact=True, is_minor=True) for what, fix in warnings]


def bufsiz_problem(n: int, size: int, limit: int, longest: int) -> Problem:
    """Say that the kernel cannot carry a frame of ``size`` bytes."""
    what = (
        f"{n} pixels need an SPI transfer of {size} bytes, but the kernel allows {limit}, "
        + f"enough for {longest} pixels"
    )
    return Problem(what, bufsiz_fix(size), ValueError)


def bufsiz_fix(size: int) -> str:
    """Say how to let the kernel carry ``size`` bytes at once."""
    bufsiz = _AMPLE_BUFSIZ
    while bufsiz < size:
        bufsiz *= 2
    where = "the kernel command line"
    if this_machine().is_pi:
        where = "the line in /boot/firmware/cmdline.txt"
    elif this_machine().family == "Jetson":
        where = "the APPEND line in /boot/extlinux/extlinux.conf"
    return (
        f"add spidev.bufsiz={bufsiz} to {where} (or, where spidev is a module, put "
        + f"'options spidev bufsiz={bufsiz}' in /etc/modprobe.d/spidev.conf) and reboot"
    )


def _neighbour_problems(path: str) -> list[Problem]:
    drivers = {device: driver_of(device) for device in devices_on(bus_of(path))}
    return [
        Problem(
            f"the {driver} device {device} is on this SPI bus too. LEDs have no chip select, so "
            + "they show its traffic as colours",
            "move the LEDs to another bus or to a pin, or remove that device's overlay and reboot",
        )
        for device, driver in drivers.items()
        if driver not in (None, "spidev")
    ]


def _judge_timing(
    timing: Timing, usual: Waveform, chip: Chip, n: int, path: str
) -> tuple[Timing, list[Problem]]:
    """Return a timing whose waveform the kernel can carry, and the problems that it showed."""
    found_mhz, asked_mhz = f"{timing.usual_hz / 1e6:.2f}", f"{usual.request_hz / 1e6:.2f}"
    too_slow = (
        f"this SPI bus runs at {found_mhz} MHz when asked for {asked_mhz}, "
        + f"which makes the {chip.name}'s pulses too long"
    )
    size, usual_size = timing.waveform.transfer_bytes(chip, n), usual.transfer_bytes(chip, n)
    limit = kernel_bufsiz() or max(DEFAULT_BUFSIZ, usual_size)
    if usual_size <= limit < size:
        too_long = bufsiz_problem(n, size, limit, timing.waveform.pixels_in(chip, limit))
        what, fix = f"{too_slow}. A longer pattern suits it, but then {too_long.what}", too_long.fix
        timing = timing._replace(waveform=usual, hz=timing.usual_hz, outcome=Outcome.NO_FIT)
    elif not timing.is_sure:
        what = "f5led could not time this SPI bus reliably, so the colours may be wrong"
        fix = (
            f"run f5led doctor --spi {path} --chip {chip.name} while the machine is quiet, "
            + "and pass the frequency= that it prints"
        )
        return timing, [Problem(what, fix, is_minor=True)]
    elif timing.outcome is Outcome.FITS:
        return timing, []
    elif timing.outcome is Outcome.ONLY_HIGHS_FIT:
        what, fix = only_highs_fit(chip, timing.on_the_wire())
    elif timing.outcome is Outcome.NO_FIT:
        what, fix = f"{too_slow}, and none of its clocks fits them", "use another bus"
    else:
        what = (
            f"this SPI bus pauses between bytes, and carries {found_mhz} Mbit/s when asked for "
            + f"{asked_mhz} MHz"
        )
        fix = "if the colours are wrong, use another bus"
    is_garbled = (
        timing.outcome is Outcome.NO_FIT
        and verdict(chip, timing.on_the_wire().pulses_ns()) == UNSUPPORTED
    )
    # A busy machine can make a good bus look slow, so only a quiet one's timing refuses anything.
    return timing, [Problem(what, fix, is_inexact=timing.was_quiet, is_minor=not is_garbled)]
