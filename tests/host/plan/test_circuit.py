"""The YX1903B's circuit and the supply, worked out again by Ohm's law."""

import math
import re

import pytest

import f5led as package
from f5led import F5LED, SMD_5MA, YF923_F5, YX1903B
from f5led.host.plan import plan
from f5led.sim import Chain
from support.command import f5led

E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"
OHMS = [int(step) * 10**power for power in range(5) for step in E24.split()]
RATINGS_W = (0.125, 0.25, 0.5, 1, 2, 3, 5, 10)
RD_OHM = {5: 33, 6: 100, 9: 470, 12: 1000, 15: 1500, 18: 2000, 24: 3000}
SUPPLIES_A = [0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 70, 80]


def nearest_resistor(ohm):
    return min(OHMS, key=lambda value: max(value / ohm, ohm / value))


def rating_for(heat_w):
    return min(rating for rating in RATINGS_W if rating >= 2 * heat_w) if heat_w else 0


def expected_rd(supply_v):
    below = max(volts for volts in RD_OHM if volts <= supply_v)
    above = min(volts for volts in RD_OHM if volts >= supply_v)
    share = (supply_v - below) / (above - below) if above > below else 0
    return nearest_resistor(RD_OHM[below] + share * (RD_OHM[above] - RD_OHM[below]))


@pytest.mark.parametrize(("leds", "ma"), [(1, 17), (3, 17), (6, 17), (1, 2), (1, 40)])
def test_every_part_at_every_supply(leds, ma):
    chip, amps = YX1903B.replace(current_ma=ma), ma / 1000
    supplies = [volts / 4 for volts in range(20, 97) if volts / 4 > leds * 3.2 + 0.9]
    for supply_v in supplies:
        rd_ohm = expected_rd(supply_v)
        rd_a = max((supply_v - 5.2) / rd_ohm, 0.0007)
        wanted = [(supply_v - leds * led_v - 3) / amps for led_v in (2.1, 3.1, 3.1)]
        ohms = [nearest_resistor(ohm) if ohm >= 10 else 0 for ohm in wanted]
        left_v = [supply_v - leds * led_v - ohm * amps for led_v, ohm in zip((2, 3, 3), ohms)]
        heat_w = sum(left_v) * amps + (supply_v - rd_a * rd_ohm) * rd_a
        if heat_w > 0.5:
            with pytest.raises(ValueError, match=f"{heat_w:.2f} W.*lower current_ma"):
                plan(chip, 1, supply_v=supply_v, leds=leds)
            continue
        circuit = plan(chip, 1, supply_v=supply_v, leds=leds).circuit
        assert (circuit.rd_ohm, list(circuit.rgb_ohm)) == (rd_ohm, ohms), supply_v
        assert circuit.rd_current_ma == round(rd_a * 1000, 2)
        assert circuit.rd_rating_w == rating_for(rd_a**2 * rd_ohm)
        assert circuit.rgb_heat_w == tuple(round(amps**2 * ohm, 3) for ohm in ohms)
        assert circuit.rgb_rating_w == tuple(rating_for(amps**2 * ohm) for ohm in ohms)
        assert circuit.output_v == pytest.approx([v - leds * 0.1 for v in left_v], abs=0.0051)
        assert circuit.heat_w == pytest.approx(heat_w, abs=0.00051)


@pytest.mark.parametrize(("supply_v", "most"), [(5, 1), (7.3, 1), (7.4, 2), (12, 3), (24, 7)])
def test_the_most_leds_that_leave_an_output_over_its_knee(supply_v, most):
    assert plan(YX1903B, 1, supply_v=supply_v, leds=most).circuit
    with pytest.raises(ValueError, match=f"over {(most + 1) * 3.2 + 0.9:.1f} V.* at most {most}$"):
        plan(YX1903B, 1, supply_v=supply_v, leds=most + 1)


def test_hot_air_lowers_the_limit_and_the_refusal_names_the_hottest_that_will_do():
    warm = plan(YX1903B, 1, supply_v=12, leds=3, ambient_c=100).circuit
    assert warm.heat_limit_w == round(50 / 130, 3)
    hottest = math.floor(150 - warm.heat_w * 130)
    assert plan(YX1903B, 1, supply_v=12, leds=3, ambient_c=hottest)
    with pytest.raises(ValueError, match=f"ambient of {hottest} C or less"):
        plan(YX1903B, 1, supply_v=12, leds=3, ambient_c=hottest + 1)


