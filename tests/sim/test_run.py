"""``f5led run`` and ``run_script``."""

import itertools
import re
import sys

import pytest
from PIL import Image

from f5led.sim import run_script
from support.command import f5led, refusal

FOREVER = """
    import board, f5led, itertools
    with f5led.F5LED(board.ANY_NAME, 2, chip="yx1903b") as pixels:
        for level in itertools.count(1):
            try:
                pixels[0] = (level, 0, 0)
            except Exception:
                pass
    """


def test_it_shows_power_on_then_stops_after_the_frames_asked_for(script):
    status, out, err = f5led("run", script(FOREVER), "--frames", 2)
    shown = [line.partition(": ")[2] for line in out.splitlines()]
    assert (status, err, shown) == (0, "", ["ffffff*2", "010000 ffffff", "020000 ffffff"])
    assert out.startswith("board.ANY_NAME, power-on, 103 mA")


def test_every_kind_of_output_becomes_a_strip(script):
    path = script(
        """
        import board, busio, f5led
        outputs = board.D18, board.SPI(), busio.SPI(board.GP2, board.GP3), "/dev/spidev0.0"
        for color, output in enumerate(outputs):
            f5led.F5LED(output, 1).fill(color)
        """
    )
    assert {strip.name: strip.chain.colors for strip in run_script(path)} == {
        "board.D18": [(0, 0, 0)],
        "board.SPI()": [(0, 0, 1)],
        "SPI on board.GP3": [(0, 0, 2)],
        "/dev/spidev0.0": [(0, 0, 3)],
    }


def test_a_neopixel_program_shows_its_swapped_colours(script):
    path = script("import board, neopixel\nneopixel.NeoPixel(board.D18, 1).fill((255, 0, 0))")
    assert run_script(path)[0].chain.colors == [(0, 255, 0)]


def test_a_pixel_order_that_is_wrong_for_the_chip_shows_too(script):
    path = script("import board, f5led\nf5led.F5LED(board.D1, 1, pixel_order='GRB', initial=65280)")
    assert run_script(path)[0].chain.colors == [(255, 0, 0)]


def test_it_runs_as_main_beside_its_own_modules_and_leaves_no_trace(script):
    script("COLOR = 7", "neighbour_of_main.py")
    path = script(
        """
        from board import *
        import digitalio, f5led, neighbour_of_main
        button = digitalio.DigitalInOut(D2)
        button.switch_to_input(digitalio.Pull.UP)
        if __name__ == "__main__" and button.value:
            f5led.F5LED(D5, 1, initial=neighbour_of_main.COLOR)
        """
    )
    before = sys.modules.get("board"), sys.path[:], sys.argv
    assert run_script(path)[0].chain.colors == [(0, 0, 7)]
    assert (sys.modules.get("board"), sys.path, sys.argv) == before


@pytest.mark.parametrize(
    ("text", "last_line"),
    [("x = 1\nraise ValueError('mine')", "ValueError: mine"), ("x = 1\n)", "SyntaxError")],
)
def test_the_scripts_own_error_is_its_own_traceback(script, text, last_line):
    status, _, err = f5led("run", script(text))
    files = [line for line in err.splitlines() if line.startswith("  File")]
    assert status == 1 and err.splitlines()[-1].startswith(last_line)
    assert len(files) == 1 and 'main.py", line 2' in files[0]


def test_the_scripts_exit_status_is_kept(script):
    assert f5led("run", script("raise SystemExit(3)")).status == 3


