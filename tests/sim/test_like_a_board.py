"""A board's program finds its settings and its files, and is told where a board would differ."""

import contextlib
import os
import re

import pytest

from f5led.sim import run_script
from support import settings_files
from support.command import f5led
from support.firmware import write_files
from support.native_forms import DRIVERS, PORTABLE, RISKY, in_the_simulator, program


def test_getenv_reads_the_settings_beside_the_program(script, capsys, monkeypatch):
    monkeypatch.setenv("FROM_SHELL", "x")
    script('N = 8\nZERO = 0\nNAME = "Küche"\n[table]\nINSIDE = 1\n', "settings.toml")
    keys = "N ZERO NAME INSIDE table FROM_SHELL"
    run_script(script(f"from os import getenv\nprint([getenv(k, 7) for k in {keys.split()}])"))
    assert capsys.readouterr().out == "[8, 0, 'Küche', 7, 7, 'x']\n" and os.getenv("N") is None


@pytest.mark.parametrize("name", settings_files.FILES)
def test_each_key_is_read_as_on_a_board_whatever_the_other_lines_hold(script, capsys, name):
    content, expected = settings_files.FILES[name]
    path = script(settings_files.program(expected))
    path.with_name("settings.toml").write_bytes(content)
    _, notes = in_the_simulator(path)
    assert capsys.readouterr().out == "done\n"
    hidden_by_a_bom = {"BOM and table": 1, "UTF-16": 2}.get(name, 0)
    assert ["without a BOM" in str(note.message) for note in notes] == [True] * hidden_by_a_bom


def test_good_toml_that_a_board_refuses_gets_a_note_whose_advice_ends_it(script, capsys):
    content, texts = settings_files.NOTED_FILE
    path = script(settings_files.program(texts))
    script(content.decode(), "settings.toml")
    _, notes = in_the_simulator(path)
    assert len(notes) == len(texts)
    script("\n".join(str(note.message).partition(": write ")[2] for note in notes), "settings.toml")
    assert in_the_simulator(path) == ([], []) and capsys.readouterr().out == "done\n" * 2


def test_a_leading_zero_is_read_as_by_circuitpython_9_with_a_note_about_10(script, capsys):
    script("N = 08", "settings.toml")
    _, (note,) = in_the_simulator(script("import os\nprint([os.getenv('N'), os.getenv('N')])"))
    assert str(note.message).endswith("write N = 8") and capsys.readouterr().out == "[8, 8]\n"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        (b"N = True  # or False", 'write N = "True"'),
        (rb'N = "C:\users"', r"write \\ for a backslash"),
        (b'N = "caf\xe9"', "save the file as UTF-8"),
        (b'N = "#1 caf\xe9"', "save the file as UTF-8"),
        (b"N = on # caf\xe9", 'write N = "on"'),
        (b"N = #FF0000", 'write N = "#FF0000"'),
    ],
)
def test_the_error_for_a_bad_line_names_its_fix(script, line, advice):
    path = script("import os\nos.getenv('N')")
    path.with_name("settings.toml").write_bytes(line)
    with pytest.raises(ValueError, match=re.escape(advice)):
        run_script(path)


@pytest.fixture
def elsewhere(tmp_path_factory, monkeypatch):
    """The working folder, which is not the program's."""
    folder = tmp_path_factory.mktemp("elsewhere")
    monkeypatch.chdir(folder)
    return folder


READER = """
    import os
    print(open("logo.txt").read(), open("/logo.txt", mode="rb").read(), os.stat("logo.txt")[6])
    print(os.listdir("/f5led-art"), open("/f5led-art/a.txt", "r").read())
    import board, f5led
    f5led.F5LED(board.{pin}, 1)  # or board.GP0
    """


@pytest.mark.parametrize(("name", "pin"), [("code.py", "D5"), ("main.py", "GP0")])
def test_a_boards_program_reads_the_files_beside_it(script, elsewhere, capsys, name, pin):
    path = script(READER.format(pin=pin), name)
    write_files(path.parent, {"logo.txt": "OPEN", "f5led-art/a.txt": "A"})
    before = open, os.stat, os.listdir
    run_script(path)
    assert capsys.readouterr().out == "OPEN b'OPEN' 4\n['a.txt'] A\n"
    assert (open, os.stat, os.listdir) == before


