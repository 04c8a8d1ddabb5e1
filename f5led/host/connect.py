"""Finds a pin of this machine by its name."""

from __future__ import annotations

import importlib

from f5led._linux.machine import this_machine
from f5led._linux.pin_checks import explain_missing_back_end
from f5led._linux.routes import NO_PINS

__all__ = ()


def board_pin(wanted: str) -> object:
    """Return the pin of ``board`` with that name in capitals, or say which there are."""
    try:
        board = importlib.import_module("board")
    except (ImportError, RuntimeError) as error:
        if this_machine().family != "PC":
            raise explain_missing_back_end(error) from error
        board = None
    pins = {name: pin for name, pin in vars(board or object).items() if hasattr(pin, "id")}
    if not pins:
        raise RuntimeError(f"leave out --pin; {NO_PINS}")
    for name, pin in pins.items():
        if name.upper() == wanted:
            return pin
    raise ValueError(f"this board has no pin {wanted}: use one of {', '.join(pins)}")
