"""A program that has been written, with what it must send, and the comparison with what it did."""

import itertools
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from wire.model import DEFAULTS, current_ma

#: Defines ``said``, which returns what some strips say of themselves.
SAID = f"""
import f5led
def said(strips):
    names = {list(DEFAULTS)}
    return [(list(p), [getattr(p, name) for name in names], p.current_ma) for p in strips]
"""


def _rounded(settings):
    """CircuitPython may get the last digit of a float wrong, when it reads or prints one."""
    if isinstance(settings, (list, tuple)):
        return type(settings)(map(_rounded, settings))
    return round(settings, 9) if isinstance(settings, float) else settings


class Step(NamedTuple):
    line: str
    #: The errors of which the line must raise one, if any.
    raises: str
    #: For each open strip's name: the strip, and then its colours, its settings and its last frame.
    strips: dict


class Script:
    """The steps of a program for a board, and the frames that they must send."""

    def __init__(self, board):
        self.board = board
        self.steps = []
        #: The frames that must leave on each wire, in order.
        self.frames = defaultdict(list)
        #: The steps after which nothing is open.
        self.all_closed_at = []
        # The frames that were found in each hold, and the mean that they must have.
        self._holds = []

    def source(self):
        """Return the program. It calls ``look`` after each step, with the strips that are open."""
        lines = ["import copy, gc"] if self.board.is_cpython else []
        for step in self.steps:
            if step.raises:
                lines += ["try:", f"    {step.line}", f"except ({step.raises}):"]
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

    def count_held_frames(self, count):
        """Give each hold as many frames as it sent, which ``count(step, wire)`` tells."""
        for wire, frames in self.frames.items():
            counted = []
            for frame in frames:
                if not frame.is_held:
                    counted.append(frame)
                    continue
                held = [replace(frame) for _ in range(count(frame.step, wire) - 1)]
                with self.blaming(frame.step):
                    assert held, "the picture was not held"
                self._holds.append((held, frame.mean))
                counted += held
            frames[:] = counted

    def match_means(self):
        """Compare the mean of each long hold with its picture. Match the frames first."""
        for held, mean in self._holds:
            if mean:
                whole_cycles = [frame.found for frame in held[: len(held) // 16 * 16]]
                errors = [abs(fmean(sent) - level) for sent, level in zip(zip(*whole_cycles), mean)]
                with self.blaming(held[0].step):
                    assert max(errors) < 1 / 32 + 0.02, "the hold's mean is off"

    def match_strips(self, looks):
        """Compare what each strip said of itself after each step. Match the frames first."""
        assert len(looks) == len(self.steps)
        for at, (step, look) in enumerate(zip(self.steps, looks)):
            with self.blaming(at):
                for (strip, colors, values, last), said in zip(step.strips.values(), look):
                    assert said[0] == colors, f"{strip.name} has the colours {said[0]}"
                    assert _rounded(said[1]) == _rounded(values), f"{strip.name} says {said[1]}"
                    power_on = [level for led in strip.leds for level in led.power_on]
                    levels = last.found if last else power_on
                    if levels:
                        expected_ma = current_ma(strip.leds, levels)
                        assert abs(said[2] - expected_ma) < 1e-6, f"{strip.name}.current_ma"