def test_a_program_for_linux_looks_only_where_linux_does(script, elsewhere):
    script("OPEN", "logo.txt")
    with pytest.raises(FileNotFoundError, match=r"'logo\.txt'"):
        run_script(script(READER.format(pin="D18")))


def test_a_file_in_the_working_folder_comes_first(script, elsewhere, capsys):
    script("beside", "logo.txt")
    (elsewhere / "logo.txt").write_text("here")
    run_script(script("print(open('logo.txt').read())", "code.py"))
    assert capsys.readouterr().out == "here\n"


@pytest.mark.parametrize("mode", ["w", "a", "xb", "r+"])
def test_a_file_beside_the_program_is_never_written(script, elsewhere, mode):
    logo = script("OPEN", "logo.txt")
    with contextlib.suppress(FileNotFoundError):
        run_script(script(f"with open('logo.txt', {mode!r}) as f: f.truncate(0)", "code.py"))
    assert logo.read_text() == "OPEN"


def test_a_missing_file_is_named_as_the_program_wrote_it(script, elsewhere):
    with pytest.raises(FileNotFoundError, match=r"'/no-logo\.txt'"):
        run_script(script("open('/no-logo.txt')", "code.py"))


def test_adafruits_text_finds_its_font_beside_the_program(script, elsewhere):
    program = """
        import board, f5led
        from adafruit_pixel_framebuf import PixelFramebuffer
        pixels = f5led.F5LED(board.GP0, 2, auto_write=False)
        matrix = PixelFramebuffer(pixels, 2, 1)
        matrix.text("A", 0, 0, 0xFF)
        matrix.display()
        """
    path = script(program, "code.py")
    # Each character is two columns wide and one row high, and only its second column is lit.
    write_files(path.parent, {"font5x8.bin": b"\2\1" + b"\0\1" * 256})
    assert run_script(path)[0].chain.colors == [(0, 0, 0), (0, 0, 255)]


PIXELS = "\nimport board, f5led\nf5led.F5LED(board.{}, 1)"


@pytest.mark.parametrize(("name", "pin"), [("code.py", "D5"), ("main.py", "GP0")])
def test_an_import_that_a_board_lacks_gets_a_note_at_its_line(script, name, pin):
    helper = script("import helper, time\nimport threading", "helper.py")
    path = script("import math, helper\nfrom PIL import Image" + PIXELS.format(pin) * 2, name)
    _, notes = in_the_simulator(path)
    assert [(note.filename, note.lineno) for note in notes] == [(str(helper), 2), (str(path), 2)]
    assert "a board has no PIL, so there this line raises an ImportError" in str(notes[1].message)


@pytest.mark.parametrize(
    ("imports", "pin"),
    [
        ("import PIL", "D18"),
        ("try:\n    import PIL\nexcept ImportError:\n    pass", "GP0"),
        ("import sys\nif sys.implementation.name == 'cpython':\n    import PIL", "GP0"),
        ("import asyncio, json, os, random, struct", "GP0"),
        ("import yaml  # the program's own", "GP0"),
    ],
)
def test_an_import_that_would_not_fail_gets_no_note(script, imports, pin):
    script("", "yaml.py")
    assert in_the_simulator(script(imports + PIXELS.format(pin))) == ([], [])


LOOP = """
    import board, f5led
    p = f5led.F5LED(board.{pin}, 3, chip="f5c")
    for _ in range(3):
        p[0:3] = (255, 0, 0)
    """


