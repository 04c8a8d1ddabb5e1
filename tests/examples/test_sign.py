"""The sign, and the unit that starts it."""

import configparser
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from f5led.sim import run_script
from support import ROOT
from support.command import f5led
from support.datasheet import read_spi
from support.examples import edited
from support.linux import command_on, real_hz, run_on

SIGN = ROOT / "examples/f5led_sign.py"
UNIT = (ROOT / "examples/f5led_sign.service").read_text()
ORANGE, DARK = (255, 80, 0), (0, 0, 0)


@pytest.mark.parametrize(
    "edits",
    [
        {},
        {"LETTERS": [("B", 3), ("O", 1), ("O", 4), ("K", 2), ("S", 3)], "REFRESH_S": 0.3},
        {"LETTERS": [("A", 2), ("A", 2)], "COLOR": (1, 2, 3), "DARK": (0, 9, 0), "REFRESH_S": 2},
        {"LETTERS": [("!", 1)], "DEVICE": "/dev/spidev1.0", "CHIP": "ws2812b", "REFRESH_S": 0.12},
    ],
)
def test_it_ends_the_white_then_spells_rests_and_blinks_again_and_again(film, edits):
    sign = {"LETTERS": list(zip("OPEN", (8, 7, 9, 9))), "COLOR": ORANGE, "DARK": DARK, **edits}
    sizes, refresh_s = [size for _, size in sign["LETTERS"]], edits.get("REFRESH_S", 0.05)
    whole = len(sizes)
    # How many letters are lit, and for how long.
    one_round = [*((lit, 0.5) for lit in range(1, whole + 1)), (whole, 5)]
    one_round += [(0, 0.4), (whole, 0.4)] * 2

    times, pictures, now = [0], [[DARK] * sum(sizes)], 0
    for lit, seconds in one_round * 2:
        frames = round(seconds / refresh_s) or 1
        times += [now + seconds * frame / frames for frame in range(frames)]
        picture = [sign["COLOR"]] * sum(sizes[:lit]) + [sign["DARK"]] * sum(sizes[lit:])
        pictures += [picture] * frames
        now += seconds
    _, shots = film("sign", len(times), **edits)
    assert [shot.colors for shot in shots] == pictures
    assert [shot.time for shot in shots] == pytest.approx(times, abs=0.004)
    assert {shot.strip for shot in shots} == {edits.get("DEVICE", "/dev/spidev0.0")}


@pytest.mark.parametrize(("letter_size", "late_s"), [(150, 0), (600, 0.1)])
def test_its_waits_grow_by_no_more_than_a_frame_with_its_size(clock, script, letter_size, late_s):
    changed_at, pictures = [], []

    def note(strip):
        letters = strip.chain.colors[::letter_size]
        if letters not in pictures[-1:]:
            pictures.append(letters)
            changed_at.append(clock.monotonic())
        if len(pictures) == 8:
            raise SystemExit

    program = edited("sign", LETTERS=[(letter, letter_size) for letter in "OPEN"])
    run_script(script(program), on_change=note)
    waits = [after - before for before, after in zip(changed_at, changed_at[1:])]
    assert waits[2:7] == pytest.approx([0.5, 0.5, 0.5, 5.5, 0.4], abs=late_s + 0.001)


def test_its_chip_is_the_one_that_plan_prints():
    printed = f5led("plan", "--chip", "yx1903b", "-n", 33, "--supply", 12, "--leds", 3).out
    assert "CHIP = " + re.search(r"chip=(f5led\S+)", printed)[1] in SIGN.read_text()


def test_a_current_limit_counts_what_the_resistors_draw(clock, script):
    [strip] = run_script(script(edited("sign", MAX_CURRENT_MA=600)), frames=45)
    assert 580 < 33 * 6.8 + sum(map(sum, strip.chain.colors)) * 17 / 255 <= 600


def decoded(run):
    return [read_spi("YX1903B", data, real_hz("Pi 4", hz)) for data, hz, _ in run.transfers]


def test_without_root_it_is_silent_and_dark_when_it_is_stopped():
    program = f"""
        import runpy, signal, time
        time.sleep = lambda seconds: seconds and signal.raise_signal(signal.SIGTERM)
        runpy.run_path({str(SIGN)!r}, run_name="__main__")
        """
    run = run_on("Pi 4", program, root=False, names_no_chip=True)
    assert [any(frame) for frame in decoded(run)] == [False, True, False] and not run.warnings


def test_the_unit_starts_early_without_root_and_never_gives_up():
    unit = configparser.ConfigParser()
    unit.read_string(UNIT)
    order, service = unit["Unit"], unit["Service"]
    assert (order["DefaultDependencies"], unit["Install"]["WantedBy"]) == ("no", "sysinit.target")
    assert "local-fs.target" in order["After"].split()
    assert order["Before"] == order["Conflicts"] == "shutdown.target"
    assert (service["Restart"], order["StartLimitIntervalSec"]) == ("always", "0")
    assert (service["DynamicUser"], service["SupplementaryGroups"]) == ("yes", "spi")
    assert service["ExecStart"].endswith(SIGN.name)
    assert service["ExecStopPost"].startswith("-")  # its failure is not the service's
    assert re.search(r"--spi (\S+)", UNIT)[1] in SIGN.read_text()


def test_the_units_last_command_blanks_every_pixel_without_root():
    _, *arguments = shlex.split(re.search(r"ExecStopPost=(.*)", UNIT)[1])
    assert decoded(command_on("Pi 4", *arguments, root=False)) == [bytes(3 * 33)]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_finds_nothing_wrong_with_the_unit(tmp_path):
    unit = tmp_path / "f5led_sign.service"
    unit.write_text(UNIT.replace("/opt/sign/.venv/bin", str(Path(sys.executable).parent)))
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert done.returncode == 0 and "f5led_sign" not in done.stderr, done.stderr
