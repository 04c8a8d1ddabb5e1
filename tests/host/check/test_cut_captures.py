"""Captures that begin or end in the middle of a frame, or of a bit."""

import pytest

from f5led.host.check import check
from support import captures
from support.datasheet import pulses

REST = [(0, 300_000)]
FRAME = pulses("WS2812D-F5", b"\x80\x34\x56\x12\x34\x57")
OPEN_FRAME = pulses("WS2812D-F5", b"\x80\x34\x56\x12\x34\x57", reset=False)
BRIEF = [(0, 5000), *OPEN_FRAME, (0, 5000)]
PIXELS = ["803456", "123457"]

# The pulses, where the capture cuts a frame, and its frames.
CASES = {
    "in the last bit of an earlier frame": ([(1020, 300_000)] + FRAME, ["start"], [PIXELS]),
    "after a high too long for a bit": ([(1060, 300_000)] + FRAME, [], [PIXELS]),
    "triggered by the first bit": (FRAME, ["start"], [PIXELS]),
    "triggered, with more frames": (FRAME * 3, ["start"], [PIXELS] * 3),
    "triggered by a 0": ([(300, 900)] + FRAME[1:], ["start"], [["003456", "123457"]]),
    "before a pause that is no reset": ([(900, 9000)] + FRAME, ["start"], [PIXELS]),
    "late in the first bit": ([(700, 300)] + FRAME[1:], ["start"], [PIXELS[1:]]),
    "in a first bit with a wrong low": ([(900, 600)] + FRAME[1:], ["start"], [PIXELS[1:]]),
    "in the first bit of a later frame": (REST + FRAME + [(1020, 0)], ["end"], [PIXELS]),
    "in a high too long for a bit": (REST + FRAME + [(1060, 0)], [], [PIXELS]),
    "two bits' time before the frame": ([(0, 2040)] + FRAME, ["start"], [PIXELS]),
    "longer before it": ([(0, 2060)] + FRAME, [], [PIXELS]),
    "in a short rest after whole pixels": (REST + OPEN_FRAME + [(0, 9000)], [], [PIXELS]),
    "in a short rest after odd bits": (REST + OPEN_FRAME[:30] + [(0, 9000)], ["end"], [PIXELS[:1]]),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("kind", ["sr", "saleae.csv"])
def test_where_a_capture_begins_or_ends(saved, case, kind):
    pairs, cut, frames = CASES[case]
    options = {"shift_ns": -7000} if kind == "saleae.csv" else {}
    path = saved(captures.FORMATS[kind](captures.sample(pairs, 50e6), **options))
    report = check(path, "ws2812d", sample_rate_hz=50e6)
    assert (report.cut, report.frames, report.violations) == (cut, frames, [])


def test_a_frame_that_goes_on_after_a_pause_is_cut_though_its_pixels_are_whole(saved):
    wave = captures.sample([*BRIEF, (100, 0)], 50e6)
    report = check(saved(captures.session(wave)), "ws2812d")
    assert (report.cut, report.cut_frames, report.frames) == (["end"], [0], [PIXELS])


@pytest.mark.parametrize("first_ns", [900, 700])
def test_a_fault_keeps_its_time_in_a_capture_that_starts_high(saved, first_ns):
    pairs = [(first_ns, 300), (300, 900), (480, 760), *FRAME[3:], *OPEN_FRAME[:5], (300, 600)]
    report = check(saved(captures.session(captures.sample(pairs + [(100, 0)], 50e6))), "ws2812d")
    last_ns = sum(map(sum, pairs[:-1]))  # its low is over, since the capture ends high
    assert [
        (fault.kind, fault.count, round(fault.first_s * 1e9)) for fault in report.violations
    ] == [
        ("T0H", 1, first_ns + 1500),
        ("T0L", 1, last_ns),
        ("period", 1, last_ns),
    ]


@pytest.mark.parametrize(("rest_ns", "is_rgbw"), [(4000, False), (4100, True)])
@pytest.mark.parametrize("side", [0, 1])
def test_a_scopes_one_frame_of_rgbw_needs_a_rest_on_each_side(saved, rest_ns, is_rgbw, side):
    lead_ns, tail_ns = (rest_ns, 9000) if side else (9000, rest_ns)
    pairs = [(0, lead_ns), *OPEN_FRAME[:31], (300, tail_ns)]
    assert check(saved(captures.session(captures.sample(pairs, 50e6))), "ws2812d").rgbw == is_rgbw


@pytest.mark.parametrize("digits", [3, 9])
def test_a_scopes_first_time_is_kept_even_if_later_ones_have_lost_digits(saved, digits):
    wave = captures.sample([(0, 30_000), (480, 760), *OPEN_FRAME[1:], (0, 5000)], 50e6)
    rows = (f"{0.002 + i / 50e6:.{digits}f},{3.3 * level}\n" for i, level in enumerate(wave.levels))
    report = check(saved("Time [s],CH1 (V)\n" + "".join(rows)), "ws2812d", sample_rate_hz=50e6)
    assert [(fault.kind, fault.first_s) for fault in report.violations] == [
        ("T0H", pytest.approx(0.00203, abs=2e-8))
    ]


def test_rigols_rows_with_no_sample_numbers_are_counted(saved):
    head = "X,CH1,Start,Increment,\nSequence,Volt,0,2e-8\n"
    rows = (f",{3.3 * level},\n" for level in captures.sample(BRIEF, 50e6).levels)
    assert check(saved(head + "".join(rows)), "ws2812d").frames == [PIXELS]


@pytest.mark.parametrize(("high", "volts"), [(49.5, 49.5), (50.5, 0.0505), (50_000.5, None)])
def test_levels_with_no_unit_are_volts_or_else_millivolts(saved, high, volts):
    levels = captures.sample(BRIEF, 20e6).levels
    rows = (f"{i * 50},{high * level}\n" for i, level in enumerate(levels))
    assert check(saved("Time [ns],CH1\n" + "".join(rows)), "ws2812d").high_v == volts


def nested_vcd(declaration, spell):
    """Two scopes, each with a signal of that declaration. Only the second one's has pulses."""
    scopes = "".join(
        f"$scope module {name} $end $var wire {declaration.format(code)} $end $upscope $end\n"
        for name, code in (("left", "!"), ("right", "%"))
    )
    wave = captures.sample(REST + FRAME, 50e6)
    changes = (f"#{wave.ns(at):.0f} {spell(level)}%\n" for at, level in wave.changes())
    head = f"$timescale 1 ns $end $scope module top $end {scopes} $enddefinitions $end\n"
    return head + "".join(changes) + "#999999\n"


@pytest.mark.parametrize(
    ("declaration", "spell", "asked_for", "found"),
    [
        ("1 {} din", str, "right.din", "top.right.din"),
        ("1 {} din", str, "din", "top.right.din"),
        ("4 {} bus [7:4]", lambda level: f"b{level}00 ", "right.bus[6]", "top.right.bus[6]"),
        ("4 {} bus [4:7]", lambda level: f"b{level}00 ", "bus", "top.right.bus[5]"),
        ("64 {} bus", lambda level: f"b{level}1 ", None, "top.right.bus[1]"),
    ],
)
def test_a_vcds_signal_goes_by_any_end_of_its_path(saved, declaration, spell, asked_for, found):
    report = check(saved(nested_vcd(declaration, spell)), "ws2812d", channel=asked_for)
    assert (report.channel, report.frames) == (found, [PIXELS])