@pytest.mark.parametrize(
    ("name", "pin", "is_noted"),
    [
        ("main.py", "GP0", True),
        ("code.py", "D5", True),
        ("main.py", "IO4", True),
        ("main.py", "D18", False),
    ],
)
def test_a_boards_program_gets_one_note_at_the_line_and_the_same_frames(
    script, name, pin, is_noted
):
    path = script(LOOP.format(pin=pin), name)
    frames, notes = in_the_simulator(path)
    assert frames == [b"\xff\0\0" * 3] * 3
    assert [(note.filename, note.lineno) for note in notes] == [(str(path), 5)] * is_noted
    for note in notes:
        assert "stores [(0, 0, 255), (0, 0, 0), (0, 0, 0)]" in str(note.message)
        assert str(note.message).endswith("such as [(255, 0, 0)] * 3")


def test_the_note_comes_even_if_that_line_sends_the_runs_last_frame(script):
    with pytest.warns(RuntimeWarning, match="on a board this line"):
        run_script(script(LOOP.format(pin="GP0")), frames=1)


@pytest.mark.parametrize("driver", DRIVERS)
def test_portable_forms_get_no_note(script, driver):
    frames, notes = in_the_simulator(
        script(program(driver, PORTABLE + ["p[9] = 0", "p[0] = 'red'"]))
    )
    assert len(frames) == len(PORTABLE) + 2 and not notes


# An old adafruit_pixelbuf agrees with the firmware on this form, so it rightly gets no note there.
DEPENDS_ON_THE_VERSION = "p[0:3] = (0xFF0000, 0xFF00, 0xFF)"


@pytest.mark.parametrize("form", [form for form in RISKY if form != DEPENDS_ON_THE_VERSION])
def test_each_risky_form_gets_a_note_with_one_driver_or_both(script, form):
    """The firmware tests hold each of these notes against what a Pico really does."""
    counts = [len(in_the_simulator(script(program(each, [form])))[1]) for each in DRIVERS]
    assert max(counts) == 1


@pytest.mark.parametrize(
    ("form", "outcome", "advice"),
    [
        ("p[0] = (300, -1, 0)", "stores [(44, 255, 0)]", "give the colour as"),
        ("p[0] = (300.5, -1.5, 0.5)", "stores [(44, 0, 0)]", "give the colour as"),
        ("p[0] = 0x1FF00FF", "stores [(255, 0, 255)]", "give the colour as"),
        ("p[1:3] = [1, 2, 3, 4, 5, 262]", "stores [(1, 2, 3), (4, 5, 6)]", "each as (r, g, b)"),
        ("p[0:2] = 0xFF00", "raises an error", "such as [(0, 255, 0)] * 2"),
        ("p[0:2] = iter([5, 6])", "raises an error", "each as (r, g, b)"),
        ("p[0] = type('Fancy', (), {'pack': lambda self: 7})()", "raises an error", "pack() first"),
    ],
)
def test_a_note_says_what_a_board_does_and_how_to_write_the_line(script, form, outcome, advice):
    _, (note,) = in_the_simulator(script(program("f5led", [form])))
    assert f"this line {outcome}," in str(note.message) and advice in str(note.message)


@pytest.mark.parametrize(
    ("form", "error"),
    [("p['a'] = 0", TypeError), ("p[::0] = []", ValueError), ("p[4] = 0", IndexError)],
)
def test_an_index_that_is_wrong_everywhere_gets_the_drivers_own_error(script, form, error):
    with pytest.raises(error) as raised:
        run_script(script(f"import board, f5led\np = {DRIVERS['f5led']}\n{form}"))
    assert raised.traceback[-1].path.name == "buffer.py"


TWO_KINDS = """
    import board, f5led, neopixel
    neopixel.NeoPixel(board.GP0, 1).fill((255, 0, 0))
    f5led.F5LED(board.GP1, 1, chip=f5led.YF923_F5).fill((255, 0, 0))
    """


def test_a_strip_beside_our_leds_shows_its_true_colours_with_the_flag_that_is_advised(script):
    assert "Add --chip ws2812b" in f5led("run", script(TWO_KINDS)).err
    assert "--order changes every strip" in f5led("run", script(TWO_KINDS), "--order", "GRB").err
    status, out, err = f5led("run", script(TWO_KINDS), "--chip", "ws2812b")
    assert (status, err, out.count(": ff0000\n")) == (0, "", 2)
