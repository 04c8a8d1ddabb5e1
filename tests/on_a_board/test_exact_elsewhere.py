"""``exact`` and ``background`` on boards with no PIO, and buses that pause."""

import pytest


def attempt(board, platform, call):
    return board.run(
        f"""
        import board, busio, f5led, f5led.outputs.exact, f5led.outputs.spi, neopixel_write
        class sys:
            platform = "{platform}"
        f5led.outputs.exact.sys = f5led.outputs.spi.sys = sys
        busio._clocks = 62500000, range(1, 257)
        bus = busio.SPI(None)
        busio._quiet = neopixel_write._quiet = True
        try:
            f5led.F5LED({call}).fill(1)
            print("sent")
        except ValueError as error:
            print("refused:", error)
        """
    )


@pytest.mark.parametrize(
    ("platform", "chip", "outcome"),
    [
        ("STM32F405xx", "smd", "sent"),
        ("STM32F405xx", "f5c", "SPI bus"),
        ("Espressif", "smd", "SPI bus"),
        ("Zephyr", "smd", "SPI bus"),
    ],
)
def test_a_pin_is_exact_only_where_its_fixed_pulses_fit(board, platform, chip, outcome):
    (line,) = attempt(board, platform, f"board.D18, 1, chip='{chip}', exact=True")
    assert outcome in line


def test_background_blocks_where_it_cannot_overlap(board):
    assert attempt(board, "Espressif", "board.D18, 1, background=True") == ["sent"]


@pytest.mark.parametrize(("platform", "longest"), [("Espressif", 326), ("nRF52840", 668)])
def test_a_long_frame_is_warned_of_and_with_exact_refused(board, platform, longest):
    assert attempt(board, platform, f"bus, {longest}, chip='smd', exact=True") == ["sent"]
    warning, sent = attempt(board, platform, "bus, 700, chip='smd'")
    assert f"at most {longest} pixels" in warning and sent == "sent"
    (line,) = attempt(board, platform, f"bus, {longest + 1}, chip='smd', exact=True")
    assert line.startswith("refused")


def test_exact_refuses_a_clock_that_fits_only_the_highs(board):
    (line,) = attempt(board, "Atmel SAMD21", "board.SPI(), 1, exact=True")
    assert line.startswith("refused") and "RP2040" in line
