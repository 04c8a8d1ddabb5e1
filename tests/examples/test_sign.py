"""The sign, and the unit that starts it."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from f5led.sim import run_script
from support import ROOT
from support.datasheet import read_spi
from support.linux import command_on, real_hz, run_on

SIGN = ROOT / "examples/f5led_sign.py"
UNIT = (ROOT / "examples/f5led_sign.service").read_text()
ORANGE, DARK = (255, 80, 0), (0, 0, 0)


def test_it_ends_the_white_spells_its_word_and_never_rests_for_long(clock):
    pictures, times = [], []

    def note(strip):
        times.append(clock.monotonic())
        if strip.chain.colors not in pictures[-1:]:
            pictures.append(strip.chain.colors)

    run_script(SIGN, frames=200, on_change=note)
    assert pictures[0] == [(255, 255, 255)] * 33
    assert pictures[1:6] == [[ORANGE] * lit + [DARK] * (33 - lit) for lit in (0, 8, 15, 24, 33)]
    assert max(after - before for before, after in zip(times, times[1:])) < 0.3


def decoded(run):
    return [read_spi("YX1903B", data, real_hz("Pi 4", hz)) for data, hz, _ in run.transfers]


def test_without_root_it_is_silent_and_dark_when_it_is_stopped():
    program = f"""
        import runpy, signal, time
        time.sleep = lambda seconds: seconds and signal.raise_signal(signal.SIGTERM)
        runpy.run_path({str(SIGN)!r})
        """
    run = run_on("Pi 4", program, root=False, names_no_chip=True)
    assert [any(frame) for frame in decoded(run)] == [False, True, False] and not run.warnings


def test_the_units_last_command_blanks_every_pixel_without_root():
    _, *arguments = shlex.split(re.search(r"ExecStopPost=(.*)", UNIT)[1])
    assert decoded(command_on("Pi 4", *arguments, root=False)) == [bytes(3 * 33)]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_finds_nothing_wrong_with_the_unit(tmp_path):
    unit = tmp_path / "f5led_sign.service"
    unit.write_text(UNIT.replace("/opt/sign/.venv/bin", str(Path(sys.executable).parent)))
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert done.returncode == 0 and "f5led_sign" not in done.stderr, done.stderr
