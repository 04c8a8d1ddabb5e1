"""``f5led run`` and ``run_script``."""

import itertools
import re
import sys
from types import ModuleType

import pytest
from PIL import Image

from f5led.sim import run_script
from support import THOROUGH
from support.command import f5led, refusal


@pytest.mark.parametrize(
    ("text", "last_line"),
    [("x = 1\nraise ValueError('mine')", "ValueError: mine"), ("x = 1\n)", "SyntaxError")],
)
def test_the_scripts_own_error_is_its_own_traceback(script, text, last_line):
    status, _, err = f5led("run", script(text))
    files = [line for line in err.splitlines() if line.startswith("  File")]
    assert status == 1 and err.splitlines()[-1].startswith(last_line)
    assert len(files) == 1 and 'main.py", line 2' in files[0]


def test_a_gif_has_each_frame_from_power_on(script, tmp_path):
    chips = [("smd", 1), ("yx1903b", 1)]
    path = script(f"import board, f5led\nf5led.F5LED(board.D1, 2, chip={chips})[0] = 255")
    assert f5led("run", path, "--gif", tmp_path / "out.gif").status == 0
    lamps = []
    with Image.open(tmp_path / "out.gif") as gif:
        for index in range(gif.n_frames):
            gif.seek(index)
            picture = gif.convert("RGB")
            lamps.append([picture.getpixel((gif.width * x // 3, gif.height // 2)) for x in (1, 2)])
    assert lamps == [[(0, 0, 0), (255, 255, 255)], [(0, 0, 255), (255, 255, 255)]]


def test_a_failed_run_keeps_the_older_gif(script, tmp_path):
    gif = script("older", "out.gif")
    path = script("import board, f5led\nf5led.F5LED(board.D1, 2, initial=1)\n1 / 0")
    assert f5led("run", path, "--gif", gif).status == 1
    assert gif.read_text() == "older" and len(list(tmp_path.iterdir())) == 2


def test_what_cannot_work_is_refused_before_the_script_runs(script, tmp_path, monkeypatch):
    path = script("print('ran')")
    assert "not a file" in refusal("run", tmp_path / "missing.py")
    assert "cannot write" in refusal("run", path, "--gif", tmp_path / "no" / "out.gif")
    assert "program itself" in refusal("run", path, "--gif", path)
    assert "program itself" in refusal(
        "run", path, "--gif", tmp_path / ".." / tmp_path.name / "main.py"
    )
    assert "not a file" in refusal("run", tmp_path)
    for seconds in 0, -1, "nan":
        assert "--seconds" in refusal("run", path, "--seconds", seconds)
    monkeypatch.setitem(sys.modules, "PIL", None)
    assert "pip install pillow" in refusal("run", path, "--gif", tmp_path / "out.gif")


@pytest.mark.parametrize(
    ("program", "said"),
    [
        ("import board\nboard.I2C()", "line 2: board.I2C() cannot be simulated"),
        ("import busio\ndef f(): busio.UART(1, 2)\nf()", "line 3: busio.UART() cannot be"),
        ("import supervisor; supervisor.reload()", "restarting the board cannot be simulated"),
        ("import microcontroller as m; m.reset()", "restarting the board cannot be simulated"),
        ("from adafruit_circuitplayground import cp; cp.shake", "cp.shake cannot be simulated"),
        ("import gc; print(gc.mem_free())", "a board's memory cannot be simulated"),
        ("from gc import mem_alloc", "a board's memory cannot be simulated"),
        ("import displayio", "the displayio module cannot be simulated"),
        ("import adafruit_lis3dh", "run pip install adafruit-circuitpython-lis3dh"),
        ("import _rpi_ws281x", "rpi_ws281x, which is not simulated"),
        ("import cv2", "pip install opencv-python"),
        ("import RPi.GPIO", "RPi module cannot be simulated"),
        ("import some.thing", "needs some"),
        ("import os.thing", "needs os.thing"),
        ("import machine, neopixel", 'MicroPython, which is not simulated: see "Moving'),
        ("from rpi_ws281x import PixelStrip", "rpi_ws281x, which is not simulated"),
        ("from neopixel import *; Adafruit_NeoPixel(8, 18)", "rpi_ws281x, which"),
        ("from neopixel import Adafruit_NeoPixel", "rpi_ws281x, which"),
        ("import neopixel; neopixel.Adafruit_NeoPixel", "rpi_ws281x, which"),
    ],
)
def test_what_cannot_run_here_gets_one_line(script, monkeypatch, program, said):
    for installed in "rpi_ws281x", "_rpi_ws281x":
        monkeypatch.setitem(sys.modules, installed, ModuleType(installed))
    status, _, err = f5led("run", script(program))
    assert (status, err.count("\n")) == (1, 1) and said in err


def test_what_follows_two_hyphens_goes_to_the_program(script):
    path = script("import sys; print(sys.argv[1:])")
    assert f5led("run", path, "--frames", 1, "--", "-n", 3, "--").out == "['-n', '3', '--']\n"
    assert f5led("run", "--", path).out == "[]\n"
    assert f5led("run", "--layout", script("0", "one.csv"), "--", path).out == "[]\n"
    assert "put -- before them" in refusal("run", path, "--speed", 3)


@pytest.mark.parametrize(
    ("raising", "tracebacks"),
    [("raise", 1), ("raise KeyError", 2), ("raise KeyError from kept", 2), ("pass", 2)],
)
def test_no_traceback_of_a_chain_has_a_call_of_ours(script, raising, tracebacks):
    program = f"""
        import board, f5led
        try:
            f5led.F5LED(board.D18, 2)[2] = 0
        except IndexError as error:
            kept = error
            {raising}
        raise KeyError from kept
        """
    status, _, err = f5led("run", script(program))
    assert status == 1 and err.count("Traceback") >= tracebacks and "IndexError" in err
    assert set(re.findall('File ".*/(.*)"', err)) == {"main.py"}


@pytest.mark.parametrize(
    ("options", "error", "said"),
    [({"frames": n}, ValueError, "from 1 up") for n in (0, -1, 1.5, "1")]
    + [({"seconds": s}, ValueError, "above 0") for s in (0, -1, float("nan"), "1")]
    + [({"args": a}, TypeError, r"write args=\[b?'-n', b?'3'\]") for a in ("-n 3", b"-n 3")]
    + [({"order": "RGG"}, ValueError, "RGG"), ({"chip": "nope"}, ValueError, "unknown chip")],
)
def test_run_script_refuses_a_bad_option_before_the_program_runs(script, options, error, said):
    with pytest.raises(error, match=said):
        run_script(script("1 / 0"), **options)


def test_a_full_gif_says_so(script, tmp_path, monkeypatch):
    for module in "_drawing.gif", "_commands.run_command":
        monkeypatch.setattr(f"f5led.cli.{module}.MAX_FRAMES", 2)
    path = script("import board, f5led\nfor n in range(3): f5led.F5LED(board.D1, 1, initial=n)")
    out = f5led("run", path, "--gif", tmp_path / "out.gif").out
    assert out.endswith("out.gif: 2 frames, the most it keeps.\n")


MAKERS = {
    "f5led": "f5led.F5LED({pin}, 1, {options})",
    "neopixel": "neopixel.NeoPixel({pin}, 1, pixel_order='RGB', {options})",
    "neopixel_spi": "neopixel_spi.NeoPixel_SPI(board.SPI(), 1, pixel_order='RGB', {options})",
}
ENDS = [("", ""), ("", ".show()"), ("auto_write=False", ""), ("auto_write=False", ".show()")]
PIXELS = [(maker, *end) for maker in MAKERS for end in ENDS]
PAIRS = [pair for pair in itertools.permutations(PIXELS, 2) if pair[0][1:] == ENDS[2]]


@pytest.mark.parametrize(
    "made", [(), *zip(PIXELS), *(PAIRS if THOROUGH else PAIRS[::2])], ids=lambda made: str(made)
)
def test_the_closing_notes_come_when_they_are_true_and_only_then(script, made):
    lines = ["import board, f5led, neopixel, neopixel_spi"]
    for pin, (maker, options, call) in zip(["board.D1", "board.D2"], made):
        lines.append(MAKERS[maker].format(pin=pin, options=options) + call)
    status, out, err = f5led("run", script("\n".join(lines)), "--chip", "f5c")
    makers, options, calls = zip(*made) if made else ((), (), ())
    notes = {
        "--chip has no effect on F5LED pixels": set(makers) == {"f5led"},
        "nothing was sent to the LEDs": any(options) and not any(calls),
        "the program made no LEDs to show or record": not made,
    }
    assert (status, bool(out)) == (0, bool(made))
    assert [line.split(": ")[1] for line in err.splitlines()] == [n for n in notes if notes[n]]


@pytest.mark.parametrize("driver", ["f5led.F5LED", "neopixel.NeoPixel"])
@pytest.mark.parametrize("sent", ["RGB", "GRB", "BRG"])
@pytest.mark.parametrize(
    ("chip", "flag"), [("f5c", None), ("ws2812b", None), ("f5c", "GRB"), ("ws2812b", "BRG")]
)
def test_a_wrong_order_is_shown_and_explained_once_with_the_flag_that_ends_it(
    script, driver, sent, chip, flag
):
    is_ours = driver == "f5led.F5LED"
    options = f"pixel_order={sent!r}" + f", chip={chip!r}" * is_ours
    pixels = f"for pin in board.D1, board.D2:\n p = {driver}(pin, 1, {options}, auto_write=False)"
    pixels += "\n p.fill((255, 0, 0))\n p.show()"
    flags = ["--chip", chip] * (not is_ours) + ["--order", flag] * bool(flag)
    _, out, err = f5led("run", script("import board, f5led, neopixel\n" + pixels), *flags)
    taken = flag or {"f5c": "RGB", "ws2812b": "GRB"}[chip]
    red_shows_as = taken[sent.index("R")]
    assert out.endswith({"R": "ff0000\n", "G": "00ff00\n", "B": "0000ff\n"}[red_shows_as])
    assert err.count("\n") == (sent != taken)
    if sent != taken:
        assert f"this program sends {sent}," in err
        assert ("red shows as green" in err) == (sent == "GRB" and red_shows_as == "G")
        assert f"the simulated LEDs take {taken}," in err
        if flag and is_ours:
            assert "--order changes every strip" in err
        elif is_ours:
            assert f"take {taken} too, leave pixel_order out" in err
            assert f"take {sent}, your program is right" in err and f"add --order {sent}" in err
        elif sent == "GRB" and not flag:
            assert "Add --chip ws2812b" in err
        else:
            assert f"Add --order {sent} to see it on {sent} LEDs" in err


def test_the_advice_for_a_pixel_order_beside_another_strip_puts_both_right(script):
    program = """
        import board, f5led
        f5led.F5LED(board.D18, 1, chip=f5led.APA106{}).fill(0xFF5000)
        f5led.F5LED(board.D13, 1, chip=f5led.WS2812B).fill(0xFF5000)
        """
    err = f5led("run", script(program.format(', pixel_order="RBG"'))).err
    assert "real ones" not in err
    addition = re.search(r'\.replace\(order="\w+"\)', err)[0]
    _, out, err = f5led("run", script(program.format(addition)))
    assert out.count("ff5000") == 2 and not err


@pytest.mark.parametrize(
    ("line", "notes"),
    [
        ("neopixel.NeoPixel(board.D1, 3, bpp=4).fill(1)", ["RGBW"]),
        ("for bpp in 4, 3, 4, 3: neopixel.NeoPixel(board.D1, 1, bpp=bpp)", ["RGBW", "GRB"]),
        *((f"write(pin, bytes({size}))", ["RGBW"]) for size in (4, 8)),
        *((f"write(pin, bytes({size}))", []) for size in (3, 5, 12)),
    ],
)
def test_four_values_for_each_pixel_are_explained(script, line, notes):
    program = f"""
        import board, digitalio, neopixel
        from neopixel_write import neopixel_write as write
        pin = digitalio.DigitalInOut(board.D1)
        {line}
        """
    err = f5led("run", script(program), "--chip", "smd").err
    assert [re.search(r"sends (\w+)|$", note)[1] for note in err.splitlines()] == notes
