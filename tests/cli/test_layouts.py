"""``f5led run --layout``: the file as people save it, and the shape that is drawn from it."""

import io
import itertools
import re
import textwrap
import zipfile

import pytest
from PIL import Image, ImageSequence
from rich.console import Console

from f5led.cli._drawing.shapes import Grid, Layout
from f5led.cli._drawing.view import View
from f5led.cli._layout_file import LayoutFile
from support import ROOT
from support.command import f5led, refusal
from support.manual import PAGES

RED, BLUE, DARK, BACKGROUND = (255, 0, 0), (0, 0, 255), (0, 0, 0), (16, 17, 22)
FOUR_PIXELS = "import board, f5led\npixels = f5led.F5LED(board.D1, 4)\n"


@pytest.fixture
def layout(tmp_path):
    def write(content):
        path = tmp_path / "shape.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def lamps(frame):
    """Draw a frame of a GIF as text: R, B, # for another colour, o for dark, a dot for no LED."""
    marks, picture = {RED: "R", BLUE: "B", DARK: "o", BACKGROUND: "."}, frame.convert("RGB")
    across, down = (range(32, side - 16, 32) for side in picture.size)
    return ["".join(marks.get(picture.getpixel((x, y)), "#") for x in across) for y in down]


@pytest.mark.parametrize(
    "content",
    [
        "0 . .\n1 . 2\n. 3 .\n",
        "  0\n  1   .  2 \t\n  .\t3",
        '"0"\n"1" "" "2"\n"." "3"',
        "0,,\r\n1,,2\r\n,3,\r\n",
        "0\r1,,2\r,3",
        "0\r\r\n1,,2\r\r\n,3\r\r\n",
        "0;;;;\n1;;2;;\n;3;;;\n;;;;\n\n",
        "0\t\t\n 1\t\t2 \n\t3\t\n",
        "0,\t.\n1,\t.,\t2\n.,\t3",
        '"0", "", ""\n"1", "", "2"\n"", "3", ""',
        "\n,,,\n,0,,\n,1,,2\n,,3,\n",
        "sep=;\r\n0\r\n1;;2\r\n;3",
        '"sep=|"\n0\n1||2\n|3',
        "0.0,,\n1.0,,2.0\n,3.0,",
        "0,00;;\n1,00;;2,00\n;3,00;",
        "0,0\t\t\n1,0\t\t2,0\n\t3,0\t",
        "0.000000e+00\n1.00E+00,,2E+00\n,3.000000",
        "1\n2,,3\n,4",
        "0\n1,,2\n,3".encode("utf-8-sig"),
        "0\r\n1\t\t2\r\n\t3".encode("utf-16"),
        "\ufeff0\r\n1\t\t2\r\n\t3".encode("utf-16-be"),
        "0\n1,\xa0,2\n,3".encode("cp1252"),
    ],
    ids=ascii,
)
def test_a_grid_is_read_however_it_was_saved(layout, content):
    file = LayoutFile(layout(content))
    assert file.grid("D1", 4).rows == [[0, None, None], [1, None, 2], [None, 3, None]]
    assert file.note("D1", 4) is None


def test_an_empty_row_is_a_gap_and_a_pixel_may_light_several_cells(layout):
    assert LayoutFile(layout("0 0\n\n1")).grid("D1", 2).rows == [[0, 0], [None, None], [1, None]]


@pytest.mark.parametrize(
    ("content", "n", "row", "note"),
    [
        ("0 2 6", 8, [0, 2, 6], "5 of the 8 pixels of D1. Not drawn: 1, 3-5, 7.$"),
        ("2 4", 4, [1, 3], "Not drawn: 1, 3.$"),
        ("1 2 3", 4, [1, 2, 3], "Not drawn: 0. .* would count from 1 if the highest were 4"),
        ("0 2 4 6 8 10 12", 99, [0, 2, 4, 6, 8, 10, 12], "1, 3, 5, 7, 9, 11 and others.$"),
    ],
)
def test_pixels_that_are_left_out_are_listed_by_the_files_numbers(layout, content, n, row, note):
    file = LayoutFile(layout(content))
    assert file.grid("D1", n).rows == [row] and re.search(note, file.note("D1", n))


def workbook():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return data.getvalue()


