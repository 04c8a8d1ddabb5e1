"""Where each pixel of a strip is drawn."""

from __future__ import annotations

import functools
from collections.abc import Sequence

#: Rows of pixel numbers, with ``None`` where there is no LED. A row may end early.
Rows = Sequence[Sequence["int | None"]]


class Grid:
    """A picture's cells. A pixel may be in several of them, or in none."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.width, self.height = max(map(len, rows), default=0), len(rows)
        self.pixels = {pixel for row in rows for pixel in row if pixel is not None}


@functools.lru_cache(maxsize=64)
def _matrix(n: int, width: int, zigzag: bool) -> Grid:
    rows: list[list[int | None]] = []
    for start in range(0, n, width):
        row: list[int | None] = list(range(start, min(start + width, n)))
        if zigzag and len(rows) % 2:
            row = [None] * (width - len(row)) + row[::-1]
        rows.append(row)
    return Grid(rows)


class Layout:
    """How strips are laid out: as lines, or as matrices whose odd rows may run backwards."""

    def __init__(self, width: int | None = None, zigzag: bool = False) -> None:
        self._width, self._zigzag = width, zigzag
        #: The strips that have a shape of their own instead.
        self.shapes: dict[object, Grid] = {}

    def grid(self, strip: object, n: int, across: int) -> Grid:
        """Return the grid of a strip of ``n`` pixels. A line wraps at ``across``."""
        return self.shapes.get(strip) or _matrix(n, self._width or across, self._zigzag)
