"""What each platform's outputs put on the wire, from its source code. None of it was measured."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from f5led._specs.timing import IN_WINDOW, verdict
from f5led.chips import Chip
from f5led.outputs.exact import BOARD_PULSES_NS

#: T0H, T0L, T1H and T1L of each platform's ``neopixel_write``.
PIN_PULSES_NS: dict[str, tuple[float, ...]] = {
    "Pi 1, 2": (417, 833, 833, 417),
    "Pi 3, Zero": (417, 833, 833, 417),
    "Pi 4": (407, 815, 815, 407),
    "Pi 5": (375, 875, 875, 375),
    "u2if": (250, 1000, 875, 375),
}
PIN_PULSES_NS.update(BOARD_PULSES_NS)


class PiClock(NamedTuple):
    """The clock that a Pi's SPI is divided from."""

    source_mhz: int
    #: What it falls to while the Pi is idle.
    idle_mhz: int
    #: The ``config.txt`` settings that stop it from falling.
    pinned_by: dict[str, int]


PI_CLOCKS = {
    "Pi 1, 2": PiClock(250, 250, {"core_freq": 250}),
    "Pi 3, Zero": PiClock(400, 250, {"core_freq": 250}),
    "Pi 4": PiClock(500, 200, {"core_freq": 500, "core_freq_min": 500}),
    "Pi 5": PiClock(200, 200, {}),
}

#: The GPIOs that can drive LEDs on a Pi 1-4, and the hardware behind each.
PI_PINS = {18: "PWM0", 12: "PWM0", 13: "PWM1", 19: "PWM1", 21: "PCM", 10: "SPI"}

#: The GPIO of a Pi's first SPI bus, header pin 19.
PI_MOSI = 10

#: The MOSI pin of each of a Pi's first SPI buses. On a Pi 1-4, the last two have no DMA.
PI_MOSIS = {0: PI_MOSI, 1: 20, 2: 41}

#: How many GPIOs a Pi 5's PIO reaches.
PI5_GPIOS = 28
#: A Pi 5 sends at most 65535 bytes, in whole 32-bit words.
PI5_MAX_PIXELS = 21844
#: Three of those words carry an exact frame's length, padding and reset.
PI5_MAX_EXACT_PIXELS = 21841

#: How many bytes a platform's SPI sends before it pauses, which may latch the LEDs.
BYTES_BETWEEN_PAUSES = {
    "Pi 1, 2": 65532,
    "Pi 3, Zero": 65532,
    "Pi 4": 65532,
    "Jetson": 16384,
    "FTDI": 65280,
    "u2if": 61,
}


#: The usual clock of each PIO.
PIO_HZ = {"Pi 5": 200_000_000, "RP2040": 125_000_000}


def pi_crystal_hz(family: str) -> int:
    """Return the clock that a Pi 1-4's PWM and PCM are divided from."""
    return 54_000_000 if family == "Pi 4" else 19_200_000


def slot_pulses_ns(family: str, ticks: int) -> tuple[float, ...]:
    """Return a Pi 1-4's pulses: a bit is three slots of ``ticks``, and high for one or two."""
    slot_ns = ticks * 1e9 / pi_crystal_hz(family)
    return slot_ns, 2 * slot_ns, 2 * slot_ns, slot_ns


def exact_ticks(family: str, *chips: Chip) -> int | None:
    """Return the slot that best fits all these chips on a Pi 1-4, if any does."""
    shortest, longest = (ns * pi_crystal_hz(family) / 1e9 for ns in chips[0].t0h_ns)
    fitting = [
        ticks
        for ticks in range(max(2, int(shortest)), min(int(longest) + 2, 4096))
        if all(verdict(chip, slot_pulses_ns(family, ticks)) == IN_WINDOW for chip in chips)
    ]
    return fitting[(len(fitting) - 1) // 2] if fitting else None


def ws281x_word_bytes(n: int) -> int:
    """Return how many bytes of an exact frame to put in each of ``rpi_ws281x``'s words.

    Its DMA runs for four bytes a word however many are used, so four is fastest. Zeros then fill
    the last word. LEDs ignore one or two of those, but three would blank an LED past the chain.
    """
    zero_bytes = -(3 * n) % 4
    return 3 if zero_bytes == 3 else 4


def ws281x_words(n: int) -> int:
    """Return how many of those words an exact frame of ``n`` pixels takes."""
    return math.ceil(3 * n / ws281x_word_bytes(n))


def ws281x_spi_bytes(n: int) -> int:
    """Return the size of the transfer that ``neopixel_write`` makes on a Pi 1-4's GPIO 10."""
    bits = 3 * (32 * n + 44)  # three clocks for each bit of four colours, and of a 55 µs reset
    return 8 * (bits // 64 + 1)


def pi_spi_clock(source_mhz: int) -> Callable[[int], int]:
    """Return a Pi's rule from requested to real clock: its source over the next even divider."""
    source_hz = source_mhz * 1_000_000
    return lambda request_hz: source_hz // (2 * math.ceil(source_hz / (2 * request_hz)))


def exact_spi_clock(request_hz: int) -> int:
    """The rule assumed where the real one is unknown, as on a Jetson."""
    return request_hz


def ftdi_spi_clock(request_hz: int) -> int:
    """An FTDI adapter takes the nearest whole divider of 30 MHz, but reports the request."""
    return 30_000_000 // max(1, (30_000_000 + request_hz // 2) // request_hz)


def _divided_from(source_hz: int) -> Callable[[int], int]:
    return lambda request_hz: source_hz // math.ceil(source_hz / request_hz)


def _nrf_spi_clock(request_hz: int) -> int:
    clocks = (1_000_000, 2_000_000, 4_000_000, 8_000_000)
    return max((hz for hz in clocks if hz <= request_hz), default=clocks[0])


#: From requested to real SPI clock, for each platform whose rule is known or assumed.
SPI_CLOCKS: dict[str, Callable[[int], int]] = {
    name: pi_spi_clock(clock.source_mhz) for name, clock in PI_CLOCKS.items()
}
SPI_CLOCKS.update(
    {
        "Jetson": exact_spi_clock,
        "FTDI": ftdi_spi_clock,
        "SAMD21": _divided_from(24_000_000),
        "SAMD51": _divided_from(24_000_000),
        "ESP32": _divided_from(80_000_000),
        "ESP32-C6": _divided_from(40_000_000),
        "nRF": _nrf_spi_clock,
    }
)
