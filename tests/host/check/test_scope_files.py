"""Oscilloscopes' CSV."""

import random
import re

import pytest

from f5led.host.check import check
from support import THOROUGH, captures
from support.command import f5led, refusal
from support.damage import damaged, report_or_refusal
from support.datasheet import pulses

FRAME = ["ff8012"]
BITS = pulses("WS2812D-F5", bytes.fromhex("".join(FRAME)), reset=False)
WAVE = captures.sample([(0, 5000), *BITS, (0, 3000)], 50e6)
SHORT = captures.sample([(0, 5000), *BITS, (0, 3000)], 20e6)
FILES = {name: write(SHORT, noise_v=0.03) for name, write in captures.SCOPES.items()}
scopes = pytest.mark.parametrize("scope", FILES)


@scopes
@pytest.mark.parametrize("probe", [{"noise_v": 0.15}, {"ring": 0.7, "noise_v": 0.02}], ids=str)
def test_noise_and_ringing_add_no_edge(saved, scope, probe):
    report = check(saved(captures.SCOPES[scope](WAVE, **probe)), "ws2812d")
    assert (report.frames, report.passed, report.sample_period_ns) == ([FRAME], True, 20)
    assert (report.low_v, report.high_v) == pytest.approx((0, 3.3), abs=0.06)
    assert report.widths_ns["T0H"] == pytest.approx((300, 300), abs=15)


@scopes
def test_a_fault_is_found_at_its_time_on_the_scopes_axis(saved, scope):
    wave = captures.sample([(0, 5000), *BITS[:10], (500, 760), *BITS[11:], (0, 3000)], 20e6)
    (fault,) = check(saved(captures.SCOPES[scope](wave)), "ws2812d").violations
    assert (fault.kind, fault.first_s) == ("T0H", pytest.approx(12e-6, abs=30e-9))


def test_a_low_voltage_is_pointed_out_for_the_supply(saved):
    def said(*options, **probe):
        return f5led("check", saved(captures.SCOPES["rigol"](SHORT, **probe)), *options).out

    assert "3.3 V is under the 3.5 V" in said("--chip", "ws2812d")
    assert "is under" not in said("--chip", "ws2812d", high_v=5)
    assert "is under" not in said("--chip", "smd", "--supply", "3,3V")
    assert "3.64 V or more" in said("--chip", "yx1903b", "--supply", "12")


def test_a_short_frame_in_a_long_noisy_rest_is_found_across_blocks(saved):
    wave = captures.sample([(0, 6e5), *BITS, (0, 2e5)], 20e6)
    report = check(saved(captures.SCOPES["saleae"](wave, noise_v=0.15)), "ws2812d")
    assert (report.frames, report.passed) == ([FRAME], True)


def test_times_with_too_few_digits_give_way_to_the_stated_interval(saved):
    rows = (f"{0.5 + i * 2e-8:.5e},{v:.2f}\n" for i, v in enumerate(captures.volts(WAVE)))
    text = "TIME,CH1\n" + "".join(rows)
    assert "--sample-rate" in refusal("check", saved(text))
    assert check(saved(text), "ws2812d", sample_rate_hz=50e6).passed
    assert check(saved("Sample Interval,2e-08\n" + text), "ws2812d").frames == [FRAME]


@scopes
def test_a_spreadsheets_copy_gives_the_same_report(saved, scope):
    text = FILES[scope]
    report = check(saved(text), "ws2812d")
    for copy in (
        text.replace(",", ";").replace(".", ","),
        text.replace(",", "\t").replace("\n", "\r\n\r\n").encode("utf-16"),
        re.sub(r"[^,\n]+", r'"\g<0>"', text),
    ):
        assert check(saved(copy), "ws2812d") == report and report.frames == [FRAME]


def with_columns(heading, *columns):
    rows = (",".join(map(str, (50 * i, *cells))) + "\n" for i, cells in enumerate(zip(*columns)))
    return f"{heading}\n" + "".join(rows)


