"""The correction's loops over bytes, as whole-buffer operations."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from f5led._cpython.buffer import scale_table
from f5led.correction import FACTOR_BITS, Correction

if TYPE_CHECKING:
    from f5led.chips import Stretches
    from f5led.correction import Frame


class FastCorrection(Correction):
    """Gives the same bytes as the loops that boards run."""

    def _make_buffers(self, size: int) -> None:
        """Each frame gets its own, so a signal handler's frame cannot tear another."""

    def _load(self, frame: Frame) -> int:
        return sum(sum(frame[start:end]) * load for start, end, load in self._spans)

    def _dim_tables(self, level: float) -> None:
        dim = scale_table(int(level * 256), 8)
        self._tables = [curve.translate(dim) for curve in self._curves]

    def _look_up(self, frame: Frame) -> Frame:
        out, tables = bytearray(len(frame)), self._tables
        for source, target, end, which in self._lanes:
            out[target:end:3] = frame[source:end:3].translate(tables[which])
        return out

    def _scale(self, frame: Frame, factor: int) -> Frame:
        return frame.translate(scale_table(factor, FACTOR_BITS))


def make_correction(stretches: Stretches, order: str, settings: dict[str, Any]) -> Correction:
    """Return the correction for a chain, its buffer's byte order and ``F5LED``'s settings."""
    return FastCorrection(stretches, order, **settings)
