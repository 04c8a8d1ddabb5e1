"""A Raspberry Pi's core clock, from which its SPI clock is divided."""

from __future__ import annotations

from f5led._linux.machine.boot_config import BootConfig
from f5led._specs.platforms import PI_CLOCKS

# The firmware holds the core at this for the mini UART.
_UART_CORE_MHZ = 250
# No Pi runs at a clock outside this range, so such a setting cannot be in force.
_POSSIBLE_MHZ = range(100, 1001)


def core_mhz(config: BootConfig) -> int:
    """Return the core clock while the Pi is busy."""
    usual_mhz = PI_CLOCKS[config.machine.family].source_mhz
    if not config.machine.is_pi_1_to_4:
        return usual_mhz
    if _is_held_for_uart(config) and not config.is_on("force_turbo"):
        usual_mhz = _UART_CORE_MHZ
    return _setting_mhz(config, "core_freq") or usual_mhz


def slows_at_idle(config: BootConfig) -> bool:
    """Whether the core clock falls while the Pi is idle, which lengthens every SPI pulse."""
    if not config.machine.is_pi_1_to_4 or _is_held_for_uart(config):
        return False
    if config.is_on("force_turbo") or config.is_on("core_freq_fixed"):
        return False
    idle_mhz = _setting_mhz(config, "core_freq_min") or PI_CLOCKS[config.machine.family].idle_mhz
    return idle_mhz < core_mhz(config)


def _setting_mhz(config: BootConfig, name: str) -> int | None:
    mhz = config.number(name)
    return mhz if mhz in _POSSIBLE_MHZ else None


def _is_held_for_uart(config: BootConfig) -> bool:
    """The mini UART needs a steady clock. It is the serial port of the models with Bluetooth."""
    model = config.machine.name.lower()
    has_bluetooth = "pi 3" in model or ("zero" in model and " w" in model)
    is_moved = any(each.name.endswith(("disable-bt", "miniuart-bt")) for each in config.overlays)
    return has_bluetooth and config.is_on("enable_uart") and not is_moved
