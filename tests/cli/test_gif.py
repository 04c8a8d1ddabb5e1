"""What ``f5led run --gif`` records."""

import pytest
from PIL import Image, ImageSequence

from support.command import f5led, refusal


@pytest.fixture
def recorded(script, tmp_path):
    def record(program, *options):
        """Return the centre of each LED, by frame and row."""
        gif = tmp_path / "out.gif"
        done = f5led("run", script("import board, f5led\n" + program), "--gif", gif, *options)
        assert done.status == 0, done
        with Image.open(gif) as image:
            frames = [frame.convert("RGB") for frame in ImageSequence.Iterator(image)]
        places = [range(32, side - 16, 32) for side in frames[0].size]
        return [[[f.getpixel((x, y)) for x in places[0]] for y in places[1]] for f in frames]

    return record


@pytest.mark.parametrize("chip", ["f5c", "yx1903b"])
def test_n_frames_are_n_frames_with_no_flash_even_if_alike(recorded, chip):
    program = f"with f5led.F5LED(board.D1, 1, chip='{chip}') as p:\n while True: p.fill(255)"
    assert recorded(program, "--frames", 5) == [[[(0, 0, 255)]]] * 5


@pytest.mark.parametrize(("options", "lit"), [([], (1, 0)), (["--zigzag"], (1, 2))])
def test_a_matrix_has_rows(recorded, options, lit):
    (rows,) = recorded("f5led.F5LED(board.D1, 6)[3] = 255", "--width", 3, *options)
    assert [(y, x) for y in range(2) for x in range(3) if any(rows[y][x])] == [lit]


def test_zigzag_needs_a_width(script):
    assert "--width" in refusal("run", script(""), "--zigzag")


HOLD = """
p = f5led.F5LED(board.D1, 1, brightness=0.25, dither=True, initial=1)
while True:
    p.hold(0.02)
"""


def test_a_hold_is_one_picture_as_the_eye_sees_it(recorded, script):
    assert recorded(HOLD, "--frames", 9) == [[[(0, 0, round(255 * (0.25 / 255) ** (1 / 2.2)))]]]
    lines = f5led("run", script("import board, f5led" + HOLD), "--frames", 9).out.splitlines()
    assert len(lines) == 3 and lines[-1].endswith("held for 0.02 s, 1 mA: 0.00,0.00,0.25")


def test_a_held_strip_stays_as_the_eye_sees_it_in_the_frames_of_another(recorded):
    program = """
held = f5led.F5LED(board.D1, 1, chip="smd", brightness=0.25, dither=True, auto_write=False)
other = f5led.F5LED(board.D2, 1, chip="smd")
held.fill(1)
held.show()
for level in (100, 200):
    other.fill(level)
held.hold(0.02)
other.fill(255)
"""
    frames = recorded(program)
    assert len(frames) >= 3 and {rows[0][0] for rows in frames} == {frames[-1][0][0]} != {(0, 0, 0)}