@pytest.mark.parametrize(("chip", "white_ma"), [(SMD_5MA, 16), (YX1903B, 51.7)], ids=str)
def test_the_supply_is_the_first_usual_size_with_a_fifth_to_spare(chip, white_ma):
    for size, next_size in zip(SUPPLIES_A, SUPPLIES_A[1:]):
        most = int(size * 1000 / 1.2 / white_ma + 1e-9)
        assert (plan(chip, most).supply_a, plan(chip, most + 1).supply_a) == (size, next_size)


def test_what_the_command_prints():
    out = f5led("plan", "--chip", "yx1903b", "-n", 100, "--supply", 12, "--leds", 3).out
    rows = [re.split("  +", line.strip()) for line in out.splitlines()]
    assert ["All white", "5780 mA"] in rows and ["At power-on", "5780 mA"] in rows
    assert ["Power at white", "69.4 W"] in rows
    assert ["Supply to buy", "12 V, 8 A"] in rows
    assert ["Frame rate, plain pin", "up to 312.5 fps"] in rows
    assert "about 238 fps" in out and "with 3 LEDs on" in out
    assert re.search(r"draw\s+for\s+3.[23]\s+ms", out)
    assert ["RD", "1000 ohm", "0.125 W"] in rows and ["Red", "160 ohm", "0.125 W", "3.0 V"] in rows
    assert ["Green", "none", "2.7 V"] in rows and "assumed" not in out
    assert "with 1 LED on" in f5led("plan", "--chip", "yx1903b").out


def test_a_pi_4s_exact_rate_is_the_wires():
    frame_s = 100 * 24 * 48 / 54e6 + 200e-6
    assert f"up to {1 / frame_s:.1f} fps" in f5led("plan", "--chip", YF923_F5.name, "-n", 100).out


@pytest.mark.parametrize(
    ("supply_v", "rdi", "rdo"),
    [(12, "51 ohm", "150 ohm"), (24, "100 ohm", "300 ohm"), (15, "not stated", "not stated")],
)
def test_the_other_parts_are_listed_where_the_datasheet_gives_them(supply_v, rdi, rdo):
    out = f5led("plan", "--chip", "yx1903b", "-n", 600, "--supply", supply_v, "--leds", 3).out
    rows = [re.split("  +", line.strip()) for line in out.splitlines()]
    assert ["RDI", rdi] in rows and ["RDO", rdo] in rows and ["CD", "100 nF"] in rows
    assert ["CS", "0.1 to 10 uF", {12: "16 V", 15: "25 V", 24: "35 V"}[supply_v]] in rows
    assert "600 chips, 600 of each part, and 1800 LEDs of each colour" in out
    assert ("51 and 150 ohm at 12 V" in out) == (supply_v == 15)


@pytest.mark.parametrize(("supply_v", "leds"), [(6, 1), (9, 2), (12, 3), (13.8, 3), (24, 6)])
def test_the_printed_chip_keeps_the_true_current_under_the_limit(supply_v, leds):
    out = f5led("plan", "--chip", "yx1903b", "--supply", supply_v, "--leds", leds).out
    (pasted,) = re.findall(r"(?m)^ +chip=(.*)", out)
    chip = eval(pasted, {"f5led": package})
    chain = Chain(YX1903B, 600)
    pixels = F5LED(chain, 600, chip=chip, max_current_ma=6000)
    pixels.fill((255, 255, 255))
    rd_ma = (supply_v - 5.2) / expected_rd(supply_v) * 1000
    true_ma = sum(rd_ma + sum(color) / 255 * 17 for color in chain.colors)
    # RD's current is rounded up to a tenth, and the light down to a whole level.
    assert true_ma - 1e-6 <= pixels.current_ma <= true_ma + 60
    assert 6000 - 120 <= pixels.current_ma <= 6000


def test_rd_is_counted_once_with_or_without_that_chip():
    for chip in (YX1903B, YX1903B.replace(idle_ma=6.3)):
        result = plan(chip, 600, supply_v=24, leds=6)
        assert result.max_current_ma == result.power_on_current_ma == 600 * 51 + 600 * 6.3


def test_at_5_volts_rd_adds_nothing_and_there_is_no_chip_to_paste():
    assert plan(YX1903B.replace(idle_ma=None), 10).max_current_ma == 10 * (51 + 1)
    assert "replace" not in f5led("plan", "--chip", "yx1903b").out
