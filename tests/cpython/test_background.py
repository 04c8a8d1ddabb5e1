"""``background=True``: nothing dropped, torn, reordered or leaked."""

import sys

import pytest

from support import OPENS, in_ci
from support.linux import pi_5, run_on, sent

routes = pytest.mark.parametrize(
    ("board", "output"),
    [
        ("Pi 4", "'/dev/spidev0.0'"),
        in_ci("Nano", "bus"),
        ("Pi 4", "board.D18"),
        ("Pi 4", "board.D18, exact=True"),
        pytest.param("Pi 5", "board.D18", marks=pi_5),
        ("Pi 5", "board.D18, exact=True"),
    ],
)


def run(board, output, program, **setup):
    prelude = f"""
        import atexit, board, gc, os, sys, threading, time
        bus = board.SPI()
        def make(n, **options):
            return f5led.F5LED({output}, n=n, background=True, **options)
        """
    done = run_on(board, prelude + program, wire_takes_time=True, **setup)
    done.sent = sent(board, done)
    return done


@routes
@pytest.mark.parametrize(
    "ending", [in_ci("pixels.deinit(blank=False)"), "del pixels", in_ci("pass")]
)
def test_every_frame_arrives_whole_and_in_order(board, output, ending):
    program = f"""
        pixels = make(50, auto_write=False)
        for level in range(8):
            pixels.fill(level)
            pixels.show()
            pixels.fill(0xFFFFFF)
        {ending}
        """
    done = run(board, output, program)
    assert done.sent == [bytes([0, 0, level]) * 50 for level in range(8)]
    assert "torn" not in done.calls and not done.pio_faults


def test_show_returns_while_the_frame_is_on_the_wire():
    program = """
        pixels, returned = make(1), threading.Event()
        native.during_write = lambda: result.append(returned.wait(60))
        result = []
        pixels.show()
        returned.set()
        """
    assert run("Pi 4", "'/dev/spidev0.0'", program).result == [True]


@pytest.mark.skipif((3, 12) <= sys.version_info < (3, 12, 3), reason="no thread starts by then")
def test_that_holds_after_the_main_thread_has_returned_and_the_last_frame_still_leaves():
    program = """
        def animate():
            threading.main_thread().join()
            returned = threading.Event()
            native.during_write = lambda: result.append(returned.wait(10))
            pixels.fill(1)
            returned.set()
            pixels.fill(2)
        pixels, result = make(1), []
        threading.Thread(target=animate).start()
        atexit.register(lambda: result.append(len(native.transfers)))
        """
    assert run("Pi 4", "'/dev/spidev0.0'", program).result == [True, 2]


@routes
def test_a_failed_write_is_raised_once_and_deinit_still_blanks(board, output):
    if (board, output) == ("Pi 5", "board.D18"):
        pytest.skip("this back end hides the kernel's errors")
    program = """
        pixels = make(1, initial=1)
        pixels.show()
        pixels.wait()
        native.failures = 1
        result = [error_of(call) for call in (pixels.show, pixels.deinit, pixels.deinit)]
        """
    done = run(board, output, program)
    assert [bool(error) for error in done.result] == [False, True, False]
    assert done.sent[-1] == bytes(3)
    assert not done.lines


def test_a_last_frame_that_fails_is_reported_at_exit():
    with pytest.raises(AssertionError, match=r"the last frame failed.*Input/output error"):
        run("Pi 4", "'/dev/spidev0.0'", "native.failures = 1; pixels = make(300, initial=1)")


@routes
def test_nothing_leaks_over_many_opens(board, output):
    program = f"""
        def cycle(times):
            for _ in range(times):
                make(1).deinit()
            for log in ("calls", "frames", "transfers", "pulses", "pio_calls", "slots_ns"):
                getattr(native, log).clear()
            blinka = sys.modules.get("adafruit_blinka.microcontroller.bcm283x.neopixel")
            if blinka:  # it registers this again for each strip, and Python 3.14 counts those
                atexit.unregister(blinka.neopixel_cleanup)
            gc.collect()
            held = [len(os.listdir("/proc/self/" + name)) for name in ("fd", "task")]
            return held, len(native.lines), PI_5 and pi5_state(), len(gc.get_objects())
        PI_5 = {board == "Pi 5"}
        result = cycle(3), cycle({OPENS})
        """
    before, after = run(board, output, program).result
    assert after[:3] == before[:3] and after[3] - before[3] < 50


def test_dropping_the_pixels_waits_for_their_frame_and_closes_the_device():
    program = """
        before = len(os.listdir("/proc/self/fd"))
        pixels = make(1)
        counted = threading.Event()
        native.during_write = counted.wait
        pixels.show()
        result = [len(os.listdir("/proc/self/fd")) - before]
        counted.set()
        del pixels
        gc.collect()
        result.append(len(os.listdir("/proc/self/fd")) - before)
        """
    while_open, after = run("Pi 4", "'/dev/spidev0.0'", program).result
    assert while_open > 0 and after == 0


@routes
def test_a_hold_dithers_on_every_route(board, output):
    program = """
        pixels = make(2, brightness=0.5, dither=True, initial=1)
        pixels.hold(0.3)
        """
    frames = run(board, output, program).sent
    assert {b"\0\0\1\0\0\0", b"\0\0\0\0\0\1"} <= set(frames) and frames[-1] == b"\0\0\1" * 2


@pytest.mark.parametrize("output", ["'/dev/spidev0.0'", "board.D18"])
def test_whatever_is_called_next_raises_a_failed_write_once(output):
    program = """
        result, UNBLANKED = [], dict(blank=False)
        for name, options in [("wait", {}), ("show", {}), ("deinit", {}), ("deinit", UNBLANKED)]:
            pixels = make(1, initial=1)
            pixels.wait()
            native.failures = 1
            pixels.show()
            calls = [lambda: getattr(pixels, name)(**options), pixels.deinit]
            result.append([bool(error_of(call)) for call in calls])
        """
    assert run("Pi 4", output, program).result == [[True, False]] * 4


def test_wait_raises_a_failed_write_once():
    program = """
        pixels = make(1)
        native.failures = 1
        pixels.show()
        result = [error_of(call) for call in (pixels.wait, pixels.wait, pixels.deinit)]
        """
    first, *later = run("Pi 4", "'/dev/spidev0.0'", program).result
    assert "Input/output error" in first and not any(later)


def test_the_current_is_of_the_frame_sent_even_when_an_earlier_one_failed():
    program = """
        pixels = make(1)
        native.failures = 1
        pixels.fill(0xFF)
        result = error_of(lambda: pixels.fill(0xFFFFFF)), pixels.current_ma
        """
    done = run("Pi 4", "'/dev/spidev0.0'", program)
    assert "Input/output error" in done.result[0] and done.result[1] == 37
    assert done.sent == [b"\xff" * 3]


@routes
def test_a_frame_from_an_exit_handler_leaves_before_the_program_ends(board, output):
    program = """
        pixels = make(50)
        atexit.register(pixels.fill, 7)
        """
    assert run(board, output, program).sent == [b"\0\0\7" * 50]


def test_a_background_pin_is_still_a_digitalinout():
    assert run("Pi 4", "board.D18", "result = type(make(1).pin).__name__").result == "DigitalInOut"
