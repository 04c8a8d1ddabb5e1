"""How LED colours look on a screen and in text."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

RGB = tuple[int, int, int]

# An LED's light is linear in its level and a screen's is not, so dim colours need lifting.
_SCREEN = [round(255 * (level / 255) ** (1 / 2.2)) for level in range(256)]


def on_screen(color: RGB) -> RGB:
    """Return the screen colour that looks like an LED at these levels."""
    return _SCREEN[color[0]], _SCREEN[color[1]], _SCREEN[color[2]]


def letter(color: RGB) -> str:
    """Return the initial of the nearest colour, small if dim, or a dot for off."""
    top = max(color)
    if not top:
        return "."
    initial = " BGCRMYW"[sum(bit for bit, level in zip((4, 2, 1), color) if 2 * level > top)]
    return initial if top > 127 else initial.lower()


def runs(words: Iterable[str]) -> str:
    """Join colours in hex, writing repeats as ``ff0000*8``."""
    counted = ((word, len(list(group))) for word, group in itertools.groupby(words))
    return " ".join(word if count == 1 else f"{word}*{count}" for word, count in counted)
