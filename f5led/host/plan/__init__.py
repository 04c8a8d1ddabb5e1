"""The sums to do before you buy parts: current, supply, frame rate and resistors."""

from __future__ import annotations

import math
from dataclasses import dataclass

from f5led._specs.datasheets import DATASHEETS
from f5led._specs.platforms import exact_ticks, slot_pulses_ns, ws281x_words
from f5led._specs.timing import frame_s
from f5led.chips import YX1903B, Chip
from f5led.chips._checks import number
from f5led.chips._segments import find_chip, pixel_count
from f5led.host.plan._circuit import Circuit, design
from f5led.outputs.pio import Program
from f5led.sim import Chain

__all__ = ("Circuit", "Plan", "plan")

_PICO_HZ = 125_000_000
_HEADROOM = 1.2
_SUPPLIES_A = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60)


@dataclass(frozen=True)
class Plan:
    """What a chain needs and can do."""

    #: The current with every pixel white.
    max_current_ma: float
    #: The current before the first frame, or ``None`` where the datasheet does not say.
    power_on_current_ma: float | None
    #: The voltage of the supply to buy.
    supply_v: float
    #: Its current: the worst case, with RD's, and 20% more, rounded up to a usual size.
    supply_a: float
    #: Frames per second at the nominal 800 kbit/s, with a reset after each. A plain pin of a
    #: Pi 1-4 reaches about three quarters of it.
    max_fps: float
    #: The parts around each YX1903B; ``None`` for other chips.
    circuit: Circuit | None
    #: Frames per second with ``exact=True`` on a pin of a Pico, and about that on a Pi 5. With
    #: ``background=True`` each strip reaches it at once. ``None`` if no pulses fit the chip.
    exact_fps: float | None = None


def plan(
    chip: Chip | str,
    n: int,
    *,
    supply_v: float = 5,
    leds: int = 1,
    ambient_c: float = 25,
) -> Plan:
    """Work out the current, supply and frame rate of a chain, and a YX1903B's resistors.

    :param chip: A chip or its name.
    :param n: The number of pixels.
    :param supply_v: The supply voltage.
    :param leds: For the YX1903B, the LEDs in series on each output.
    :param ambient_c: For the YX1903B, the temperature around the chip.
    :raises ValueError: If the design cannot work. The message says why.
    """
    chip, n, leds = find_chip(chip), pixel_count(n), pixel_count(leds, "leds")
    ambient_c = number("the ambient temperature", ambient_c, -40, 1000)
    part = next((known for known in DATASHEETS if known.name == chip.name), None)
    low_v, high_v = DATASHEETS[part].supply_v if part else (0, 1000)
    supply_v = number(f"the {chip.name}'s supply, in volts,", supply_v, low_v, high_v)
    if part is not YX1903B and leds != 1:
        raise ValueError(f"the {chip.name} has its LEDs inside: leds is for the YX1903B")
    has_circuit = part is YX1903B and chip.current_ma > 0
    circuit = design(chip, supply_v, leds, ambient_c) if has_circuit else None

    chain = Chain(chip, n)
    power_on_ma = chain.current_ma if chip.power_on else None
    chain.write_frame(b"\xff" * 3 * n)
    # Above its clamp, a YX1903B draws more through RD than the idle current counted so far.
    rd_ma = n * max(0, circuit.rd_current_ma - (chip.idle_ma or 0)) if circuit else 0
    needed_a = (chain.current_ma + rd_ma) * _HEADROOM / 1000
    return Plan(
        max_current_ma=chain.current_ma,
        power_on_current_ma=power_on_ma,
        supply_v=supply_v,
        supply_a=next((a for a in _SUPPLIES_A if a >= needed_a), math.ceil(needed_a / 10) * 10),
        max_fps=round(1 / frame_s(chip, n), 2),
        circuit=circuit,
        exact_fps=_exact_fps(chip, n),
    )


def pi_pin_fps(chip: Chip, n: int) -> float:
    """Return the rate of a Pi 1-4's plain pins, whose DMA runs for four bytes per pixel."""
    return 1 / (n * 32 * 1.25e-6 + chip.reset_us * 1e-6)


def pi_4_exact_fps(chip: Chip, n: int) -> float | None:
    """Return the rate of a Pi 4's pins with ``exact=True``, or ``None`` if they refuse the chip."""
    ticks = exact_ticks("Pi 4", chip)
    if not ticks:
        return None
    t0h_ns, t0l_ns, _, _ = slot_pulses_ns("Pi 4", ticks)
    return 1 / (ws281x_words(n) * 32 * (t0h_ns + t0l_ns) * 1e-9 + chip.reset_us * 1e-6)


def _exact_fps(chip: Chip, n: int) -> float | None:
    try:
        return round(1 / Program(chip, _PICO_HZ).frame_s(n), 2)
    except ValueError:
        return None
