"""What passes in the simulator passes on real Pico firmware."""

import pytest

from f5led.sim import run_script
from f5led.sim._board.program import ONLY_ON_A_COMPUTER
from support import settings_files
from support.command import f5led
from support.firmware import write_files
from support.native_forms import DRIVERS, PORTABLE, RISKY, in_the_simulator, program
from support.wire import flat


@pytest.mark.parametrize("driver", DRIVERS)
def test_for_each_form_there_is_a_note_just_if_the_firmware_differs(pico, driver, script, capsys):
    pico.add_library("neopixel")
    forms = PORTABLE + RISKY
    run = pico.run(program(driver, forms))
    assert len(run.lines) == len(run.frames[0]) == len(forms)
    for form, outcome, frame in zip(forms, run.lines, run.frames[0]):
        capsys.readouterr()
        frames, notes = in_the_simulator(script(program(driver, [form])))
        agree = (capsys.readouterr().out.strip(), frames) == (outcome, [frame.data])
        assert len(notes) == (not agree), form


PROJECT = """
import os
import board, f5led, neopixel
strip = neopixel.NeoPixel(board.GP0, os.getenv("STRIP"), brightness=0.5)
lamps = f5led.F5LED(board.GP1, os.getenv("LAMPS"), chip=os.getenv("CHIP"), exact=True)
ring = f5led.F5LED(board.GP2, 2, chip=f5led.WS2812B, exact=True)
for pixels in (strip, lamps, ring):
    pixels.fill((255, 80, os.getenv("BLUE", 0)))
"""
SETTINGS = 'STRIP = 5\nLAMPS = 0x3  # a comment\nCHIP = "ws2812d"\n[table]\nBLUE = 9\n'


def test_a_project_with_three_kinds_of_led_and_settings_shows_the_same_colours(pico, script):
    pico.add_library("neopixel")
    frames = pico.run(PROJECT, settings=SETTINGS).frames
    script(SETTINGS, "settings.toml")
    strips = run_script(script(PROJECT, "code.py"), chip="ws2812b")
    shown = {strip.name: strip.chain.colors for strip in strips}
    assert shown == {
        "board.GP0": [(127, 40, 0)] * 5,
        "board.GP1": [(255, 80, 0)] * 3,
        "board.GP2": [(255, 80, 0)] * 2,
    }
    assert frames[1][-1].data == flat(shown["board.GP1"])
    for gpio in (0, 2):  # a WS2812B takes green first
        assert frames[gpio][-1].data == flat((g, r, b) for r, g, b in shown[f"board.GP{gpio}"])


@pytest.mark.parametrize("name", settings_files.FILES)
def test_the_firmware_reads_settings_as_the_simulators_tests_expect(pico, name):
    content, expected = settings_files.FILES[name]
    assert pico.run(settings_files.program(expected), settings=content).lines == ["done"]


def test_the_firmware_refuses_each_setting_that_gets_a_note(pico):
    content, texts = settings_files.NOTED_FILE
    refused = dict.fromkeys(texts, settings_files.REFUSED)
    assert pico.run(settings_files.program(refused), settings=content).lines == ["done"]


def test_the_firmware_lacks_each_module_that_gets_a_note(pico):
    trial = f"""
        for name in {["math", *ONLY_ON_A_COMPUTER]}:
            try:
                __import__(name)
                print(name)
            except ImportError:
                pass
        """
    assert pico.run(trial).lines == ["math"]


SIGN = """
import os
rows = open("/art/logo.txt").read().split()
with open("palette.bin", "rb") as file:
    palette = file.read(os.stat("palette.bin")[6])
try:
    blue = 255 if os.getenv("DEBUG") else 0
except ValueError:
    blue = 1
import board, f5led
pixels = f5led.F5LED(board.GP0, os.getenv("COUNT"), chip=os.getenv("CHIP"), auto_write=False)
for row in rows:
    pixels[:] = [(palette[int(cell)], os.getenv("GREEN", 0), blue) for cell in row]
    pixels.show()
"""
SIGN_FILES = {
    "art/logo.txt": "012\n210\n",
    "palette.bin": b"\x10\x80\xff",
    "settings.toml": 'COUNT = 3\nDEBUG = True\nCHIP = "ws2812d"\nGREEN = 0x22\n',
}


def test_a_program_with_data_files_and_a_bad_setting_shows_the_same_frames(pico, tmp_path):
    expected = ["102201 802201 ff2201", "ff2201 802201 102201"]
    frames = pico.run(SIGN, files=SIGN_FILES).frames[0]
    assert [frame.data.hex(" ", 3) for frame in frames] == expected
    write_files(tmp_path, {"code.py": SIGN, **SIGN_FILES})
    status, out, err = f5led("run", tmp_path / "code.py")
    _power_on, *shown = (line.partition(": ")[2] for line in out.splitlines())
    assert (status, err, shown) == (0, "", expected)