def test_a_gif_has_each_frame_from_power_on(script, tmp_path):
    path = script("import board, f5led\np = f5led.F5LED(board.D1, 2, chip='yx1903b')\np[0] = 255")
    assert f5led("run", path, "--gif", tmp_path / "out.gif").status == 0
    lamps = []
    with Image.open(tmp_path / "out.gif") as gif:
        for index in range(gif.n_frames):
            gif.seek(index)
            picture = gif.convert("RGB")
            lamps.append([picture.getpixel((gif.width * x // 3, gif.height // 2)) for x in (1, 2)])
    assert lamps == [[(255, 255, 255)] * 2, [(0, 0, 255), (255, 255, 255)]]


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
    monkeypatch.setitem(sys.modules, "PIL", None)
    assert "pip install pillow" in refusal("run", path, "--gif", tmp_path / "out.gif")


@pytest.mark.parametrize(
    ("program", "said"),
    [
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
def test_what_cannot_run_here_gets_one_line(script, program, said):
    status, _, err = f5led("run", script(program))
    assert (status, err.count("\n")) == (1, 1) and said in err


@pytest.mark.parametrize("kind", ["f5led.F5LED", "neopixel.NeoPixel"])
def test_a_forgotten_show_is_pointed_out(script, kind):
    program = (
        f"import board, f5led, neopixel; p = {kind}(board.D18, 2, auto_write=False); p.fill(1)"
    )
    assert "call show()" in f5led("run", script(program)).err
    assert "call show()" not in f5led("run", script(program + "; p.show()")).err


def test_a_programs_own_error_shows_only_its_own_calls(script):
    path = script("import board, f5led\nf5led.F5LED(board.D18, 2)[:] = [(300, 0, 0)] * 2")
    status, _, err = f5led("run", path)
    assert status == 1 and re.findall('File "(.*)"', err) == [str(path)]
    assert "a board would wrap it" in err


def test_what_follows_two_hyphens_goes_to_the_program(script):
    path = script("import sys; print(sys.argv[1:])")
    assert f5led("run", path, "--frames", 1, "--", "-n", 3, "--").out == "['-n', '3', '--']\n"
    assert f5led("run", "--", path).out == "[]\n"
    assert f5led("run", "--layout", script("0", "one.csv"), "--", path).out == "[]\n"
    assert "put -- before them" in refusal("run", path, "--speed", 3)


def test_a_pin_that_is_opened_again_has_the_chips_and_the_length_that_are_named_then(script):
    openings = list(itertools.product(["yf923", "ws2812b", "yx1903b"], [2, 3]))
    program = f"""
        import board, f5led
        for chip, n in {openings * 2}:
            pixels = f5led.F5LED(board.D18, n, chip=chip, auto_write=False)
            pixels[0] = (200, 100, 0)
            pixels.show()
            pixels.deinit(blank=False)
        """
    shown = []
    run_script(script(program), on_change=lambda s: s.chain.frames and shown.append(s.chain.colors))
    rest = {"yx1903b": (255, 255, 255)}
    assert shown == [[(200, 100, 0)] + [rest.get(c, (0, 0, 0))] * (n - 1) for c, n in openings * 2]


def test_each_picture_that_is_held_is_shown_at_its_mean(script, clock):
    program = """
        import board, f5led
        options = dict(chip="smd", brightness=0.5, dither=True)
        strips = [f5led.F5LED(pin, 1, **options) for pin in (board.D18, board.D13)]
        for level in (1, 3, 5):
            for pixels in strips:
                pixels.fill((level, 0, 0))
                pixels.hold(0.1)
        """
    out = f5led("run", script(program)).out
    assert re.findall(r"\d\.5", out.replace(" mA", "")) == [
        "0.5",
        "0.5",
        "1.5",
        "1.5",
        "2.5",
        "2.5",
    ]


@pytest.mark.parametrize("background", [False, True])
def test_each_strip_goes_at_its_own_wires_pace(script, clock, monkeypatch, capsys, background):
    monkeypatch.setattr("time.perf_counter", clock.monotonic)
    program = f"""
        import board, f5led, time
        options = dict(chip="smd", background={background})
        strips = [f5led.F5LED(board.D18, 1000, **options), f5led.F5LED(board.D13, 500, **options)]
        start = time.perf_counter()
        for pixels in strips * 10:
            pixels.show()
        for pixels in strips:
            pixels.wait()
        print(time.perf_counter() - start)
        """
    run_script(script(program))
    pixels_in_turn = 1000 if background else 1500
    assert float(capsys.readouterr().out) == pytest.approx(10 * pixels_in_turn * 30e-6, rel=0.05)
