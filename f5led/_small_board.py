"""Boards too small for the native ``PixelBuf`` use the Python one. This makes it act alike."""

import adafruit_pixelbuf

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _color(value: "Any") -> "Any":
    if isinstance(value, (int, float)):
        return int(value) & 0xFFFFFF
    if isinstance(value, str) or not 3 <= len(value) <= 4:
        raise ValueError("a colour is (r, g, b) or 0xRRGGBB")
    return int(value[0]) & 255, int(value[1]) & 255, int(value[2]) & 255


class PixelBuf(adafruit_pixelbuf.PixelBuf):  # type: ignore[misc]
    """Reads give tuples, and writes take the forms that the native class takes."""

    def fill(self, color: "Any") -> None:
        super().fill(_color(color))

    def __getitem__(self, index: "Any") -> "Any":
        value = super().__getitem__(index)
        return tuple(map(tuple, value) if isinstance(index, slice) else value)

    def __setitem__(self, index: "Any", value: "Any") -> None:
        if not isinstance(index, slice):
            super().__setitem__(index, _color(value))
            return
        count = len(range(*index.indices(self._pixels)))
        if len(value) == 3 * count:
            colors: Any = (value[i : i + 3] for i in range(0, len(value), 3))
        elif len(value) == count:
            colors = value
        else:
            raise ValueError("give one colour for each pixel of the slice")
        # One pixel at a time: a list of them all might not fit in RAM.
        for pixel, color in zip(range(*index.indices(self._pixels)), colors):
            self._set_item(pixel, *self._parse_color(_color(color)))
        if self.auto_write:
            self.show()
