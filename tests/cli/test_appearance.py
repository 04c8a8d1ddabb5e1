"""How LEDs are drawn, in a GIF and in the terminal."""

import pytest
from PIL import Image, ImageChops, ImageSequence

from f5led.cli._drawing.appearance import letter, on_screen
from f5led.cli._drawing.gif import GifRecorder
from f5led.cli._drawing.shapes import Layout
from f5led.cli._drawing.view import View
from f5led.cli._keyboard import Keyboard
from f5led.sim._inputs import BUTTON, ENCODER, KNOB, Input
from support.command import f5led

RED, BLUE, DARK = (255, 0, 0), (0, 0, 255), (0, 0, 0)
BACKGROUND, RIM = (16, 17, 22), (58, 60, 70)


@pytest.fixture
def recorder(tmp_path, clock):
    return GifRecorder(tmp_path / "out.gif", Layout())


@pytest.fixture
def frames(recorder, tmp_path):
    def saved():
        recorder.save()
        with Image.open(tmp_path / "out.gif") as image:
            assert image.info["loop"] == 0
            return [(f.convert("RGB"), f.info["duration"]) for f in ImageSequence.Iterator(image)]

    return saved


@pytest.mark.parametrize(
    ("n", "size"),
    [
        (3, (128, 64)),
        (300, (992, 352)),
        (301, (968, 32)),
        (10_000, (968, 680)),
        (10_001, (964, 172)),
    ],
)
def test_a_long_strip_wraps_and_gets_smaller_lamps(recorder, frames, n, size):
    recorder.power_on("strip", [RED] * n, as_a_frame=True)
    assert frames()[0][0].size == size


def test_each_lamp_is_a_disc_with_a_rim_and_each_strip_has_its_own_row(recorder, frames):
    recorder.power_on("first", [RED, DARK], as_a_frame=False)
    recorder.power_on("second", [BLUE], as_a_frame=False)
    ((picture, _),) = frames()
    drawn = ImageChops.difference(picture, Image.new("RGB", picture.size, BACKGROUND))
    assert (picture.size, drawn.getbbox()) == ((96, 112), (20, 20, 76, 92))
    across = [picture.getpixel((x, 32)) for x in range(16, 48)]
    assert across == [BACKGROUND] * 4 + [RIM] * 2 + [RED] * 20 + [RIM] * 2 + [BACKGROUND] * 4
    assert (picture.getpixel((64, 32)), picture.getpixel((32, 80))) == (DARK, BLUE)


def test_each_frame_lasts_as_long_as_it_was_shown_within_what_a_gif_can_hold(
    recorder, frames, clock
):
    recorder.power_on("strip", [DARK], as_a_frame=False)
    for seconds in (0.001, 0.034, 0.5, 99, 0.25, 0):
        recorder.add("strip", [RED])
        clock.sleep(seconds)
    assert [ms for _, ms in frames()] == [20, 30, 500, 60_000, 250, 250]


@pytest.mark.parametrize(("later_s", "at_first"), [(0.09, BLUE), (0.11, DARK)])
def test_strips_that_light_together_are_drawn_together(recorder, frames, clock, later_s, at_first):
    for strip in ("first", "second"):
        recorder.power_on(strip, [DARK], as_a_frame=False)
    clock.sleep(5)
    recorder.add("first", [RED])
    clock.sleep(later_s)
    recorder.add("second", [BLUE])
    assert [picture.getpixel((32, 80)) for picture, _ in frames()] == [at_first, BLUE]


def test_a_gif_keeps_the_first_1000_frames(recorder):
    for _ in range(1001):
        recorder.add("strip", [RED])
    assert len(recorder) == 1000


def test_a_screen_lifts_dim_levels():
    assert [on_screen((level, 0, 255)) for level in (1, 64, 128, 254)] == [
        (level, 0, 255) for level in (21, 136, 186, 255)
    ]


def test_each_colour_has_a_letter_that_is_small_if_it_is_dim():
    colors = [
        DARK,
        RED,
        (0, 128, 0),
        (0, 0, 127),
        (200, 101, 0),
        (200, 100, 0),
        (9, 0, 9),
        (1, 1, 1),
    ]
    assert "".join(map(letter, colors + [(0, 255, 255)])) == ".RGbYRmwC"


@pytest.mark.parametrize(
    ("strips", "footer", "rows"), [(1, [], 16), (2, [], 6), (1, ["key"] * 4, 12), (9, [], 1)]
)
def test_the_strips_share_the_window(monkeypatch, strips, footer, rows):
    monkeypatch.setenv("COLUMNS", "10")
    monkeypatch.setenv("LINES", "20")
    view = View(footer=lambda: footer)
    view.live = True
    for key in range(strips):
        view.show(key, "D18", "lit", [RED] * 100)
    one = ["D18  lit"] + ["R R R R R"] * rows + [f"and {100 - 5 * rows} more"]
    assert view._draw().plain.splitlines() == one * strips + footer


def test_the_demos_rainbow_turns_once_in_60_frames():
    lines = f5led("demo", "-n", 3, "--chip", "f5c").out.splitlines()
    rainbow = [line.partition(": ")[2] for line in lines if "rainbow" in line]
    assert len(rainbow) == 60
    assert rainbow[0] == "ff0000 00ff00 0000ff" and rainbow[10] == "ffff00 00ffff ff00ff"


def test_inputs_are_listed_three_to_a_line_from_six_up():
    keyboard = Keyboard()
    assert keyboard.lines() == []
    counts = []
    for number in range(27):
        keyboard.add(Input(f"D{number}", BUTTON, {}))
        counts.append(len(keyboard.lines()[2:]))
    assert counts[:7] == [1, 2, 3, 4, 5, 2, 3]
    assert keyboard.lines()[-1] == "[y] button D24: released  [z] button D25: released"


def test_what_a_key_does_to_each_kind_of_input(clock):
    def after(kind, keys):
        control = Input("D1", kind, {})
        for key in keys:
            control.operate(shifted=key.isupper())
        return control.read(), control.state

    assert after(KNOB, "a") == (36864, "56%") and after(KNOB, "A" * 9) == (0, "0%")
    assert after(KNOB, "a" * 9) == (65535, "100%") and after(ENCODER, "aAAA") == (-2, "-2")
    assert after(BUTTON, "A") == (1, "pressed") and after(BUTTON, "AA") == (0, "released")


def test_a_press_lasts_a_quarter_of_a_second_and_until_the_program_has_seen_it(clock):
    button = Input("D1", BUTTON, {})
    button.operate(shifted=False)
    clock.sleep(0.2)
    assert [button.read(), button.read()] == [1, 1]
    button.operate(shifted=False)
    clock.sleep(0.3)
    assert [button.read(), button.read()] == [1, 0]
