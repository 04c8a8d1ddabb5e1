"""Each port's pins and buses, on an interpreter that gives that port's answers."""

import pytest

from f5led.sim import Chain, spi_pulses
from support.datasheet import NAMES
from support.ports import PORTS, as_port
from support.wire import flat, noise


def attempt(board, port, call, then="pixels.fill(1)"):
    """Return what is printed, but for the frames."""
    return board.run(
        as_port(port)
        + f"""
        import board, f5led, neopixel_write
        bus = busio.SPI(None)
        busio._quiet = neopixel_write._quiet = True
        try:
            pixels = f5led.F5LED({call})
            {then}
            print("sent")
        except ValueError as error:
            print("refused:", error)
        """
    )


@pytest.mark.parametrize("port", PORTS)
def test_every_port_lights_a_pin_and_a_bus(board, port):
    program = """
        import board, f5led
        f5led.F5LED(board.D18, 1, initial=0x010203)
        f5led.F5LED(board.NEOPIXEL, 1, gamma=2, background=True, initial=0xFF)
        f5led.F5LED(busio.SPI(None), 1, chip="yx1903b", initial=0)
        """
    lines = board.run(as_port(port) + program)
    assert lines[:2] == ["pin 010203", "pin 0000ff"] and lines[-1].startswith("spi ")


@pytest.mark.parametrize(
    ("port", "chip", "outcome"),
    [
        ("STM32", "smd", "sent"),
        ("Swan", "smd", "sent"),
        ("STM32", "f5c", "board.SPI()"),
        ("ESP32", "smd", "on any two pins"),
        ("SAME54", "smd", "board.SPI()"),
        ("Zephyr", "smd", "board.SPI()"),
    ],
)
def test_a_pin_is_exact_only_where_its_fixed_pulses_fit(board, port, chip, outcome):
    (line,) = attempt(board, port, f"board.D18, 1, chip='{chip}', exact=True")
    assert outcome in line


@pytest.mark.parametrize("port", ["SAMD21", "SAMD51", "ESP32", "ESP32-C6"])
@pytest.mark.parametrize("name", NAMES)
def test_exact_spi_is_in_window_for_every_chip_on_a_gapless_bus(board, port, name):
    program = f"""
        import f5led
        pixels = f5led.F5LED(busio.SPI(None), 9, chip={name!r}, exact=True)
        pixels[:] = {flat(noise(9))}
        """
    ((_, hz, data),) = map(str.split, board.run(as_port(port) + program))
    chain = Chain(name, 9)
    chain.feed(spi_pulses(bytes.fromhex(data), int(hz)))
    assert (chain.colors, chain.violations, chain.frames) == (noise(9), [], 1)


@pytest.mark.parametrize(
    ("port", "options", "loaded"),
    [("SAMD21", "exact=True", True), ("SAMD21", "", False), ("ESP32", "exact=True", False)],
)
def test_patterns_that_cross_bytes_load_only_where_needed(board, port, options, loaded):
    lines = attempt(
        board, port, f"bus, 1, {options}", "print('f5led.outputs.gapless' in sys.modules)"
    )
    assert lines[-2:] == [str(loaded), "sent"]


def test_exact_refuses_a_bus_that_may_pause_inside_a_pattern(board):
    (line,) = attempt(board, "nRF52840", "bus, 1, exact=True")
    assert line.startswith("refused") and "a Pi 5 or a Pico" in line


@pytest.mark.parametrize(("port", "longest"), [("ESP32", 326), ("nRF52840", 664)])
def test_a_long_frame_is_warned_of_and_with_exact_refused(board, port, longest):
    assert attempt(board, port, f"bus, {longest}, chip='smd', exact=True") == ["sent"]
    warning, sent = attempt(board, port, "bus, 700, chip='smd'")
    assert f"at most {longest} pixels" in warning and sent == "sent"


@pytest.mark.parametrize("call", ["board.D18, 1, chip='smd', exact=True", "bus, 1, exact=True"])
def test_invert_is_refused_where_the_line_cannot_rest_high(board, call):
    (line,) = attempt(board, "STM32", call + ", invert=True")
    assert line.startswith("refused: invert=True needs")


def test_a_board_with_no_neopixel_write_is_told_to_use_spi(board, tmp_path):
    (tmp_path / "neopixel_write.py").write_text("raise ImportError('neopixel_write')")
    program = """
        import board, f5led
        try:
            f5led.F5LED(board.D18, 1)
        except Exception as error:
            print(error)
        """
    printed = board.run(program, lib=tmp_path)
    assert printed == ["this board has no neopixel_write: pass board.SPI()"]


def test_exact_still_refuses_a_chip_that_three_clocks_do_not_fit(board):
    narrow = "f5led.SMD_5MA.replace(t0l_ns=(5000, 5100), period_ns=None)"
    (line,) = attempt(board, "SAMD51", f"bus, 1, chip={narrow}, exact=True")
    assert line.startswith("refused")


def test_three_clocks_for_a_bit_are_taken_only_at_the_frequency_that_was_asked_for(board):
    call = "bus, 1, chip='f5c', exact=True, frequency={}"
    then = "pixels.show(); print(bus.frequency)"
    assert attempt(board, "SAMD51", call.format(3_500_000), then) == ["3428571", "sent"]
    assert attempt(board, "SAMD51", call.format(4_000_000), then)[0].startswith("refused")