@pytest.mark.parametrize("block", [100, 1 << 16])
@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize(("share", "is_edge"), [(0.68, False), (0.72, True)])
def test_a_spike_is_an_edge_only_if_it_gets_seven_tenths_of_the_way(
    saved, monkeypatch, block, level, share, is_edge
):
    monkeypatch.setattr("f5led.host.check._captures.text._BLOCK", block)
    volts = [1 + 2.5 * each for each in SHORT.levels]
    volts[SHORT.levels.index(bytes([level] * 18), 100) + 9] = 1 + 2.5 * abs(level - share)
    report = check(saved(with_columns("Time [ns],CH1", volts)), "ws2812d")
    assert report.passed != is_edge


@pytest.mark.parametrize("block", [1, 200])
def test_an_edge_is_where_a_slow_slope_crosses_the_middle(saved, monkeypatch, block):
    monkeypatch.setattr("f5led.host.check._captures.text._BLOCK", block)
    volts = [4.5 * each for each in SHORT.levels]
    volts[100:104] = [4.5 * share for share in (0.2, 0.45, 0.55, 0.65)]  # the first 1 rises late
    report = check(saved(with_columns("Time [ns],CH1", volts)), "ws2812d")
    assert report.widths_ns["T1H"] == (900 - 100, 900)


@pytest.mark.parametrize(
    ("swings", "active"),
    [((3.3, 0.8), "A"), ((0.8, 3.3), "B"), ((3.3, 0.85), "A, B"), ((0.21, 0.19), "A")],
)
def test_a_channel_needs_a_fifth_of_a_volt_and_a_quarter_of_the_widest_swing(saved, swings, active):
    columns = ([1.5 + swing * level for level in SHORT.levels] for swing in swings)
    path = saved(with_columns("Time [ns],A,B", *columns))
    if "," in active:
        assert f"one of {active} with --channel" in refusal("check", path)
    else:
        assert check(path, "ws2812d").channel == active
    assert check(path, "ws2812d", channel="A").high_v == pytest.approx(1.5 + swings[0])


@pytest.mark.parametrize(("given_hz", "sample_ns"), [(None, 50), (10e6, 100)])
def test_a_scopes_rows_win_over_its_stated_rate_but_not_over_the_users(saved, given_hz, sample_ns):
    text = with_columns("Sample Rate,1e9\nTime [ns],CH1", [3.3 * each for each in SHORT.levels])
    assert check(saved(text), "ws2812d", sample_rate_hz=given_hz).sample_period_ns == sample_ns


# Each scope's heading for two channels that start at -5 us, its row, and the second's name.
TWO_CHANNELS = {
    "rigol": (
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-5e-6,5e-8\n",
        "{i},0.1,{v},",
        "CH2",
    ),
    "rigol dho": ("CH1V,CH2V,t0 =-5e-6, tInc = 5e-8,\n", "0.1,{v},,", "CH2V"),
    "tektronix tds": (
        "Record Length,800,,-5.1e-6,0.1,0\nSource,CH3,CH4,-5.05e-6,0.1,0\n",
        ",,,{s},0.1,{v}",
        "CH4",
    ),
    "early siglent": (
        "Record Length,800,,Source,CH1,CH2\n,,,Second,Volt,Volt\n",
        ",,,{s},0.1,{v}",
        "CH2",
    ),
    "picoscope": ("Time,Channel A,Channel B\n(us),(V),(mV)\n\n", "{us},0.1,{mv}", "Channel B"),
    "foreign": ("Zeit,Kanal A,Kanal B\n(us),(V),(mV)\n", "{us},0.1,{mv}", "Kanal B"),
    "volts in the cells": ("Time [us],A,B\n", "{us},0.1 V,{mv} mV", "B"),
}


