"""The choice of an output on a board. Each route loads only its own code."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led.chips import Stretches
    from f5led.outputs import OpenedOutput

__all__ = ()


def open_output(
    target: "Any", stretches: "Stretches", exact: bool, background: bool
) -> "OpenedOutput":
    """Open an SPI bus or a pin."""
    chip, n = stretches[0]
    if len(stretches) > 1:
        from .._stretches import as_one

        chip, n = as_one(stretches)
    if hasattr(target, "try_lock"):
        from .spi import SPIOutput, unbroken_bytes

        return SPIOutput(target, chip, n, exact, unbroken_bytes())
    if (exact or background) and sys.platform.startswith("RP2"):
        from .rp2 import RP2Output

        return RP2Output(target, chip, n, background)
    if exact or len(chip._row) > 4:  # every built-in chip reads every board's pulses
        from .exact import misread, require_fit, this_boards_pulses_ns

        pulses_ns = this_boards_pulses_ns()
        if exact:
            require_fit(chip, pulses_ns, "pass an SPI bus")
        doubt = misread(chip, pulses_ns)
        if doubt:
            print("f5led:", doubt)
    from .careful_pin import CarefulPinOutput

    try:
        return CarefulPinOutput(target, chip.reset_us)
    except ImportError:
        raise RuntimeError("no neopixel_write here: pass board.SPI()") from None
