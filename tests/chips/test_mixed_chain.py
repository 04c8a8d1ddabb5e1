import pytest

from f5led import F5LED, SMD_5MA, WS2812D_F5, YF923_F5, YX1903B
from f5led.sim import Chain, spi_pulses
from support.datasheet import current_ma, read_spi
from support.wire import Bus, flat, noise, wired

GREEN_FIRST = WS2812D_F5.replace(order="GRB")
MIXED = [(YF923_F5, 2), ("yx1903b", 1), (GREEN_FIRST, 2)]


@pytest.mark.parametrize(
    ("chips", "sent"),
    [
        ([(YF923_F5, 1), (GREEN_FIRST, 1)], "ff0000 00ff00"),
        ([(GREEN_FIRST, 1), (YF923_F5, 1)], "00ff00 ff0000"),
    ],
)
def test_each_stretch_gets_its_own_order(chips, sent):
    pixels, wire = wired(2, chip=chips)
    pixels.fill((255, 0, 0))
    assert wire.last == sent


def test_each_stretch_starts_at_its_own_colour_and_current():
    chain = Chain(MIXED, 5)
    pixels = F5LED(chain, 5, chip=MIXED)
    start = [(0, 0, 0)] * 2 + [(255, 255, 255)] + [(0, 0, 0)] * 2
    assert pixels[:] == chain.colors == start
    assert pixels.current_ma == chain.current_ma == pytest.approx(4 + 51.7)
    pixels.fill(0xFF0000)
    assert pixels.current_ma == pytest.approx(4.7 + 2 * 12 + 17 + 2 * 15)
    pixels.restore_power_on()
    assert (chain.colors, chain.frames) == (start, 2)


def test_the_limit_counts_each_stretch_at_its_own_current():
    _, wire = wired(8, chip=[(SMD_5MA, 4), (YX1903B, 4)], max_current_ma=100, initial=0xFFFFFF)
    (frame,) = wire.frames
    assert 97 < current_ma("SMD-5mA", frame[:12]) + current_ma("YX1903B", frame[12:]) <= 100


def test_correction_follows_the_colour_across_orders():
    chain = Chain(MIXED, 5)
    F5LED(chain, 5, chip=MIXED, white_balance=(1, 0.5, 0), brightness=0.5, initial=0xC8C8C8)
    assert chain.colors == [(100, 50, 0)] * 5


def test_pulses_suit_the_first_chip_and_the_reset_is_the_longest():
    bus, chips = Bus(), [(YF923_F5, 2), (WS2812D_F5, 3)]
    F5LED(bus, 5, chip=chips)[:] = noise(5)
    ((data, hz),) = bus.transfers
    assert read_spi("YF923-F5", data, hz) == flat(noise(5))
    pulses, chain = spi_pulses(data, hz), Chain(chips, 5)
    chain.feed(pulses)
    assert min(pulses[0][1], pulses[-1][1]) > 280_000
    assert (chain.colors, chain.violations) == (noise(5), [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chip": [(YF923_F5, 1), (YX1903B, 1)]}, "add up to 2 but n is 3"),
        ({"chip": []}, "add up to 0"),
        ({"chip": [(YF923_F5, 4), (YX1903B, -1)]}, "each count"),
        ({"chip": [YF923_F5, 3]}, r"\(chip, count\) pairs"),
        ({"chip": [(YF923_F5, 1), (YX1903B, 2)], "pixel_order": "GRB"}, "replace"),
    ],
)
def test_a_wrong_list_is_explained(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wired(3, **options)


@pytest.mark.parametrize("place", [0, 1, 2])
def test_the_longest_reset_is_sent_wherever_its_chip_is(place):
    chips = [("smd", 1), ("yx1903b", 1)]
    chips.insert(place, (SMD_5MA.replace(reset_us=1000), 1))
    bus = Bus()
    F5LED(bus, 3, chip=chips).show()
    ((data, hz),) = bus.transfers
    assert 1000 < (len(data) - len(data.rstrip(b"\0"))) * 8e6 / hz < 1100
