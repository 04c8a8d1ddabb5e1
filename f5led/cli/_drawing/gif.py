"""Records strips as an animated GIF."""

from __future__ import annotations

import importlib.util
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from f5led.cli._drawing.appearance import RGB, on_screen
from f5led.cli._drawing.saving import draft_of, require_writable
from f5led.cli._drawing.shapes import Grid, Layout

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_FRAMES = 1000
_SHORTEST_MS = 20  # browsers slow anything shorter down to 100
_LONGEST_MS = 60000
_TOGETHER_S = 0.1
_MAX_WIDTH = 960
_MAX_LEDS_FULL_SIZE = 300
_MAX_SHAPE_SIDE = 1920
_MAX_GIF_SIDE = 65535
_SMALLEST_CELL = 4
_BACKGROUND = (16, 17, 22)
_RIM = (58, 60, 70)


class GifRecorder:
    """Keeps the first ``MAX_FRAMES`` frames of a run. It refuses at once what it could not save.

    It goes by ``perf_counter``, since ``monotonic`` starts afresh for as long as the program runs.
    """

    def __init__(self, path: Path, layout: Layout) -> None:
        if not importlib.util.find_spec("PIL"):
            raise RuntimeError("--gif needs Pillow: run pip install pillow")
        require_writable(path)
        self._path, self._layout = path, layout
        self._power_on: dict[object, bytes] = {}
        self._now: dict[object, bytes] = {}
        self._frames: list[tuple[float, dict[object, bytes]]] = []
        self._last_frames: dict[object, int] = {}
        # When the first frame came for which there was no room.
        self._cut_at: float | None = None

    def __len__(self) -> int:
        return len(self._frames) or bool(self._power_on)

    def power_on(self, strip: object, colors: Sequence[RGB], as_a_frame: bool) -> None:
        """Record a new strip."""
        self._power_on[strip] = _packed(colors)
        if as_a_frame:
            self.add(strip, colors)

    def add(self, strip: object, colors: Sequence[RGB]) -> None:
        """Record a frame."""
        if len(self._frames) == MAX_FRAMES:
            self._last_frames.pop(strip, None)
            self._cut_at = self._cut_at or time.perf_counter()
            return
        now, picture = time.perf_counter(), _packed(colors)
        if strip not in self._now and self._frames and now - self._frames[0][0] < _TOGETHER_S:
            # Strips that light together are drawn together, or the later ones would flash dark.
            self._power_on[strip] = picture
        self._now[strip], self._last_frames[strip] = picture, len(self._frames)
        self._frames.append((now, dict(self._now)))

    def amend(self, strip: object, colors: Sequence[RGB]) -> None:
        """Redraw a strip's last frame."""
        self._now[strip] = _packed(colors)
        for _, strips in self._frames[self._last_frames.get(strip, MAX_FRAMES) :]:
            strips[strip] = self._now[strip]

    def save(self) -> None:
        """Write the file whole, or leave an older one as it was."""
        ended_at = self._cut_at or time.perf_counter()
        frames = self._frames or [(ended_at, {})]
        durations = _durations_ms([when for when, _ in frames] + [ended_at])
        cell = self._cell_size()
        grids = [
            self._layout.grid(strip, len(colors) // 3, _MAX_WIDTH // cell)
            for strip, colors in self._power_on.items()
        ]
        if max(_size(grids, cell)) > _MAX_GIF_SIDE:
            raise ValueError(
                f"cannot write {self._path}: the picture is too wide or too tall for a GIF. "
                "Lay the LEDs out nearer to a square"
            )
        pictures = (
            _draw([strips.get(*first) for first in self._power_on.items()], grids, cell, number)
            for number, (_, strips) in enumerate(frames)
        )
        with draft_of(self._path) as draft:
            next(pictures).save(
                draft, "GIF", save_all=True, append_images=pictures, duration=durations, loop=0
            )

    def _cell_size(self) -> int:
        """Return the room for one lamp: less for many of them, or for a shape that is large."""
        total = sum(map(len, self._power_on.values())) // 3
        cell = 32 if total <= _MAX_LEDS_FULL_SIZE else 8 if total <= 10000 else _SMALLEST_CELL
        for grid in self._layout.shapes.values():
            while cell > _SMALLEST_CELL and cell * max(grid.width, grid.height) > _MAX_SHAPE_SIDE:
                cell //= 2
        return cell


def _durations_ms(times: list[float]) -> list[int]:
    """Return how long each frame is shown, given when each began and when the last one ended."""
    gaps_ms = [round((end - start) * 100) * 10 for start, end in zip(times, times[1:])]
    # A run may end right after its last frame, which would then only flash as the GIF loops.
    gaps_ms[-1] = max(gaps_ms[-2:])
    return [min(max(gap, _SHORTEST_MS), _LONGEST_MS) for gap in gaps_ms]


def _packed(colors: Sequence[RGB]) -> bytes:
    return b"".join(map(bytes, map(on_screen, colors)))


def _size(grids: list[Grid], cell: int) -> tuple[int, int]:
    """Return the size of a picture of the grids, one under another, with margins of half a cell."""
    across, down = max(grid.width for grid in grids), sum(grid.height for grid in grids)
    return (across + 1) * cell, down * cell + (len(grids) + 1) * cell // 2


def _draw(strips: list[bytes], grids: list[Grid], cell: int, number: int) -> Image:
    from PIL import Image, ImageDraw

    margin, gap, rim = cell // 2, cell // 8, _RIM if cell > 8 else None
    picture = Image.new("RGB", _size(grids, cell), _BACKGROUND)
    pen, y = ImageDraw.Draw(picture), margin
    for data, grid in zip(strips, grids):
        colors = list(zip(data[0::3], data[1::3], data[2::3]))
        for row in grid.rows:
            for x, pixel in zip(range(margin, picture.width, cell), row):
                if pixel is not None:
                    box = (x + gap, y + gap, x + cell - gap - 1, y + cell - gap - 1)
                    pen.ellipse(box, fill=colors[pixel], outline=rim, width=cell // 16)
            y += cell
        y += margin
    # Pillow joins frames that are alike. So one corner changes by a level, too little to see.
    picture = picture.quantize(255, dither=Image.Dither.NONE)
    corner = [level + number % 2 for level in _BACKGROUND]
    picture.putpalette(((picture.getpalette() or []) + [0] * 765)[:765] + corner)
    picture.putpixel((0, 0), 255)
    return picture
