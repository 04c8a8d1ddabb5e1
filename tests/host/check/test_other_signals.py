"""What is not our LEDs' data is named, and what is stays LED data however bad its timing."""

import itertools
import random
from xml.etree import ElementTree

import pytest

from f5led.host.check import check
from support import captures
from support.command import f5led, refusal
from support.datasheet import NAMES, pulses

REST = [(0, 300_000)]
DATA = random.Random(3).randbytes(48)
BITS = [byte >> bit & 1 for byte in DATA for bit in range(8)]


def line(bits, bit_ns):
    runs = [(bit, bit_ns * len(list(run))) for bit, run in itertools.groupby(bits)]
    return [(ns, 0) if bit else (0, ns) for bit, ns in runs]


def uart(baud):
    words = ([0, *BITS[i : i + 8], 1] for i in range(0, len(BITS), 8))
    return [(300_000, 0), *line(itertools.chain(*words), 1e9 / baud), (300_000, 0)]


def led(zero, one, bits=BITS):
    return REST + [one if bit else zero for bit in bits] + REST


OTHERS = {
    "clock": [(500, 500)] * 199,
    "800 kHz clock": [(625, 625)] * 199,
    "fast clock": REST + [(125, 125)] * 240 + REST,
    "SPI clock": (REST + [(500, 500)] * 48) * 3 + REST,
    "SPI data": REST + line(BITS, 1000) + REST,
    "fast SPI data": REST + line(BITS, 250) + REST,
    "Manchester code": REST + line([b ^ half for b in BITS for half in (0, 1)], 500) + REST,
    "I2C clock": ([(300_000, 0)] + [(830, 1670)] * 28) * 3 + [(300_000, 0)],
    "serial": uart(115_200),
    "fast serial": uart(1e6),
    "servo": [(0, 9000)] + [(1e6, 1.5e6)] * 3,
    "PWM": [(300, 950)] * 199,
    "narrow PWM": REST + [(900, 49_100)] * 99,
    "fading PWM": [(ns, 2500 - ns) for ns in range(200, 2200, 4)],
}

LEDS = {
    "400 kbit/s": led((500, 2000), (1200, 1300)),
    "slow zeros": led((500, 750), (750, 500)),
    "uneven periods": led((350, 800), (700, 600)),
    "long lows": led((300, 9000), (900, 9000)),
    "black": led((300, 900), None, [0] * 72),
    "black and out of window": led((500, 750), None, [0] * 72),
    "black for an APA106": led((448, 1344), None, [0] * 72),
    "white for an APA106": led(None, (1344, 448), [1] * 72),
    "white and square": led(None, (600, 600), [1] * 72),
    "a pause after each byte": REST
    + [(h, low + 30_000 * (i % 8 == 7)) for i, (h, low) in enumerate(pulses("SMD-5mA", DATA))],
    "ragged": (
        REST + [(300 + 500 * b + i * 37 % 500, 400 + i * 91 % 900) for i, b in enumerate(BITS)]
    )
    * 2
    + REST,
}


@pytest.mark.parametrize("kind", ["sr", "saleae.csv"])
@pytest.mark.parametrize("name", OTHERS)
def test_another_signal_gives_no_frames(saved, name, kind):
    path = saved(captures.FORMATS[kind](captures.sample(OTHERS[name], 24e6)))
    status, out, _ = f5led("check", path)
    assert status == 1 and "This is not one-wire LED data" in out
    for report in (check(path, chip) for chip in (NAMES if kind == "sr" else NAMES[-1:])):
        assert (report.frames, report.passed) == ([], False)
        assert [(fault.kind, fault.count) for fault in report.violations] == [("not LED data", 1)]


@pytest.mark.parametrize("rate_hz", [8e6, 24e6])
@pytest.mark.parametrize("name", LEDS)
def test_led_data_of_any_timing_is_judged(saved, name, rate_hz):
    path = saved(captures.session(captures.sample(LEDS[name], rate_hz)))
    for chip in NAMES:
        report = check(path, chip)
        assert report.looks_like is None and report.frames and report.widths_ns


