"""``demo``, ``fill`` and ``chips``, and what all commands share."""

import json
import os
import re
import subprocess
import sys

import pytest

from support import captures
from support.board import tool
from support.command import f5led, refusal
from support.linux import command_on


def test_the_demo_shows_power_on_then_named_colours_then_a_rainbow():
    status, out, _ = f5led("demo", "--chip", "yx1903b", "-n", 3, "--frames", 2)
    assert status == 0
    assert [line.partition("(simulated), ")[2] for line in out.splitlines()] == [
        "power-on (white), 155 mA: ffffff*3",
        "red, 53 mA: ff0000*3",
        "green, 53 mA: 00ff00*3",
        "blue, 53 mA: 0000ff*3",
        "rainbow, 53 mA: ff0000 00ff00 0000ff",
        "rainbow, 58 mA: ff1900 00ff19 1900ff",
        "off, 2 mA: 000000*3",
    ]


@pytest.mark.parametrize("command", [[tool("f5led")], [sys.executable, "-m", "f5led"]])
def test_in_a_pipe_the_demo_ends_by_itself_with_no_escape_codes(command):
    out = subprocess.check_output([*command, "demo"], text=True, timeout=60)
    assert out.endswith("off, 30 mA: 000000*30\n") and "\x1b" not in out


def test_a_reader_that_goes_away_causes_no_traceback():
    command = [sys.executable, "-m", "f5led", "demo", "--frames", "100000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(
    ("color", "shown"),
    [("Red", "ff0000"), ("#ff8000", "ff8000"), ("255, 128,0", "ff8000"), ("off", "000000")],
)
def test_fill_takes_names_hex_and_numbers(color, shown):
    status, out, _ = f5led("fill", color, "-n", 4, "--chip", "yx1903b")
    assert status == 0 and out.endswith(f": {shown}*4\n")


def test_chips_lists_all_four():
    rows = [line.split() for line in f5led("chips").out.splitlines()]
    assert "YX1903B SOP8 driver white 17 5-24".split() in rows
    assert "WS2812D-F5 5 mm LED not stated 15 3.7-5.3".split() in rows


@pytest.mark.parametrize(
    ("name", "pins"),
    [
        ("f5-c", "DIN VDD GND DO"),
        ("ws2812d", "DOUT VDD GND DIN"),
        ("smd", "VDD DO DI GND"),
        ("yx1903b", "OUTB 3 -| |- 6 DIN"),
    ],
)
def test_chips_draws_a_pinout(name, pins):
    assert pins.split() in [line.split() for line in f5led("chips", name).out.splitlines()]


@pytest.mark.parametrize("name", ["f5-c", "ws2812d"])
def test_a_symmetric_drawing_says_how_to_find_the_supply_legs(name):
    assert "through a 1 kohm resistor" in " ".join(f5led("chips", name).out.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["blink"], "demo"),
        (["fill", "reddish"], "255,128,0"),
        (["fill", "300,0,0"], "300"),
        (["fill", "red", "-n", "0"], "from 1 up"),
        (["fill", "red", "-n", "65536"], "65535"),
        (["fill", "red", "--pin", "D18", "--spi", "/x"], "not allowed"),
        (["fill", "red", "--spi", "0"], "/dev/spidev0.0"),
        (["demo", "--chip", "ws2813"], "WS2812D-F5"),
        (["demo", "--frames", "-1"], "from 1 up"),
        (["chips", "sk6812"], "unknown chip"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(arguments, message):
    assert message in refusal(*arguments)


@pytest.mark.parametrize(
    "words", [["#f80"], ["rgb(255, 136, 0)"], ["(255,136,0)"], ["255 136 0"], ["255", "136", "0"]]
)
def test_fill_takes_a_colour_as_people_write_it(words):
    assert "ff8800" in f5led("fill", *words).out


@pytest.mark.parametrize(("typed", "volts"), [("12V", 12), ("12,5", 12.5), ("9 volts", 9)])
def test_a_supply_may_have_a_unit_or_a_decimal_comma(typed, volts):
    out = f5led("plan", "--chip", "yx1903b", "--supply", typed, "--json").out
    assert json.loads(out)["supply_v"] == volts


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["check", "GOOD"], 0),
        (["check", "GOOD", "--chip", "yx1903b"], 1),
        (["check", "GOOD", "--chip", "yx1903b", "--json"], 1),
        (["check", "missing"], 2),
        (["chips"], 0),
        (["demo"], 0),
        (["--help"], 0),
    ],
    ids=str,
)
def test_a_closed_pipe_does_not_change_the_status(tmp_path, arguments, status):
    (tmp_path / "GOOD").write_bytes(captures.session(captures.frames_wave("YF923-F5", [b"123"])))
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "f5led", *arguments]
    done = subprocess.run(command, stdout=writer, stderr=writer, cwd=tmp_path, timeout=60)
    os.close(writer)
    assert done.returncode == status


def test_with_no_command_it_lists_them():
    status, out, err = f5led()
    assert (status, err) == (0, "") and "demo" in out and "doctor" in out


def test_a_beginners_slips_get_their_fix():
    assert "write -n 8 (see f5led demo --help)" in refusal("demo", 8)
    assert "'#ff8000'" in refusal("fill")  # the shell took the colour for a comment
    assert "0% to 100%" in refusal("fill", "red", "--brightness", 50)


@pytest.mark.parametrize("share", ["0.5", "50%", "0,5"])
def test_brightness_dims_both_commands(share):
    assert "7f0000*2" in f5led("fill", "red", "-n", 2, "--brightness", share).out
    assert "007f00*2" in f5led("demo", "-n", 2, "--frames", 1, "--brightness", share).out


@pytest.mark.parametrize("command", [["fill", "red"], ["demo", "--frames", "1"]])
def test_invert_reaches_the_pin(command):
    arguments = [*command, "--pin", "D18", "--invert"]
    assert "--invert needs --exact" in command_on("Pi 4", *arguments).result[2]
    assert command_on("Pi 4", *arguments, "--exact").inverted == {18}


@pytest.mark.parametrize(
    "command", [["doctor"], ["chips"], ["chips", "yx1903b"], ["plan", "--chip", "yx1903b"]]
)
def test_in_80_columns_prose_wraps_and_commands_do_not(command, monkeypatch):
    def printed(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        return command_on("Pi 4", *command, devices=(), config="").result[1]

    narrow, wide = printed(80), printed(500)
    assert [line for line in narrow.splitlines() if len(line) > 80 and "import" not in line] == []
    assert set(re.findall(r"\w+", narrow)) == set(re.findall(r"\w+", wide))
    for whole in re.findall(r"sudo [^,\n]*|import .*F5LED.*", wide):
        assert whole in narrow


@pytest.mark.parametrize(
    ("option", "taken", "refused"),
    [
        ("-n", ["1", "65535"], ["0", "65536", "1.5"]),
        ("--brightness", ["0", "1", "100%", "0,5"], ["-0.01", "1.01", "101%", "half"]),
    ],
)
def test_an_option_is_taken_up_to_its_limits(option, taken, refused):
    statuses = [f5led("fill", "red", f"{option}={value}").status for value in taken + refused]
    assert statuses == [0] * len(taken) + [2] * len(refused)
