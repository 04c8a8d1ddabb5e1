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
