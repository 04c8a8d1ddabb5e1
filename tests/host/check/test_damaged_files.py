"""Each kind of damage to a session file or a VCD gets a refusal that says what it is."""

import io
import zipfile

import pytest

from f5led.host.check import check
from support import captures
from support.command import refusal

WAVE = captures.frames_wave("YF923-F5", [b"\x12\x34\x56"])
DEVICE = "[device 1]\ncapturefile=logic-1\nsamplerate=24 MHz\nprobe1=DIN\nunitsize=1\n"


def session(metadata, members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in {"metadata": metadata, **members}.items():
            archive.writestr(name, data)
    return file.getvalue()


WHOLE = {"logic-1-1": WAVE.levels}


@pytest.mark.parametrize(
    ("metadata", "members", "said"),
    [
        ("[device 1]\ntotal analog=1\n", {}, "only analogue channels"),
        ("[global]\n", {}, "it has 0 devices"),
        (DEVICE + DEVICE.replace("1]", "2]"), WHOLE, "it has 2 devices"),
        (DEVICE.replace("samplerate", "other"), WHOLE, "states no sample rate"),
        (DEVICE.replace("unitsize=1", "unitsize=0"), WHOLE, "no valid unitsize"),
        (DEVICE.replace("unitsize=1", "unitsize=2"), {"logic-1-1": b"abc"}, "last sample is cut"),
        (DEVICE, {**WHOLE, "logic-1-3": b"\0"}, "'logic-1-2' are missing"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_damaged_session(saved, metadata, members, said):
    assert said in refusal("check", saved(session(metadata, members)))


def test_an_old_session_has_its_samples_in_one_piece(saved):
    assert check(saved(session(DEVICE, {"logic-1": WAVE.levels}))).frames == [["123456"]]


@pytest.mark.parametrize(
    ("ending", "said"),
    [
        ("#5\n", "time runs backwards at #5"),
        ("#x\n", "damaged at '#x', after 0.00062"),
        ("1?\n", "damaged at '1?'"),
        ("$comment with no end\n", "damaged at '$comment'"),
    ],
)
def test_a_damaged_vcd(saved, ending, said):
    assert said in refusal("check", saved(captures.vcd(WAVE) + ending))


def test_a_comment_in_a_vcd_is_skipped(saved):
    assert check(saved(captures.vcd(WAVE) + "$comment #5 $end\n")).frames == [["123456"]]


def test_a_channel_that_was_asked_for_and_has_no_pulses(saved):
    assert "IDLE has no pulses" in refusal("check", saved(captures.vcd(WAVE)), "--channel", "IDLE")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("$timescale 1 ns $end", "", "no $timescale"),
        ("1 ns", "soon", "no $timescale"),
        ("1 ns", "1 furlong", "no $timescale"),
        ("$enddefinitions", "$comment", "no $enddefinitions"),
        ("wire 1 ! IDLE", "wire one ! IDLE", "damaged at '$var wire one"),
        ("wire 1 ! IDLE", "wire 1 !", "damaged at '$var wire 1 !'"),
    ],
)
def test_a_damaged_header_of_a_vcd(saved, old, new, said):
    assert said in refusal("check", saved(captures.vcd(WAVE).replace(old, new)))


def test_three_pulses_are_the_fewest_to_judge(saved):
    def with_pulses(count):
        pairs = [(0, 9000)] + [(300, 600)] * count + [(0, 9000)]
        return saved(captures.session(captures.sample(pairs, 50e6)))

    assert "too few pulses" in refusal("check", with_pulses(2))
    assert check(with_pulses(3)).widths_ns["T0H"] == (300, 300)
