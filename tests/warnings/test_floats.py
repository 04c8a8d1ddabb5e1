"""Floats from 0 to 1 are told apart from a fade, which also begins with them."""

import colorsys
import copy
import math
import subprocess
import sys
import warnings

import numpy
import pytest

from f5led import F5LED
from f5led.sim import run_script
from support import ROOT
from support.fades import FADES
from support.wire import Wire, wired

NAMES = {"colorsys": colorsys, "copy": copy, "math": math, "numpy": numpy}


@pytest.mark.parametrize(
    "statement",
    [
        "p.fill(colorsys.hsv_to_rgb(0.1, 1, 1))",
        "p[0] = colorsys.hsv_to_rgb(0.1, 1, 1)",
        "p[:] = [[0.5, 0, 0]] * 2",
        "p[:] = [0.5] * 6",
        "p[:] = numpy.full((2, 3), 0.9)",
        "p[:] = numpy.ones((1, 2, 3), 'f')",
        "p[1] = numpy.array([1, 0.5, 0], 'f')",
        "p.fill((0.5, 0, 0)); copy.copy(p).deinit()",
    ],
)
def test_they_are_warned_of_once_the_pixels_are_closed(statement):
    pixels, wire = wired(2)
    exec(compile(statement, "lamp.py", "exec"), {"p": pixels, **NAMES})
    with pytest.warns(RuntimeWarning, match="by 255") as caught:
        pixels.deinit()
        pixels.deinit()
    assert [(each.filename, each.lineno) for each in caught] == [("lamp.py", 1)]
    assert max(map(max, wire.frames)) <= 1


@pytest.mark.parametrize(
    "program",
    [
        *FADES,
        "p.fill((255, 0, 0)); p.fill((1.0, 0.0, 0.0))",
        "p.fill((0.5, 0, 0)); p[0] = (0, 0, 2)",
        "p.fill((0.5, 0, 0)); p[:] = bytes([9] * 3 * len(p))",
        "p.fill((0.5, 0, 0)); copy.copy(p).fill(0xFF)",
        "p.fill((0.0, 0.0, 0.0)); p.fill((1, 1, 1)); p.fill([1, 1, 0, 0.5])",
        "p.brightness = 0.001; p.fill((0.5, 0, 0)); p.fill((200, 0, 0))",
        "p.auto_write = False; p.fill((0.5, 0, 0)); p.fill((255, 0, 0)); p.show()",
    ],
)
def test_a_correct_program_is_silent(program):
    with F5LED(Wire(), 8, chip="yf923") as pixels:  # the tests turn any warning into an error
        exec(program, {"p": pixels, **NAMES})
    assert pixels.pin.frames


def test_what_it_says_is_true_of_a_fade_that_was_stopped_in_the_dark():
    pixels, _ = wired(1)
    for step in range(3):
        pixels.fill((255 * step / 600, 0, 0))
    with pytest.warns(RuntimeWarning, match="no level was above 1.*: if they run from 0 to 1, "):
        pixels.deinit()


def test_as_an_error_it_leaves_the_pixels_closed():
    pixels, _ = wired(1, initial=(0.5, 0, 0))
    with pytest.raises(RuntimeWarning, match="by 255"):
        pixels.deinit()
    with pytest.raises(ValueError, match="after deinit"):
        pixels.show()


def test_pixels_that_are_never_closed_get_it_as_the_program_ends():
    program = """
import f5led, sys
f5led.F5LED(f5led.sim.Chain("smd", 1), 1, chip="smd").fill((0.5, 0, 0))
print("the end", file=sys.stderr)
"""
    said = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert said.stderr.startswith("the end\n<string>:3: RuntimeWarning: f5led: ")


def test_a_run_in_the_simulator_gets_its_own_and_no_other(script):
    outside, _ = wired(1, initial=(0.5, 0, 0))
    path = script(
        "import board, f5led\np = f5led.F5LED(board.D18, 1)\nwhile 1: p.fill((1.0, 0, 0))"
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run_script(path, frames=3)
    assert [(each.filename, each.lineno) for each in caught] == [(str(path), 3)]
    outside.fill(0xFF)
