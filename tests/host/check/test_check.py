"""What ``f5led check`` makes of a waveform."""

import json
import math
import random
from collections import Counter

import pytest

from f5led import WS2812D_F5
from f5led.host.check import Fault, check, examine
from f5led.host.check._analysis.sampling import sampled_threshold_ns
from support import THOROUGH, captures
from support.command import f5led, refusal
from support.datasheet import NAMES, pulses

FRAMES = [bytes.fromhex("ff8001 00a55a 123456"), bytes.fromhex("000000 ffffff 0f0f0e")]
HEX = [frame.hex(" ", 3).split() for frame in FRAMES]
IDLE = [(0, 300_000)]


@pytest.fixture(scope="module")
def saved(saved):
    return lambda wave, kind="sr", **options: saved(captures.FORMATS[kind](wave, **options))


@pytest.mark.parametrize("kind", captures.FORMATS)
@pytest.mark.parametrize(("name", "rate_hz"), list(zip(NAMES, [8e6, 24e6, 12e6, 16e6])))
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


def test_a_capture_too_coarse_to_judge_says_so(saved):
    status, out, _ = f5led("check", saved(captures.frames_wave("YF923-F5", FRAMES, 4e6)))
    assert status == 1 and "too coarse" in out and "24 MHz" in out


@pytest.mark.parametrize("seed", range(200 if THOROUGH else 20))
def test_frames_cut_by_the_capture_are_called_cut_and_not_faults(saved, seed):
    dice = random.Random(seed)
    name, kind = dice.choice(NAMES), dice.choice(["sr", "vcd", "saleae.csv"])
    wave = captures.frames_wave(name, [FRAMES[0], FRAMES[1], FRAMES[0]])
    edges = [at for at, _ in wave.changes()]
    start, end = dice.randint(edges[3], edges[143]), dice.randint(edges[-143], edges[-3])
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


@pytest.mark.parametrize(
    ("name", "gap_ns"),  # twice the way from the threshold to the nearer of T0H and T1H
    [("YF923-F5", 200), ("WS2812D-F5", 370), ("SMD-5mA", 300), ("WS2812B", 100), ("APA106", 200)],
)
def test_a_sample_longer_than_the_gap_between_a_0_and_a_1_never_passes(saved, name, gap_ns):
    for sample_ns in (gap_ns, gap_ns + 1):
        path = saved(captures.frames_wave(name, FRAMES, 1e9 / sample_ns), "vcd")
        report = check(path, name, sample_rate_hz=1e9 / (sample_ns - 1e-6))
        assert report.too_coarse == (sample_ns > gap_ns)
        assert not (report.too_coarse and report.passed)


@pytest.mark.parametrize("mhz", [8, 10, 12, 16])
def test_sampling_does_not_turn_a_bit_that_is_near_the_threshold(saved, mhz):
    """A WS2812D's threshold is at 565 ns. A high just beside it is measured on both sides."""
    for zero_ns, one_ns in ((540, 900), (555, 1000), (230, 575), (200, 590)):
        highs = [one_ns if high == 900 else zero_ns for high, _ in pulses("SMD-5mA", FRAMES[0])]
        wave = captures.sample(IDLE + [(high, 1257 - high) for high in highs] + IDLE, mhz * 1e6)
        assert check(saved(wave), "ws2812d").frames == HEX[:1], (zero_ns, one_ns)


@pytest.mark.parametrize(
    ("highs", "bits"),
    [
        ({250: 250, 375: 250, 625: 250, 750: 250}, "0011"),
        ({500: 250, 625: 250, 875: 250, 1000: 249, 250: 1}, "00110"),  # a rare one does not count
        ({750: 250, 875: 250, 1125: 250, 1250: 250}, "1111"),  # too far from the threshold
        ({500: 250, 625: 250}, "01"),  # these may be one width or two
        ({375: 250, 500: 250, 625: 250}, "001"),  # and these pair up in two ways
    ],
)
def test_the_threshold_moves_by_at_most_a_sample_and_only_to_keep_two_pairs_whole(highs, bits):
    threshold_ns = sampled_threshold_ns(Counter(highs), 565, 125)
    assert "".join(str(int(high_ns > threshold_ns)) for high_ns in highs) == bits


@pytest.mark.parametrize(("rate_hz", "faults"), [(1e9 / 40.5, []), (1e9 / 40, ["T0H"])])
def test_times_are_taken_to_be_rounded_if_a_sample_is_not_whole_ns(saved, rate_hz, faults):
    pairs = IDLE + [(380 + 41, 850)] + pulses("WS2812D-F5", FRAMES[1])[1:]
    report = check(saved(captures.sample(pairs, 1e9), "vcd"), "ws2812d", sample_rate_hz=rate_hz)
    assert [fault.kind for fault in report.violations] == faults


@pytest.mark.parametrize(("low_ns", "sample_ns"), [(800, 100), (820, 20), (803, 1)])
def test_a_guessed_sample_fits_the_lows_too(saved, low_ns, sample_ns):
    pairs = IDLE + [(300, low_ns)] + pulses("WS2812D-F5", FRAMES[1])[1:]
    report = check(saved(captures.sample(pairs, 1e9), "saleae.csv"), "ws2812d")
    assert (report.sample_period_ns, report.sample_rate_stated) == (sample_ns, False)


@pytest.mark.parametrize("lead", [IDLE, [(100, 299_900)]], ids=["low", "high"])
def test_a_width_that_is_not_judged_is_plotted_where_it_first_comes(saved, lead):
    bits = pulses("WS2812D-F5", b"\0\xff\0")
    bits[3] = bits[5] = (300, 1010)
    bits[-1] = (390, 300_000)
    path = saved(captures.sample(lead + bits, 100e6), "saleae.csv")
    assert examine(str(path), WS2812D_F5, None, None).unjudged == [
        Fault("T0L", 2, pytest.approx((300_000 + 3 * 1200) / 1e9)),
        Fault("T0H", 1, pytest.approx((300_000 + 23 * 1200 + 2 * 110) / 1e9)),
    ]


@pytest.mark.parametrize("rate_hz", [0, -24e6, 2e12, math.nan, "24M", 24, 99_999])
def test_a_rate_that_cannot_be_meant_is_refused_before_the_file_is_read(rate_hz):
    with pytest.raises((TypeError, ValueError), match=r"sample.rate"):
        check("missing.sr", sample_rate_hz=rate_hz)


def test_progress_is_the_share_of_the_file_that_has_been_read(saved):
    path, shares = saved(captures.frames_wave("YF923-F5", FRAMES, 100e6), "sigrok.csv"), []
    examine(str(path), WS2812D_F5, None, None, shares.append)
    assert (min(shares), max(shares)) == (0, 1) and len(set(shares)) > 4


def test_a_capture_without_pulses_says_so(saved):
    assert "no channel has pulses" in refusal("check", saved(captures.sample(IDLE, 24e6)))
