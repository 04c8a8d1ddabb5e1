"""Writes a random program, a line for each step, and keeps the model in step with it."""

import itertools
from collections import defaultdict
from contextlib import contextmanager
from random import Random
from typing import NamedTuple

from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from wire.model import BLACK, BUILT_IN, SLOW, Frame, Strip, current_ma

from support import THOROUGH

ORDERS = ["".join(order) for order in itertools.permutations("RGB")]
DEFAULTS = {
    "brightness": 1,
    "gamma": None,
    "white_balance": None,
    "max_current_ma": None,
    "dither": False,
    "auto_write": True,
}
FIXED_OPTIONS = ("pixel_order", "background", "invert", "frequency")
MISTAKES = [
    "{p}[{n}] = 1",
    "{p}[-{n} - 1] = (1, 2, 3)",
    "{p}.gamma = 0",
    "{p}.white_balance = (0.5, 2, 0.5)",
    "{p}.max_current_ma = 0.1",
    "{p}.brightness = float('nan')",
]
# A board's own buffer takes some of these.
MISTAKES_ON_CPYTHON = [
    "{p}[0] = (9, 256, 9)",
    "{p}[:] = [0x123456] * ({n} - 1) + [(0, 0, -1)]",
    "{p}.fill('red')",
]


def drawn(quick, thorough):
    """Give a test its ``dice``, so many times.

    Hypothesis draws only their seed. Left to draw each step, it would spend the few processes that
    there is time for on short and similar programs.
    """
    examples = settings(max_examples=thorough if THOROUGH else quick, phases=[Phase.generate])
    return lambda test: examples(given(dice=st.builds(Random, st.integers(0, 2**32)))(test))


class Step(NamedTuple):
    line: str
    #: Whether the line must raise an error, and change nothing.
    is_refused: bool
    #: For each open strip's name: the strip, and then its colours, its settings and its last frame.
    strips: dict


def draw_leds(dice, first_chips, n, resets_us=(450, 2500)):
    """Return the ``chip`` argument for a chain, and the chip of each LED."""
    cuts = sorted(dice.sample(range(1, n), min(n - 1, dice.choice([0, 0, 1, 2]))))
    segments, leds = [], []
    for start, end in zip([0, *cuts], [*cuts, n]):
        chip = dice.choice([*BUILT_IN, SLOW] if start else first_chips)
        if dice.random() < 0.3:
            chip = chip.changed(order=dice.choice(ORDERS))
        if dice.random() < 0.25:
            chip = chip.changed(reset_us=dice.choice(resets_us))
        is_named = chip in BUILT_IN and dice.random() < 0.3
        segments.append((repr(chip.name) if is_named else chip.source, end - start))
        leds += [chip] * (end - start)
    if not cuts:
        return segments[0][0], leds
    return "[" + ", ".join(f"({source}, {count})" for source, count in segments) + "]", leds


