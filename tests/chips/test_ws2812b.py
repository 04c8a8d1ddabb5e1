"""The common strip, as a chip like the others."""

import json

import pytest

import f5led
from f5led.sim import Chain
from support.command import f5led as command
from support.datasheet import TIMING, read_spi
from support.linux import command_on, pictures, real_hz, run_on
from support.wire import wired


def test_it_has_the_first_parts_windows_and_the_later_parts_reset():
    chip = f5led.WS2812B
    assert (chip.t0h_ns, chip.t0l_ns, chip.t1h_ns, chip.t1l_ns, chip.reset_us) == TIMING["WS2812B"]
    assert (chip.period_ns, chip.power_on, chip.idle_ma) == ((650, 1850), None, None)


def test_it_gets_green_first_alone_and_in_a_mixed_chain():
    pixels, wire = wired(1, chip="ws2812b", initial=(255, 80, 0))
    assert pixels.chip is f5led.WS2812B and wire.last == "50ff00"
    chips = [(f5led.WS2812B, 1), (f5led.YF923_F5, 1)]
    leds = Chain(chips, 2)
    mixed = f5led.F5LED(leds, 2, chip=chips, initial=(255, 0, 0))
    assert leds.colors == [(255, 0, 0)] * 2 and mixed.current_ma == 20 + 12 + 2


@pytest.mark.parametrize("board", ["Pi 3", "Pi 4", "Pi 5", "Nano"])
def test_its_exact_pulses_fit_over_spi(board):
    program = "f5led.F5LED('/dev/spidev0.0', 1, chip='ws2812b', exact=True, initial=0x010203)"
    ((data, hz, _),) = run_on(board, program).transfers
    assert read_spi("WS2812B", data, real_hz(board, hz)) == b"\2\1\3"


@pytest.mark.parametrize("pi", ["Pi 3", "Pi 4", "Pi 5"])
def test_its_exact_pulses_fit_on_a_pis_pin(pi):
    call = "f5led.F5LED(board.D18, 1, chip='ws2812b', exact=True, initial=0x010203)"
    run = run_on(pi, f"import board; {call}.deinit(blank=False)")
    leds = Chain("ws2812b", 1)
    if pi == "Pi 5":
        leds.feed(run.pulses[0][1].pulses[:-1])
    else:
        (slot,) = run.slots_ns
        leds.feed([(slot, 2 * slot), (2 * slot, slot)])
    assert pictures(run) == [(18, "020103")] and not leds.violations


def test_a_board_sends_it_green_first(board):
    program = "import board, f5led\nf5led.F5LED(board.D18, 1, chip=f5led.WS2812B).fill(0x010203)"
    assert board.run(program) == ["pin 020103"]


def test_the_commands_know_it_and_say_what_is_assumed():
    assert "20, assumed" in command("chips").out and "GRB" in command("chips", "ws2812b").out
    assert "20 mA for each colour is assumed" in command("plan", "--chip", "ws2812b").out
    assert "each colour is assumed" not in command("plan", "--chip", "smd").out
    planned = json.loads(command("plan", "--chip", "ws2812b", "-n", 10, "--json").out)
    assert planned["max_current_ma"] == 610
    status, out, _ = command_on("Pi 4", "doctor", "--chip", "ws2812b").result
    assert status == 0 and "chip=f5led.WS2812B" in out
