"""The SPI buses of USB adapters, which say neither their real clock nor where they pause."""

from __future__ import annotations

from typing import Any

from f5led._cpython.fast_spi import FastSPIOutput
from f5led._linux.machine.model import this_machine
from f5led._specs.platforms import BYTES_BETWEEN_PAUSES, ftdi_spi_clock
from f5led.chips import Chip


class AdapterOutput(FastSPIOutput):
    """SPI output on an FTDI adapter. A u2if adapter's pauses get it refused."""

    def __init__(self, bus: Any, chip: Chip, n: int, exact: bool, frequency: int | None) -> None:
        super().__init__(
            bus, chip, n, exact, frequency, BYTES_BETWEEN_PAUSES[this_machine().family]
        )

    def _real_hz(self, request_hz: int) -> int:
        return ftdi_spi_clock(request_hz)
