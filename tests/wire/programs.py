"""Writes a random program, a line for each step, and keeps the model in step with it."""

from dataclasses import replace

from wire.draws import (
    ORDERS,
    draw_color,
    draw_leds,
    draw_options,
    setting_values,
    spell_color,
    spell_order,
    spell_picture,
)
from wire.model import BLACK, DEFAULTS, Frame, Strip
from wire.script import Script, Step

FIXED_OPTIONS = ("pixel_order", "background", "invert", "frequency")
MISTAKES = [
    "{p}[{n}] = 1",
    "{p}[-{n} - 1] = (1, 2, 3)",
    "{p}.gamma = 0",
    "{p}.white_balance = (0.5, 2, 0.5)",
    "{p}.max_current_ma = 0.1",
    "{p}.brightness = float('nan')",
    "{p}.hold(-1)",
    "{p}[:] = [(1, 2, 3)] * (3 * {n} + 1)",
]
# A board's own buffer takes some of these.
MISTAKES_ON_CPYTHON = [
    "{p}[0] = (9, 256, 9)",
    "{p}[:] = [0x123456] * ({n} - 1) + [(0, 0, -1)]",
    "{p}.fill('red')",
]


#: What a mistake raises, and what a write raises if the kernel or the bus fails it.
REFUSAL, FAILURE = "ValueError, IndexError, TypeError", "OSError, RuntimeError"
# A hold this long has a whole cycle of 16 frames or two, if a frame takes 1 ms or less.
LONG_HOLD_S = 0.036


