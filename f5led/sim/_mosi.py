"""The pulses that SPI bytes make on MOSI."""

from __future__ import annotations

import re


def spi_pulses(data: bytes | bytearray, hz: float) -> list[tuple[float, float]]:
    """Return the ``(high_ns, low_ns)`` pulses of one SPI transfer, for :meth:`Chain.feed`.

    :param data: The bytes of the transfer, each sent most significant bit first.
    :param hz: The clock that the hardware really makes.
    """
    if not hz > 0:
        raise ValueError(f"hz must be above 0, not {hz!r}")
    bits = bin(int.from_bytes(b"\x01" + data, "big"))[3:]
    return [
        (len(high) * 1e9 / hz, len(low) * 1e9 / hz)
        for high, low in re.findall("(1*)(0*)", bits)
        if high or low
    ]


def led_frame(data: bytes, hz: float, threshold_ns: float) -> bytes | None:
    """Return the frame in an SPI transfer, or ``None`` if it is meant for another device."""
    pulses = [pulse for pulse in spi_pulses(data, hz) if pulse[0]]
    periods = {round(high + low) for high, low in pulses[:-1]}
    if len(pulses) < 24 or len(pulses) % 8 or len(periods) != 1 or not 600 < min(periods) < 3000:
        return None
    bits = "".join("01"[high > threshold_ns] for high, _ in pulses)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")
