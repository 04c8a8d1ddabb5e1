"""The one look of the commands' tables and paragraphs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text


def say(text: str | Text = "", style: str = "") -> None:
    """Print a line. The terminal wraps it, so that a command in it can be copied whole."""
    Console().print(Text(text, style) if isinstance(text, str) else text, soft_wrap=True)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table, with no head if all the headings are empty."""
    grid = Table(
        *(Column(heading, overflow="fold") for heading in headings),
        box=box.SIMPLE_HEAD,
        show_header=any(headings),
        show_edge=False,
        pad_edge=False,
    )
    for row in rows:
        grid.add_row(*map(Text, row))
    Console().print(grid)
