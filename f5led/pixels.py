"""``F5LED``, the sequence of pixels. It knows neither the wire nor how colours are stored."""

import sys

from f5led.chips import _LOAD_PER_MA, YF923_F5, Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from f5led._cpython.colors import Color
    from f5led.chips import Stretches
    from f5led.correction import Correction

__all__ = ("F5LED",)

_CPYTHON = sys.implementation.name == "cpython"

if TYPE_CHECKING or _CPYTHON:
    from f5led._cpython.buffer import FastPixelBuf as PixelBuf
    from f5led._cpython.buffer import exclusive
    from f5led._linux.routes import open_output
else:
    from adafruit_pixelbuf import PixelBuf

    from .outputs import open_output

    if hasattr(PixelBuf, "__setitem__"):  # only the Python library has it, not the native class
        from ._small_board import PixelBuf


def _setting(index: int) -> "Any":
    """Make the property for one of gamma, white balance and the current limit."""

    def change(self: "F5LED", value: "Any") -> None:
        settings = [self.gamma, self.white_balance, self.max_current_ma]
        settings[index] = value
        self._correct(*settings)

    return property(lambda self: self._correction and self._correction.settings[index], change)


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
    :param initial: A colour to start with and send at once. 0 ends the YX1903B's white.
    :param gamma: See :attr:`gamma`.
    :param white_balance: See :attr:`white_balance`.
    :param max_current_ma: See :attr:`max_current_ma`.
    """

    _output: "Any" = None
    _correction: "Correction | None" = None
    _level = 1.0
    _failing = False
    # super().brightness crashes CircuitPython; an alias reaches the native property safely.
    _buffer_brightness: "Any" = PixelBuf.brightness

    def __init__(
        self,
        pin: "Any",
        n: int,
        *,
        chip: "Chip | str | Sequence[tuple[Chip | str, int]]" = YF923_F5,
        brightness: float = 1.0,
        auto_write: bool = True,
        pixel_order: "str | tuple[int, ...] | None" = None,
        bpp: int = 3,
        initial: "Color | None" = None,
        gamma: "float | None" = None,
        white_balance: "Sequence[float] | None" = None,
        max_current_ma: "float | None" = None,
    ) -> None:
        stretches: Stretches
        if (
            type(n) is int
            and 0 < n < 65536
            and bpp == 3
            and isinstance(chip, Chip)
            and pixel_order in (None, "RGB", "GRB")
        ):
            stretches, order = ((chip, n),), str(pixel_order or chip.order)
        else:
            from ._stretches import describe

            stretches, order = describe(chip, n, pixel_order, bpp)
        super().__init__(int(n), byteorder=order)
        self._stretches = stretches

        # What the LEDs draw beyond idle: a load, or on CPython a frame that is summed if asked.
        self._sent: Any = 0
        for chip, count in stretches:
            self._sent += sum(chip.power_on or ()) * chip._level_load * count

        self._correct(gamma, white_balance, max_current_ma)
        self.brightness = brightness
        if initial is None:
            self.restore_power_on()
        else:
            self.fill(initial)
        self.auto_write = auto_write

        # Opened last, so that a bad argument leaves nothing to close.
        self._opened = not hasattr(pin, "write_frame")
        self._output = open_output(pin, stretches) if self._opened else pin
        #: The ``DigitalInOut`` that drives a board pin; for other outputs, what was passed in.
        self.pin = getattr(self._output, "pin", pin) if self._opened else pin
        if initial is not None or (max_current_ma is not None and self.current_ma > max_current_ma):
            try:
                self.show()
            except BaseException:
                self.deinit(blank=False)
                raise

    #: The exponent of the brightness curve, from 0.1 to 10, or ``None``. Try 2.2 to 2.8.
    gamma: "float | None" = _setting(0)
    #: Three factors from 0 to 1 for red, green and blue, or ``None``.
    white_balance: "Sequence[float] | None" = _setting(1)
    #: The most that a frame may draw, or ``None``. A brighter one is dimmed evenly to fit.
    max_current_ma: "float | None" = _setting(2)

    @property
    def brightness(self) -> float:
        """From 0 to 1; values outside are clamped. Stored colours are not changed."""
        return self._level

    @brightness.setter
    def brightness(self, value: float) -> None:
        if not (isinstance(value, (int, float)) or hasattr(value, "__float__")) or value != value:
            raise ValueError("brightness must be a number from 0 to 1")
        steps = int(self._level * 256)
        self._level = min(max(float(value), 0.0), 1.0)
        if int(self._level * 256) != steps:
            self._use(self._correction)

    #: The number of pixels.
    n: int = property(len)  # type: ignore[assignment]

    @property
    def chip(self) -> "Chip | Stretches":
        """The :class:`Chip`, or for a mixed chain its ``(chip, count)`` pairs."""
        return self._stretches if len(self._stretches) > 1 else self._stretches[0][0]

    @property
    def current_ma(self) -> float:
        """An estimate of what the last frame sent draws; before any, the power-on state."""
        load = self._sent
        if _CPYTHON:
            load = load if type(load) is int else sum(load) * self._stretches[0][0]._level_load
        for chip, count in self._stretches:
            load += chip._idle_load * count
        return float(load) / _LOAD_PER_MA

    def restore_power_on(self) -> None:
        """Fill the buffer with each chip's power-on colour, black where none is stated."""
        auto_write, self.auto_write = self.auto_write, False
        start = 0
        for chip, count in self._stretches:
            if start:
                self[start : start + count] = [chip.power_on or 0] * count
            else:
                self.fill(chip.power_on or 0)
            start += count
        self.auto_write = auto_write
        if auto_write:
            self.show()

    def write(self) -> None:
        """The same as :meth:`show`, for programs written for ``neopixel``."""
        self.show()

    def deinit(self, blank: bool = True) -> None:
        """Blank the LEDs, wait for that frame to leave, and free what was opened.

        Leaving a ``with`` block calls this. A second call does nothing.

        :param blank: ``False`` leaves the LEDs lit.
        """
        output, reported = self._output, self._failing
        if output is None:
            return
        try:
            if blank:
                self.fill(0)
                if not self.auto_write:
                    self.show()
        except Exception:
            if not reported:  # the caller already has the error of an output that is broken
                raise
        finally:
            self._output = None
            if self._opened:
                output.close()

    def __enter__(self) -> "F5LED":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        return str(list(self))

    def _correct(self, *settings: "Any") -> None:
        correction = None
        if len(self._stretches) > 1 or not (settings[0] is settings[1] is settings[2] is None):
            if TYPE_CHECKING or _CPYTHON:
                from f5led._cpython.fast_correction import FastCorrection as Correction
            else:
                from .correction import Correction
            correction = Correction(self._stretches, self.byteorder, *settings)
        self._use(correction)

    def _use(self, correction: "Correction | None") -> None:
        """Switch to ``correction``, and give the brightness to whichever stage must apply it."""
        steps = int(self._level * 256)
        if correction:
            steps = correction.take_brightness(steps)
        self._correction = correction
        auto_write, self.auto_write = self.auto_write, False
        # In whole 256ths, every kind of PixelBuf rounds alike.
        self._buffer_brightness = steps / 256
        self.auto_write = auto_write
        if auto_write:
            self.show()

    def _transmit(self, frame: "bytes | bytearray") -> None:
        if self._output is None:
            raise ValueError("used after deinit(): make a new F5LED")
        correction = self._correction
        if correction:
            frame = correction.apply(frame)
        self._failing = True
        self._output.write_frame(frame)
        self._failing = False
        if correction:
            self._sent = correction.load
        else:  # a board's buffer changes in place, so it must be summed now
            self._sent = frame if _CPYTHON else sum(frame) * self._stretches[0][0]._level_load


if _CPYTHON:  # boards have no threads
    exclusive(F5LED, "deinit", "_use")