class Program:
    """A run of scenes. Each has up to four strips, and all but the last end with none open.

    :param extra_moves: More lines to draw from, which change no strip.
    """

    def __init__(self, dice, board, scenes, moves=26, extra_moves=()):
        self.dice, self.board = dice, board
        self.steps = []
        #: The frames that must leave on each wire, in order.
        self.frames = defaultdict(list)
        #: The steps after which nothing is open.
        self.all_closed_at = []
        self._strips, self._closed, self._extra_moves = [], [], extra_moves
        for scene in range(scenes):
            if scene:
                self._close_all()
            for _ in range(dice.randint(1, 4)):
                self._open()
            for _ in range(moves):
                self._move()

    def source(self):
        """Return the program. It calls ``look`` after each step, with the strips that are open."""
        lines = ["import copy"] if self.board.is_cpython else []
        for step in self.steps:
            if step.is_refused:
                lines += ["try:", f"    {step.line}", "except (ValueError, IndexError, TypeError):"]
                lines += ["    pass", "else:", f"    raise AssertionError({step.line!r})"]
            else:
                lines.append(step.line)
            lines.append(f"look({', '.join(step.strips)})")
        return "\n".join(lines) + "\n"

    def frames_in_order(self):
        return sorted(itertools.chain(*self.frames.values()), key=lambda frame: frame.step)

    @contextmanager
    def blaming(self, step):
        """Add the scene so far to a failure, as a program that repeats it."""
        try:
            yield
        except AssertionError as failure:
            start = max([-1] + [at for at in self.all_closed_at if at < step]) + 1
            lines = "\n".join(earlier.line[:400] for earlier in self.steps[start : step + 1])
            raise AssertionError(f"{failure}\nat the last line of:\n{lines}") from failure

    def match_strips(self, looks):
        """Compare what each strip said of itself after each step. Match the frames first."""
        assert len(looks) == len(self.steps)
        for at, (step, look) in enumerate(zip(self.steps, looks)):
            with self.blaming(at):
                for (strip, colors, values, last), said in zip(step.strips.values(), look):
                    assert said[:2] == (colors, values), f"{strip.name} says {said}"
                    power_on = [level for led in strip.leds for level in led.power_on]
                    levels = last.found if last else power_on
                    if levels:
                        expected_ma = current_ma(strip.leds, levels)
                        assert abs(said[2] - expected_ma) < 1e-6, f"{strip.name}.current_ma"

    def _write(self, line, is_refused=False):
        strips = {s.name: (s, s.colors[:], list(s.settings.values()), s.last) for s in self._strips}
        self.steps.append(Step(line, is_refused, strips))

    def _owners(self):
        return [strip for strip in self._strips if not strip.original]

    def _move(self):
        moves = {
            self._set_item: 4,
            self._set_slice: 5,
            self._fill: 2,
            self._show: 5,
            self._change_setting: 7,
            self._wait: 1,
            self._copy: 1,
            self._make_a_mistake: 1.5,
            self._close: 1.5,
            self._close_again: 0.5,
            self._reopen: 1.5,
            self._show_around_a_reopening: 1.5,
        }
        if self._extra_moves and self.dice.random() < 0.1:
            self._write(self.dice.choice(self._extra_moves))
        elif not self._strips or self.dice.random() < 0.06:
            self._open()
        else:
            (move,) = self.dice.choices(list(moves), moves.values())
            strip = self.dice.choice(self._strips)
            self._give_way(strip.route, strip.owner)
            move(strip)

    def _give_way(self, route, owner=None):
        """Nothing is promised of the order of two senders on one bus, unless the first waits."""
        for other in self._owners():
            shares_a_bus = other.route.wire == route.wire and "SPI" in (
                other.route.kind,
                route.kind,
            )
            spoils_timing = self.board.times_its_bus and not owner
            if other.background and other is not owner and (shares_a_bus or spoils_timing):
                self._wait(other)

    def _send(self, strip):
        step, limit_ma = len(self.steps), strip.settings["max_current_ma"]
        strip.last = Frame(step, strip, strip.levels(), limit_ma)
        self.frames[strip.route.wire].append(strip.last)
        for other in self.board.repeaters(strip, self._owners()):
            frames = self.frames[other.route.wire]
            if frames and frames[-1].strip.owner is other:
                last = frames[-1]
                frames.append(Frame(step, last.strip, last.levels, last.limit_ma, repeats=last))

    def _changed(self, strip, line):
        if strip.settings["auto_write"]:
            self._send(strip)
        self._write(line)

    def _settle(self, strip):
        if strip.last and strip.last.over_by is None:
            strip.last.over_by = len(self.steps)

    # Opening and closing

    def _open(self, wire=None):
        dice, board, owners = self.dice, self.board, self._owners()
        routes = [route for route in board.routes if board.has_room(route, owners)]
        routes = [route for route in routes if route.wire == wire] or routes
        if len(owners) == 4 or not routes:
            return
        route = dice.choice(routes)
        self._give_way(route)
        n = dice.choice([n for n in board.lengths if all(n != len(s.leds) for s in owners)])
        chip, leds = draw_leds(dice, board.chips(route, owners), n)
        options = self._draw_options(route, leds)
        if not chip.startswith("[") and dice.random() < 0.3:
            options["pixel_order"] = dice.choice(ORDERS)
        colors = [led.power_on for led in leds]
        if dice.random() < 0.2:
            colors = [self._color()] * n
            options["initial"] = self._spelled(colors[0])
        elif dice.random() < 0.4:
            options["initial"] = colors = [self._color() for _ in leds]
        strip = Strip(
            f"p{len(self.steps)}",
            route,
            leds,
            colors[:],
            {name: options.get(name, default) for name, default in DEFAULTS.items()},
            opened_at=len(self.steps),
            **{name: options.get(name) for name in FIXED_OPTIONS},
        )
        self._strips.append(strip)
        board.note_opened(route, strip.invert)
        if "initial" in options or strip.starts_over_its_limit():
            self._send(strip)
        arguments = "".join(f", {name}={value!r}" for name, value in options.items())
        self._write(f"{strip.name} = f5led.F5LED({route.source}, {n}, chip={chip}{arguments})")

    def _draw_options(self, route, leds):
        dice = self.dice
        options = {
            name: dice.choice(values)
            for name, values in self._setting_values(leds).items()
            if dice.random() < 0.35
        }
        if route.exact:
            options["exact"] = True
        if dice.random() < 0.4:
            options["background"] = True
        if self.board.can_invert(route) and (route.kind == "PIO" or dice.random() < 0.3):
            options["invert"] = True
        if route.kind == "SPI" and self.board.takes_frequency and dice.random() < 0.3:
            clocks = range(2_000_000, 9_000_000, 100_000)
            fitting = [hz for hz in clocks if _fits(leds[0], self.board.spi_hz(route.wire, hz))]
            options["frequency"] = dice.choice(fitting or [None])
        return options

    def _close(self, strip):
        blank = self.dice.random() < 0.5
        if blank:
            strip.colors = [BLACK] * len(strip.leds)
            self._send(strip)
        if not strip.original:
            self._settle(strip)
        gone = [s for s in self._strips if strip in s.lineage()]
        self._strips = [s for s in self._strips if s not in gone]
        self._closed += gone
        self._write(f"{strip.name}.deinit({'' if blank else 'blank=False'})")

    def _close_again(self, _):
        closed = [strip for strip in self._closed if not strip.original]
        if closed:
            self._write(f"{self.dice.choice(closed).name}.deinit()")

    def _reopen(self, strip):
        self._close(strip.owner)
        self._open(strip.route.wire)

    def _show_around_a_reopening(self, strip):
        """Let another strip come or go while this one's frame or reset may be under way."""
        self._show(strip)
        others = [other for other in self._owners() if other is not strip.owner]
        if others and self.dice.random() < 0.4:
            other = self.dice.choice(others)
            self._give_way(other.route, other)
            self._close(other)
        self._open(self.dice.choice([strip.route.wire, None]))
        self._give_way(strip.route, strip.owner)
        self._show(strip)

    def _close_all(self):
        while self._strips:
            strip = self.dice.choice(self._owners())
            self._give_way(strip.route, strip)
            self._close(strip)
        self.all_closed_at.append(len(self.steps) - 1)

    def _copy(self, strip):
        if self.board.is_cpython:
            self._strips.append(strip.copy(f"p{len(self.steps)}"))
            self._write(f"{self._strips[-1].name} = copy.copy({strip.name})")

    # Colours and settings

    def _color(self):
        dice = self.dice
        if dice.random() < 0.25:
            return tuple(dice.choice([0, 1, 128, 255, 255]) for _ in range(3))
        return tuple(dice.randbytes(3))

    def _spelled(self, color):
        return self.dice.choice([color, color, list(color), int.from_bytes(bytes(color), "big")])

    def _set_item(self, strip):
        index = self.dice.randrange(-len(strip.leds), len(strip.leds))
        strip.colors[index] = color = self._color()
        self._changed(strip, f"{strip.name}[{index}] = {self._spelled(color)}")

    def _set_slice(self, strip):
        dice, n = self.dice, len(strip.leds)
        ends = [dice.choice([None, None, dice.randint(-n - 1, n + 1)]) for _ in range(2)]
        where = slice(*ends, dice.choice([None, None, None, 2, 3, -1, -2]))
        if not (strip.colors[where] or (self.board.is_cpython and dice.random() < 0.3)):
            where = slice(None)
        colors = [self._color() for _ in strip.colors[where]]
        forms = [colors, [self._spelled(c) for c in colors], bytes(itertools.chain(*colors))]
        value = dice.choice(forms)
        if colors and self.board.is_cpython and dice.random() < 0.15:
            colors = [colors[0]] * len(colors)
            value = colors[0]
        strip.colors[where] = colors
        index = f"{where.start}:{where.stop}:{where.step}".replace("None", "")
        self._changed(strip, f"{strip.name}[{index}] = {value}")
        if dice.random() < 0.3:
            self._write(f"assert list({strip.name}[{index}]) == {colors}")

    def _fill(self, strip):
        if self.dice.random() < 0.2:
            strip.colors = [led.power_on for led in strip.leds]
            self._changed(strip, f"{strip.name}.restore_power_on()")
        else:
            strip.colors = [self._color()] * len(strip.leds)
            self._changed(strip, f"{strip.name}.fill({self._spelled(strip.colors[0])})")

    def _show(self, strip):
        self._send(strip)
        self._write(f"{strip.name}.{self.dice.choice(['show', 'show', 'write'])}()")

    def _wait(self, strip):
        self._settle(strip)
        self._write(f"{strip.name}.wait()")

    def _setting_values(self, leds):
        dark_ma, white_ma = current_ma(leds, []), current_ma(leds, [255] * 3 * len(leds))
        limits = [dark_ma + share * (white_ma - dark_ma) for share in (0.02, 0.15, 0.4, 0.9, 2)]
        return {
            "brightness": [1, 0.999, 0.7, 0.5, 0.3, 0.04, 0],
            "gamma": [None, None, 0.5, 1, 2.2, 2.8],
            "white_balance": [None, None, (1, 0.8, 0.6), (0.333, 1, 0), (0.9, 0.45, 1)],
            "max_current_ma": [None, None] + [round(limit + 0.05, 2) for limit in limits],
            "dither": [False, True],
            "auto_write": [False, True],
        }

    def _change_setting(self, strip):
        name = self.dice.choice([*DEFAULTS, "brightness"])
        values = self._setting_values(strip.leds)[name]
        value = self.dice.choice([v for v in values if v != strip.settings[name]])
        if name == "brightness" and self.dice.random() < 0.3:
            value = min(1, round(strip.settings[name] + 0.002, 3))
        old, strip.settings[name] = strip.settings[name], value
        line = f"{strip.name}.{name} = {value}"
        # Without dither, brightness counts only in 256ths.
        scale = 10**6 if strip.settings["dither"] else 256
        is_too_small = name == "brightness" and int(old * scale) == int(value * scale)
        if name == "auto_write" or is_too_small:
            self._write(line)
        else:
            self._changed(strip, line)

    def _make_a_mistake(self, strip):
        dice, owners = self.dice, self._owners()
        taken = [route for route in self.board.routes if self.board.clashes(route, owners)]
        if taken and dice.random() < 0.4:
            route = dice.choice(taken)
            line = f"f5led.F5LED({route.source}, 9, chip='smd', exact={route.exact}, initial=9)"
        elif self._closed and dice.random() < 0.3:
            line = f"{dice.choice(self._closed).name}.show()"
        else:
            mistakes = MISTAKES + MISTAKES_ON_CPYTHON * self.board.is_cpython
            line = dice.choice(mistakes).format(p=strip.name, n=len(strip.leds))
        self._write(line, is_refused=True)


def _fits(chip, hz):
    """Whether a pattern of 4 or 8 clocks is well inside each of a chip's windows."""

    def inside(window, clocks):
        return window[0] + 10 < clocks * 1e9 / hz < window[1] - 10

    def has_bit(high, low, clocks):
        return any(inside(high, up) and inside(low, clocks - up) for up in range(1, clocks))

    t0h, t0l, t1h, t1l = chip.windows
    return any(
        inside(chip.period_ns, clocks) and has_bit(t0h, t0l, clocks) and has_bit(t1h, t1l, clocks)
        for clocks in (4, 8)
    )


#: Defines ``said``, which returns what some strips say of themselves.
SAID = f"""
import f5led
def said(strips):
    names = {list(DEFAULTS)}
    return [(list(p), [getattr(p, name) for name in names], p.current_ma) for p in strips]
"""
