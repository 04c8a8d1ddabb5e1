"""What is wrong with a route on this machine, worked out in one place.

``F5LED`` refuses a route or warns of it by these lists, and ``f5led doctor`` prints the same ones.
Start at ``pin_problems.py`` and ``bus_problems.py``.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

#: The fix for most things that keep a Pi's pin from working.
USE_SPI = 'wire the data to GPIO 10 and pass "/dev/spidev0.0"'


class Problem(NamedTuple):
    """What is wrong, and how to fix it."""

    what: str
    fix: str
    #: The error that opening the route raises. Without one, the route opens with a warning.
    error: type[Exception] | None = None
    #: Whether ``exact=True`` raises a ``ValueError`` in place of that warning.
    is_inexact: bool = False
    #: Whether the LEDs may well work all the same, so that ``doctor`` still calls the route ready.
    is_minor: bool = False

    def __str__(self) -> str:
        return f"{self.what}: {self.fix}"

    def as_error(self) -> Exception:
        return (self.error or ValueError)(str(self))


def raise_first_error(problems: Iterable[Problem], exact: bool = False) -> None:
    """Raise the first of these problems that keeps a route from opening, if any does."""
    for problem in problems:
        if problem.error or (exact and problem.is_inexact):
            raise problem.as_error()


def another_program(where: str) -> Problem:
    return Problem(
        f"another program has these LEDs, on {where}, so its frames and ours will mix",
        "stop one of the two",
    )
