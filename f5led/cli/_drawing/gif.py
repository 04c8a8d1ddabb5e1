"""Records strips as an animated GIF."""

from __future__ import annotations

import importlib.util
import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

from f5led.cli._drawing.look import on_screen
from f5led.sim import Strip

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_FRAMES = 1000
_SHORTEST_MS = 20  # browsers slow anything shorter down to 100
_MAX_WIDTH = 960
_MAX_LEDS_FULL_SIZE = 300
_BACKGROUND = (16, 17, 22)
_RIM = (58, 60, 70)


class GifRecorder:
    """Keeps the first ``MAX_FRAMES`` frames of a run. It refuses at once what it could not save."""

    def __init__(self, path: Path) -> None:
        if not importlib.util.find_spec("PIL"):
            raise RuntimeError(
                '--gif needs Pillow: run pip install ".[gif]" in your clone of f5led'
            )
        if path.is_dir() or not os.access(path.parent, os.W_OK) or not path.parent.is_dir():
            raise ValueError(f"cannot write {path}: name a file in a folder you can write to")
        self._path = path
        self._now: dict[Strip, bytes] = {}
        self._frames: list[tuple[float, list[bytes]]] = []

    def __len__(self) -> int:
        return len(self._frames)

    def add(self, strip: Strip) -> None:
        """Record a strip's new state."""
        if len(self._frames) < MAX_FRAMES:
            self._now[strip] = b"".join(map(bytes, map(on_screen, strip.chain.colors)))
            self._frames.append((time.monotonic(), list(self._now.values())))

    def save(self) -> None:
        """Write the file whole, or leave an older one as it was."""
        times = [when for when, _ in self._frames]
        gaps_ms = [round((end - start) * 100) * 10 for start, end in zip(times, times[1:])]
        durations = [min(max(gap, _SHORTEST_MS), 60000) for gap in gaps_ms + (gaps_ms[-1:] or [0])]
        counts = [len(strip) // 3 for strip in self._frames[-1][1]]
        pictures = (_draw(strips, counts) for _, strips in self._frames)
        draft = self._path.with_name(f".{self._path.name}.{os.getpid()}")
        try:
            next(pictures).save(
                draft, "GIF", save_all=True, append_images=pictures, duration=durations, loop=0
            )
            draft.replace(self._path)
        finally:
            draft.unlink(missing_ok=True)


def _draw(strips: list[bytes], counts: list[int]) -> Image:
    from PIL import Image, ImageDraw

    cell = 32 if sum(counts) <= _MAX_LEDS_FULL_SIZE else 8 if sum(counts) <= 10000 else 4
    across = min(max(counts), _MAX_WIDTH // cell)
    rows = [-(-count // across) for count in counts]
    margin, gap = cell // 2, cell // 8
    size = (across * cell + 2 * margin, sum(rows) * cell + (len(rows) + 1) * margin)
    picture = Image.new("RGB", size, _BACKGROUND)
    pen = ImageDraw.Draw(picture)
    top = margin
    for data, height in zip(strips, rows):
        for index, color in enumerate(zip(data[0::3], data[1::3], data[2::3])):
            x, y = margin + index % across * cell, top + index // across * cell
            box = (x + gap, y + gap, x + cell - gap - 1, y + cell - gap - 1)
            pen.ellipse(box, fill=color, outline=_RIM if cell > 8 else None, width=2)
        top += height * cell + margin
    return picture
