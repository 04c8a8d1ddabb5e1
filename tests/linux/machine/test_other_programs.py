"""Two real processes on the same LEDs. A file stands for each device, so the locks are real."""

import itertools
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from f5led._linux.machine import locks
from support.linux import pi_5, run_on, sent
from support.pretend import another_program_on, pretending

SPI = "'/dev/spidev0.0', 8"
DEVICES = ("/dev/spidev0.0", "/dev/spidev0.1", "/dev/pio0")


@pytest.fixture
def beside(tmp_path):
    """Runs a second program while the first waits, and returns the second's run."""
    ready, done = tmp_path / "ready", tmp_path / "done"
    os.mkfifo(ready)
    os.mkfifo(done)

    def run(board, first, second):
        setup = {"files": str(tmp_path), "devices": DEVICES}
        stay = f"open({str(ready)!r}, 'w').close(); open({str(done)!r}).read()"
        program = f"import board, os\ntry:\n    {first}\nfinally:\n    {stay}"
        with ThreadPoolExecutor() as pool:
            running = pool.submit(run_on, board, program, **setup)
            ready.read_text()
            try:
                return run_on(board, f"import board\n{second}", **setup)
            finally:
                done.write_text("")
                assert not running.result().warnings

    return run


@pytest.mark.parametrize("number", [-1, 0, 1, 1 << 24], ids="their number is ours {:+}".format)
@pytest.mark.parametrize("has_spi_0", [True, False])
def test_a_lock_is_seen_on_its_own_wire_by_any_other_program_until_it_is_closed(number, has_spi_0):
    wires = [[0], [1], [9], [11], ["/dev/spidev1.0", "/dev/spidev1.2"], ["/dev/spidev3.1"]]
    wires += [["/dev/spidev10.0", "/dev/spidev10.1"]]
    wires += [[10, "/dev/spidev0.0", "/dev/spidev0.1"] if has_spi_0 else [10]]
    outputs = list(itertools.chain(*wires))

    def seen():
        has = {str: locks.another_program_has_bus, int: locks.another_program_has_pin}
        return [output for output in outputs if has[type(output)](output)]

    with pretending("Pi 5", devices=[each for each in outputs if isinstance(each, str)]):
        for wire in wires:
            for output in wire:
                with another_program_on(output, number):
                    assert seen() == (wire if number else [])
        assert seen() == []


def make(arguments):
    return f"pixels = f5led.F5LED({arguments}, initial=1)"


@pytest.mark.parametrize(
    ("board", "first", "second"),
    [
        ("Nano", SPI, SPI),
        ("Pi 4", "board.SPI(), 8", "'/dev/spidev0.1', 8"),
        ("Pi 4", "board.D10, 8", SPI),
        ("Pi 4", "board.D18, 8", "board.D21, 8"),
        ("Pi 4", "board.D13, 8, exact=True", "board.D18, 8, exact=True"),
        ("Pi 5", "board.D18, 8, exact=True", "board.D18, 8, exact=True"),
        pytest.param("Pi 5", "board.D4, 8", "board.D4, 8", marks=pi_5),
    ],
)
def test_the_second_gets_one_warning_and_goes_on(beside, board, first, second):
    run = beside(board, make(first), f"for _ in range(2): {make(second)}; pixels.deinit(False)")
    (warning,) = run.warnings
    assert "another program has these LEDs" in warning
    assert sent(board, run) == [b"\0\0\1" * 8] * 2


def test_it_goes_on_where_the_kernel_would_refuse_it_the_first_ones_line(beside):
    run = beside("Pi 4", make("board.D18, 8"), "native.lines.add(18); " + make("board.D18, 8"))
    assert len(run.warnings) == len(run.frames) == 1


KILLED = "pid = os.fork(); pid or ({}, os.kill(os.getpid(), 9)); os.wait()"
# A forked child that stays for as long as its parent does.
CHILD = "; r, w = os.pipe(); os.fork() or (os.close(w), os.read(r, 1), os._exit(0)); "


@pytest.mark.parametrize(
    ("board", "first", "second"),
    [
        ("Pi 5", make("board.D18, 8, exact=True"), "board.D19, 8, exact=True"),
        ("Pi 4", make(SPI) + "; pixels.deinit()", SPI),
        ("Pi 4", make("board.SPI(), 8") + "; pixels.deinit()", SPI),
        ("Pi 4", make("board.D18, 8") + "; pixels.deinit()", "board.D18, 8"),
        ("Pi 4", KILLED.format(f"[f5led.F5LED({SPI})]"), SPI),
        ("Pi 4", make(SPI) + CHILD + "pixels.deinit()", SPI),
    ],
)
def test_other_leds_and_a_program_that_has_let_go_cause_none(beside, board, first, second):
    run = beside(board, first, make(second))
    assert not run.warnings and len(sent(board, run)) == 1


@pytest.mark.parametrize(
    ("one", "another"),
    [(SPI, SPI), (SPI, "board.SPI(), 8"), ("board.D18, 8", "board.D21, 8")],
)
def test_a_programs_own_strips_and_forked_children_cause_none(one, another):
    program = f"""
        import board, os
        first = f5led.F5LED({one})
        if not os.fork():
            f5led.F5LED({another})
            os._exit(len(native.warnings))
        result = os.wait()[1]
        f5led.F5LED({another})
        """
    run = run_on("Pi 4", program)
    assert run.result == 0 and not run.warnings


@pytest.mark.parametrize("output", [SPI, "board.D18, 8"])
def test_where_locking_fails_it_goes_on_silently(output):
    program = f"""
        import board, errno, fcntl
        def no_locks(*_):
            raise OSError(errno.ENOLCK, "No locks available")
        fcntl.fcntl = no_locks
        {make(output)}
        """
    run = run_on("Pi 4", program)
    assert not run.warnings and len(sent("Pi 4", run)) == 1
