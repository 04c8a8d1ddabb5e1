import sys
import textwrap
from types import SimpleNamespace

import pytest

from support import THOROUGH
from support.edges import frames_of
from support.linux import run_on
from support.pi5 import emulator

PRELUDE = """
import board, f5led, os, threading, time
def attempt(call):
    try:
        call()
        print("done")
    except Exception as error:
        print(f"{type(error).__name__}: {error}")
"""

# These tests leave the chip out only to be brief, as those that use run_on() do.
NO_CHIP_NAMED = 'import warnings; warnings.filterwarnings("ignore", "f5led: no chip was named")\n'


def _emulated(program, inverted=(), **setup):
    run = emulator.run(NO_CHIP_NAMED + program, **setup)
    run.frames.update({gpio: frames_of(run.edges[gpio][1:]) for gpio in inverted})
    assert (run.status, run.stderr) == (0, "")
    return SimpleNamespace(lines=run.stdout.splitlines(), **run._asdict())


def _quick(program, inverted=(), **setup):
    if sys.version_info < (3, 11):
        pytest.skip("a Pi 5's plain pins need Python 3.11")
    run, frames = run_on("Pi 5", f"native.inverted.update({inverted})" + program, **setup), {}
    for gpio, frame in run.pulses:
        frames.setdefault(gpio, []).append(frame)
    return SimpleNamespace(
        lines=run.out.splitlines(), frames=frames, faults=run.pio_faults, calls=run.pio_calls
    )


def _runner(run, **fixed):
    return lambda program, **setup: run(PRELUDE + textwrap.dedent(program), **fixed, **setup)


@pytest.fixture(params=["new", "old"])
def kernel(request):
    return request.param


@pytest.fixture
def quick(kernel):
    """Runs a program on this Python, over the model of the kernel."""
    return _runner(_quick, kernel=kernel)


@pytest.fixture
def emulated(kernel):
    """Runs it on arm64 Python with the real wheel, over the same model."""
    if not (THOROUGH or emulator.is_installed()):
        pytest.skip("set F5LED_THOROUGH=1 to install the Pi 5 emulator")
    return _runner(_emulated, kernel=kernel)


@pytest.fixture(params=["quick", pytest.param("emulated", marks=pytest.mark.thorough)])
def pi5(request, kernel):
    return request.getfixturevalue(request.param)