@pytest.mark.parametrize("data", [DATA[:6], bytes(6)])
def test_an_inverted_line_is_pointed_out(saved, data):
    wave = captures.frames_wave("YF923-F5", [data])
    path = saved(captures.session(wave._replace(levels=bytes(1 - level for level in wave.levels))))
    status, out, _ = f5led("check", path)
    assert status == 1 and "looks inverted" in out
    assert check(path).frames == [data.hex(" ", 3).split()]


@pytest.mark.parametrize(("bits", "is_led"), [(23, False), (24, True)])
def test_a_line_that_rests_high_is_led_data_only_with_a_whole_pixel(saved, bits, is_led):
    for pairs in (
        led((300, 900), (900, 300), BITS[:bits]),
        [(0, 100), *LEDS["slow zeros"][1:][:bits], *REST],
    ):
        wave = captures.sample(pairs, 20e6)
        inverted = wave._replace(levels=wave.levels.translate(b"\1\0" * 128))
        first = check(saved(captures.session(inverted)), "ws2812d").violations[0]
        assert first.kind == ("inverted" if is_led else "not LED data")


@pytest.mark.parametrize("is_inverted", [False, True])
@pytest.mark.parametrize("start_ns", [-900_000, 0, 900_000])
@pytest.mark.parametrize("rest", ["before", "between", "after"])
def test_any_one_rest_shows_which_way_up_the_line_is(saved, rest, start_ns, is_inverted):
    frame = pulses("WS2812D-F5", DATA[:3], reset=False)
    lows = {"before": 500, "between": 0, "after": 0, rest: 300_000}
    pairs = [(0, lows["before"]), *frame, (0, lows["between"]), *frame, (0, lows["after"])]
    wave = captures.sample(pairs + [(100, 0)] * (rest == "before"), 20e6)
    if is_inverted:
        wave = wave._replace(levels=wave.levels.translate(b"\1\0" * 128))
    report = check(saved(captures.saleae_csv(wave, start_ns)), "ws2812d", sample_rate_hz=20e6)
    assert [fault.kind for fault in report.violations] == ["inverted"] * is_inverted
    assert list(itertools.chain(*report.frames)) == [DATA[:3].hex()] * 2


def test_rgbw_is_pointed_out(saved):
    def said(data):
        return f5led("check", saved(captures.session(captures.frames_wave("YF923-F5", [data] * 2))))

    assert said(DATA[:8]).status == 1 and "32 bits for each pixel" in said(DATA[:8]).out
    assert "32 bits" not in said(DATA[:12]).out + said(DATA[:7]).out


@pytest.mark.parametrize(
    ("pairs", "caption"),
    [
        (LEDS["slow zeros"], "First violation: T1L of 500 ns"),
        (LEDS["black"], "The first bits"),
        (OTHERS["servo"], "First violation: not LED data"),
    ],
)
def test_the_plot_shows_the_first_violation(saved, tmp_path, pairs, caption):
    path = saved(
        captures.session(
            captures.sample(REST + [(300, 900)] * 24 * (len(pairs) > 99) + pairs[1:], 1e8)
        ),
        "a&b",
    )
    f5led("check", path, "--chip", "ws2812d", "--plot", tmp_path / "plot.svg")
    texts = "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert caption in texts and "a&b" in texts


def test_a_plot_that_cannot_be_saved_is_refused_first(saved, tmp_path):
    path = saved("not read", "capture.svg")
    assert "ends in .svg" in refusal("check", path, "--plot", tmp_path / "plot.png")
    assert "cannot write" in refusal("check", path, "--plot", tmp_path / "no/plot.svg")
    assert "overwrite" in refusal("check", path, "--plot", path)


def test_a_sample_as_long_as_a_bit_gives_no_frames(saved):
    path = saved(captures.session(captures.sample([(3000, 3000)] * 99, 1e6)))
    status, out, _ = f5led("check", path)
    assert status == 1 and "too coarse" in out and check(path).frames == []
