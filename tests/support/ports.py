"""What each port of CircuitPython says of itself, from its source, for the board tests."""

from typing import NamedTuple


class Port(NamedTuple):
    platform: object  # sys.platform, or None where there is none
    sysname: str  # os.uname().sysname
    spi: str = "62500000, range(1, 257)"  # its bus's source clock and dividers


SAMD_SPI = "24000000, range(1, 257)"
NRF_SPI = "32000000, (4, 8, 16, 32)"

PORTS = {
    "SAMD21": Port("Atmel SAMD21", "samd21", SAMD_SPI),
    "SAMD51": Port("MicroChip SAMD51", "samd51", SAMD_SPI),
    "SAME54": Port("MicroChip SAME54", "samd51", SAMD_SPI),
    "ESP32": Port("Espressif", "ESP32S3", "80000000, range(1, 257)"),
    "ESP32-C6": Port("Espressif", "ESP32C6", "40000000, range(1, 257)"),
    "nRF52840": Port("nRF52840", "nRF52", NRF_SPI),
    "nRF52833": Port("nRF52833", "nRF52", NRF_SPI),
    "i.MX RT": Port("NXP IMXRT10XX", "mimxrt10xx"),
    "STM32": Port(None, "stm32f4"),
    "Swan": Port("Swan R5", "stm32l4"),
    "silabs": Port(None, "efr32"),
    "bare-metal Pi": Port("BROADCOM", "bcm2711"),
    "Spresense": Port("CXD56", "spresense"),
    "Zephyr": Port("Zephyr", "zephyr"),
}
# These are kept apart, since they alone have state machines.
ALL_PORTS = {
    **PORTS,
    "RP2040": Port("RP2040", "rp2040"),
    "RP2350": Port("RP2350", "rp2350a", "75000000, range(1, 257)"),
}


def as_port(name):
    """Return the first lines of a program, which make the interpreter pass for a port."""
    port = ALL_PORTS[name]
    return f"""
        import busio, sys as real
        class sys:
            implementation, modules = real.implementation, real.modules
            {f"platform = {port.platform!r}" if port.platform else "pass"}
        class os:
            def uname():
                return type("uname", (), dict(sysname={port.sysname!r}))
        real.modules.update(sys=sys, os=os)
        busio._clocks = {port.spi}
        """
