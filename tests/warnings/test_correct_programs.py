"""Correct programs run with warnings as errors, on Pis that are set up as the manual says."""

import re

import pytest

from support.config_txt import STOCK, as_advised
from support.fades import FADES
from support.linux import PIS, run_on
from support.manual import PAGES, blocks

STRICT = "import warnings; warnings.simplefilter('error', RuntimeWarning)\n"


def as_the_manual_says(pi):
    """The README switches the audio off, and Getting started has you follow ``doctor`` for SPI."""
    if pi == "Pi 5":
        return STOCK
    old, new = re.search(r"``(\S+audio=on)``\s+to\s+``(\S+)``", PAGES["README.rst"]).groups()
    config = STOCK.replace(old, new)
    (warning,) = run_on(pi, "f5led.F5LED('/dev/spidev0.0', 1)", config=config).warnings
    return as_advised(config, warning)


def silent_frames(pi, program):
    run = run_on(pi, STRICT + program, config=as_the_manual_says(pi), names_no_chip=True)
    assert not run.warnings
    return run.frames + run.transfers


@pytest.mark.parametrize("pi", ["Pi 3", *PIS])
def test_the_readmes_programs(pi):
    programs = [block.values[0] for block in blocks("python") if block.id.startswith("README")]
    for_a_pi = [program for program in programs if "board.GP" not in program]
    assert len(silent_frames(pi, "\n".join(for_a_pi))) > 30


@pytest.mark.parametrize("pi", PIS)
@pytest.mark.parametrize("output", ["board.D18", "'/dev/spidev0.0'"])
def test_a_dozen_fades(pi, output):
    program = f"""
import board, colorsys, math, numpy
for fade in {FADES}:
    with f5led.F5LED({output}, 8, chip=f5led.YF923_F5) as p:
        exec(fade)
"""
    assert len(silent_frames(pi, program)) > 500
