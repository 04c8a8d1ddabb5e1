"""How LED colours look on a screen and in text."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Sequence

#: Levels from 0 to 255. Those of a ``hold()`` have fractions.
RGB = Sequence[float]


@functools.lru_cache(maxsize=4096)
def _screen_level(level: float) -> int:
    # An LED's light is linear in its level and a screen's is not, so dim colours need lifting.
    return int(255 * (level / 255) ** (1 / 2.2) + 0.5)


def on_screen(color: RGB) -> tuple[int, int, int]:
    """Return the screen colour that looks like an LED at these levels."""
    return _screen_level(color[0]), _screen_level(color[1]), _screen_level(color[2])


def word(color: RGB) -> str:
    """Return a colour in hex, or as three numbers if it has fractions."""
    if all(level == int(level) for level in color):
        return bytes(map(int, color)).hex()
    return ",".join(f"{level:.2f}" for level in color)


def letter(color: RGB) -> str:
    """Return the initial of the nearest colour, small if dim, or a dot for off."""
    top = max(color)
    if not top:
        return "."
    initial = " BGCRMYW"[sum(bit for bit, level in zip((4, 2, 1), color) if 2 * level > top)]
    return initial if top > 127 else initial.lower()


def runs(words: Iterable[str]) -> str:
    """Join colours in hex, writing repeats as ``ff0000*8``."""
    counted = ((text, len(list(group))) for text, group in itertools.groupby(words))
    return " ".join(text if count == 1 else f"{text}*{count}" for text, count in counted)
