"""The pixel buffer on CPython: the stock interface, with whole-buffer operations beneath it."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterator
from typing import Any, NoReturn, TypeVar, overload

from adafruit_pixelbuf import PixelBuf

from f5led._cpython.colors import Color, ColorReader
from f5led._cpython.float_watch import FloatWatch

Buffer = TypeVar("Buffer", bound="FastPixelBuf")


@functools.lru_cache(maxsize=512)
def scale_table(numerator: int, denominator: int) -> bytes:
    """Return the ``bytes.translate`` table that dims by a fraction."""
    return bytes([level * numerator // denominator for level in range(256)])


class FastPixelBuf(PixelBuf):  # type: ignore[misc]
    """Stores unscaled RGB, and applies brightness and order to the whole frame as it is sent.

    It replaces every member of the stock class and shares no state with it, so the stock
    constructor is not called. Its attributes have two underscores, to stay clear of a subclass's.
    """

    def __init__(self, size: int, byteorder: str, watch: FloatWatch) -> None:
        #: Whether each change is sent at once.
        self.auto_write = False
        self.__rgb = bytearray(3 * size)
        self.__count = size
        self.__wire_order = byteorder
        self.__steps = 256
        self.__watch = watch
        self.__reader = ColorReader(watch)

    @property
    def bpp(self) -> int:
        """The number of bytes for each pixel, which is always 3."""
        return 3

    @property
    def byteorder(self) -> str:
        """The order of the channels on the wire; in a mixed chain, the first chip's."""
        return self.__wire_order

    @property
    def brightness(self) -> float:
        return self.__steps / 256

    @brightness.setter
    def brightness(self, value: float) -> None:
        steps = int(value * 256)
        if steps != self.__steps:
            self.__steps = steps
            if self.auto_write:
                self.show()

    def fill(self, color: Color, *more: NoReturn) -> None:
        """Set every pixel to one colour."""
        if more:
            raise TypeError(f"fill() takes one colour: write fill({(color,) + more})")
        self.__rgb[:] = self.__reader.color_bytes(color) * self.__count
        if self.auto_write:
            self.show()

    def __len__(self) -> int:
        """``len(pixels)`` is the number of pixels."""
        return self.__count

    def __iter__(self) -> Iterator[tuple[int, int, int]]:
        return map(self.__getitem__, range(self.__count))

    @overload
    def __getitem__(self, index: int) -> tuple[int, int, int]: ...

    @overload
    def __getitem__(self, index: slice) -> list[tuple[int, int, int]]: ...

    def __getitem__(self, index: int | slice) -> Any:
        """``pixels[i]`` gives a pixel as ``(r, g, b)``, and ``pixels[a:b]`` a list of them.

        You get the colours that you set, whatever the brightness or gamma.
        """
        rgb = self.__rgb
        if isinstance(index, slice):
            return list(zip(rgb[0::3][index], rgb[1::3][index], rgb[2::3][index]))
        at = _locate(index, self.__count)
        return rgb[at], rgb[at + 1], rgb[at + 2]

    def __setitem__(self, index: int | slice, value: Any) -> None:
        """``pixels[i] = color`` sets one pixel. A negative index counts from the end.

        ``pixels[a:b] = colors`` sets several. Give a colour for each pixel, or a flat list or
        ``bytes`` with three numbers for each. On Linux you may also give a numpy array, or one
        colour for them all. There, a tuple of three numbers for three pixels is one colour,
        unless a number is over 255.

        Fractions in a colour are cut off, and a fourth value is ignored.
        """
        stored = False
        if type(value) is tuple and type(index) is int:
            # The usual case is done here, to save a call. _store() deals with every other.
            try:
                r, g, b = value
                # If the OR of the three is a byte, so is each of them.
                channels = r | g | b
                if type(channels) is int and 0 <= channels <= 255:
                    rgb = self.__rgb
                    at = index * 3
                    rgb[at], rgb[at + 1], rgb[at + 2] = value
                    stored = True
            except (TypeError, ValueError, IndexError, OverflowError):
                pass
        if not stored:
            _store(self.__rgb, index, value, self.__reader)
        if self.auto_write:
            self.show()

    def show(self) -> None:
        table = scale_table(self.__steps, 256) if self.__steps < 256 else None
        # This copies in one step, so the frame never has half of another thread's change.
        frame = self.__rgb.translate(table)
        if self.__wire_order != "RGB":
            rgb = frame[:]
            for place, channel in enumerate(self.__wire_order):
                frame[place::3] = rgb["RGB".index(channel) :: 3]
        self._transmit(frame)
        if self.__watch.is_dark:
            self.__watch.note_frame(self.__rgb)

    def __copy__(self: Buffer) -> Buffer:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin.__rgb = self.__rgb[:]
        return twin

    def _f5led_store(self, colors: Any) -> None:
        """Set every pixel, past any ``__setitem__`` of a subclass."""
        _store(self.__rgb, slice(None), colors, self.__reader)


def _locate(index: Any, count: int) -> int:
    try:
        pixel = operator.index(index)
    except TypeError:
        raise TypeError(f"a pixel's index is a whole number or a slice, not {index!r}") from None
    if not -count <= pixel < count:
        raise IndexError(f"there is no pixel {pixel}: use 0 to {count - 1}")
    return 3 * (pixel % count)


def _store(rgb: bytearray, index: int | slice, value: Any, reader: ColorReader) -> None:
    if not isinstance(index, slice):
        at = _locate(index, len(rgb) // 3)
        rgb[at : at + 3] = reader.color_bytes(value)
        return
    pixels = range(len(rgb) // 3)[index]
    data = reader.slice_bytes(value, len(pixels))
    if pixels.step == 1:
        rgb[3 * pixels.start : 3 * pixels.stop] = data
    elif pixels:
        lanes = [_lane(pixels, channel) for channel in range(3)]
        # No bytecode runs between the three stores, so no thread or handler sees them half done.
        list(map(rgb.__setitem__, lanes, (data[0::3], data[1::3], data[2::3])))


def _lane(pixels: range, channel: int) -> slice:
    """Return where one channel of some pixels is in the buffer."""
    # A slice that runs backwards to the first pixel needs None as its end.
    stop = None if pixels.stop < 0 else 3 * pixels.stop + channel
    return slice(3 * pixels.start + channel, stop, 3 * pixels.step)
