"""The loop over bytes of ``dither=True``, as whole-buffer operations."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from f5led._cpython.fast_correction import FastCorrection, look_up
from f5led.correction import FACTOR_BITS
from f5led.dithering.cycle import FRACTION_BITS
from f5led.dithering.fine_levels import Dither

if TYPE_CHECKING:
    from f5led.correction import Frame
    from f5led.dithering.fine_levels import Picture


class FastDither(Dither):
    """Gives the same levels as a board."""

    _load = FastCorrection._load

    def _make_buffers(self, size: int) -> None:
        self._tables = [array("H", bytes(512)) for _ in self._curves]
        self._parts: tuple[object, list[list[bytes]]] = (None, [])

    def _split(self, frame: Frame, factor: int) -> Picture:
        key, parts = self._parts
        if key != (self._tables_level, factor):
            key, one = (self._tables_level, factor), 1 << FRACTION_BITS
            fines = [[fine * factor >> FACTOR_BITS for fine in table] for table in self._tables]
            parts = [
                [bytes([fine // one for fine in table]) for table in fines],
                [bytes([fine % one for fine in table]) for table in fines],
                [bytes([(fine + one // 2) // one for fine in table]) for table in fines],
            ]
            if factor == 1 << FACTOR_BITS:
                self._parts = key, parts
        whole, fraction, nearest = (look_up(frame, self._lanes, tables) for tables in parts)
        return whole, fraction, nearest
