"""Shows strips of LEDs in the terminal. In a pipe, it prints one line for each frame."""

from __future__ import annotations

import contextlib
import itertools
import sys
from collections.abc import Callable, Iterator, Sequence

from rich.color import Color
from rich.console import Console
from rich.live import Live
from rich.style import Style
from rich.text import Text

from f5led.cli._drawing.appearance import RGB, letter, on_screen, runs, word
from f5led.cli._drawing.shapes import Grid, Layout

_DARK_BLOCK = Color.parse("grey23")


def _lamp(color: RGB | None) -> Text:
    if color is None:
        return Text(" ")
    if any(color):
        return Text("\u25cf", Style(color=Color.from_rgb(*on_screen(color))))
    return Text("\u25cb", "bright_black")


def _has_colour(console: Console) -> bool:
    return bool(console.color_system) and not (console.no_color or console.options.ascii_only)


def _letters(colors: Sequence[RGB | None]) -> list[str]:
    return [" " if color is None else letter(color) for color in colors]


def led_row(colors: Sequence[RGB | None], console: Console) -> Text:
    """Draw LEDs, two columns each: as lamps, or as letters where there is no colour."""
    if _has_colour(console):
        return Text(" ").join(map(_lamp, colors))
    return Text(" ".join(_letters(colors)))


def _block_color(color: RGB | None) -> Color | None:
    if color is None:
        return None
    return Color.from_rgb(*on_screen(color)) if any(color) else _DARK_BLOCK


def _block(upper: RGB | None, lower: RGB | None) -> tuple[str, Style]:
    """Draw two LEDs as the halves of one character."""
    if upper is None:
        return " " if lower is None else "\u2584", Style(color=_block_color(lower))
    return "\u2580", Style(color=_block_color(upper), bgcolor=_block_color(lower))


def _small_rows(rows: Sequence[Sequence[RGB | None]], console: Console) -> list[Text]:
    """Draw LEDs, one column each: as blocks, two rows to a line, or else as letters."""
    if not _has_colour(console):
        return [Text("".join(_letters(row))) for row in rows]
    return [
        Text.assemble(*itertools.starmap(_block, itertools.zip_longest(upper, lower)))
        for upper, lower in itertools.zip_longest(rows[0::2], rows[1::2], fillvalue=())
    ]


class View:
    """Shows strips for the length of a ``with`` block.

    :param footer: Gives the lines to draw under the LEDs.
    """

    def __init__(
        self, layout: Layout | None = None, footer: Callable[[], list[str]] = list
    ) -> None:
        self._console, self._layout, self._footer = Console(), layout or Layout(), footer
        #: Whether the picture is redrawn in place.
        self.live = sys.stdout.isatty() and not self._console.is_dumb_terminal
        self._strips: dict[object, tuple[str, str, Sequence[RGB]]] = {}
        self._display: Live | None = None

    def __enter__(self) -> View:
        if self.live:
            self._display = Live(
                console=self._console, get_renderable=self._draw, refresh_per_second=30
            )
            self._display.start(refresh=True)
        return self

    def __exit__(self, *_: object) -> None:
        if self._display:
            self._display.stop()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the picture as it is, so that a line can be typed under it."""
        self.__exit__()
        try:
            yield
        finally:
            self.__enter__()

    def show(self, key: object, title: str, status: str, colors: Sequence[RGB]) -> None:
        """Redraw the strip that is known by ``key``."""
        if self.live:
            self._strips[key] = (title, status, colors)
        else:
            print(f"{title}, {status}: {runs(map(word, colors))}", flush=True)

    def _draw(self) -> Text:
        width, height = self._console.size
        strips, footer = list(self._strips.items()), self._footer()[: height // 2]
        room = max(1, (height - 1 - len(footer)) // max(1, len(strips)) - 3)
        lines = []
        for key, (title, status, colors) in strips:
            lines.append(Text.assemble((title, "bold"), "  ", status))
            lines += self._picture(key, colors, width, room)
        return Text("\n").join(lines + [Text(line) for line in footer])

    def _picture(self, key: object, colors: Sequence[RGB], width: int, height: int) -> list[Text]:
        """Draw as much of a strip as fits. A shape of its own is drawn small before it is cut."""
        across, down = max(1, width // 2), height
        grid = self._layout.grid(key, len(colors), across)
        is_small = key in self._layout.shapes and (grid.width > across or grid.height > down)
        if is_small:
            across, down = width, height * (2 if _has_colour(self._console) else 1)
        visible = Grid([row[:across] for row in grid.rows[:down]])
        rows = [[None if pixel is None else colors[pixel] for pixel in row] for row in visible.rows]
        if is_small:
            lines = _small_rows(rows, self._console)
        else:
            lines = [led_row(row, self._console) for row in rows]
        if is_small and (grid.width > across or grid.height > down):
            cut = f"{visible.width} x {visible.height} of {grid.width} x {grid.height} cells fit"
            lines.append(Text(f"{cut}: enlarge the window, or use --gif", "dim"))
        elif hidden := len(grid.pixels) - len(visible.pixels):
            lines.append(Text(f"and {hidden} more", "dim"))
        return lines
