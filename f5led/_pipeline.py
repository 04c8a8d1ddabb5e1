"""The one way by which a frame leaves: through the correction, to the output.

It is apart from ``F5LED`` so that a board never has to compile both at once.
"""

from struct import pack_into

from f5led.outputs import plain_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led._correction.base import Correction
    from f5led.chips import Stretches
    from f5led.outputs import Frame, OpenedOutput, Output

    __all__ = ("Pipeline", "PixelBuf", "finished_anyway", "guarded_by", "store_all")

_CPYTHON = __import__("sys").implementation.name == "cpython"

# The one switch: each platform has its own version of each stage.
if TYPE_CHECKING or _CPYTHON:
    from f5led._cpython.buffer import FastPixelBuf as PixelBuf
    from f5led._cpython.buffer import store_all
    from f5led._cpython.copies import NoLEDs, Through
    from f5led._cpython.fast_correction import FAST_PARTS
    from f5led._cpython.guard import Turns, finished_anyway, guarded_by, when_idle
    from f5led._cpython.worker import EarlierFailure
    from f5led._linux.routes import open_output
else:
    from adafruit_pixelbuf import PixelBuf

    store_all = None
    if hasattr(PixelBuf, "__setitem__"):  # only the Python library has it, not the native class
        from ._buffers import small_board

        PixelBuf, store_all = small_board.PixelBuf, small_board.store_all

    # A board has no threads or signal handlers.
    finished_anyway = when_idle = lambda method: method
    guarded_by = lambda _: finished_anyway  # noqa: E731


def clamped(value: "Any") -> float:
    """Return a brightness as a float from 0 to 1."""
    if not (isinstance(value, (int, float)) or hasattr(value, "__float__")) or value != value:
        raise ValueError("brightness must be a number from 0 to 1")
    return min(max(float(value), 0.0), 1.0)


class Pipeline:
    """A chain's correction and output. Frames come to it with their channels in ``order``."""

    def __init__(self, stretches: "Stretches", order: str) -> None:
        self.stretches, self.order = stretches, order
        #: The frame that the LEDs are showing; at first their power-on state, or else black.
        self.sent = bytearray()
        for chip, count in stretches:
            self.sent += bytes(chip.power_on or 3) * count  # bytes(3) is black
        self._packing = str(len(self.sent)) + "s"
        self.brightness = 1.0
        #: The correction for the next frame, and the one that the last picture went through.
        self.correction: Correction | None = None
        self.shown_by: Correction | None = None
        #: Where frames go until it is closed, and the same again if it is ours to close.
        self.output: Output | None = None
        self.opened: OpenedOutput | None = None
        #: The type of error that the caller has been given, while the output is broken.
        self.failure: type | None = None
        if _CPYTHON:
            self.turns = Turns()

    def corrected(self, **values: object) -> "Correction":
        """Return a correction like the present one, with some settings changed."""
        from ._correction import settings

        return settings.changed(self, values, FAST_PARTS if _CPYTHON else None)

    def open(self, pin: "Any", exact: bool, background: bool, invert: bool) -> None:
        if hasattr(pin, "write_frame"):
            self.output = pin
        elif _CPYTHON:
            self.output = self.opened = open_output(pin, self.stretches, exact, background, invert)
            self.turns.share(self.opened)
        else:
            opened = None if exact or background or invert else plain_pin(pin, self.stretches)
            if not opened:
                from .outputs import choice

                opened = choice.open_output(pin, self.stretches, exact, background, invert)
            self.output = self.opened = opened

    def send(self, frame: "Frame", corrected: bool = False) -> None:
        """Send a new picture through the correction, or a frame that has been through it."""
        if self.output is None:
            raise ValueError("used after deinit(): make a new F5LED")
        if self.correction and not corrected:
            frame = self.correction.apply(frame, self.brightness)
            self.shown_by = self.correction
        try:
            self.output.write_frame(frame)
        except Exception as error:
            if _CPYTHON and isinstance(error, EarlierFailure):
                self.sent[:], self.failure = frame, type(error.error)
                raise error.error from error.error.__cause__
            self.failure = type(error)
            raise
        self.failure = None
        pack_into(self._packing, self.sent, 0, frame)  # a copy that allocates no slice

    @when_idle
    def close(self) -> None:
        self.output = None
        if self.opened:
            self.opened.close()
            self.opened = None

    if TYPE_CHECKING or _CPYTHON:

        def copy(self, same_leds: bool) -> "Pipeline":
            """Return a pipeline with the same settings, and either the same LEDs or none."""
            twin = Pipeline(self.stretches, self.order)
            twin.sent[:], twin.brightness = self.sent, self.brightness
            twin.correction = self.correction and self.corrected()
            if same_leds:
                twin.output = twin.opened = Through(self)
                twin.turns.share(self.turns)
            else:
                twin.output, twin.failure = NoLEDs(), ValueError
            return twin
