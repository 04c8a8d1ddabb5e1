"""``adafruit_circuitplayground``, whose real library loads only on its own boards."""

from __future__ import annotations

import functools
import importlib
from typing import Any

from f5led.sim._board.pins import Device, pin_named
from f5led.sim._inputs import BUTTON, KNOB, PAD
from f5led.sim.bench import NotSimulated


class Playground(Device):
    """The ten pixels, and the inputs that are a button, a pad or a knob."""

    red_led = False

    @functools.cached_property
    def pixels(self) -> Any:
        return importlib.import_module("neopixel").NeoPixel(pin_named("NEOPIXEL"), 10)

    def __getattr__(self, name: str) -> Any:
        if name in ("button_a", "button_b", "switch"):
            return bool(self.bench.read(name.upper(), BUTTON))
        if name.startswith("touch_"):
            return bool(self.bench.read(name.removeprefix("touch_"), PAD))
        if name == "light":
            return self.bench.read("LIGHT", KNOB) * 330 >> 16
        raise AttributeError(name) if name.startswith("_") else NotSimulated(f"cp.{name}")


def modules() -> dict[str, dict[str, object]]:
    """Return the library's modules, around a new board."""
    board = Playground()
    return {
        "adafruit_circuitplayground": {"cp": board, "__path__": []},
        "adafruit_circuitplayground.express": {"cpx": board},
        "adafruit_circuitplayground.bluefruit": {"cpb": board},
    }
