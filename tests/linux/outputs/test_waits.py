"""Each wait that a Pi's pins leave to the driver. The clock is virtual."""

import pytest

from support.linux import pi_5, run_on

RESET_S = 0.05
# The shortest bit of the default chip's windows.
FRAME_S = 100 * 24 * 790e-9

pins = pytest.mark.parametrize(
    ("pi", "exact"),
    [("Pi 4", False), ("Pi 4", True), pytest.param("Pi 5", False, marks=pi_5), ("Pi 5", True)],
)


def run(pi, exact, program, reset_s=RESET_S):
    prelude = f"""
        import board, time
        chip = f5led.F5_C.replace(reset_us={reset_s * 1e6})
        def make(**options):
            return f5led.F5LED(board.D18, 100, chip=chip, exact={exact}, **options)
        """
    done = run_on(pi, prelude + program)
    return [when for when, *_ in done.frames], done


@pins
@pytest.mark.parametrize("then", ["pixels.wait()", "pixels.deinit(blank=False)"])
def test_a_frame_that_starts_late_is_waited_for_with_its_reset(pi, exact, then):
    program = f"""
        pixels = make()
        native.during_write = lambda: time.sleep(0.02)
        pixels.show()
        {then}
        result = time.monotonic()
        """
    (start,), done = run(pi, exact, program)
    assert done.result - start > FRAME_S + RESET_S


@pi_5
def test_a_frame_whose_write_ctrl_c_cut_short_is_still_waited_for():
    program = """
        import neopixel_write
        pixels, write = make(), neopixel_write.neopixel_write
        def cut_short(*arguments):
            neopixel_write.neopixel_write = write
            write(*arguments)
            raise KeyboardInterrupt
        neopixel_write.neopixel_write = cut_short
        try:
            pixels.show()
        except KeyboardInterrupt:
            pixels.show()
        """
    (first, second), _ = run("Pi 5", False, program)
    assert second - first > FRAME_S + RESET_S


@pi_5
def test_a_frame_that_a_handler_sends_during_the_wait_is_waited_for_too():
    program = """
        import neopixel
        theirs = neopixel.NeoPixel(board.D4, 1)
        theirs.show()  # after this our frames stay in the main thread, where handlers run
        pixels = make(initial=1)
        def handler(seconds, sleep=time.sleep):
            time.sleep = sleep
            pixels.fill(3)
        time.sleep = handler
        pixels.fill(2)
        """
    (_, *starts), done = run("Pi 5", False, program)
    assert [data for *_, data in done.frames[1:]] == [
        bytes([0, 0, blue]) * 100 for blue in (1, 3, 2, 3)
    ]
    assert min(after - before for before, after in zip(starts, starts[1:])) > FRAME_S + RESET_S


def test_an_exact_pin_waits_for_the_dmas_tail_without_holding_other_threads_up():
    program = """
        with make(initial=1) as pixels:
            pixels.fill(2)
        """
    starts, done = run("Pi 4", True, program, reset_s=200e-6)
    assert len(starts) == 3 and done.gil_held_s == 0 and "torn" not in done.calls
