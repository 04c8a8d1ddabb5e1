"""The sentences in which ``f5led check`` gives what it found."""

import pytest

from support import captures
from support.command import f5led, refusal
from support.datasheet import pulses

PIXEL = b"\x12\x34\x56"
BITS = pulses("WS2812D-F5", PIXEL * 2, reset=False)


@pytest.fixture
def said(tmp_path):
    def check(content, *options):
        (tmp_path / "capture").write_bytes(captures.as_bytes(content))
        out = f5led("check", tmp_path / "capture", "--chip", "ws2812d", *options).out
        return " ".join(out.split())

    return check


def session(frames, rate_hz=20e6):
    return captures.session(captures.frames_wave("WS2812D-F5", frames, rate_hz))


def scope(low_v=0.0, high_v=5.0):
    levels = captures.frames_wave("WS2812D-F5", [PIXEL], 20e6).levels
    rows = (f"{i * 50},{high_v if level else low_v}\n" for i, level in enumerate(levels))
    return "Time [ns],Channel A (V)\n" + "".join(rows)


def test_a_good_capture(said):
    out = said(session([PIXEL * 2]))
    assert out.startswith("Channel DIN, read with the WS2812D-F5's timing.")
    assert "Frame 0, 2 pixels: 123456*2 Pulse" in out and "T0H 300-300 220-380" in out
    assert out.endswith("A sample lasts 50 ns, so a width may be that far off. No violations seen.")


def test_only_20_frames_and_300_pixels_of_each_are_listed(said):
    assert "more frames" not in said(session([PIXEL] * 20))
    out = said(session([PIXEL] * 23))
    assert "Frame 19," in out and "Frame 20," not in out and "and 3 more frames" in out
    assert "123456*300 Pulse" in said(session([PIXEL * 300]))
    assert "301 pixels: 123456*300 ..." in said(session([PIXEL * 301]))


def test_cut_frames_are_marked(said):
    rest = [(0, 300_000)]
    both = said(captures.session(captures.sample([(0, 100)] + BITS, 20e6)))
    assert "pixels, cut:" in both and "With both ends cut" in both
    end = said(captures.session(captures.sample(rest + BITS, 20e6)))
    assert "The end of the capture cuts" in end and "both ends" not in end
    two = said(captures.session(captures.sample([(0, 100)] + BITS + rest + BITS, 20e6)))
    assert "The start of" in two and "The end of" in two and "both ends" not in two
    assert "no whole pixel" in said(captures.session(captures.sample(rest + BITS[:20], 20e6)))


def test_a_violation_has_its_count_and_its_first_time(said):
    pairs = [(0, 300_000)] + [(480, 760)] * 2 + pulses("WS2812D-F5", PIXEL)[2:]
    out = said(captures.session(captures.sample(pairs, 50e6)))
    assert out.endswith("T0H 2 0.300000 ms")


@pytest.mark.parametrize(("rate_hz", "is_coarse"), [(12.5e6, False), (12e6, True)])
def test_a_sample_of_over_half_a_window_cannot_confirm_it(said, rate_hz, is_coarse):
    assert ("only larger misses show" in said(session([PIXEL], rate_hz))) == is_coarse


@pytest.mark.parametrize(
    ("low_v", "high_v", "remarks"),
    [
        (0.0, 5.0, []),
        (1.5, 3.5, []),
        (0.0, 3.3, ["level shifter"]),
        (0.0, 0.33, ["level shifter", "10x"]),
        (1.6, 5.0, ["check the ground"]),
    ],
)
def test_a_scopes_voltages_are_compared_with_the_chips(said, low_v, high_v, remarks):
    out = said(scope(low_v, high_v))
    assert f"High {high_v:.2f} V 3.5 V or more Low {low_v:.2f} V 1.5 V or less" in out
    assert [text for text in ("level shifter", "10x", "check the ground") if text in out] == remarks
    assert out.startswith("Channel A (V), read") and out.endswith("No timing violations seen.")


@pytest.mark.parametrize("supply_v", [0, 24.1])
def test_a_supply_that_no_chip_takes_is_refused(supply_v):
    assert "over 0 and at most 24 V" in refusal("check", "capture.sr", "--supply", supply_v)
