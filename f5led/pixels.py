"""``F5LED``, the sequence of pixels. It knows neither the wire nor how colours are stored."""

from f5led._pipeline import Pipeline, Setting, exclusive, open_output
from f5led.chips import YF923_F5, Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, TypeVar

    from f5led.chips import Stretches
    from f5led.outputs import Output

    Self = TypeVar("Self", bound="F5LED")

    class ChipOrChain(Chip, Sequence[tuple[Chip, int]]):
        """Lets a type checker accept either use of :attr:`F5LED.chip`."""


__all__ = ("F5LED",)


def _checked_brightness(value: "Any") -> float:
    if not (isinstance(value, (int, float)) or hasattr(value, "__float__")) or value != value:
        raise ValueError("brightness must be a number from 0 to 1")
    return min(max(float(value), 0.0), 1.0)


class F5LED(Pipeline):
    """A chain of RGB pixels, used like a list of colours.

    A colour is ``(r, g, b)`` with channels from 0 to 255, or ``0xRRGGBB``. The buffer starts at
    the chips' power-on colour. Nothing is sent until you change it, unless ``initial`` is given
    or the power-on state draws more than ``max_current_ma``; then one frame goes out at once.

    :param pin: Where the bits leave: a board pin, an SPI bus, a path such as
        ``"/dev/spidev0.0"``, a :class:`f5led.sim.Chain` or :ref:`your own output <own-output>`.
    :param n: The number of pixels, from 1 to 65535.
    :param chip: A :class:`Chip`, a chip's name, or for a mixed chain a list of ``(chip, count)``.
    :param brightness: See :attr:`brightness`.
    :param auto_write: Whether each change is sent at once. If not, call :meth:`show`.
    :param pixel_order: A wire order such as ``"GRB"``, to use in place of the chip's.
    :param bpp: Always 3. It is here for programs written for ``neopixel``.
    :param initial: A colour, or a list with a colour for each pixel, to start with and send at
        once. 0 ends the YX1903B's white.
    :param gamma: See :attr:`gamma`.
    :param white_balance: See :attr:`white_balance`.
    :param max_current_ma: See :attr:`max_current_ma`.
    :param exact: Put every pulse inside the chip's windows, or raise a ``ValueError`` that names
        an output which can. :doc:`timing` lists them.
    :param background: Let :meth:`show` return as soon as the frame has started. The next frame,
        :meth:`deinit` and the end of the program wait for it. If a write fails, the next
        :meth:`show` or :meth:`deinit` raises the error. Where an output cannot do this,
        :meth:`show` waits as usual.
    :param dither: See :attr:`dither`.
    """

    def __init__(
        self,
        pin: "Output | object",
        n: int,
        *,
        chip: "Chip | str | Sequence[tuple[Chip | str, int]]" = YF923_F5,
        brightness: float = 1.0,
        auto_write: bool = True,
        pixel_order: "str | tuple[int, ...] | None" = None,
        bpp: int = 3,
        initial: "Any" = None,
        gamma: "float | None" = None,
        white_balance: "Sequence[float] | None" = None,
        max_current_ma: "float | None" = None,
        exact: bool = False,
        background: bool = False,
        dither: bool = False,
    ) -> None:
        # A subclass is not set up yet, so nothing that it may override is called here.
        stretches: Stretches
        if (
            type(n) is int
            and 0 < n < 65536
            and bpp == 3
            and isinstance(chip, Chip)
            and pixel_order in (None, "RGB", "GRB")
        ):
            stretches, order = ((chip, n),), str(pixel_order or chip.order)
        else:  # the rarer forms, and the errors
            from ._stretches import describe

            stretches, order = describe(chip, n, pixel_order, bpp)
        super().__init__(int(n), byteorder=order)
        self._stretches = stretches
        self._sent = bytearray(bytes(stretches[0][0].power_on or (0, 0, 0)) * int(n))
        self._format = str(len(self._sent)) + "s"

        self._use(_checked_brightness(brightness), None)
        if len(stretches) > 1 or dither or not (gamma is white_balance is max_current_ma is None):  # type: ignore[comparison-overlap]
            self._correct(
                order,
                gamma=gamma,
                white_balance=white_balance,
                max_current_ma=max_current_ma,
                dither=dither,
            )
        if initial is None and len(stretches) == 1:
            super().fill(stretches[0][0].power_on or 0)
        else:
            from ._initial import start_with

            start_with(self, initial)
        self.auto_write = auto_write

        # Opened last, so that a bad argument leaves nothing to close.
        try:
            if hasattr(pin, "write_frame"):
                self._output = pin
            else:
                self._output = self._opened = open_output(pin, stretches, exact, background)
            #: The ``DigitalInOut`` that drives a board pin; for other outputs, what was passed in.
            self.pin: Any = getattr(self._opened, "pin", pin)
            if initial is not None or (
                self._correction and self._correction.exceeded_by(self._sent)
            ):
                super().show()
        except BaseException:
            self._close()
            raise

    @property
    def brightness(self) -> float:
        """From 0 to 1; values outside are clamped. Stored colours are not changed."""
        return self._level

    @brightness.setter
    @exclusive
    def brightness(self, value: float) -> None:
        value = _checked_brightness(value)
        if value != self._level and (self.dither or int(value * 256) != int(self._level * 256)):
            self._use(value, self._correction)
        self._level = value

    #: The exponent of the brightness curve, from 0.1 to 10, or ``None``. Try 2.2 to 2.8.
    gamma: "float | None" = Setting("gamma")  # type: ignore[assignment]
    #: Three factors from 0 to 1 for red, green and blue, or ``None``.
    white_balance: "Sequence[float] | None" = Setting("white_balance")  # type: ignore[assignment]
    #: The most that a frame may draw, or ``None``. A brighter one is dimmed evenly to fit.
    max_current_ma: "float | None" = Setting("max_current_ma")  # type: ignore[assignment]
    #: Whether levels are rounded only once, and :meth:`hold` shows what lies between them.
    dither: bool = Setting("dither")  # type: ignore[assignment]

    #: The number of pixels.
    n: int = property(len)  # type: ignore[assignment]

    @property
    def chip(self) -> "ChipOrChain":
        """The :class:`Chip`, or for a mixed chain its ``(chip, count)`` pairs."""
        chain: Any = self._stretches
        return chain if len(chain) > 1 else chain[0][0]  # type: ignore[no-any-return]

    @property
    def current_ma(self) -> float:
        """An estimate of what the last frame sent draws; before any, the power-on state."""
        from .current import estimate_ma

        return estimate_ma(self._stretches, self._sent)

    def hold(self, seconds: float) -> None:
        """Wait, in place of ``time.sleep``.

        With :attr:`dither`, it keeps sending the picture last shown. The frames alternate between
        neighbouring levels, so that their mean is the exact one. It ends on the nearest levels.
        """
        from ._hold import hold

        hold(self, seconds)

    def restore_power_on(self) -> None:
        """Fill the buffer with each chip's power-on colour, black where none is stated."""
        from ._initial import power_on

        self[:] = power_on(self._stretches)

    def write(self) -> None:
        """The same as :meth:`show`, for programs written for ``neopixel``."""
        self.show()

    @exclusive
    def deinit(self, blank: bool = True) -> None:
        """Blank the LEDs, wait for that frame to leave, and free what was opened.

        Leaving a ``with`` block calls this. A second call does nothing.

        :param blank: ``False`` leaves the LEDs lit.
        """
        reported = self._failed  # then the caller already has the error of a broken output
        try:
            if blank and self._output is not None:
                self.fill(0)
                if not self.auto_write:
                    self.show()
        except Exception:
            if not reported:
                self._close()
                raise
        self._close()

    def __enter__(self: "Self") -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        return str(list(self))
