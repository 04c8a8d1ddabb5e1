"""Stand-ins for the hardware modules that a board program imports."""

from __future__ import annotations

import contextlib
import enum
import functools
import sys
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

Direction = enum.Enum("Direction", "INPUT OUTPUT")
Pull = enum.Enum("Pull", "UP DOWN")
DriveMode = enum.Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")


class Pin:
    """A pin that is only a name."""

    def __init__(self, name: str) -> None:
        self.id = name

    def __repr__(self) -> str:
        return f"board.{self.id}"


class _Device:
    def deinit(self) -> None:
        """There is nothing to free."""

    def __enter__(self) -> Any:
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()


class DigitalInOut(_Device):
    """A pin with nothing attached: an input follows its pull, so a button is never pressed."""

    def __init__(self, pin: Pin) -> None:
        self.pin = pin
        self.direction = Direction.INPUT
        self.pull: Pull | None = None
        self._driven = False

    @property
    def value(self) -> bool:
        return self._driven if self.direction is Direction.OUTPUT else self.pull is Pull.UP

    @value.setter
    def value(self, value: bool) -> None:
        self._driven = bool(value)

    def switch_to_output(self, value: bool = False, drive_mode: object = None) -> None:
        self.direction, self.value = Direction.OUTPUT, value

    def switch_to_input(self, pull: Pull | None = None) -> None:
        self.direction, self.pull = Direction.INPUT, pull


class SPI(_Device):
    """A bus to hand to ``F5LED``. What a program writes to it directly goes nowhere."""

    def __init__(self, clock: Pin | None = None, MOSI: Pin | None = None, MISO: object = None):
        self._name = f"SPI on {MOSI}" if MOSI else "board.SPI()"
        self.frequency = 100000

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None:
        """Nothing else uses the bus."""

    def configure(self, *, baudrate: int = 100000, **_: int) -> None:
        self.frequency = baudrate

    def write(self, data: object, **_: int) -> None:
        """Nothing listens."""

    def __repr__(self) -> str:
        return self._name


@functools.cache
def _pin(name: str) -> Pin:
    if name.startswith("_"):
        raise AttributeError(name)
    return Pin(name)


@contextlib.contextmanager
def virtual_board(neopixel_write: Callable[[DigitalInOut, bytes], None]) -> Iterator[None]:
    """Within the block, ``board`` and its kin import as stand-ins."""
    bus = SPI()
    contents: dict[str, dict[str, Any]] = {
        "board": {"__getattr__": _pin, "SPI": lambda: bus, "board_id": "f5led_simulator"},
        "busio": {"SPI": SPI},
        "digitalio": {kind.__name__: kind for kind in (DigitalInOut, Direction, DriveMode, Pull)},
        "microcontroller": {"Pin": Pin},
        "neopixel_write": {"neopixel_write": neopixel_write},
    }
    # "from board import *" needs the names beforehand.
    numbered = [f"{prefix}{i}" for prefix in ("A", "D", "GP", "IO") for i in range(50)]
    contents["board"]["__all__"] = numbered + ["LED", "MISO", "MOSI", "NEOPIXEL", "SCK", "SPI"]
    # neopixel keeps the hardware modules it first saw, so it is imported afresh too.
    saved = {name: sys.modules.pop(name, None) for name in list(contents) + ["neopixel"]}
    for name, members in contents.items():
        sys.modules[name] = ModuleType(name)
        vars(sys.modules[name]).update(members)
    try:
        yield
    finally:
        for name, module in saved.items():
            sys.modules.pop(name, None)
            if module is not None:
                sys.modules[name] = module
