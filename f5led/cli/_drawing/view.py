"""Strips of LEDs in the terminal: live on a screen, a line a frame in a pipe."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from rich.color import Color
from rich.console import Console
from rich.live import Live
from rich.style import Style
from rich.text import Text

from f5led.cli._drawing.look import RGB, letter, on_screen, runs


def led_row(colors: Sequence[RGB], console: Console) -> Text:
    """Draw LEDs, two columns each: as lamps, or as letters where there is no colour."""
    if console.no_color or not console.color_system or console.options.ascii_only:
        return Text(" ".join(map(letter, colors)))
    lamps = [
        Text("\u25cf", Style(color=Color.from_rgb(*on_screen(color))))
        if any(color)
        else Text("\u25cb", "bright_black")
        for color in colors
    ]
    return Text(" ").join(lamps)


class View:
    """Shows strips for the length of a ``with`` block."""

    def __init__(self) -> None:
        self._console = Console()
        #: Whether the picture is redrawn in place.
        self.live = sys.stdout.isatty() and not self._console.is_dumb_terminal
        self._strips: dict[object, tuple[str, str, Sequence[RGB]]] = {}
        self._display = Live(
            console=self._console, get_renderable=self._draw, refresh_per_second=30
        )

    def __enter__(self) -> View:
        if self.live:
            self._display.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._display.stop()

    def show(self, key: object, title: str, status: str, colors: Sequence[RGB]) -> None:
        """Show the strip known by ``key`` anew."""
        if self.live:
            self._strips[key] = (title, status, colors)
        else:
            print(f"{title}, {status}: {runs(bytes(color).hex() for color in colors)}", flush=True)

    def _draw(self) -> Text:
        width, height = self._console.size
        strips = list(self._strips.values())
        across = max(1, width // 2)
        room = across * max(1, (height - 1) // max(1, len(strips)) - 3)
        lines = []
        for title, status, colors in strips:
            lines.append(Text.assemble((title, "bold"), "  ", status))
            for start in range(0, min(len(colors), room), across):
                lines.append(led_row(colors[start : start + across], self._console))
            if len(colors) > room:
                lines.append(Text(f"and {len(colors) - room} more", "dim"))
        return Text("\n").join(lines)
