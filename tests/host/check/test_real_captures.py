"""Real analysers' captures of WS2812B LEDs, from the sigrok project's public-domain dumps.

They are not in the repository. ``F5LED_CAPTURES`` names a folder that holds them.
"""

import json
import os
from pathlib import Path

import pytest

from support.command import f5led, refusal
from support.datasheet import NAMES

FOLDER = Path(os.environ.get("F5LED_CAPTURES", ""))
pytestmark = pytest.mark.skipif(not (FOLDER / "ring.sr").exists(), reason="F5LED_CAPTURES is unset")

LIT = "010001 030003 070007 0e000d 170016 230021 31002e".split()


def frames(name, *arguments):
    return json.loads(f5led("check", FOLDER / name, "--json", *arguments).out)["frames"]


@pytest.mark.parametrize("chip", NAMES)
@pytest.mark.parametrize("name", ["ring.sr", "ring.vcd", "ring_samples.csv", "ring_times.csv"])
def test_the_ring_decodes_alike_from_every_export(name, chip):
    decoded = frames(name, "--chip", chip)
    assert [len(frame) for frame in decoded] == [24] * 6
    assert decoded[0] == ["000000"] * 6 + LIT + ["000000"] * 11
    assert decoded == frames("ring.sr")


@pytest.mark.parametrize("chip", NAMES)
@pytest.mark.parametrize(
    ("channel", "color"),
    [("UNI1", "ffff00"), ("UNI2", "ff00ff"), ("UNI3", "0000ff"), ("UNI4", "00ff00")],
)
def test_each_of_four_strips_decodes(channel, color, chip):
    assert frames("four_strips.sr", "--channel", channel, "--chip", chip) == [[color] * 255] * 2


def test_four_strips_need_a_choice():
    assert "UNI1, UNI2, UNI3, UNI4" in refusal("check", FOLDER / "four_strips.sr")


def test_as_the_ws2812b_that_it_is_the_ring_has_the_same_frames_and_no_bad_high():
    report = json.loads(f5led("check", FOLDER / "ring.sr", "--json", "--chip", "ws2812b").out)
    assert report["frames"] == frames("ring.sr")
    assert not {fault["kind"] for fault in report["violations"]} & {"T0H", "T1H"}
