"""The correction for ``dither=True``: full precision throughout, and one rounding at the end."""

from array import array

from f5led.correction import FACTOR_BITS, Correction
from f5led.dithering import fixed_point
from f5led.dithering.cycle import FRACTION_BITS, Cycle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from f5led.chips import Stretches
    from f5led.correction import Frame

    #: A frame's whole levels, their fractions, and the nearest levels.
    Picture = tuple[Frame, Frame, Frame]

__all__ = ()

_HALF = 1 << FRACTION_BITS - 1
_FRACTION = (1 << FRACTION_BITS) - 1


class Dither(Correction):
    """Sends the nearest levels, and keeps the exact ones for ``hold()``."""

    dither = True

    def __init__(self, stretches: "Stretches", order: str, **settings: "Any") -> None:
        super().__init__(stretches, order, **settings)
        self.cycle = Cycle(stretches, self)

    def apply(self, frame: "Frame", level: float) -> "Frame":
        self.take_brightness(level)
        picture = self._split(frame, 1 << FACTOR_BITS)
        nearest = picture[2]
        if self.exceeded_by(nearest):
            load = self._load(picture[0]) + (self._load(picture[1]) + _FRACTION >> FRACTION_BITS)
            if load > (self._budget or 0):
                picture = self._split(frame, self._factor(load))
            nearest = picture[0] if self.exceeded_by(picture[2]) else picture[2]
        self.cycle.show(picture[0], picture[1], nearest)
        return nearest

    def trim(self, frame: bytearray, whole: "Frame", start: int) -> None:
        """Round down as few levels as will bring a frame within the current limit."""
        excess = 0 if self._budget is None else self._load(frame) - self._budget
        for first, end, level_load in self._spans:
            for step in range(end - first):
                if excess <= 0:
                    return
                i = first + (start + step) % (end - first)
                if frame[i] > whole[i]:
                    frame[i] -= 1
                    excess -= level_load

    def _make_curves(self) -> "list[Any]":
        curve = fixed_point.gamma_curve(self.gamma)
        return [(curve, fixed_point.factor(balance)) for balance in self.white_balance or (1,)]

    def _make_buffers(self, size: int) -> None:
        self._tables = [array("H", bytes(512)) for _ in self._curves]
        self._frame_format = str(size) + "s"
        self._picture = (bytearray(size), bytearray(size), bytearray(size))
        if self._budget is not None:
            self._make_views(bytearray(size))

    def _dim_tables(self, level: float) -> None:
        for (curve, balance), table in zip(self._curves, self._tables):
            dim = fixed_point.times(fixed_point.factor(level), balance)
            for value in range(256):
                fine = fixed_point.times(curve[value], dim)
                # LEVEL is 64 * 15625, and the product with 128 itself would need a long integer.
                table[value] = 2 * fine // (fixed_point.LEVEL >> FRACTION_BITS - 1)

    def _split(self, frame: "Frame", factor: int) -> "Picture":
        whole, fraction, nearest = self._picture
        for source, target, end, which in self._lanes:
            table = self._tables[which]
            shift = source - target
            for i in range(target, end, 3):
                fine = table[frame[i + shift]] * factor >> FACTOR_BITS
                whole[i] = fine >> FRACTION_BITS
                fraction[i] = fine & _FRACTION
                nearest[i] = fine + _HALF >> FRACTION_BITS
        return self._picture
