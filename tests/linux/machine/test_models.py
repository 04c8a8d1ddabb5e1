"""What f5led knows of each Pi, against Blinka's own description of it."""

import importlib.util
import re
from pathlib import Path

import pytest

from f5led._linux.machine.model import Machine
from f5led._linux.outputs.pi5.plain_pin import _Kernel
from f5led._linux.problems import pin_problems

BLINKAS_BOARDS = Path(importlib.util.find_spec("adafruit_blinka").origin).parent / "board"


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("Raspberry Pi B Rev1", "raspi_1b_rev1"),
        ("Raspberry Pi B Rev2", "raspi_1b_rev2"),
        ("Raspberry Pi A", "raspi_1b_rev2"),
        ("Raspberry Pi 3B", "raspi_40pin"),
        ("Raspberry Pi CM3", "raspi_cm"),
    ],
)
def test_a_pi_has_the_pins_that_blinka_gives_it(name, file):
    source = (BLINKAS_BOARDS / "raspberrypi" / f"{file}.py").read_text()
    gpios = {int(number) for number in re.findall(r"(?m)^D(\d+) = ", source)}
    assert set(Machine(name, "Pi 1, 2", "BCM2XXX").gpios) == gpios


@pytest.mark.parametrize(
    ("name", "usable"),
    [
        ("Raspberry Pi B Rev1", [10, 18, 21]),
        ("Raspberry Pi B Rev2", [10, 18, 31]),
        ("Raspberry Pi 2B", [10, 12, 13, 18, 19, 21]),
    ],
)
def test_the_pins_that_can_drive_leds_on_the_first_pis(monkeypatch, name, usable):
    monkeypatch.setattr(pin_problems, "this_machine", lambda: Machine(name, "Pi 1, 2", "BCM2XXX"))
    monkeypatch.setattr(pin_problems, "use_a_free_pin", lambda: "use another")
    refused = {
        gpio for gpio in range(46) if "cannot drive" in str(pin_problems._dma_pin_problems(gpio))
    }
    assert sorted(set(range(46)) - refused) == usable


@pytest.mark.parametrize(
    ("took_ms", "waits"),
    [
        ([9] * 5, True),
        ([9] * 4, False),
        ([8.93, 9.59, 9, 9, 9], True),
        ([9, 9, 9, 9, 8.91], False),
        ([9, 9, 9, 9, 9.61, 9], False),
        ([9] * 5 + [4.6, 50], True),
        ([4.4] + [9] * 9, False),
    ],
)
def test_a_pi_5s_kernel_is_taken_to_wait_after_five_writes_of_the_wires_length(took_ms, waits):
    kernel = _Kernel()
    for ms in took_ms:
        kernel.note(ms / 1000, 0.009, moved=False)
    assert kernel.waits == waits