REFUSED = {
    "a letter": ("0 1\n2 O", "row 2, column 2 is 'O'"),
    "a title": ("My sign\n0,1", "row 1, column 1 is 'My sign'"),
    "two in a cell": ("0\t\t1 2", "row 1, column 3 is '1 2'"),
    "below zero": ("0,,-1", "row 1, column 3 is '-1'"),
    "a fraction": ("0;1,5", "row 1, column 2 is '1,5'"),
    "perhaps a thousand": ("0;1.000", "row 1, column 2 is '1.000'"),
    "5000 digits": ("9" * 5000, "is '99999999999999999999...'"),
    "an open quote": ('0,"1\n2,3', "row 1, column 2 is '1\\n2,3'"),
    "one endless cell": ("x" * 200_000, "field larger than"),
    "past the strip": ("0 1\n4 3", "row 2, column 1 is 4, but the last pixel"),
    "past it from 1": ("1 4 5", "row 1, column 3 is 5, but the last pixel"),
    "empty": ("", "no pixel numbers"),
    "only dots": (". .\n", "no pixel numbers"),
    "a workbook": (workbook(), "save it as CSV"),
    "a picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    "too many cells": ("," * 999 + "0" + "\n1" * 100, "row 101, column 1 takes the grid past"),
    "too many bytes": ("0" + " " * 4_000_000 + "1", "too large"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_layout_gets_one_line_that_names_the_file(script, layout, content, message):
    line = refusal("run", script(FOUR_PIXELS), "--layout", layout(content))
    assert "shape.csv" in line and message in line


def test_a_grid_may_have_100_000_cells(layout):
    grid = LayoutFile(layout("," * 999 + "0" + "\n1" * 99)).grid("D1", 2)
    assert (grid.width, grid.height) == (1000, 100)


def test_options_that_do_not_go_with_a_layout_are_refused(script, layout, tmp_path):
    path = layout("0 1 2 3")
    command = ("run", script(FOUR_PIXELS), "--layout")
    assert "cannot read the layout" in refusal(*command, tmp_path / "missing.csv")
    assert "cannot read the layout" in refusal(*command, tmp_path)
    assert "not allowed with" in refusal(*command, path, "--width", 2)
    assert "leave out --zigzag" in refusal(*command, path, "--zigzag")
    assert "the layout itself" in refusal(*command, path, "--gif", path)
    assert path.read_text() == "0 1 2 3"


PROGRAMS = {
    "catches everything": """
        import board, f5led
        for attempt in range(100):
            try:
                f5led.F5LED(board.D1, 4).fill(255)
            except:
                pass
        print("It went on.")
        """,
    "fails as it ends": """
        import board, f5led
        try:
            pixels = f5led.F5LED(board.D1, 4)
        finally:
            pixels.deinit()
        """,
    "opens them in a thread": """
        import threading, time, board, f5led
        threading.Thread(target=f5led.F5LED, args=(board.D1, 4)).start()
        time.sleep(10)
        print("It went on.")
        """,
    "shows nothing": "import board, neopixel; neopixel.NeoPixel(board.D1, 4, pixel_order='RGB')",
}


# Python ends a thread in silence at SystemExit, but pytest would report it.
@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("program", PROGRAMS.values(), ids=PROGRAMS)
def test_no_program_hides_that_the_layout_does_not_fit(script, layout, tmp_path, program):
    gif = tmp_path / "out.gif"
    assert "is 9" in refusal("run", script(program), "--layout", layout("0 9"), "--gif", gif)
    assert not gif.exists()


def test_the_strip_that_is_made_first_gets_the_shape_and_one_note(script, layout, tmp_path):
    program = script(
        """
        import board, neopixel
        first = neopixel.NeoPixel(board.D1, 4, pixel_order="RGB")
        second = neopixel.NeoPixel(board.D2, 2, pixel_order="RGB")
        second.fill(0x0000FF)
        first[1] = 0xFF0000
        """
    )
    done = f5led("run", program, "--layout", layout("1 . 1\n0 2"), "--gif", tmp_path / "out.gif")
    assert done.status == 0 and done.err.count("leaves out 1 of the 4 pixels of board.D1") == 1
    with Image.open(tmp_path / "out.gif") as gif:
        gif.seek(gif.n_frames - 1)
        assert lamps(gif)[:2] == ["R.R", "oo."]
        under = [gif.convert("RGB").getpixel((x, 112)) for x in (32, 64, 96)]
    assert under == [BLUE, BLUE, BACKGROUND]


@pytest.mark.parametrize(
    ("across", "size"), [(60, (1952, 64)), (61, (992, 32)), (121, (976, 16)), (1000, (4004, 8))]
)
def test_a_wide_shape_gets_smaller_lamps_in_a_gif(script, layout, tmp_path, across, size):
    path, gif = layout("0,1,2" + "," * (across - 3) + "3"), tmp_path / "out.gif"
    assert f5led("run", script(FOUR_PIXELS), "--layout", path, "--gif", gif).status == 0
    with Image.open(gif) as image:
        assert image.size == size


def test_a_shape_that_no_gif_can_hold_is_an_error(script, layout, tmp_path):
    path, gif = layout("0,1,2" + "," * 20_000 + "3"), tmp_path / "out.gif"
    done = f5led("run", script(FOUR_PIXELS), "--layout", path, "--gif", gif)
    assert done.status == 2 and "too wide" in done.err and not gif.exists()


def in_a_window(columns, lines, color_system=None):
    """Return what is drawn under the title for a shape of five cells by three."""
    layout = Layout()
    layout.shapes["strip"] = Grid([[0, None, 1, None, 0], [1, 2, None, None, 0], [2]])
    view = View(layout)
    view.live = True
    view._console = Console(
        file=io.StringIO(), width=columns, height=lines, color_system=color_system
    )
    view.show("strip", "D1", "lit", [RED, BLUE, DARK])
    return list(view._draw().split())[1:]


@pytest.mark.parametrize(
    ("columns", "lines", "picture"),
    [
        (10, 7, ["R   B   R", "B .     R", "."]),
        (9, 7, ["R B R", "B.  R", "."]),
        (5, 7, ["R B R", "B.  R", "."]),
        (4, 7, ["R B ", "B.  ", ".", "4 x 3 of 5 x 3 cells fit: enlarge the window, or use --gif"]),
        (80, 6, ["R B R", "B.  R", "5 x 2 of 5 x 3 cells fit: enlarge the window, or use --gif"]),
    ],
)
def test_in_a_small_window_a_shape_shrinks_before_it_is_cut(columns, lines, picture):
    assert [line.plain for line in in_a_window(columns, lines)] == picture


def test_in_colour_a_small_shape_has_two_rows_in_each_line():
    top, bottom = in_a_window(80, 6, "truecolor")
    assert (top.plain, bottom.plain) == ("▀▄▀ ▀", "▀")
    styles = [top.get_style_at_offset(Console(), column) for column in range(3)]
    halves = [[half and half.get_truecolor() for half in (s.color, s.bgcolor)] for s in styles]
    assert halves == [[RED, BLUE], [(58, 58, 58), None], [BLUE, None]]


def test_the_manuals_layouts_are_the_shapes_that_it_says(layout):
    blocks = re.findall(r"code-block:: text\n\n((?:   .*\n)+)", PAGES["layouts.rst"])
    ell, cube, matrix = (
        LayoutFile(layout(textwrap.dedent(block))).grid("D1", n).rows
        for block, n in zip(blocks, (4, 27, 24))
    )
    assert len(blocks) == 3 and ell == [[0, None, None], [1, 2, 3]]

    places = {i: (x // 4, x % 4, y) for y, row in enumerate(cube) for x, i in enumerate(row)}
    steps = [sum(abs(a - b) for a, b in zip(places[i], places[i + 1])) for i in range(26)]
    assert steps == [1] * 26 and [places[i][0] for i in range(27)] == [0] * 9 + [1] * 9 + [2] * 9

    columns = [column[:: -1 if x % 2 else 1] for x, column in enumerate(zip(*matrix))]
    assert list(itertools.chain(*columns)) == list(range(24))


OPEN = """\
.#####....#####...#######..##....#
#.....#..#.....#..#........##....#
#.....#..#.....#..#........#.#...#
#.....#..#.....#..#........#.#...#
#.....#..######...#######..#..#..#
#.....#..#........#........#...#.#
#.....#..#........#........#...#.#
#.....#..#........#........#....##
.#####...#........#######..#....##""".splitlines()


def spelling(path):
    """Return the first five different pictures of a GIF."""
    with Image.open(path) as gif:
        pictures = itertools.groupby(map(lamps, ImageSequence.Iterator(gif)))
        return [picture for picture, _ in itertools.islice(pictures, 5)]


@pytest.mark.thorough
def test_the_sign_spells_open_as_its_picture_in_the_manual_does(tmp_path, clock):
    sign, gif = ROOT / "examples/f5led_sign", tmp_path / "sign.gif"
    done = f5led("run", f"{sign}.py", "--layout", f"{sign}.csv", "--frames", 45, "--gif", gif)
    assert (done.status, done.err) == (0, "")
    spelt = [[row[:x] + row[x:].replace("#", "o") for row in OPEN] for x in (0, 9, 18, 27, 36)]
    assert spelling(gif) == spelt and spelling(ROOT / "docs/images/sign.gif") == spelt


def test_each_pixel_of_the_sign_lights_three_leds_of_its_own_letter():
    rows = LayoutFile(ROOT / "examples/f5led_sign.csv").grid("SPI", 33).rows
    assert ["".join("." if i is None else "#" for i in row) for row in rows] == OPEN
    for x, pixels in zip((0, 9, 18, 27), (range(8), range(8, 15), range(15, 24), range(24, 33))):
        cells = [i for row in rows for i in row[x : x + 7] if i is not None]
        assert sorted(cells) == sorted(list(pixels) * 3)
