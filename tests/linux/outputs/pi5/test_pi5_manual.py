"""The manual's commands and programs for a pin, on the real wheel."""

import re
import shlex

import pytest

from f5led.sim import run_script
from support import ROOT
from support.edges import latched
from support.manual import PAGES, blocks
from support.wire import flat

pytestmark = pytest.mark.thorough

COMMANDS = sorted(set(re.findall(r"(?m)^ +f5led (.*--pin D18.*)", "".join(PAGES.values()))))
PROGRAMS = [
    block
    for block in blocks("python")
    if re.search(r"(?m)^[^#\n]*board\.D18", block.values[0]) and "numpy" not in block.values[0]
]

# Ends an endless program with Ctrl-C, at its third pause.
STOPPED = """
import contextlib, runpy
sleep, count = time.sleep, iter(range(2))
def counted(seconds):
    if seconds == 0.05 and next(count, None) is None:
        raise KeyboardInterrupt
    sleep(seconds)
time.sleep = counted
with contextlib.suppress(KeyboardInterrupt):
    runpy.run_path({!r})
"""


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_works(emulated, command):
    words = shlex.split(command, comments=True) + ["--frames", "1"] * command.startswith("demo")
    run = emulated(f"from f5led.cli import main\nprint(main({words}))")
    assert run.lines[-1] == "0" and run.faults == []
    if command.startswith("demo"):
        frames = [frame.data for frame in run.frames[18]]
        assert [[bool(level) for level in data[:3]].index(True) for data in frames[:3]] == [0, 1, 2]


@pytest.mark.parametrize("code", PROGRAMS)
def test_a_program_ends_on_the_picture_that_the_simulator_shows(emulated, code, script):
    run = emulated(code)
    strips = run_script(script(code))
    assert run.faults == [] and len(run.frames) == len(strips)
    for strip in strips:
        picture = flat(strip.chain.colors)
        assert run.frames[int(strip.name[7:])][-1].data[: len(picture)] == picture


def test_several_strips_reach_their_own_pins_in_window(emulated):
    run = emulated(STOPPED.format(str(ROOT / "examples/f5led_several_strips.py")))
    assert run.faults == []
    for gpio, color in ((18, b"\xff\x50\0"), (13, b"\0\x50\xff")):
        dots = [bytes(3 * i) + color + bytes(45 - 3 * i) for i in range(3)]
        assert latched("YF923-F5", 16, run.frames[gpio]) == [*dots, bytes(48)]
