"""Reads what left each pin, and holds it against a frame of the model."""

import functools
import math
import re
from collections import defaultdict
from typing import NamedTuple

from wire.boards import SPI_0, SPI_1


class Signal(NamedTuple):
    """A frame as it left a pin."""

    #: Its bytes, or None if they must be read from its pulses.
    data: bytes
    #: Its (high, low) pulses in ns. If the bytes are known, only one of each kind.
    pulses: list
    #: Its first and its last edge, if the route has a clock.
    start_s: float
    end_s: float
    #: What the fake beneath noted of it.
    noted: object


def signals_of(pulses, signals, board):
    """Sort by wire what left a Pi 5's PIO, and what the other fakes noted."""
    wires = defaultdict(list)
    for gpio, frame in pulses:
        wires[gpio].append(
            Signal(None, frame.pulses, frame.start_ns / 1e9, frame.end_ns / 1e9, None)
        )
    for noted in signals:
        wire = 10 if noted.wire == SPI_0 else noted.wire
        is_spi = hasattr(noted, "mosi")
        wires[wire].append(spi_signal(noted, board) if is_spi else slot_signal(noted))
    return wires


@functools.lru_cache(maxsize=16)  # a hold repeats its frames
def _clocks_of(mosi, clock_ns):
    """Return the pulses of a transfer, and when its first begins and its last ends, in ns."""
    clocks = f"{int.from_bytes(mosi, 'big'):0{8 * len(mosi)}b}"
    bits = re.findall("1+0*", clocks)
    widths = {bit: (bit.count("1") * clock_ns, bit.count("0") * clock_ns) for bit in set(bits)}
    pulses = list(map(widths.get, bits))
    return pulses, clocks.index("1") * clock_ns, (clocks.rindex("1") + 1) * clock_ns


def spi_signal(noted, board):
    is_kernels = noted.wire in (SPI_0, SPI_1)
    clock_ns = 1e9 / (board.spi_hz(noted.wire, noted.hz) if is_kernels else noted.hz)
    pulses, noted.lead_ns, end_ns = _clocks_of(noted.mosi, clock_ns)
    if not is_kernels:
        return Signal(None, pulses, None, None, noted)
    start_s, end_s = (noted.start_s + ns / 1e9 for ns in (noted.lead_ns, end_ns))
    return Signal(None, pulses, start_s, end_s, noted)


def slot_signal(noted):
    """A bit of a Pi 1-4 is three slots, and a 1 is high for two of them."""
    if noted.start_s is None:  # a user's own output
        return Signal(noted.data, [], None, None, noted)
    slot_ns = noted.slot_s * 1e9
    pulses = [(slot_ns, 2 * slot_ns), (2 * slot_ns, slot_ns), (slot_ns, math.inf)]
    end_s = noted.start_s + (24 * len(noted.data) - 1) * noted.slot_s
    return Signal(noted.data, pulses, noted.start_s, end_s, noted)


def read(signal, frame, board):
    """Return a signal's bytes, and fail on any pulse that is promised in window and is not."""
    chip, kind = frame.strip.leds[0], frame.strip.route.kind
    t0h, t0l, t1h, t1l = chip.windows
    threshold_ns = 600 if kind == "plain" else (t0h[1] + t1h[0]) / 2
    if kind not in ("plain", "own"):
        last_high, _ = signal.pulses[-1]
        for high, low in {*signal.pulses[:-1], (last_high, None)}:
            high_window, low_window = (t1h, t1l) if high > threshold_ns else (t0h, t0l)
            assert high_window[0] <= high <= high_window[1], f"a high of {high} ns"
            if low and (board.keeps_lows or frame.strip.route.exact or kind == "PIO"):
                assert low_window[0] <= low <= low_window[1], f"a low of {low} ns"
                assert chip.period_ns[0] <= high + low <= chip.period_ns[1], "a bit's length"
    if signal.data:
        return signal.data
    assert len(signal.pulses) % 8 == 0, f"{len(signal.pulses)} bits"
    bits = "".join(["01"[high > threshold_ns] for high, _ in signal.pulses])
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def match_bytes(signal, frame, board):
    data, size = read(signal, frame, board), len(frame.levels)
    # Zeros may fill a last word. Only Blinka's own way on a Pi 5 sends enough for one more LED.
    most_zeros = {"DMA": 2, "plain": 3 * (board.name == "Pi 5")}.get(frame.strip.route.kind, 0)
    assert size <= len(data) <= size + most_zeros and not any(data[size:]), f"{len(data)} bytes"
    frame.match(data[:size])


def match_options(signal, frame, board):
    strip, noted = frame.strip, signal.noted
    if strip.route.kind == "SPI":
        assert noted.mode == board.spi_mode
        is_gapless = strip.route.exact and board.name.startswith("SAM")
        assert is_gapless or not any(byte & 1 for byte in set(noted.mosi)), "a pause would show"
        assert min(noted.lead_ns, signal.pulses[-1][1]) > strip.reset_us * 1000, "a short reset"
        if strip.frequency:
            real_hz = board.spi_hz(strip.route.wire, strip.frequency)
            assert noted.hz in (strip.frequency, real_hz), "another clock"
    elif noted:
        assert noted.invert == bool(strip.invert), "the wrong polarity"
