"""Every figure that ``f5led chips`` shows, typed a second time from the datasheets."""

import re

import pytest

from support.command import f5led

NAMES = ("YF923-F5", "WS2812D-F5", "SMD-5mA", "YX1903B", "WS2812B", "APA106")
NO = "not stated"
LOGIC = "0.7 / 0.3 VDD"

FIGURES = {
    "At power-on": ("dark", NO, NO, "white", NO, NO),
    "mA per colour": ("12", "15", "5", "17", "20, assumed", "20, assumed"),
    "Supply, V": ("4.5-5.5", "3.7-5.3", "3-5.4", "5-24", "3.5-5.3", "4.5-5.5, assumed"),
    "Idle, mA": (NO, NO, NO, "0.7", NO, NO),
    "Wire order": ("RGB", "RGB", "RGB", "RGB", "GRB", "RGB"),
    "T0H, ns": ("245-345", "220-380", "150-450", "200-400", "250-550", "200-500"),
    "T0L, ns": ("545-645", "750-1000", "750-1050", "800-20000", "700-1000", "1210-1510"),
    "T1H, ns": ("545-645", "750-1000", "750-1050", "800-1000", "650-950", "1210-1510"),
    "T1L, ns": ("245-345", "220-380", "150-450", "200-20000", "300-600", "200-500"),
    "Bit period, ns": (NO, "1100-1400", "650-1850", "1200 or more", "650-1850", NO),
    "Reset, us": ("over 200", "over 280", "over 200", "over 200", "over 280", "over 50"),
    "Logic high / low": (NO, LOGIC, LOGIC, LOGIC, LOGIC, NO),
    "Delay in to out, ns": ("300 at most", "300 at most", "80", "85 rising, 70 falling", NO, NO),
    "PWM, kHz": (NO, "2", "4.5", "1.2", NO, NO),
    "Temperature, C": ("-40 to 90", "-25 to 80", "-40 to 85", "-40 to 150 (junction)", NO, NO),
    "Red nm, mcd": ("620-630, 600-800", "620-625, 2500-3500", "615-630, 57-140", NO, NO, NO),
    "Green nm, mcd": ("515-525, 1300-2000", "520-525, 3500-4500", "515-535, 180-450", NO, NO, NO),
    "Blue nm, mcd": ("460-470, 400-500", "465-470, 2000-3000", "460-475, 36-90", NO, NO, NO),
    "mcd measured at, mA": ("12", "20", "5", NO, NO, NO),
    "Forward V, red / green and blue": (
        "2-2.2 / 3-3.3",
        "1.8-2.2 / 3-3.4",
        NO,
        "2-2.2 / 3-3.2",
        NO,
        NO,
    ),
}

PINS = {
    "YF923-F5": "DIN VDD GND DO",
    "WS2812D-F5": "DOUT VDD GND DIN",
    "SMD-5mA": "VDD DO DI GND",
    "WS2812B": "VDD DOUT GND DIN",
    "APA106": "DIN VDD GND DOUT",
}


@pytest.mark.parametrize(("column", "name"), list(enumerate(NAMES)))
def test_each_figure_is_the_datasheets(column, name):
    rows = [re.split("  +", line.strip()) for line in f5led("chips", name).out.splitlines()]
    shown = dict(row for row in rows if len(row) == 2)
    assert {key: shown[key] for key in FIGURES} == {key: FIGURES[key][column] for key in FIGURES}


@pytest.mark.parametrize("name", PINS)
def test_each_leg_is_drawn_under_its_number(name):
    out = f5led("chips", name).out
    numbers, labels = re.search(r"(?m)^( +1 +2 +3 +4)\n(.*)", out).groups()
    assert labels.split() == PINS[name].split()
    for number, label in zip("1234", re.finditer(r"\S+", labels)):
        assert label.start() <= numbers.index(number) < label.end()
    assert (".-------." in out) == name.endswith(("F5", "APA106")), "only a 5 mm LED has a dome"


def test_the_yx1903bs_pins_run_down_one_side_and_up_the_other():
    drawing = """
        +-------+
OUTR 1 -|o      |- 8 VDD
OUTG 2 -|       |- 7 NC
OUTB 3 -|       |- 6 DIN
 GND 4 -|       |- 5 DOUT
        +-------+
"""
    assert drawing in f5led("chips", "yx1903b").out
