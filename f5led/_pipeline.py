"""The way of a frame, from the pixel buffer through the correction to the output.

It is apart from ``F5LED`` so that a board never has to compile both at once.
"""

from struct import pack_into

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led.chips import Stretches
    from f5led.correction import Correction
    from f5led.outputs import OpenedOutput, Output

    __all__ = ("Pipeline", "Setting", "exclusive", "open_output")

_CPYTHON = __import__("sys").implementation.name == "cpython"

# Each platform has its own version of each stage.
if TYPE_CHECKING or _CPYTHON:
    from f5led._cpython.guard import exclusive, finished_anyway, when_idle
    from f5led._cpython.shared_buffer import SharedPixelBuf as PixelBuf
    from f5led._linux.routes import open_output
else:
    from adafruit_pixelbuf import PixelBuf

    from .outputs import open_output

    if hasattr(PixelBuf, "__setitem__"):  # only the Python library has it, not the native class
        from ._small_board import PixelBuf

    # A board has no threads or signal handlers.
    exclusive = finished_anyway = when_idle = lambda method: method


class Setting:
    """A property for a setting of the correction. Four of these take less RAM than ``property``."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, pixels: "Any", _: object = None) -> "Any":
        if pixels is None:
            return self
        return getattr(pixels._correction, self.name, False if self.name == "dither" else None)

    def __set__(self, pixels: "Any", value: "Any") -> None:
        pixels._correct(pixels.byteorder, **{self.name: value})


class Pipeline(PixelBuf):
    """A pixel buffer with a brightness, a correction and an output."""

    _stretches: "Stretches"
    # The frame that the LEDs are showing, and its format for struct.
    _sent: bytearray
    _format: str
    # Where frames go until deinit(), and the same again if it is ours to close.
    _output: "Output | None" = None
    _opened: "OpenedOutput | None" = None
    _failed = False
    _level = 1.0
    # The correction for the next frame, and the one that the last frame went through.
    _correction: "Correction | None" = None
    _shown_by: "Correction | None" = None
    # super().brightness crashes CircuitPython; an alias reaches the native property safely.
    _buffer_brightness: "Any" = PixelBuf.brightness

    @exclusive
    def _correct(self, order: str, **settings: object) -> None:
        """Change some settings of the correction."""
        from .correction import change

        change(self, order, settings)

    @finished_anyway
    def _use(self, level: float, correction: "Correction | None") -> None:
        """Take a brightness and a correction, and let whichever stage must do so dim the frames."""
        # In whole 256ths, every kind of PixelBuf rounds alike.
        share = 1 if correction and correction.take_brightness(level) else int(level * 256) / 256
        self._level = level
        self._correction = correction
        if correction:
            self._shown_by = self._shown_by  # made now, so that show() allocates nothing
        if share != self._buffer_brightness:
            self._buffer_brightness = share  # which shows by itself, with auto_write
        elif self.auto_write:
            self.show()

    def _transmit(self, frame: "bytes | bytearray") -> None:
        if self._output is None:
            raise ValueError("used after deinit(): make a new F5LED")
        if self._correction:
            frame = self._correction.apply(frame, self._level)
            self._shown_by = self._correction
        try:
            self._output.write_frame(frame)
        except Exception:
            self._failed = True
            raise
        if self._failed:  # a first assignment would allocate
            self._failed = False
        pack_into(self._format, self._sent, 0, frame)  # a copy that allocates no slice

    @when_idle
    def _close(self) -> None:
        self._output = None
        if self._opened:
            self._opened.close()
            self._opened = None
