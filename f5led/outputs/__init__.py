"""The ways a frame reaches the wire on a board. Nothing in this package is public.

An output has ``write_frame(frame)`` and ``close()``.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led.chips import Stretches

__all__ = ()


def open_output(target: "Any", stretches: "Stretches") -> "Any":
    """Open an SPI bus or a pin, loading the code for that one alone."""
    chip, n = stretches[0]
    if len(stretches) > 1:
        from .._stretches import as_one

        chip, n = as_one(stretches)
    if hasattr(target, "try_lock"):
        from .spi import SPIOutput

        return SPIOutput(target, chip, n)
    try:
        from .pin import PinOutput
    except ImportError:
        raise RuntimeError("no neopixel_write here: pass board.SPI()") from None

    return PinOutput(target, chip.reset_us)
