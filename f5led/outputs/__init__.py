"""What an output is, and the choice of one on a board. Nothing in this package is public."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from f5led.chips import Stretches

    class Output(Protocol):
        """Where frames go: a pin, an SPI bus, the simulator or a user's own object."""

        def write_frame(self, frame: "bytes | bytearray") -> None:
            """Send three bytes a pixel, in wire order, and keep the reset after them.

            The caller may reuse ``frame`` once this returns.
            """

    class OpenedOutput(Output, Protocol):
        """One that f5led opened. On a pin it also has ``pin``, which ``F5LED.pin`` passes on."""

        def close(self) -> None:
            """Wait for the last frame, and free the hardware. A second call does nothing."""


__all__ = ()


def open_output(
    target: "Any", stretches: "Stretches", exact: bool, background: bool
) -> "OpenedOutput":
    """Open an SPI bus or a pin, loading the code for that one alone."""
    chip, n = stretches[0]
    if len(stretches) > 1:
        from .._stretches import as_one

        chip, n = as_one(stretches)
    if hasattr(target, "try_lock"):
        from .spi import SPIOutput, unbroken_bytes

        return SPIOutput(target, chip, n, exact, unbroken_bytes())
    if exact or background:
        from .exact import open_exact_pin

        output = open_exact_pin(target, chip, n, exact, background)
        if output:
            return output
    try:
        from .pin import PinOutput
    except ImportError:
        raise RuntimeError("no neopixel_write here: pass board.SPI()") from None

    return PinOutput(target, chip.reset_us)
