"""The SPI buses of USB adapters, which say neither their real clock nor where they pause."""

from __future__ import annotations

from typing import Any

from f5led._cpython.fast_spi import FastSPIOutput
from f5led._specs.platforms import UNBROKEN_BYTES, ftdi_spi_clock
from f5led.chips import Chip

_BY_BLINKA_PACKAGE = {"rp2040_u2if": "u2if", "ftdi_mpsse": "FTDI"}


def adapter_of(bus: Any) -> str | None:
    """Return the family of the adapter behind a Blinka bus, if it is one."""
    packages = type(getattr(bus, "_spi", None)).__module__.split(".")
    return next((kind for name, kind in _BY_BLINKA_PACKAGE.items() if name in packages), None)


class AdapterOutput(FastSPIOutput):
    """SPI output on an FTDI adapter. A u2if adapter's pauses get it refused."""

    def __init__(self, bus: Any, chip: Chip, n: int, exact: bool) -> None:
        super().__init__(bus, chip, n, exact, UNBROKEN_BYTES[adapter_of(bus) or ""])

    def _real_hz(self, request_hz: int) -> int:
        return ftdi_spi_clock(request_hz)
