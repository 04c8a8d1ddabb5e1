"""Power-on, the first frame and the last."""

import subprocess
import sys

import pytest

from f5led import F5LED
from f5led.sim import Chain
from support.wire import wired

BLACK = (0, 0, 0)


@pytest.mark.parametrize("auto_write", [True, False])
def test_leaving_the_block_blanks_even_a_yx1903b(auto_write):
    chain = Chain("YX1903B", 2)
    with pytest.raises(KeyError), F5LED(chain, 2, chip="YX1903B", auto_write=auto_write):
        raise KeyError
    assert (chain.colors, chain.frames) == ([BLACK] * 2, 1)


def test_a_second_deinit_does_nothing_and_show_then_fails():
    pixels, wire = wired(1)
    pixels.deinit()
    pixels.deinit()
    with pytest.raises(ValueError, match="make a new F5LED"):
        pixels.show()
    assert len(wire.frames) == 1


def test_importing_loads_no_hardware_and_no_command_line():
    program = "import sys, f5led; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    unwanted = {"board", "digitalio", "adafruit_blinka", "adafruit_platformdetect", "rich", "numpy"}
    assert "f5led.pixels" in loaded and not unwanted & set(loaded)


def test_an_output_of_your_own_gets_the_usual_frame_with_invert():
    assert wired(1, invert=True, initial=0x010203)[1].last == "010203"


def test_deinit_raises_an_error_of_another_type_than_the_one_already_raised():
    class Broken:
        error = OSError

        def write_frame(self, frame):
            raise self.error

    output = Broken()
    pixels = F5LED(output, 1)
    with pytest.raises(OSError):
        pixels.show()
    output.error = KeyError
    with pytest.raises(KeyError):
        pixels.deinit()
    with pytest.raises(ValueError, match="after deinit"):
        pixels.show()
