"""Shows strips of LEDs in the terminal. In a pipe, it prints one line for each frame."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence

from rich.color import Color
from rich.console import Console
from rich.live import Live
from rich.style import Style
from rich.text import Text

from f5led.cli._drawing.appearance import RGB, Layout, letter, on_screen, runs, word


def _lamp(color: RGB | None) -> Text:
    if color is None:
        return Text(" ")
    if any(color):
        return Text("\u25cf", Style(color=Color.from_rgb(*on_screen(color))))
    return Text("\u25cb", "bright_black")


def led_row(colors: Sequence[RGB | None], console: Console) -> Text:
    """Draw LEDs, two columns each: as lamps, or as letters where there is no colour."""
    if console.no_color or not console.color_system or console.options.ascii_only:
        return Text(" ".join(" " if color is None else letter(color) for color in colors))
    return Text(" ").join(map(_lamp, colors))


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
        strips, footer = list(self._strips.values()), self._footer()[: height // 2]
        across = max(1, width // 2)
        room = max(1, (height - 1 - len(footer)) // max(1, len(strips)) - 3)
        lines = []
        for title, status, colors in strips:
            lines.append(Text.assemble((title, "bold"), "  ", status))
            visible = colors[: room * (self._layout.width or across)]
            rows = [row[:across] for row in self._layout.rows(visible, across)]
            lines += [led_row(row, self._console) for row in rows]
            hidden = len(colors) - sum(color is not None for row in rows for color in row)
            if hidden:
                lines.append(Text(f"and {hidden} more", "dim"))
        return Text("\n").join(lines + [Text(line) for line in footer])
