"""The scrolling text, read back from the virtual LEDs."""

import string

import pytest

from f5led.sim import run_script
from support.examples import edited, imported

# "L7", typed here a second time. Neither character is the same in a mirror or upside down.
L7 = [
    "#     ####",
    "#        #",
    "#        #",
    "#       # ",
    "#      #  ",
    "#      #  ",
    "#####  #  ",
]


@pytest.fixture
def scroll(script, clock):
    def scroll(frames, args=(), **settings):
        """Return each picture as its rows, with # for a lit LED."""
        width = settings.get("WIDTH", 32)

        def note(strip):
            dots = "".join("#" if any(color) else " " for color in strip.chain.colors)
            rows = [dots[start : start + width] for start in range(0, len(dots), width)]
            pictures.append([row[::-1] if y % 2 else row for y, row in enumerate(rows)])

        pictures = []
        program = script(edited("matrix_text", **settings))
        run_script(program, frames=frames, args=args, on_change=note)
        return pictures[1:]  # the first is from before any frame

    return scroll


@pytest.mark.parametrize(
    ("width", "height", "banner"),
    [(32, 8, [*L7, ""]), (16, 16, [""] * 4 + L7 + [""] * 5), (3, 7, L7), (9, 5, L7[1:6])],
)
def test_the_text_crosses_from_right_to_left_and_comes_again(scroll, width, height, banner):
    rows = [" " * width + row.ljust(10 + width) for row in banner]
    one_pass = [[row[left : left + width] for row in rows] for left in range(width + 10)]
    shown = scroll(2 * len(one_pass), ["l7"], WIDTH=width, HEIGHT=height, CHIP="yx1903b")
    assert shown == one_pass * 2


def test_arguments_are_joined_and_an_unknown_character_is_a_question_mark(scroll):
    assert scroll(30, ["a", "€"]) == scroll(30, TEXT="A ?") != scroll(30, TEXT="A?")


def test_it_keeps_to_its_current_limit(script, clock):
    program = script(edited("matrix_text", COLOR=(255, 255, 255)))
    [strip] = run_script(program, frames=35)
    assert 1900 < strip.chain.current_ma <= 2000


def test_each_character_has_a_whole_shape_of_its_own():
    example = imported("matrix_text")
    assert all(len(art.split()) == 7 * len(characters) for characters, art in example.FONT.items())
    shapes = example.read_font()
    assert set(string.ascii_uppercase + string.digits + " .,!?") < set(shapes)
    assert len(set(map(tuple, shapes.values()))) == len(shapes)
    for rows in shapes.values():
        assert len(set(map(len, rows))) == 1 and set("".join(rows)) <= set("#.")
