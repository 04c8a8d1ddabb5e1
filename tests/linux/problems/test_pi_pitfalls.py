"""Set-ups of a Pi that fail, or half work, without a word from the libraries beneath."""

import pytest

from support.linux import CONTAINER, PIS, run_on


def error_of(pi, arguments, **setup):
    call = f"f5led.F5LED({arguments}, initial=1)"
    return run_on(pi, f"import board; result = error_of(lambda: {call})", **setup).result


@pytest.mark.parametrize(
    ("pi", "output", "devices"),
    [
        ("Pi 4", "board.D18, 1", ["gpiochip0", "mem", "vcio"]),
        ("Pi 4", "board.D10, 9", ["gpiochip0", "spidev0.0", "gpiomem"]),
        ("Pi 5", "board.D18, 1, exact=True", ["gpiochip0", "pio0"]),
        ("Pi 5", "'/dev/spidev0.0', 1", ["spidev0.0"]),
    ],
)
def test_a_container_is_told_which_devices_to_pass_in(pi, output, devices):
    error = error_of(pi, output, **CONTAINER)
    assert " ".join(f"--device /dev/{name}" for name in devices) in error
    assert "reboot" not in error and "SPI" not in error


@pytest.mark.parametrize("exact", [False, True])
def test_failures_of_the_dma_library_name_their_causes(exact):
    pixels = f"board.D18, 1, exact={exact}"
    error = error_of("Pi 4", pixels, init_error=-2)
    assert all(word in error for word in ("killed", "reboot", "Run as a service"))
    error = error_of("Pi 4", pixels, init_error=-5, always_there=["/dev/gpiochip0"])
    assert "--device /dev/mem" in error


@pytest.mark.parametrize("pi", PIS)
def test_a_chip_for_400_khz_is_warned_of_wherever_its_threshold_lies(pi):
    program = """
        import board
        for t0h, t1h in (((350, 650), (1050, 1350)), ((350, 550), (1000, 1400))):
            lows = {"t0l_ns": (1850, 2150), "t1l_ns": (1150, 1450)}
            chip = f5led.Chip(str(t1h), current_ma=1, reset_us=50, t0h_ns=t0h, t1h_ns=t1h, **lows)
            f5led.F5LED(board.D18, 1, chip=chip).deinit()
        """
    warnings = run_on(pi, program).warnings
    assert ["1 as a 0" in text for text in warnings] == [True, True]


@pytest.mark.parametrize("pi", ["Pi 3", *PIS])
def test_the_four_chips_get_no_warning_on_an_ordinary_pin_or_on_spi0(pi):
    program = """
        import board
        for chip in (f5led.YF923_F5, f5led.WS2812D_F5, f5led.SMD_5MA, f5led.YX1903B):
            for output in (board.D18, "/dev/spidev0.0"):
                f5led.F5LED(output, 1, chip=chip).deinit()
        """
    run = run_on(pi, program)
    assert run.warnings == [] and len(run.frames + run.transfers) == 8
