"""``exact=True`` on a Pi, through the real Blinka."""

import pytest

from support.linux import PIS, command_on, pictures, run_on
from support.wire import flat, noise


def error_of(board, setup_code, call, **setup):
    return run_on(
        board, f"import board\n{setup_code}\nresult = error_of(lambda: {call})", **setup
    ).result


@pytest.mark.parametrize("gpio", [13, 18, 21])
def test_the_dma_sends_little_but_pixels_and_never_a_whole_pixel_more(gpio):
    program = f"""
        import board
        from support.wire import noise
        for n in range(100, 104):
            f5led.F5LED(board.D{gpio}, n, exact=True, initial=noise(n)).deinit(blank=False)
        """
    run = run_on("Pi 4", program, keeps_dma_bits=True)
    for n, zero_bytes, (bits, _) in zip(range(100, 104), (0, 1, 2, 0), run.dma_bits):
        data = flat(noise(n)) + bytes(zero_bytes)
        slots = "".join(
            "110" if byte >> bit & 1 else "100" for byte in data for bit in range(7, -1, -1)
        )
        assert bits[gpio].startswith(slots) and "1" not in bits[gpio][len(slots) :]
        # Three zero bytes would be a pixel, so those lengths keep the library's idle fourth byte.
        assert (len(bits[gpio]) < 1.05 * len(slots)) == (n % 4 != 3)


@pytest.mark.parametrize("reset_us", [200, 280, 5000])
def test_frames_follow_each_other_at_the_wires_rate_with_the_longer_of_two_resets(reset_us):
    program = f"""
        import board
        pixels = f5led.F5LED(board.D18, 301, exact=True)
        other = f5led.F5LED(board.D13, 3, chip=f5led.F5_C.replace(reset_us={reset_us}), exact=True)
        for level in range(4):
            pixels.fill(level)
        """
    run = run_on("Pi 4", program)
    lows_us = [(start - end) * 1e6 for (_, end), (start, _) in zip(run.dma_runs, run.dma_runs[1:])]
    assert len(lows_us) == 3 and all(reset_us < low < 1.1 * reset_us for low in lows_us)
    assert run.gil_held_s == 0 and "torn" not in run.calls


@pytest.mark.parametrize("name", ["WS2812D-F5", "YX1903B"])
def test_a_chip_that_no_rate_fits_is_pointed_to_spi(name):
    error = error_of("Pi 4", "", f"f5led.F5LED(board.D18, 1, chip='{name}', exact=True)")
    assert error.startswith("ValueError") and "/dev/spidev0.0" in error


@pytest.mark.parametrize("background", [False, True])
def test_two_pwm_strips_run_with_no_restart_and_outlive_each_other(background):
    program = f"""
        import board
        a = f5led.F5LED(board.D18, 200, exact=True, background={background})
        b = f5led.F5LED(board.D13, 2, exact=True, background={background})
        native.calls.clear()
        for level in (1, 2):
            a.fill(level)
            b.fill(level + 10)
        a.deinit(blank=False)
        b.fill(13)
        result = native.calls[:]
        """
    run = run_on("Pi 4", program)
    shown = {gpio: [data[2] for _, pin, data in run.frames if pin == gpio] for gpio in (18, 13)}
    assert shown == {18: [1, 1, 2, 2], 13: [11, 11, 12, 13]} and run.result == []


@pytest.mark.parametrize(
    ("second", "fix"),
    [
        ("board.D12, 1, exact=True", "board.D13"),
        ("board.D18, 1, exact=True", "deinit()"),
        ("board.D21, 1, exact=True", "board.D13"),
        ("board.D13, 1", "board.D10"),
        ("board.D13, 1, chip='smd', exact=True", "one rate"),
    ],
)
def test_what_cannot_share_the_dma_is_refused_and_the_first_goes_on(second, fix):
    program = f"""
        import board
        first = f5led.F5LED(board.D18, 1, exact=True, initial=1)
        result = error_of(lambda: f5led.F5LED({second}, initial=9))
        first.fill(2)
        """
    run = run_on("Pi 4", program)
    assert fix in run.result and pictures(run) == [(18, "000001"), (18, "000002")]