class Program(Script):
    """A run of scenes. Each has up to four strips, and all but the last end with none open.

    :param extra_moves: More lines to draw from, which change no strip.
    """

    def __init__(self, dice, board, scenes, moves=26, extra_moves=()):
        super().__init__(board)
        self.dice = dice
        self._strips, self._closed, self._extra_moves = [], [], extra_moves
        #: Every frame that an output was given, even one whose write failed.
        self.attempts = []
        # Each deep copy's name, and the strip as it was then.
        self._snapshots = {}
        for scene in range(scenes):
            if scene:
                self._close_all()
            for _ in range(dice.randint(1, 4)):
                self._open()
            for _ in range(moves):
                self._move()

    def _write(self, line, raises=None):
        strips = {s.name: (s, s.colors[:], list(s.settings.values()), s.last) for s in self._strips}
        self.steps.append(Step(line, raises, strips))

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
            self._hold: 3 * self.board.holds,
            self._copy: 1,
            self._take_a_snapshot: 0.5,
            self._restore_a_snapshot: 1,
            self._fail_a_write: 3,
            self._drop: 1.2,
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

    def _wait_for_all(self):
        for strip in self._owners():
            self._wait(strip)

    def _frame_of(self, strip, picture, levels=None, **more):
        limit_ma = picture.settings["max_current_ma"]
        frame = Frame(len(self.steps), strip, levels or picture.levels(), limit_ma, **more)
        self.attempts.append(frame)
        return frame

    def _last_attempt_of(self, owner):
        return next((each for each in reversed(self.attempts) if each.strip.owner is owner), None)

    def _new_frame(self, strip):
        strip.shown = strip.as_it_is_now()
        return self._frame_of(strip, strip)

    def _send(self, strip, frame=None):
        frame = strip.last = frame or self._new_frame(strip)
        strip.is_broken = False
        self.frames[strip.route.wire].append(frame)
        for other in self.board.repeaters(strip, self._owners()):
            if last := self._last_attempt_of(other):
                repeat = Frame(frame.step, last.strip, last.levels, last.limit_ma, repeats=last)
                self.frames[other.route.wire].append(replace(repeat, is_held=frame.is_held))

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
        options = draw_options(dice, board, route, leds)
        if not chip.startswith("[") and dice.random() < 0.3:
            options["pixel_order"] = dice.choice(ORDERS)
        colors = [led.power_on for led in leds]
        if dice.random() < 0.2:
            colors = [draw_color(dice)] * n
            options["initial"] = spell_color(dice, colors[0])
        elif dice.random() < 0.4:
            colors = options["initial"] = [draw_color(dice) for _ in leds]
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
        if strip.pixel_order:
            options["pixel_order"] = spell_order(dice, strip.pixel_order)
        arguments = "".join(f", {name}={value!r}" for name, value in options.items())
        self._write(f"{strip.name} = f5led.F5LED({route.source}, {n}, chip={chip}{arguments})")

    def _close(self, strip, blank=None, raises=None):
        blank = self.dice.random() < 0.5 if blank is None else blank
        if blank:
            strip.colors = [BLACK] * len(strip.leds)
            self._send(strip)
        self._closed += self._forget(strip)
        lines = [f"{strip.name}.deinit()", f"with {strip.name}: pass"]
        line = self.dice.choice(lines) if blank else f"{strip.name}.deinit(blank=False)"
        self._write(line, raises)

    def _forget(self, strip):
        """Return the strips that end with this one."""
        if not strip.original:
            self._settle(strip)
        gone = [s for s in self._strips if strip in s.lineage()]
        self._strips = [s for s in self._strips if s not in gone]
        return gone

    def _drop(self, strip):
        """Pixels that nothing refers to give up their output, and stay lit."""
        has_had_copies = any(s.original is strip for s in self._strips + self._closed)
        if self.board.frees_dropped_pixels and not (strip.original or has_had_copies):
            self._forget(strip)
            self._write(f"del {strip.name}; gc.collect()")  # a traceback may still refer to them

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

    # Failures

    def _fail_a_write(self, strip):
        """A write's error is raised once, and the pixels go on working or are closed."""
        if not self.board.can_fail(strip.route):
            return
        self._wait_for_all()
        self._write(f"fail_next_write({strip.route.wire!r})")
        if strip.background and self.board.has_background(strip.route):
            line = self._recolor(strip)
            strip.last = self._new_frame(strip)
            self._write(line)
            self._hear_of_the_failure(strip)
        elif self.dice.random() < 0.3:
            # Whoever has had this output's error already does not get it again.
            self._lose_the_blanking_frame(strip, None if strip.is_broken else FAILURE)
        else:
            line = self._recolor(strip)
            self._new_frame(strip)
            self._write(line, FAILURE)
            strip.is_broken = True
            if self.dice.random() < 0.4:
                self._fail_a_write(strip)

    def _recolor(self, strip):
        """Return a line that sends one frame, of a new colour."""
        strip.colors = [draw_color(self.dice)] * len(strip.leds)
        show = "" if strip.settings["auto_write"] else f"; {strip.name}.show()"
        return f"{strip.name}.fill({strip.colors[0]}){show}"

    def _hear_of_the_failure(self, strip):
        call = self.dice.choice(["wait", "show", *["wait" if strip.original else "deinit"] * 2])
        if call == "deinit":
            self._close(strip, raises=FAILURE)
        elif call == "show":
            line = self._recolor(strip)
            self._send(strip)
            self._write(line, FAILURE)
        else:
            self._write(f"{strip.name}.wait()", FAILURE)

    def _lose_the_blanking_frame(self, strip, raises):
        strip.colors = [BLACK] * len(strip.leds)
        self._new_frame(strip)
        self._closed += self._forget(strip)
        self._write(f"{strip.name}.deinit()", raises)

    # Colours and settings

    def _take_a_snapshot(self, strip):
        if self.board.is_cpython:
            name = f"snapshot{len(self.steps)}"
            self._snapshots[name] = strip.as_it_is_now()
            self._write(f"{name} = copy.deepcopy({strip.name})")

    def _restore_a_snapshot(self, strip):
        n = len(strip.leds)
        fitting = [name for name, then in self._snapshots.items() if len(then.leds) == n]
        if fitting:
            name = self.dice.choice(fitting)
            then = self._snapshots[name]
            for setting in [setting for setting in DEFAULTS if setting != "auto_write"]:
                self._write(f"assert {name}.{setting} == {then.settings[setting]}")
            strip.colors = then.colors[:]
            self._changed(strip, f"{strip.name}[:] = {name}")

    def _hold(self, strip):
        """Hold a picture, often after a change that has not been shown, and sometimes twice."""
        dice = self.dice
        if not strip.settings["dither"] and dice.random() < 0.6:
            self._set(strip, "dither", True)
            self._show(strip)
        for _ in range(dice.choice([1, 1, 2])):
            for _ in range(dice.choice([0, 1, 2])):
                dice.choice([self._change_setting, self._change_setting, self._set_item])(strip)
            self._wait_for_all()
            seconds = 3 * strip.longest_frame_s() + 0.003
            is_long = self.board.holds_long and strip.longest_frame_s() < 0.001
            if picture := strip.held_picture():
                mean = picture.held_mean() if is_long else None
                levels = picture.held_levels()
                self._send(strip, self._frame_of(strip, picture, levels, is_held=True, mean=mean))
                self._send(strip, self._frame_of(strip, picture))
                seconds = LONG_HOLD_S if mean else seconds
            self._settle(strip)
            self._write(f"{strip.name}.hold({seconds:.4f}); {strip.name}.wait()")

    def _set_item(self, strip):
        index = self.dice.randrange(-len(strip.leds), len(strip.leds))
        strip.colors[index] = color = draw_color(self.dice)
        self._changed(strip, f"{strip.name}[{index}] = {spell_color(self.dice, color)}")

    def _set_slice(self, strip):
        dice, n = self.dice, len(strip.leds)
        ends = [dice.choice([None, None, dice.randint(-n - 1, n + 1)]) for _ in range(2)]
        where = slice(*ends, dice.choice([None, None, None, 2, 3, -1, -2]))
        if not (strip.colors[where] or (self.board.is_cpython and dice.random() < 0.3)):
            where = slice(None)
        colors = [draw_color(self.dice) for _ in strip.colors[where]]
        value = spell_picture(dice, colors)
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
            strip.colors = [draw_color(self.dice)] * len(strip.leds)
            self._changed(strip, f"{strip.name}.fill({spell_color(self.dice, strip.colors[0])})")

    def _show(self, strip):
        self._send(strip)
        self._write(f"{strip.name}.{self.dice.choice(['show', 'show', 'write'])}()")

    def _wait(self, strip):
        self._settle(strip)
        self._write(f"{strip.name}.wait()")

    def _change_setting(self, strip):
        name = self.dice.choice([*DEFAULTS, "brightness"])
        values = setting_values(strip.leds)[name]
        value = self.dice.choice([v for v in values if v != strip.settings[name]])
        if name == "brightness" and self.dice.random() < 0.3:
            value = min(1, round(strip.settings[name] + 0.002, 3))
        self._set(strip, name, value)

    def _set(self, strip, name, value):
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
        self._write(line, REFUSAL)
