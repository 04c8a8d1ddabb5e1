"""Opening, closing and reopening pins, in any order."""

import pytest

from support.linux import PIS, pi_5, pictures, run_on

PATH = '"/dev/spidev0.0"'


@pytest.mark.parametrize("pi", PIS)
def test_the_extra_leaves_import_board_nothing_to_ask(pi):
    assert run_on(pi, "import board").questions == []
    assert run_on(pi, "import board", missing=["adafruit_blinka_raspberry_pi_pwm"]).questions


@pytest.mark.parametrize("pi", PIS)
def test_pins_opened_in_turn_all_light(pi):
    turns = [(18, 1), (18, 1), (18, 2), (12, 2), (18, 1), (10, 1), (10, 3), (21, 1), (18, 1)]
    program = f"""
        import board
        for color, (gpio, n) in enumerate({turns}):
            f5led.F5LED(getattr(board, f"D{{gpio}}"), n).deinit(blank=False)
            f5led.F5LED(getattr(board, f"D{{gpio}}"), n, initial=color).deinit(blank=False)
        """
    run = run_on(pi, program)
    assert pictures(run) == [(gpio, f"{color:06x}" * n) for color, (gpio, n) in enumerate(turns)]
    assert not run.lines


@pytest.mark.parametrize("pi", PIS)
def test_a_pin_lights_again_after_another_use(pi):
    program = """
        import board, digitalio
        f5led.F5LED(board.D18, 1, initial=1)
        digitalio.DigitalInOut(board.D18).deinit()
        f5led.F5LED(board.D18, 1, initial=2)
        """
    assert pictures(run_on(pi, program)) == [(18, "000001"), (18, "000002")]


@pytest.mark.parametrize("pi", PIS)
@pytest.mark.parametrize("gpio", [18, 13])
def test_two_pixels_objects_never_break_each_other(pi, gpio):
    program = f"""
        import board
        first = f5led.F5LED(board.D18, 1, initial=1)
        second = f5led.F5LED(board.D{gpio}, 2, initial=2)
        first.fill(3)
        second.deinit(blank=False)
        first.fill(4)
        result = [(type(p.pin).__name__, p.pin.direction) for p in (first, second)]
        result = result[0] == result[1] and result[0][0]
        """
    run = run_on(pi, program)
    assert pictures(run) == [(18, "000001"), (gpio, "000002" * 2), (18, "000003"), (18, "000004")]
    assert run.result == "DigitalInOut"


@pytest.mark.parametrize(("first", "second", "free"), [(18, 12, "D13"), (19, 13, "D18")])
def test_pins_on_one_pwm_channel_are_refused_with_those_that_would_work(first, second, free):
    program = f"""
        import board
        pixels = f5led.F5LED(board.D{first}, 1, initial=1)
        result = error_of(lambda: f5led.F5LED(board.D{second}, 1, initial=2))
        pixels.fill(3)
        """
    run = run_on("Pi 4", program)
    assert pictures(run) == [(first, "000001"), (first, "000003")]
    assert run.result.startswith("ValueError") and f"board.{free}" in run.result
    assert "board.D21" in run.result and f"board.D{second}" not in run.result


def test_d10_leaves_spi_working_on_a_pi_4():
    program = f"""
        import board
        before = f5led.F5LED({PATH}, 1)
        pin = f5led.F5LED(board.D10, 300)
        before.show()
        pin.fill(1)
        pin.deinit(blank=False)
        f5led.F5LED({PATH}, 1, initial=2)
        """
    run = run_on("Pi 4", program, bufsiz=4096)
    assert (pictures(run), len(run.transfers)) == ([(10, "000001" * 300)], 2)


def test_d10_refuses_what_the_kernel_cannot_carry():
    def attempt(n, **setup):
        call = f"f5led.F5LED(board.D10, {n}, initial=1)"
        return run_on("Pi 4", f"import board; result = error_of(lambda: {call})", **setup).result

    assert "enough for 339 pixels" in attempt(340, bufsiz=4096)
    assert attempt(339, bufsiz=4096) is None
    assert "raspi-config" in attempt(1, devices=())


@pi_5
def test_a_pi_5s_d10_does_not_take_the_pin_from_live_spi():
    program = f"""
        import board
        spi = f5led.F5LED({PATH}, 1)
        result = error_of(lambda: f5led.F5LED(board.D10, 1, initial=1))
        spi.show()
        """
    run = run_on("Pi 5", program)
    assert "board.D18" in run.result and len(run.transfers) == 1