@pytest.mark.parametrize("scope", TWO_CHANNELS)
def test_a_second_channel_has_its_own_name_and_unit_and_the_same_times(saved, scope):
    head, row, name = TWO_CHANNELS[scope]
    wave = captures.sample([(0, 5000), *BITS[:10], (500, 750), *BITS[11:], (0, 3000)], 20e6)
    rows = (
        row.format(i=i, s=f"{5 * i - 500}e-8", us=(i - 100) / 20, v=v, mv=1000 * v) + "\n"
        for i, v in enumerate(4.5 * level for level in wave.levels)
    )
    report = check(saved(head + "".join(rows)), "ws2812d")
    assert (report.channel, report.high_v, report.frames) == (name, 4.5, [FRAME])
    assert [fault.first_s for fault in report.violations] == [pytest.approx(12e-6 - 25e-9)]


@pytest.mark.parametrize("ending", ["4", "40000", "40000,", "40000,3", "40000,\n" * 30])
def test_a_last_row_that_is_cut_or_has_no_sample_is_left_out(saved, monkeypatch, ending):
    monkeypatch.setattr("f5led.host.check._captures.text._BLOCK", 100)
    text = with_columns("Time [ns],CH1", [3.3 * each for each in SHORT.levels])
    report = check(saved(text + ending), "ws2812d")
    assert (report.frames, report.passed, report.cut) == ([FRAME], True, [])


def test_if_the_times_of_any_block_have_lost_digits_all_rows_are_counted(saved, monkeypatch):
    monkeypatch.setattr("f5led.host.check._captures.text._BLOCK", 500)
    wave = captures.sample([(0, 5000), *BITS[:20], (500, 750), *BITS[21:], (0, 3000)], 20e6)
    times = [ns - ns % 1000 * (12_000 < ns < 20_000) for ns in range(0, 50 * len(wave.levels), 50)]
    rows = (f"{ns},{3.3 * level}\n" for ns, level in zip(times, wave.levels))
    (fault,) = check(saved("Time [ns],CH1\n" + "".join(rows)), "ws2812d").violations
    assert fault.first_s == pytest.approx((5000 + 20 * 1200 - 25) / 1e9)


def test_a_digital_channel_is_not_taken_for_crosstalk(saved):
    levels = bytes(200) + SHORT.levels
    volts = captures.volts(SHORT._replace(levels=levels), noise_v=0.03, high_v=5)
    path = saved(with_columns("Time [ns],A,D", volts, levels))
    assert "one of A, D with --channel" in refusal("check", path)


def test_a_few_samples_beyond_the_range_are_only_overshoot(saved):
    volts = [3.3 * each for each in SHORT.levels]
    volts[100], volts[120] = "inf", "-inf"  # the first is just after an edge
    report = check(saved(with_columns("Time [ns],CH1", volts)), "ws2812d")
    assert (report.frames, report.passed, report.high_v) == ([FRAME], True, 3.3)
    assert report.widths_ns["T1H"] == (900, 900)


def test_a_bad_cell_is_named_and_so_is_a_range_too_small(saved):
    lines = FILES["saleae"].splitlines(keepends=True)
    lines[600] = lines[600].split(",")[0] + ",#VALUE!\n"
    assert "line 601 is damaged" in refusal("check", saved("".join(lines)))
    clipped = re.sub(r",[1-3]\d{3}\.\d+", ",\u221e", FILES["picoscope"])
    assert "wider range" in refusal("check", saved(clipped))


@scopes
def test_a_cut_file_is_refused_or_gives_only_true_pixels(saved, scope):
    for size in random.Random(scope).sample(range(len(FILES[scope])), 40 if THOROUGH else 2):
        report = report_or_refusal(saved(FILES[scope][:size]), "ws2812d")
        for frame in report.frames if report else ():
            assert frame == FRAME[: len(frame)], size


@scopes
def test_a_damaged_file_never_ends_in_a_traceback(saved, scope):
    dice = random.Random(scope)
    for _ in range(100 if THOROUGH else 5):
        content = damaged(dice, FILES[scope].encode(), 200, '019-,;.#e"X \n')
        report = report_or_refusal(saved(content), "ws2812d")
        assert not (report and report.passed) or all(len(frame) <= 1 for frame in report.frames)
