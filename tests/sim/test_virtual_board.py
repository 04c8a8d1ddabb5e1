"""The kinds of thing that real programs ask of a board."""

import pytest

from f5led.sim import run_script
from support.command import f5led

PIXELS = "import board, neopixel\npixels = neopixel.NeoPixel(board.D18, 1, pixel_order='RGB')\n"


def shown(script, program, **options):
    return run_script(script(PIXELS + program), **options)[0].chain.colors[0]


@pytest.mark.parametrize(
    ("reading", "inputs", "rest", "worked"),
    [
        ("digitalio.DigitalInOut(board.D2).value", {"D2": True}, 0, 1),
        ("touchio.TouchIn(board.A1).value", {"A1": True}, 0, 1),
        ("analogio.AnalogIn(board.A0).value >> 8", {"A0": 65535}, 128, 255),
        ("rotaryio.IncrementalEncoder(board.D3, board.D4).position", {"D3": 7}, 0, 7),
        ("len(keypad.Keys([board.D1], value_when_pressed=False).events)", {"D1": True}, 0, 1),
        ("len(keypad.KeyMatrix([board.D1], [board.D2, board.D3]).events)", {"D1+D3": 1}, 0, 1),
        ("adafruit_circuitplayground.cp.button_a", {"BUTTON_A": True}, 0, 1),
    ],
)
def test_a_test_sets_each_kind_of_input(script, reading, inputs, rest, worked):
    modules = "digitalio, touchio, analogio, rotaryio, keypad, adafruit_circuitplayground"
    program = f"import {modules}\npixels.fill(int({reading}))"
    assert shown(script, program) == (0, 0, rest)
    assert shown(script, program, inputs=inputs) == (0, 0, worked)


def test_a_waiting_program_shows_its_dark_leds_and_a_press_lights_them(script):
    program = """
import digitalio
button = digitalio.DigitalInOut(board.D2)
button.switch_to_input(digitalio.Pull.UP)
while button.value:
    pass
pixels.fill(9)
"""
    inputs, seen = {}, []

    def press_once_shown(strip):
        seen.append(strip.chain.colors[0])
        inputs["D2"] = True

    run_script(script(PIXELS + program), inputs=inputs, on_change=press_once_shown)
    assert seen == [(0, 0, 0), (0, 0, 9)]


def test_pixels_that_never_get_a_frame_are_still_shown(script):
    assert f5led("run", script(PIXELS)) == (0, "board.D18, power-on, 1 mA: 000000\n", "")


@pytest.mark.parametrize(
    ("program", "color"),
    [
        ("import microcontroller\npixels.fill(int(microcontroller.cpu.temperature))", (0, 0, 25)),
        ("import supervisor\npixels.fill(int(supervisor.ticks_ms() < 60000))", (0, 0, 1)),
        ("import pwmio\npixels.fill(pwmio.PWMOut(board.D5, duty_cycle=3).duty_cycle)", (0, 0, 3)),
        ("import adafruit_pixelmap as m\nm.PixelMap(pixels, [(0, 1)])[0] = 4", (0, 0, 4)),
        ("pixels.brightness = 0.5\npixels[0] = (8.5, 260, 0)", (4, 2, 0)),  # as firmware does
    ],
)
def test_the_helpers_work(script, program, color):
    assert shown(script, program) == color


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("board.I2C()", "line 2: board.I2C() cannot be simulated"),
        ("import busio; busio.UART(board.TX, board.RX)", "busio.UART() cannot be simulated"),
        ("import displayio", "the displayio module cannot be simulated"),
        ("import adafruit_lis3dh", "run pip install adafruit-circuitpython-lis3dh"),
    ],
)
def test_what_is_lacking_gets_one_line(script, line, said):
    status, _, err = f5led("run", script(f"import board\n{line}"))
    assert status == 1 and said in err and err.count("\n") == 1


@pytest.mark.parametrize("chip", ["f5c", "ws2812d", "smd", "yx1903b"])
def test_a_neopixel_spi_program_is_decoded_and_other_devices_are_not(script, chip):
    program = """
        import board, neopixel_spi
        neopixel_spi.NeoPixel_SPI(board.SPI(), 2, pixel_order="RGB")[:] = [0xFF8000, 0x123456]
        board.SPI().write(bytes(range(99)))
        """
    (strip,) = run_script(script(program), chip=chip)
    assert (strip.chain.colors, strip.chain.frames) == ([(255, 128, 0), (0x12, 0x34, 0x56)], 1)


@pytest.mark.parametrize(
    "pixels", ["neopixel.NeoPixel(board.D1, 1)", "f5led.F5LED(board.D1, 1, pixel_order='GRB')"]
)
def test_grb_is_explained_once_and_order_shows_it_as_meant(script, pixels):
    path = script(f"import board, f5led, neopixel\nfor _ in 1, 2:\n {pixels}.fill(0xFF0000)")
    _, out, err = f5led("run", path)
    assert out.endswith("00ff00\n") and err.count("\n") == 1 and "--order GRB" in err
    _, out, err = f5led("run", path, "--order", "grb")
    assert out.endswith("ff0000\n") and not err


def test_rgbw_and_a_chip_with_no_effect_are_explained(script):
    path = script("import board, neopixel\nneopixel.NeoPixel(board.D1, 3, bpp=4).fill(1)")
    assert (
        "RGBW" in f5led("run", path).err
        and "no effect" not in f5led("run", path, "--chip", "smd").err
    )
    path = script(
        "import board, f5led\nf5led.F5LED(board.D1, 1, exact=True, background=True).fill(1)"
    )
    assert "--chip has no effect" in f5led("run", path, "--chip", "f5c").err
