"""The correction's loops over bytes, as whole-buffer operations."""

from __future__ import annotations

from typing import TYPE_CHECKING

from f5led._cpython.buffer import scale_table
from f5led.correction import FACTOR_BITS, Correction

if TYPE_CHECKING:
    from f5led.correction import Frame


def look_up(frame: Frame, lanes: list[tuple[int, int, int, int]], tables: list[bytes]) -> Frame:
    """Return a new frame, with each lane passed through its table."""
    out = bytearray(len(frame))
    for source, target, end, which in lanes:
        out[target:end:3] = frame[source:end:3].translate(tables[which])
    return out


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
        return look_up(frame, self._lanes, self._tables)

    def _scale(self, frame: Frame, factor: int) -> Frame:
        return frame.translate(scale_table(factor, FACTOR_BITS))
