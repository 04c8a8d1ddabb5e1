"""The correction's three loops over bytes, as whole-buffer operations."""

from __future__ import annotations

from f5led._cpython.buffer import scale_table
from f5led.correction import FACTOR_BITS, Correction


class FastCorrection(Correction):
    """Gives the same bytes as the loops that boards run."""

    def _dim_tables(self, steps: int) -> None:
        dim = scale_table(steps, 8)
        self._tables = [curve.translate(dim) for curve in self._curves]

    def _look_up(self, frame: bytes | bytearray) -> None:
        for source, target, end, which in self._lanes:
            self._out[target:end:3] = frame[source:end:3].translate(self._tables[which])

    def _scale(self, frame: bytes | bytearray, factor: int) -> None:
        self._out[:] = frame.translate(scale_table(factor, FACTOR_BITS))
