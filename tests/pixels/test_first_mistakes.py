"""The slips of a first hour. Each gets one message that leads to the right colours."""

import re
import warnings

import numpy as np
import pytest

import f5led
from f5led import F5LED
from f5led.sim import Chain, run_script
from support import ROOT
from support.linux import run_on
from support.manual import PAGES
from support.ports import as_port
from support.wire import Bus, Wire, wired


@pytest.fixture
def warned():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught


def test_an_assumed_chip_is_warned_of_once_and_at_the_users_line(warned):
    first = F5LED(Bus(), 1)
    F5LED(Bus(), 2)
    (warning,) = warned
    assert "chip=" in str(warning.message) and warning.filename == __file__
    assert first.chip is f5led.YF923_F5


@pytest.mark.parametrize("chip", [f5led.YF923_F5, f5led.F5_C, "yf923", [("f5c", 1)]])
def test_naming_even_the_default_chip_is_silent(warned, chip):
    F5LED(Bus(), 1, chip=chip, exact=True)
    assert not warned


def test_a_simulated_chain_is_warned_of_only_with_exact(warned):
    F5LED(Chain("smd", 1), 1)
    assert not warned
    F5LED(Chain("smd", 1), 1, exact=True)
    assert len(warned) == 1


@pytest.mark.parametrize(
    ("board", "arguments", "count"),
    [
        ("Pi 4", "'/dev/spidev0.0', 8", 1),
        ("Pi 4", "board.D18, 8, exact=True", 1),
        ("Nano", "board.MOSI, 8", 1),
        ("Pi 4", "board.D18, 8, background=True", 0),
        ("Pi 4", "board.D10, 8", 0),
    ],
)
def test_on_linux_it_is_warned_of_wherever_the_pulses_depend_on_it(board, arguments, count):
    run = run_on(board, f"import board; f5led.F5LED({arguments})", names_no_chip=True)
    assert ["no chip was named" in text for text in run.warnings] == [True] * count


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        ("'/dev/spidev0.0', 8", 1),
        ("board.SPI(), 8", 1),
        ("board.D18, 8, exact=True", 1),
        ("board.GP0, 8, background=True", 1),
        ("board.D18, 8, background=True", 0),
        ("board.GP0, 8", 0),
        ("board.SPI(), 8, chip='f5c'", 0),
    ],
)
def test_the_simulator_gives_that_warning_in_each_run(script, warned, arguments, count):
    path = script(f"import board, f5led\nf5led.F5LED({arguments})")
    run_script(path)
    run_script(path)
    assert [(each.filename, each.lineno) for each in warned] == [(str(path), 2)] * 2 * count


def test_a_board_prints_each_warning_once(board):
    program = """
        import board, f5led
        busio._quiet = True
        f5led.F5LED(board.D18, 1, brightness=1.1)
        f5led.F5LED(board.SPI(), 1, chip="f5c")
        print("so far so good")
        for _ in range(2):
            f5led.F5LED(board.SPI(), 1).brightness = 20
        """
    first, chip, brightness = board.run(as_port("i.MX RT") + program)
    assert first == "so far so good" and "chip=" in chip and "0.2" in brightness


def test_every_line_of_the_manual_and_the_examples_names_its_chip():
    texts = [*PAGES.values(), *(path.read_text() for path in ROOT.glob("examples/*.py"))]
    calls = [call for text in texts for call in re.findall(r"F5LED\((?:[^()]|\([^()]*\))*\)", text)]
    assert len(calls) > 30 and [call for call in calls if "chip=" not in call] == []


@pytest.mark.parametrize("value", [2, 20, 255])
def test_a_brightness_on_another_scale_is_still_clamped_with_one_warning(warned, value):
    wire = Wire()
    pixels = F5LED(wire, 1, brightness=value, initial=(255, 0, 9))
    pixels.brightness = value + 1
    assert ["0.2" in str(each.message) and each.filename for each in warned] == [__file__]
    assert pixels.brightness == 1 and wire.last == "ff0009"


def test_a_fade_that_overshoots_a_little_is_silent(warned):
    pixels, _ = wired(1)
    for pixels.brightness in (1.0000001, 1.05, 1.5, -0.3):
        pass
    assert not warned


@pytest.mark.parametrize("second", [Wire(), "/dev/spidev0.0", 18])
def test_the_order_of_rpi_ws281x_is_told_that_the_pin_comes_first(second):
    with pytest.raises(TypeError, match=r"[Tt]he pin comes first.*Moving to f5led"):
        F5LED(30, second)


def test_a_mixin_answers_for_missing_names_and_a_failing_property_runs_once():
    class Named:
        def __getattr__(self, name):
            return name.upper()

    class Lamp(F5LED, Named):
        calls = 0

        @property
        def mood(self):
            self.calls += 1
            raise AttributeError

    lamp = Lamp(Wire(), 1)
    assert (lamp.begin, lamp.mood, lamp.calls) == ("BEGIN", "MOOD", 1)


@pytest.mark.parametrize("color", [(200.5, 30.5, 0), np.array([[2.0, 0, 0]])], ids=repr)
def test_floats_on_the_right_scale_are_silent_even_if_they_are_never_shown(color, recwarn):
    with F5LED(Wire(), 1, chip="smd", auto_write=False) as pixels:
        pixels.fill((0.5, 0, 0))
        pixels.show()
        pixels[:] = color
    assert not recwarn
