"""The live view, on a pseudo-terminal."""

import contextlib
import os
import re
import signal
import subprocess
import sys

import pytest

from support import captures

pty = pytest.importorskip("pty")


def on_terminal(*arguments, interrupt_at=None, typing=(), **environment):
    """Return the status and all that was drawn. Ctrl-C comes once a text has been seen.

    ``typing`` has pairs of a text to wait for and the keys to type then.
    """
    ours, theirs = pty.openpty()
    settings = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LINES": "24"}
    process = subprocess.Popen(
        [sys.executable, "-m", "f5led", *map(str, arguments)],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env={**os.environ, "PYTHONUTF8": "1", **settings, **environment},
        # A test run started in the background would pass on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    drawn, typing = b"", list(typing)
    with contextlib.suppress(OSError):  # how a terminal says that the other end has closed
        while chunk := os.read(ours, 65536):
            drawn += chunk
            if typing and typing[0][0].encode() in drawn:
                os.write(ours, typing.pop(0)[1].encode())
            if interrupt_at and interrupt_at.encode() in drawn:
                process.send_signal(signal.SIGINT)
                interrupt_at = None
    os.close(ours)
    return process.wait(), drawn.decode()


def last_picture(drawn):
    text = drawn.rpartition("\x1b[2K")[2]
    return re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", text).splitlines()


def test_lamps_are_coloured_and_wrap_to_the_window():
    _, drawn = on_terminal("fill", "red", "-n", 50, COLUMNS="40")
    assert "\x1b[38;2;255;0;0m●" in drawn
    assert [line.count("●") for line in last_picture(drawn)[1:]] == [20, 20, 10]


def test_no_color_gives_letters():
    _, drawn = on_terminal("fill", "cyan", "-n", 3, NO_COLOR="1")
    assert "38;" not in drawn and last_picture(drawn)[1] == "C C C"


def test_a_chain_larger_than_the_window_says_how_much_is_hidden():
    picture = last_picture(on_terminal("fill", "red", "-n", 5000)[1])
    shown = sum(line.count("●") for line in picture)
    assert len(picture) < 24 and picture[-1] == f"and {5000 - shown} more"


def test_ctrl_c_blanks_the_leds_and_gives_the_cursor_back():
    status, drawn = on_terminal("demo", "-n", 4, interrupt_at="green")
    assert (status, last_picture(drawn)[1]) == (0, "○ ○ ○ ○")
    assert "Traceback" not in drawn and drawn.rfind("\x1b[?25h") > drawn.rfind("\x1b[?25l")


def test_run_shows_each_strip_with_its_rate_and_current(tmp_path):
    script = tmp_path / "two.py"
    script.write_text(
        "import board, f5led\n"
        "a, b = f5led.F5LED(board.GP0, 2), f5led.F5LED(board.SPI(), 3, chip='yx1903b')\n"
        "while True:\n    a.fill(0xFF0000)\n"
    )
    status, drawn = on_terminal("run", script, interrupt_at="fps", NO_COLOR="1")
    title, *rest = last_picture(drawn)
    assert status == 0 and re.fullmatch(r"board.GP0  frame \d+, \d+ fps, 26 mA", title)
    assert rest == ["R R", "board.SPI()  power-on, 155 mA", "W W W"]


def test_inputs_are_listed_and_worked_by_keys_and_input_echoes(script):
    path = script(
        """
        import analogio, board, neopixel, touchio
        pixels = neopixel.NeoPixel(board.D18, 4, pixel_order="RGB")
        pad, knob = touchio.TouchIn(board.A1), analogio.AnalogIn(board.A0)
        while not pad.value or knob.value > 30000:
            pass
        pixels[int(input("Which? "))] = 0xFF0000
        """
    )
    typing = [("[a] touch pad A1: released", "A"), ("[b] knob A0: 50%", "B"), ("Which? ", "02\n")]
    status, drawn = on_terminal("run", path, "--width", 2, "--zigzag", typing=typing, NO_COLOR="1")
    assert status == 0 and "Which? 02" in drawn and drawn.index(". .") < drawn.index("50%")
    assert last_picture(drawn)[1:3] == [". .", ". R"] and "knob A0: 44%" in last_picture(drawn)[-1]


def test_a_layout_is_drawn_live(script):
    program = script("import board, f5led\nf5led.F5LED(board.D1, 4)[1] = 0xFF0000")
    layout = script("0 . .\n1 2 3", "ell.txt")
    status, drawn = on_terminal("run", program, "--layout", layout, NO_COLOR="1")
    assert (status, [line.rstrip() for line in last_picture(drawn)[1:]]) == (0, [".", "R . ."])


def test_a_long_capture_shows_progress(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text(captures.saleae_csv(captures.frames_wave("YF923-F5", [b"123" * 20])))
    (tmp_path / "sitecustomize.py").write_text(
        "from f5led.cli._drawing import progress\nprogress._SHOW_AFTER_S = -1"
    )
    status, drawn = on_terminal("check", path, PYTHONPATH=str(tmp_path))
    assert status == 0 and re.search(r"Reading.*\d%", drawn)
