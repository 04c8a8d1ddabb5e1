"""What ``f5led check`` makes of a waveform."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from f5led.host.check import check
from support import captures
from support.command import f5led, refusal
from support.datasheet import NAMES, pulses

FRAMES = [bytes.fromhex("ff8001 00a55a 123456"), bytes.fromhex("000000 ffffff 0f0f0e")]
HEX = [frame.hex(" ", 3).split() for frame in FRAMES]
IDLE = [(0, 300_000)]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("captures") / "capture"

    def save(wave, kind="sr", **options):
        path.write_bytes(captures.as_bytes(captures.FORMATS[kind](wave, **options)))
        return path

    return save


@pytest.mark.parametrize("kind", captures.FORMATS)
@pytest.mark.parametrize("rate_hz", [8e6, 24e6, 100e6])
@pytest.mark.parametrize("name", NAMES)
def test_clean_frames_decode_from_every_format(saved, name, rate_hz, kind):
    path = saved(captures.frames_wave(name, FRAMES, rate_hz), kind)
    rate = ["--sample-rate", rate_hz] if kind in ("vcd", "saleae.csv") else []  # they state none
    status, out, _ = f5led("check", path, "--chip", name, "--json", *rate)
    report = json.loads(out)
    assert (status, report["frames"], report["violations"], report["cut"]) == (0, HEX, [], [])


def test_each_kind_of_violation_has_its_count_and_first_time(saved):
    frame = pulses("WS2812D-F5", bytes(3))
    frame[2] = frame[9] = (450, 850)
    frame[20] = (300, 40_000)
    path = saved(captures.sample(IDLE + frame, 100e6))
    status, out, _ = f5led("check", path, "--chip", "ws2812d", "--json")
    assert status == 1
    assert json.loads(out)["violations"] == [
        {"kind": "T0H", "count": 2, "first_s": pytest.approx(302.4e-6)},
        {"kind": "reset", "count": 1, "first_s": pytest.approx(324.2e-6)},
    ]
    rows = [line.split() for line in f5led("check", path, "--chip", "ws2812d").out.splitlines()]
    assert ["T0H", "300-450", "220-380"] in rows and ["T0H", "2", "0.302400", "ms"] in rows


@pytest.mark.parametrize(("high_ns", "flagged"), [(400, False), (500, True)])
def test_a_pulse_is_out_only_when_it_is_out_by_more_than_a_sample(saved, high_ns, flagged):
    frame = [(high_ns, 800)] + pulses("WS2812D-F5", b"\0\xff\0")[1:]
    report = check(saved(captures.sample(IDLE + frame, 10e6)), "ws2812d")
    assert [fault.kind for fault in report.violations] == ["T0H"] * flagged


def test_a_capture_too_coarse_to_judge_says_so(saved):
    status, out, _ = f5led("check", saved(captures.frames_wave("YF923-F5", FRAMES, 4e6)))
    assert status == 1 and "too coarse" in out and "24 MHz" in out


def test_a_whole_frame_with_bits_left_over_is_a_fault(saved):
    report = check(saved(captures.frames_wave("YX1903B", [b"\1\2\3\4"])), "yx1903b")
    assert (report.frames, [f.kind for f in report.violations]) == ([["010203"]], ["partial pixel"])


@given(st.sampled_from(NAMES), st.sampled_from(list(captures.FORMATS)), st.data())
def test_frames_cut_by_the_capture_are_called_cut_and_not_faults(saved, name, kind, data):
    wave = captures.frames_wave(name, [FRAMES[0], FRAMES[1], FRAMES[0]])
    edges = [at for at, _ in wave.changes()]
    start = data.draw(st.integers(edges[3], edges[143]))
    end = data.draw(st.integers(edges[-143], edges[-3]))
    report = check(saved(wave._replace(levels=wave.levels[start:end]), kind), name)
    assert (report.violations, report.cut) == ([], ["start", "end"])
    whole = [frame for i, frame in enumerate(report.frames) if i not in report.cut_frames]
    assert whole == [HEX[1]]
    assert {pixel for frame in report.frames for pixel in frame} <= {*HEX[0], *HEX[1]}


def test_several_active_channels_are_listed_and_one_can_be_picked(saved):
    wave = captures.frames_wave("YF923-F5", FRAMES)
    path = saved(wave, second=captures.frames_wave("YF923-F5", FRAMES[::-1]).levels)
    assert "IDLE, DIN with --channel" in refusal("check", path)
    assert "IDLE, DIN" in refusal("check", path, "--channel", "D7")
    assert json.loads(f5led("check", path, "--channel", "din", "--json").out)["frames"] == HEX


def test_a_capture_without_pulses_says_so(saved):
    assert "no channel has pulses" in refusal("check", saved(captures.sample(IDLE, 24e6)))
