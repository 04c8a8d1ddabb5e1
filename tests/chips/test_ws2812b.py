"""The common strip, as a chip like the others."""

import json

import f5led
from support.command import f5led as command
from support.datasheet import TIMING
from support.linux import command_on


def test_it_has_the_first_parts_windows_and_the_later_parts_reset():
    chip = f5led.WS2812B
    assert (chip.t0h_ns, chip.t0l_ns, chip.t1h_ns, chip.t1l_ns, chip.reset_us) == TIMING["WS2812B"]
    assert (chip.period_ns, chip.power_on, chip.idle_ma) == ((650, 1850), None, None)


def test_the_commands_know_it_and_say_what_is_assumed():
    assert "20, assumed" in command("chips").out and "GRB" in command("chips", "ws2812b").out
    assert "20 mA for each colour is assumed" in command("plan", "--chip", "ws2812b").out
    assert "each colour is assumed" not in command("plan", "--chip", "smd").out
    planned = json.loads(command("plan", "--chip", "ws2812b", "-n", 10, "--json").out)
    assert planned["max_current_ma"] == 610
    status, out, _ = command_on("Pi 4", "doctor", "--chip", "ws2812b").result
    assert status == 0 and "chip=f5led.WS2812B" in out