@pytest.mark.parametrize(
    ("board", "arguments", "setup", "fix"),
    [
        ("Nano", "board.MOSI, 700", {}, "at most 662 pixels"),
        ("FT232H", "board.SPI(), 1", {}, "only the high times fit"),
        ("u2if", "board.GP0, 1", {}, "leave out exact=True"),
        ("Pi 4", "board.D18, 1", {"root": False}, "sudo"),
        ("Pi 4", "board.D4, 1", {}, "board.D18"),
        ("Pi 4", "board.D18, 1", {"init_error": -3}, "Hardware revision"),
        ("Pi 4", "'/dev/spidev1.0', 1", {"devices": ["/dev/spidev1.0"]}, "use SPI0"),
        ("Pi 5", "board.D18, 1", {"devices": ()}, "/dev/pio0"),
        ("Pi 5", "board.D18, 1", {"forbidden": ["/dev/pio0"]}, "99-com.rules"),
        ("Pi 5", "board.D18, 1", {"dma_channels": 0}, "no DMA channel"),
        ("Pi 5", "board.D18, 21842", {}, "at most 21841"),
        ("Pi 5", "__import__('microcontroller').pin.D30, 1", {}, "not on the header"),
    ],
)
def test_what_cannot_be_exact_is_refused_with_the_fix(board, arguments, setup, fix):
    assert fix in error_of(board, "", f"f5led.F5LED({arguments}, exact=True)", **setup)


@pytest.mark.parametrize("command", [["fill", "red"], ["demo", "--frames", 1]])
def test_the_commands_take_exact(command):
    run = command_on("Pi 4", *command, "-n", 1, "--pin", "D18", "--exact")
    assert pictures(run)[0] == (18, "ff0000") and round(run.slots_ns[0]) == 296


@pytest.mark.parametrize("pi", PIS)
def test_doctor_offers_the_exact_pin_where_spi_is_off(pi):
    status, out, _ = command_on(pi, "doctor", devices=("/dev/pio0",)).result
    line = out.splitlines()[-1]
    assert status == 0 and "exact=True" in line
    assert (
        out.index("with exact=True: ready") < out.index("Pin D18: ready") < out.index("not ready")
    )
    assert len(run_on(pi, line + "; pixels.show()").frames) == 1


@pytest.mark.parametrize("gpio", [18, 13])
def test_a_pwm_pin_is_inverted_from_the_constructor_on(gpio):
    program = f"""
        import board
        pixels = f5led.F5LED(board.D{gpio}, 1, exact=True, invert=True)
        result = set(native.inverted)
        pixels.fill(0x010203)
        """
    run = run_on("Pi 4", program)
    assert run.result == {gpio} and pictures(run) == [(gpio, "010203")]


@pytest.mark.parametrize(
    ("board", "arguments"),
    [
        ("Pi 4", "board.D18"),
        ("Pi 4", "board.D21, exact=True"),
        ("Pi 4", "board.D10, exact=True"),
        ("Pi 5", "board.D18"),
        ("Pi 5", "'/dev/spidev0.0', exact=True"),
        ("Nano", "board.MOSI, exact=True"),
    ],
)
def test_no_other_route_inverts(board, arguments):
    error = error_of(board, "", f"f5led.F5LED({arguments}, n=1, invert=True)")
    assert error.startswith("ValueError: invert=True needs exact=True")


def test_an_exact_pin_of_a_pi_5_needs_no_wheel():
    program = "import board; f5led.F5LED(board.D18, 1, exact=True, initial=1).deinit(blank=False)"
    run = run_on("Pi 5", program, missing=["adafruit_raspberry_pi5_neopixel_write"])
    assert pictures(run) == [(18, "000001")]
