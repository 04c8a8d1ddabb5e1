"""Oscilloscopes' CSV."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from f5led.host.check import check
from support import THOROUGH, captures
from support.command import f5led, refusal
from support.damage import damaged, report_or_refusal
from support.datasheet import pulses

FRAME = ["ff8000", "123456"]
BITS = pulses("WS2812D-F5", bytes.fromhex("".join(FRAME)), reset=False)
WAVE = captures.sample([(0, 5000), *BITS, (0, 5000)], 50e6)
FILES = {name: write(WAVE, noise_v=0.03) for name, write in captures.SCOPES.items()}
scopes = pytest.mark.parametrize("scope", FILES)


@scopes
@pytest.mark.parametrize("probe", [{}, {"noise_v": 0.15}, {"ring": 0.7, "noise_v": 0.02}], ids=str)
def test_noise_and_ringing_add_no_edge(saved, scope, probe):
    report = check(saved(captures.SCOPES[scope](WAVE, **probe)), "ws2812d")
    assert (report.frames, report.passed, report.sample_period_ns) == ([FRAME], True, 20)
    assert (report.low_v, report.high_v) == pytest.approx((0, 3.3), abs=0.06)
    assert report.widths_ns["T0H"] == pytest.approx((300, 300), abs=15)


@scopes
def test_a_fault_is_found_at_its_time_on_the_scopes_axis(saved, scope):
    wave = captures.sample([(0, 5000), *BITS[:10], (500, 760), *BITS[11:], (0, 5000)], 50e6)
    (fault,) = check(saved(captures.SCOPES[scope](wave)), "ws2812d").violations
    assert (fault.kind, fault.first_s) == ("T0H", pytest.approx(12e-6, abs=20e-9))


def test_a_low_voltage_is_pointed_out_for_the_supply(saved):
    def said(*options, **probe):
        return f5led("check", saved(captures.SCOPES["rigol"](WAVE, **probe)), *options).out

    assert "3.3 V is under the 3.5 V" in said("--chip", "ws2812d")
    assert "is under" not in said("--chip", "ws2812d", high_v=5)
    assert "is under" not in said("--chip", "smd", "--supply", "3,3V")
    assert "3.64 V or more" in said("--chip", "yx1903b", "--supply", "12")


def test_a_short_frame_in_a_long_noisy_rest_is_found_across_blocks(saved):
    wave = captures.sample([(0, 2e6), *BITS * 20, (0, 1e6)], 50e6)
    report = check(saved(captures.SCOPES["saleae"](wave, noise_v=0.15)), "ws2812d")
    assert (report.frames, report.passed) == ([FRAME * 20], True)


def test_crosstalk_is_not_a_second_channel_but_a_second_signal_is(saved):
    def two(share):
        rows = (
            f"{i}e-8,{v:.2f},{v * share:.2f}\n"
            for i, v in zip(range(0, 10**6, 2), captures.volts(WAVE))
        )
        return saved("TIME,CH1,CH2\n" + "".join(rows))

    assert check(two(0.1), "ws2812d").channel == "CH1"
    assert "CH1, CH2 with --channel" in refusal("check", two(1.5))
    assert check(two(1.5), "ws2812d", channel="ch2").high_v == 4.95


def test_times_with_too_few_digits_give_way_to_the_stated_interval(saved):
    rows = (f"{0.5 + i * 2e-8:.5e},{v:.2f}\n" for i, v in enumerate(captures.volts(WAVE)))
    text = "TIME,CH1\n" + "".join(rows)
    assert "--sample-rate" in refusal("check", saved(text))
    assert check(saved(text), "ws2812d", sample_rate_hz=50e6).passed
    assert check(saved("Sample Interval,2e-08\n" + text), "ws2812d").frames == [FRAME]


@scopes
@pytest.mark.parametrize(
    "way",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t").replace("\n", "\r\n\r\n").encode("utf-16"),
        lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    ],
)
def test_a_spreadsheets_copy_gives_the_same_report(saved, scope, way):
    assert check(saved(FILES[scope]), "ws2812d") == check(saved(way(FILES[scope])), "ws2812d")


def test_a_bad_cell_is_named_and_so_is_a_range_too_small(saved):
    lines = FILES["saleae"].splitlines(keepends=True)
    lines[900] = lines[900].split(",")[0] + ",#VALUE!\n"
    assert "line 901 is damaged" in refusal("check", saved("".join(lines)))
    clipped = re.sub(r",[1-3]\d{3}\.\d+", ",\u221e", FILES["picoscope"])
    assert "wider range" in refusal("check", saved(clipped))


@scopes
@settings(max_examples=40 if THOROUGH else 5)
@given(data=st.data())
def test_a_cut_file_is_refused_or_gives_only_true_pixels(saved, scope, data):
    report = report_or_refusal(
        saved(FILES[scope][: data.draw(st.integers(0, len(FILES[scope])))]), "ws2812d"
    )
    for frame in report.frames if report else ():
        assert frame == FRAME[: len(frame)]


@scopes
@settings(max_examples=40 if THOROUGH else 5)
@given(data=st.data())
def test_a_damaged_file_never_ends_in_a_traceback(saved, scope, data):
    content = damaged(data, FILES[scope].encode(), 200, '019-,;.#e"X \n')
    report = report_or_refusal(saved(content), "ws2812d")
    assert not (report and report.passed) or all(len(frame) <= 2 for frame in report.frames)
