"""The choice of an output on a board. Each route loads only its own code."""

from f5led.chips import BuiltInChip
from f5led.outputs import PLATFORM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led.chips import Chip, Segments
    from f5led.outputs import OpenedOutput

__all__ = ()

CANNOT_INVERT = (
    "invert=True needs exact=True, on a pin of an RP2040, an RP2350 or a Pi 5, or on a PWM pin of "
    + "a Pi 1-4. No other route can rest high: use a level shifter that does not invert"
)


def choose_output(
    target: "Any", segments: "Segments", exact: bool, background: bool, invert: bool
) -> "OpenedOutput":
    """Open an SPI bus or a pin."""
    chip, n = segments[0]
    if len(segments) > 1:
        from ..chips._segments import as_one

        chip, n = as_one(segments)
    is_bus = hasattr(target, "try_lock")
    has_pio = PLATFORM.startswith("RP2") and not is_bus
    if invert and not (exact and has_pio):
        raise ValueError(CANNOT_INVERT)
    if is_bus:
        return _open_bus(target, chip, n, exact)
    if has_pio and (exact or background):
        from .rp2 import RP2Output

        return RP2Output(target, chip, n, background, invert)
    if exact or not isinstance(chip, BuiltInChip):  # those four read every board's pulses
        from .exact import judge_this_boards_pin

        judge_this_boards_pin(chip, exact)
    from .careful_pin import CarefulPinOutput

    try:
        return CarefulPinOutput(target, chip.reset_us)
    except ImportError:
        raise RuntimeError("no neopixel_write here: pass board.SPI()") from None


def _open_bus(bus: "Any", chip: "Chip", n: int, exact: bool) -> "OpenedOutput":
    from .spi import SPIOutput, unbroken_bytes

    try:
        return SPIOutput(bus, chip, n, exact, unbroken_bytes())
    except ValueError:
        if not (exact and (PLATFORM == "Espressif" or " SAM" in PLATFORM)):
            raise
    from .gapless import GaplessOutput

    return GaplessOutput(bus, chip, n, True, unbroken_bytes())
