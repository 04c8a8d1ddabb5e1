import copy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from f5led import YX1903B
from f5led.sim import Chain, spi_pulses
from support.datasheet import NAMES, TIMING, pulses

WHITE = (255, 255, 255)


@pytest.mark.parametrize("name", NAMES)
def test_each_chip_keeps_24_bits_and_passes_on_the_rest(name):
    chain = Chain(name, 2)
    chain.feed(pulses(name, bytes([1, 2, 3, 250, 251, 252])))
    assert (chain.colors, chain.violations) == ([(1, 2, 3), (250, 251, 252)], [])


def test_nothing_shows_until_the_reset():
    chain = Chain(YX1903B, 1)
    chain.feed(pulses("YX1903B", b"\1\2\2", reset=False))
    chain.feed([(0, 199_000)])
    assert (chain.colors, chain.frames) == ([WHITE], 0)
    chain.feed([(0, 100)])
    assert (chain.colors, chain.frames) == ([(1, 2, 2)], 1)


def test_a_short_frame_leaves_the_rest_as_they_were():
    chain = Chain(YX1903B, 3)
    chain.feed(pulses("YX1903B", bytes([1, 2, 3, 4, 5])))
    assert chain.colors == [(1, 2, 3), WHITE, WHITE]


def test_the_end_of_a_long_frame_falls_off():
    chain = Chain(YX1903B, 1)
    chain.feed(pulses("YX1903B", bytes(range(9))))
    assert chain.colors == [(0, 1, 2)]


def test_frames_without_a_reset_between_run_together():
    chain = Chain("WS2812D", 2)
    first = pulses("WS2812D-F5", b"\1\1\1")
    first[-1] = (900, 80_000)
    chain.feed(first + pulses("WS2812D-F5", b"\2\2\2"))
    assert chain.colors == [(1, 1, 1), (2, 2, 2)]
    assert chain.violations == [("reset", 23 * 1200, 80_000, (280_000, None))]


def test_a_green_first_chip_reads_green_first():
    chain = Chain(YX1903B.replace(order="GRB", power_on=(1, 2, 3)), 2)
    chain.feed(pulses("YX1903B", b"\xff\0\0"))
    assert chain.colors == [(0, 255, 0), (1, 2, 3)]


@pytest.mark.parametrize(("name", "middle_ns"), list(zip(NAMES, [445, 565, 600, 600])))
def test_a_high_is_a_1_above_the_middle_of_the_gap(name, middle_ns):
    chain = Chain(name, 1)
    chain.feed([(middle_ns + 1, 600)] * 8 + [(middle_ns, 600)] * 16 + [(0, 1e6)])
    assert chain.colors == [(255, 0, 0)]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("index", "kind"), list(enumerate(["T0H", "T0L", "T1H", "T1L"])))
def test_a_window_includes_its_ends_and_no_more(name, index, kind):
    low, high = TIMING[name][index]
    for width, outside in ((low - 1, True), (low, False), (high, False), (high + 1, True)):
        frame = [list(pulse) for pulse in pulses(name, b"\x40\0\0")]
        frame[index // 2][index % 2] = width
        chain = Chain(name, 1)
        chain.feed(frame)
        found = [(v.kind, v.width_ns, v.window_ns) for v in chain.violations if v.kind != "period"]
        assert found == [(kind, width, (low, high))] * outside


def test_a_bit_period_is_judged_where_it_is_stated():
    chain = Chain("WS2812D", 1)
    chain.feed([(220, 750), (300, 1e6)])
    assert [(v.kind, v.width_ns) for v in chain.violations] == [("period", 970)]


@given(st.binary(min_size=6, max_size=6), st.integers(0, 48))
def test_a_frame_may_be_fed_in_pieces(data, cut):
    chain, frame = Chain("F5-C", 2), pulses("YF923-F5", data)
    chain.feed(frame[:cut])
    chain.feed(iter(frame[cut:]))
    assert chain.colors == [tuple(data[:3]), tuple(data[3:])]


@pytest.mark.parametrize("pulse", [(-1, 5), (5, -1), (float("nan"), 5)])
def test_an_impossible_pulse_is_refused(pulse):
    with pytest.raises(ValueError, match="high_ns, low_ns"):
        Chain(YX1903B, 1).feed([pulse])


def test_spi_bytes_become_pulses():
    assert spi_pulses(b"\x00\x8e", 1e6) == [(0, 8000), (1000, 3000), (3000, 1000)]


def test_a_deep_copy_of_a_chain_is_a_chain_of_its_own():
    chain = Chain("smd", 1)
    twin = copy.deepcopy(chain)
    twin.feed([(500, 700), *pulses("SMD-5mA", b"\1\2\3")[1:]])
    assert (chain.colors, chain.frames, chain.violations) == ([(0, 0, 0)], 0, [])
    assert twin.colors == [(1, 2, 3)] and twin.violations


@pytest.mark.parametrize("extra", [b"\7", b"\7\7"])
def test_part_of_a_pixel_leaves_that_led_as_it_was(extra):
    by_bytes, by_pulses = Chain("YX1903B", 2), Chain("YX1903B", 2)
    by_bytes.write_frame(b"\1\2\3" + extra)
    by_pulses.feed(pulses("YX1903B", b"\1\2\3" + extra))
    assert by_bytes.colors == by_pulses.colors == [(1, 2, 3), (255, 255, 255)]


def test_a_power_cycle_loses_the_bits_that_came_before_it():
    chain = Chain("YX1903B", 2)
    chain.feed(pulses("YX1903B", b"\1\2\3", reset=False))
    chain.power_cycle()
    chain.feed(pulses("YX1903B", b"\4\5\6"))
    assert (chain.colors, chain.violations) == ([(4, 5, 6), WHITE], [])
