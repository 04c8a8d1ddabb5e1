"""Each stand-in module does what CircuitPython's documentation says of the real one."""

import sys
import textwrap
from types import ModuleType

import pytest

from f5led.sim import run_script, spi_pulses

PROGRAMS = {
    "keypad": """
        keys = keypad.Keys([board.D1, board.D2], value_when_pressed=False)
        event = keypad.Event()
        assert (event.key_number, event.pressed, keys.key_count) == (0, True, 2)
        assert keys.events.get() is None and not keys.events.overflowed
        inputs["D2"] = True
        assert keys.events.get_into(event) and event == keypad.Event(1, True)
        assert not keys.events.get_into(event) and event == keypad.Event(1, True)
        keys.reset()
        assert keys.events.get() in {keypad.Event(1, True)}
        inputs["D2"] = False
        assert keys.events.get().released
        """,
    "keypad's matrix": """
        matrix = keypad.KeyMatrix([board.D1, board.D2], [board.D3, board.D4, board.D5])
        inputs["D2+D5"] = True
        assert matrix.events.get().key_number == matrix.row_column_to_key_number(1, 2) == 5
        assert matrix.key_number_to_row_column(3) == (1, 0)
        inputs["KEY3"] = True
        assert keypad.ShiftRegisterKeys(key_count=8).events.get().key_number == 3
        """,
    "digitalio": """
        led = digitalio.DigitalInOut(board.LED)
        led.direction = digitalio.Direction.OUTPUT
        assert led.value is False
        led.value = 1
        assert led.value is True
        led.switch_to_output()
        assert led.value is False
        """,
    "analogue and PWM": """
        assert analogio.AnalogIn(board.A0).value == 32768
        assert analogio.AnalogIn(board.A0).reference_voltage == 3.3
        assert analogio.AnalogOut(board.A1).value == 0
        pwm = pwmio.PWMOut(board.D5)
        assert (pwm.duty_cycle, pwm.frequency) == (0, 500)
        """,
    "touchio": """
        pad = touchio.TouchIn(board.A1)
        assert pad.raw_value < pad.threshold
        inputs["A1"] = True
        assert pad.raw_value > pad.threshold
        """,
    "rotaryio": """
        encoder = rotaryio.IncrementalEncoder(board.D3, board.D4)
        inputs["D3"] = 7
        encoder.position = 100
        inputs["D3"] = 9
        assert (encoder.position, encoder.divisor) == (102, 4)
        """,
    "_pixelmap": """
        import _pixelmap
        pixels = neopixel.NeoPixel(board.D18, 4)
        groups = _pixelmap.PixelMap(pixels, [(2, 0), 3])
        groups[:] = [1, 2]
        assert (len(groups), groups.indices(0), groups[:]) == (2, (2, 0), ((0, 0, 1), (0, 0, 2)))
        assert [pixel[2] for pixel in pixels] == [1, 0, 1, 2] and pixels.auto_write
        assert not any(strip.chain.frames for strip in strips)
        groups.auto_write = True
        groups.fill(9)
        assert strips[-1].chain.frames == 1 and strips[-1].chain.colors[3] == (0, 0, 9)
        for colors in ([1], [1, 2, 3]):
            with pytest.raises(ValueError, match="give 2 colours"):
                groups[:] = colors
        """,
    "a Circuit Playground": """
        from adafruit_circuitplayground import cp
        inputs.update(A3=True, LIGHT=32768)
        assert (cp.touch_A3, cp.touch_A4, cp.light, cp.red_led) == (True, False, 165, False)
        assert len(cp.pixels) == 10 and cp.pixels is cp.pixels and not hasattr(cp, "_private")
        """,
    "the system": """
        cpu = microcontroller.cpu
        assert (cpu.frequency, cpu.voltage, len(cpu.uid)) == (125_000_000, 3.3, 8)
        assert len(microcontroller.nvm) == 4096 and microcontroller.pin.GP0 is board.GP0
        assert supervisor.runtime.serial_connected and not supervisor.runtime.serial_bytes_available
        assert "GP49" in board.__all__ and "GP50" not in board.__all__
        assert board.SPI().try_lock() and busio.SPI(board.SCK).frequency == 100_000
        """,
    "the clock": """
        assert (time.monotonic(), supervisor.ticks_ms()) == (1, 1000)
        microcontroller.delay_us(500_000)
        assert time.monotonic_ns() == 1_500_000_000
        time.sleep(2**29 / 1000)
        assert supervisor.ticks_ms() in (1499, 1500)
        """,
}

IMPORTS = f"""
import analogio, board, busio, digitalio, keypad, microcontroller, neopixel, pwmio, pytest
import rotaryio, supervisor, time, touchio
from {__name__} import inputs, strips
"""

inputs, strips = {}, []


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_stand_in_acts_as_the_real_module_does(script, name, clock, monkeypatch, capsys):
    monkeypatch.setattr("time.monotonic_ns", lambda: round(clock.monotonic() * 1e9))
    inputs.clear()
    strips.clear()
    program = IMPORTS + textwrap.dedent(PROGRAMS[name]) + "print('ended')"
    run_script(script(program), inputs=inputs, on_change=strips.append)
    assert capsys.readouterr().out == "ended\n"


@pytest.mark.parametrize("hz", [0, -1, float("nan")])
def test_spi_pulses_needs_a_clock(hz):
    with pytest.raises(ValueError, match="above 0"):
        spi_pulses(b"\1", hz)


@pytest.mark.parametrize("frames", [0, 1.5])
def test_a_limit_on_frames_is_a_whole_number_from_1_up(script, frames):
    with pytest.raises(ValueError, match="from 1 up"):
        run_script(script(""), frames=frames)


def test_spi_pulses_are_whole_clocks_to_a_fraction_of_a_nanosecond():
    assert spi_pulses(b"\xc8", 3e6) == [(2e9 / 3e6, 2e9 / 3e6), (1e9 / 3e6, 1000)]


def test_a_run_gives_back_the_modules_that_it_stood_in_for(script, monkeypatch):
    real = ModuleType("board")
    monkeypatch.setitem(sys.modules, "board", real)
    monkeypatch.delitem(sys.modules, "touchio", raising=False)
    run_script(script("import board, touchio"))
    assert sys.modules["board"] is real and "touchio" not in sys.modules
