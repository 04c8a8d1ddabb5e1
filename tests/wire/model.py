"""What the manual and the datasheets promise, as plain lists. It imports nothing of f5led's."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from support.datasheet import CURRENT_MA, PERIOD_NS, TIMING

BLACK = (0, 0, 0)
#: The settings that can be changed while a strip is open.
DEFAULTS = {
    "brightness": 1,
    "gamma": None,
    "white_balance": None,
    "max_current_ma": None,
    "dither": False,
    "auto_write": True,
}


class Chip(NamedTuple):
    name: str
    #: How a program writes it.
    source: str
    #: T0H, T0L, T1H and T1L in ns.
    windows: tuple
    reset_us: float
    channel_ma: float
    idle_ma: float
    order: str = "RGB"
    power_on: tuple = BLACK

    @property
    def period_ns(self):
        return PERIOD_NS.get(self.name, (0, math.inf))

    def changed(self, **figures):
        return self._replace(source=f"{self.source}.replace(**{figures})", **figures)


def _built_in(name, constant, **figures):
    *windows, reset_us = TIMING[name]
    return Chip(name, f"f5led.{constant}", tuple(windows), reset_us, *CURRENT_MA[name], **figures)


BUILT_IN = [
    _built_in("YF923-F5", "YF923_F5"),
    _built_in("WS2812D-F5", "WS2812D_F5"),
    _built_in("SMD-5mA", "SMD_5MA"),
    _built_in("YX1903B", "YX1903B", power_on=(255, 255, 255)),
    _built_in("WS2812B", "WS2812B", order="GRB"),
    _built_in("APA106", "APA106"),
]

#: A user's own chip: slower than any plain pin, with a long reset and a coloured start.
SLOW = Chip(
    "slow",
    "f5led.Chip('slow', t0h_ns=(420, 680), t0l_ns=(900, 1300), t1h_ns=(900, 1300), "
    "t1l_ns=(420, 680), reset_us=900, current_ma=18.5, idle_ma=0.4, order='BRG', "
    "power_on=(200, 90, 10))",
    ((420, 680), (900, 1300), (900, 1300), (420, 680)),
    reset_us=900,
    channel_ma=18.5,
    idle_ma=0.4,
    order="BRG",
    power_on=(200, 90, 10),
)


def current_ma(leds, levels):
    """Return what LEDs draw, given a chip for each and three levels for each."""
    sums = map(sum, zip(levels[0::3], levels[1::3], levels[2::3]))
    light_ma = sum([total * led.channel_ma for led, total in zip(leds, sums)]) / 255
    return light_ma + sum([led.idle_ma for led in leds])


def in_wire_order(leds, colors, order=None):
    return [color["RGB".index(c)] for led, color in zip(leds, colors) for c in order or led.order]


def _to_either_side(levels, least, most):
    """Return the whole levels around each level, once it has kept a share between these two.

    The driver counts in 128ths of a level, and rounds down twice, so it may fall a little short.
    """
    return [
        (int(level * (least - 0.001) - 0.02), math.ceil(level * most + 0.01)) for level in levels
    ]


class Route(NamedTuple):
    """A way out of a board."""

    #: The GPIO, or the name of the bus or the chain. Several routes may lead to one wire.
    wire: object
    #: How a program writes it.
    source: str
    #: "plain", "DMA", "PIO", "SPI", "own" or "simulator".
    kind: str
    exact: bool = False
    #: The ``background`` argument, where that helps to choose the route.
    background: bool = None


@dataclass(eq=False)
class Strip:
    """An ``F5LED``."""

    name: str
    route: Route
    #: The chip of each pixel.
    leds: list
    colors: list
    #: ``brightness``, ``gamma``, ``white_balance``, ``max_current_ma``, ``dither``, ``auto_write``.
    settings: dict
    pixel_order: str = None
    background: bool = False
    invert: bool = False
    frequency: int = None
    #: The step that opened its output.
    opened_at: int = 0
    #: The strip that it is a copy of. It can send for as long as that one can.
    original: "Strip" = None
    #: The last frame that it sent.
    last: "Frame" = field(default=None, repr=False)
    #: Whether its last write raised an error.
    is_broken: bool = False
    #: The strip as it was at its last ``show()``. That is the picture which ``hold()`` holds.
    shown: "Strip" = field(default=None, repr=False)

    @property
    def owner(self):
        """The strip that opened its output."""
        return self.lineage()[-1]

    @property
    def reset_us(self):
        return max(led.reset_us for led in self.leds)

    def lineage(self):
        return [self, *(self.original.lineage() if self.original else ())]

    def as_it_is_now(self):
        return replace(self, colors=self.colors[:], settings=dict(self.settings), shown=None)

    def copy(self, name):
        return replace(self.as_it_is_now(), name=name, original=self, is_broken=False)

    def held_picture(self):
        """Return what ``hold()`` dithers, if anything. A newer and lower limit counts too."""
        if not (self.shown and self.shown.settings["dither"] and self.settings["dither"]):
            return None
        picture = self.shown.as_it_is_now()
        limits = [strip.settings["max_current_ma"] for strip in (picture, self)]
        picture.settings["max_current_ma"] = min(filter(None, limits), default=None)
        return picture

    def longest_frame_s(self):
        _, longest_high_ns = self.leds[0].windows[2]
        return 24 * len(self.leds) * 2 * longest_high_ns / 1e9 + self.reset_us / 1e6

    def starts_over_its_limit(self):
        return not self._is_within_its_limit([level for led in self.leds for level in led.power_on])

    def levels(self):
        """Return the lowest and the highest that each byte of a frame may be.

        The two are equal, except where the manual leaves a rounding open.
        """
        ideal = self._ideal_levels()
        nearest = [(math.ceil(level - 0.52), math.floor(level + 0.52)) for level in ideal]
        if self._is_within_its_limit([highest for _, highest in nearest]):
            return nearest
        least = most = self._share_of(ideal)
        if self._is_within_its_limit([lowest for lowest, _ in nearest]):
            most = 1  # it depends on a rounding whether the picture is dimmed at all
        if self.settings["dither"]:
            return _to_either_side(ideal, least, most)
        return [(int(level * (least - 0.001)), int(level * most + 1e-6)) for level in ideal]

    def held_levels(self):
        """Return the same for the frames of a hold, which go to either side of each level."""
        ideal = self._ideal_levels()
        least = most = self._share_of(ideal)
        if self._is_within_its_limit([math.ceil(level - 0.52) for level in ideal]):
            most = 1  # single frames are then trimmed, and the picture is not dimmed
        return _to_either_side(ideal, least, most)

    def held_mean(self):
        """Return the mean levels of a hold, or ``None`` if the limit has a say in them."""
        ideal = self._ideal_levels()
        return ideal if self._is_within_its_limit(list(map(math.ceil, ideal))) else None

    def _is_within_its_limit(self, levels):
        return current_ma(self.leds, levels) <= (self.settings["max_current_ma"] or math.inf)

    def _share_of(self, levels):
        """Return how much of their light these levels may keep."""
        if self._is_within_its_limit(levels):
            return 1
        dark_ma = current_ma(self.leds, [])
        light_ma = current_ma(self.leds, levels) - dark_ma
        return (self.settings["max_current_ma"] - dark_ma) / light_ma

    def _ideal_levels(self):
        balance = self.settings["white_balance"] or (1, 1, 1)
        corrected = {color: list(map(self._level, color, balance)) for color in set(self.colors)}
        return in_wire_order(self.leds, map(corrected.get, self.colors), self.pixel_order)

    def _level(self, value, balance):
        level = 255 * (value / 255) ** (self.settings["gamma"] or 1)
        if self.settings["dither"]:
            return level * balance * self.settings["brightness"]
        balanced = int(level + 0.5) * round(balance * 1000) // 1000
        return balanced * int(self.settings["brightness"] * 256) // 256


@dataclass(eq=False)
class Frame:
    """A frame that must leave on a wire."""

    step: int
    strip: Strip
    levels: list
    limit_ma: float
    #: The frame that this one only repeats, since two PWM channels always run together.
    repeats: "Frame" = None
    #: Whether this stands for all of a hold's frames but the last, however many they are.
    is_held: bool = False
    #: The mean that the levels of those frames must have, if that can be told.
    mean: list = None
    #: The step at whose end this frame and its reset must be over.
    over_by: int = None
    #: The bytes that were found on the wire.
    found: bytes = None

    def match(self, data):
        """Fail unless these bytes, which may be only the first few, are this frame's."""
        wrong = [
            f"byte {at} is {level}, not {lowest} to {highest}"
            for at, (level, (lowest, highest)) in enumerate(zip(data, self.levels))
            if not lowest <= level <= highest
        ]
        assert not wrong, wrong[:3]
        if len(data) == len(self.levels):
            assert current_ma(self.strip.leds, data) <= (self.limit_ma or math.inf) + 1e-6
            assert not self.repeats or self.repeats.found in (data, None)
            self.found = data
