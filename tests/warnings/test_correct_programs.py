"""Correct programs run with warnings as errors, on Pis that are set up as the manual says."""

import functools
import re

import pytest

from support import ROOT
from support.config_txt import STOCK, as_advised
from support.fades import FADES
from support.linux import PIS, pi_5, run_on
from support.manual import PAGES, blocks

STRICT = "import warnings; warnings.simplefilter('error', RuntimeWarning)\n"


@functools.cache
def as_the_manual_says(pi):
    """The README switches the audio off, and Getting started has you follow ``doctor`` for SPI."""
    if pi == "Pi 5":
        return STOCK
    old, new = re.search(r"``(\S+audio=on)``\s+to\s+``(\S+)``", PAGES["README.rst"]).groups()
    config = STOCK.replace(old, new)
    (warning,) = run_on(pi, "f5led.F5LED('/dev/spidev0.0', 1)", config=config).warnings
    return as_advised(config, warning)


def silent_frames(pi, program, **setup):
    run = run_on(pi, STRICT + program, config=as_the_manual_says(pi), names_no_chip=True, **setup)
    assert not run.warnings
    return run.frames + run.transfers


@pytest.mark.parametrize("pi", ["Pi 3", *PIS])
def test_the_readmes_programs(pi):
    programs = [block.values[0] for block in blocks("python") if block.id.startswith("README")]
    for_a_pi = [program for program in programs if "board.GP" not in program]
    assert len(silent_frames(pi, "\n".join(for_a_pi))) > 30


@pytest.mark.parametrize("pi", ["Pi 4", pytest.param("Pi 5", marks=[pi_5, pytest.mark.thorough])])
@pytest.mark.parametrize("output", ["board.D18", "'/dev/spidev0.0'"])
def test_a_dozen_fades(pi, output):
    program = f"""
import board, colorsys, math, numpy
for fade in {FADES}:
    with f5led.F5LED({output}, 8, chip=f5led.YF923_F5) as p:
        exec(fade)
"""
    assert len(silent_frames(pi, program)) > 500


# Ends an example at its third frame. Its sockets stay on loopback.
EXAMPLE = """
import contextlib, itertools, runpy, select, socket, sys, time
socket.socket.bind = lambda self, _, bind=socket.socket.bind: bind(self, ("127.0.0.1", 0))
socket.socket.setsockopt = lambda *_: None
select.select = lambda *arguments: time.sleep(arguments[-1]) or ([], [], [])
broker = socket.create_server(("127.0.0.1", 0))
is_lamp = "home_assistant" in {path!r}
sys.argv[1:] = map(str, broker.getsockname() if is_lamp else [])

count, transmit = itertools.count(1), f5led.F5LED._transmit
def counted(self, frame):
    if next(count) == (2 if is_lamp else 3):
        raise EOFError
    transmit(self, frame)
f5led.F5LED._transmit = counted
with contextlib.suppress(EOFError), contextlib.redirect_stderr(sys.stdout):
    runpy.run_path({path!r}, run_name="__main__")
"""


@pytest.mark.parametrize("pi", ["Pi 4", pytest.param("Pi 5", marks=[pi_5, pytest.mark.thorough])])
@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_an_example(pi, path):
    sleeps_in_the_kernel = "asyncio" in path.name
    assert silent_frames(pi, EXAMPLE.format(path=str(path)), virtual_clock=not sleeps_in_the_kernel)
