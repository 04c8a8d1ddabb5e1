"""``F5LED``, the sequence of pixels. It knows neither the wire nor how colours are stored."""

from struct import pack_into

from f5led.chips import YF923_F5, Chip, _current_ma

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, TypeVar

    from f5led.chips import Stretches
    from f5led.correction import Correction
    from f5led.outputs import OpenedOutput, Output

    Self = TypeVar("Self", bound="F5LED")

    class ChipOrChain(Chip, Sequence[tuple[Chip, int]]):
        """Lets a type checker accept either use of :attr:`F5LED.chip`."""


__all__ = ("F5LED",)

_CPYTHON = __import__("sys").implementation.name == "cpython"

# Each platform has its own version of each stage of a frame.
if TYPE_CHECKING or _CPYTHON:
    from f5led._cpython.buffer import store_all
    from f5led._cpython.fast_correction import make_correction
    from f5led._cpython.guard import exclusive, when_idle
    from f5led._cpython.shared_buffer import SharedPixelBuf as PixelBuf
    from f5led._linux.routes import open_output
else:
    from adafruit_pixelbuf import PixelBuf

    from .outputs import open_output

    if hasattr(PixelBuf, "__setitem__"):  # only the Python library has it, not the native class
        from ._small_board import PixelBuf, store_all
    else:

        def store_all(pixels, colors):
            pixels[:] = colors

    def make_correction(stretches, order, settings):
        from .correction import Correction

        return Correction(stretches, order, **settings)

    exclusive = when_idle = lambda method: method  # a board has no threads or signal handlers


def _checked_brightness(value: "Any") -> float:
    if not (isinstance(value, (int, float)) or hasattr(value, "__float__")) or value != value:
        raise ValueError("brightness must be a number from 0 to 1")
    return min(max(float(value), 0.0), 1.0)


class F5LED(PixelBuf):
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
    """

    # Where frames go until deinit(), and the same again if it is ours to close.
    _output: "Output | None" = None
    _opened: "OpenedOutput | None" = None
    _correction: "Correction | None" = None
    _level = 1.0
    _failed = False
    # super().brightness crashes CircuitPython; an alias reaches the native property safely.
    _buffer_brightness: "Any" = PixelBuf.brightness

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
    ) -> None:
        stretches: Stretches
        if (
            type(n) is int
            and 0 < n < 65536
            and bpp == 3
            and isinstance(chip, Chip)
            and pixel_order in (None, "RGB", "GRB", "BGR")
        ):
            stretches, order = ((chip, n),), str(pixel_order or chip.order)
        else:  # the rarer forms, and the errors
            from ._stretches import describe

            stretches, order = describe(chip, n, pixel_order, bpp)
        super().__init__(int(n), byteorder=order)
        self._stretches = stretches
        # The frame that the LEDs are showing.
        self._sent = self._power_on()
        self._frame_format = str(len(self._sent)) + "s"

        correction = None
        if (
            len(stretches) > 1
            or gamma is not None
            or white_balance is not None
            or max_current_ma is not None
        ):
            settings = {
                "gamma": gamma,
                "white_balance": white_balance,
                "max_current_ma": max_current_ma,
            }
            correction = make_correction(stretches, order, settings)
        self._use(_checked_brightness(brightness), correction)
        # A subclass is not set up yet, so nothing that it may override is called here.
        if initial is None:
            store_all(self, self._sent)
        elif isinstance(initial, int):
            super().fill(initial)
        else:
            from ._initial import is_picture

            if is_picture(initial, n):
                store_all(self, initial)
            else:
                super().fill(initial)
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
                max_current_ma is not None and _current_ma(stretches, self._sent) > max_current_ma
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
        level = _checked_brightness(value)
        if int(level * 256) != int(self._level * 256):
            self._use(level, self._correction)
        self._level = level

    @property
    def gamma(self) -> "float | None":
        """The exponent of the brightness curve, from 0.1 to 10, or ``None``. Try 2.2 to 2.8."""
        return self._correction.gamma if self._correction else None

    @gamma.setter
    def gamma(self, value: "float | None") -> None:
        self._change("gamma", value)

    @property
    def white_balance(self) -> "Sequence[float] | None":
        """Three factors from 0 to 1 for red, green and blue, or ``None``."""
        return self._correction.white_balance if self._correction else None

    @white_balance.setter
    def white_balance(self, value: "Sequence[float] | None") -> None:
        self._change("white_balance", value)

    @property
    def max_current_ma(self) -> "float | None":
        """The most that a frame may draw, or ``None``. A brighter one is dimmed evenly to fit."""
        return self._correction.max_current_ma if self._correction else None

    @max_current_ma.setter
    def max_current_ma(self, value: "float | None") -> None:
        self._change("max_current_ma", value)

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
        return _current_ma(self._stretches, self._sent)

    def restore_power_on(self) -> None:
        """Fill the buffer with each chip's power-on colour, black where none is stated."""
        self[:] = self._power_on()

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

    def _power_on(self) -> bytearray:
        frame = bytearray()
        for chip, count in self._stretches:
            frame += bytes(chip.power_on or (0, 0, 0)) * count
        return frame

    @exclusive
    def _change(self, name: str, value: object) -> None:
        settings = self._correction.settings() if self._correction else {}
        settings[name] = value
        self._use(self._level, make_correction(self._stretches, self.byteorder, settings))

    def _use(self, level: float, correction: "Correction | None") -> None:
        """Take a brightness and a correction, and let whichever stage must do so dim the frames."""
        # In whole 256ths, every kind of PixelBuf rounds alike.
        share = 1 if correction and correction.take_brightness(level) else int(level * 256) / 256
        shows_itself = share != self._buffer_brightness
        try:
            self._level, self._correction, self._buffer_brightness = level, correction, share
        except BaseException:  # not even Ctrl-C may leave the three out of step
            self._level, self._correction, self._buffer_brightness = level, correction, share
            raise
        if self.auto_write and not shows_itself:
            self.show()

    def _transmit(self, frame: "bytes | bytearray") -> None:
        if self._output is None:
            raise ValueError("used after deinit(): make a new F5LED")
        if self._correction:
            frame = self._correction.apply(frame, self._level)
        try:
            self._output.write_frame(frame)
        except Exception:
            self._failed = True
            raise
        self._failed = False
        pack_into(self._frame_format, self._sent, 0, frame)  # a copy that allocates no slice

    @when_idle
    def _close(self) -> None:
        self._output = None
        if self._opened:
            self._opened.close()
            self._opened = None
