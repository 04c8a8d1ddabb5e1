import json
import math
import re

import pytest

from f5led import F5LED, YX1903B
from f5led.host.catalog import CHIPS
from f5led.host.plan import plan
from support.command import f5led, refusal
from support.wire import Bus

E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"
OHMS = [0] + [int(step) * decade for decade in (1, 10, 100) for step in E24.split()]


def planned(*arguments):
    status, out, _ = f5led("plan", "--json", *arguments)
    assert status == 0
    return json.loads(out)


@pytest.mark.parametrize(
    ("name", "white_ma", "power_on_ma", "supply_a", "reset_us"),
    [
        ("YF923-F5", 3700, 100, 5, 200),
        ("WS2812D-F5", 4600, None, 6, 280),
        ("SMD-5mA", 1600, None, 2, 200),
        ("YX1903B", 5170, 5170, 8, 200),
    ],
)
def test_current_supply_and_rate_of_100_pixels(name, white_ma, power_on_ma, supply_a, reset_us):
    result = planned("--chip", name, "-n", 100)
    assert (result["max_current_ma"], result["power_on_current_ma"]) == (white_ma, power_on_ma)
    assert (result["supply_v"], result["supply_a"]) == (5, supply_a)
    assert result["max_fps"] == pytest.approx(1e6 / (3000 + reset_us), abs=0.01)
    assert ("rd_ohm" in result) == (name == "YX1903B")


@pytest.mark.parametrize(
    ("volts", "leds", "reference"), [(12, 3, [1000, 150, 0, 0]), (24, 6, [3000, 510, 150, 150])]
)
def test_it_lands_within_an_e24_step_of_the_datasheets_designs(volts, leds, reference):
    result = planned("--chip", "yx1903b", "--supply", volts, "--leds", leds)
    for ours, theirs in zip([result["rd_ohm"], *result["rgb_ohm"]], reference):
        assert abs(OHMS.index(ours) - OHMS.index(theirs)) <= (theirs > 0)


def test_rd_follows_the_datasheets_table():
    table = {5: 33, 6: 100, 9: 470, 12: 1000, 15: 1500, 18: 2000, 24: 3000}
    assert {v: plan("yx1903b", 1, supply_v=v).circuit.rd_ohm for v in table} == table


@pytest.mark.parametrize("leds", range(1, 8))
def test_every_design_it_gives_works_with_the_worst_leds(leds):
    supplies = [tenths / 10 for tenths in range(50, 241) if tenths > leds * 32 + 9]
    for volts in supplies:
        circuit = plan("yx1903b", 1, supply_v=volts, leds=leds).circuit
        assert volts - 0.0007 * circuit.rd_ohm > 3 and circuit.heat_w <= 0.5
        for ohm, rating_w, most_v in zip(circuit.rgb_ohm, circuit.rgb_rating_w, (2.2, 3.2, 3.2)):
            assert ohm in OHMS and rating_w >= 0.017**2 * ohm
            assert volts - leds * most_v - 0.017 * ohm > 0.9
    assert supplies


def test_the_text_gives_parts_voltages_and_heat():
    out = f5led("plan", "--chip", "yx1903b", "--supply", 24, "--leds", 6).out
    rows = [line.split() for line in out.splitlines()]
    # 24 V - 6 x 2.1 V - 510 ohm x 17 mA, and 0.147 W in the resistor.
    assert "Red 510 ohm 0.5 W 2.7 V".split() in rows and "of the 0.50 W" in out


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("--chip yx1903b --supply 12 --leds 4", "use at most 3"),
        ("--chip yx1903b --supply 25", "5 to 24"),
        ("--chip yx1903b --supply nan", "5 to 24"),
        ("--chip yx1903b --supply 24 --leds 6 --ambient 140", "too hot"),
        ("--chip yx1903b --leds 0", "leds"),
        ("--chip smd --supply 12", "3.0 to 5.4"),
        ("--chip smd --leds 3", "for the YX1903B"),
    ],
)
def test_a_design_that_cannot_work_is_refused_with_the_reason(arguments, reason):
    assert reason in refusal("plan", *arguments.split())


def test_a_pi_1_to_4s_pin_has_its_own_rate():
    assert re.search("Pi 1-4 +about 25 fps", f5led("plan", "-n", 1000).out)


@pytest.mark.parametrize("chip", CHIPS, ids=str)
def test_the_rate_over_spi_is_that_of_the_transfer_that_is_sent(chip):
    bus = Bus(lambda hz: 500_000_000 // (2 * math.ceil(250_000_000 / hz)))  # a Pi 4's clocks
    F5LED(bus, 100, chip=chip).show()
    transfer, hz = bus.transfers[-1]
    out = f5led("plan", "--chip", chip.name, "-n", 100).out
    (printed,) = re.findall(r"SPI of a Pi +about (\d+)", out)
    assert int(printed) == pytest.approx(hz / 8 / len(transfer), rel=0.04)


@pytest.mark.parametrize(
    ("chip", "n", "fps"),
    # 24 bits of 48 or 66 ticks at 54 MHz for each pixel, or 32 bits, and 200 us for the reset.
    [("f5c", 300, "151.5"), ("f5c", 303, "113.4"), ("smd", 1000, "33.9"), ("ws2812d", 300, None)],
)
def test_an_exact_pin_of_a_pi_4_has_the_wires_rate_where_it_fits(chip, n, fps):
    out = f5led("plan", "-n", n, "--chip", chip).out
    assert re.findall(r"on a Pi 4 +up to (\S+) fps", out) == ([fps] if fps else [])


def test_the_resistors_and_the_heat_follow_the_chips_own_current():
    def circuit(current_ma):
        return plan(YX1903B.replace(current_ma=current_ma), 1, supply_v=12, leds=3).circuit

    # 12 V less 3 x 2.1 V leaves 2.7 V for the red resistor, with 3 V on the output.
    assert [circuit(ma).rgb_ohm[0] for ma in (17, 34, 0.1)] == [160, 82, 27_000]
    assert circuit(34).heat_w == pytest.approx(0.035 + 0.034 * (6 - 82 * 0.034 + 3 + 3), abs=0.002)
    assert circuit(0) is None
    with pytest.raises(ValueError, match=r"at 100 mA .* use a lower current_ma"):
        circuit(100)


@pytest.mark.parametrize(("n", "supply_a"), [(144, 10), (145, 12)])
def test_the_supply_counts_the_idle_current_once(n, supply_a):
    # A pixel takes 51 mA, and 6.8 mA through RD, of which its idle 0.7 mA is a part. With 20% to
    # spare, 10 A are enough for 144.2 pixels.
    assert plan("yx1903b", n, supply_v=12, leds=3).supply_a == supply_a


def test_it_names_each_figure_that_it_assumes():
    def assumed(chip):
        return re.findall(r"; (.*) is assumed", f5led("plan", "--chip", chip).out)

    assert assumed("pl9823") == ["4.5 to 5.5 V", "20 mA for each colour", "1 mA for each pixel"]
    assert assumed("f5c") == ["1 mA for each pixel"] and assumed("yx1903b") == []
