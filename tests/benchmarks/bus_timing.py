"""How often a bus is timed rightly on the real clock, with real noise beside it.

Each bus is a model that sleeps for as long as its transfer would take. Everything above it is
real: PureIO, the scheduler, and the programs and the thread that compete with it.
"""

import contextlib
import statistics
import subprocess
import sys

from f5led.sim import Chain, spi_pulses
from support.linux import run_on
from support.spi_bus import real_hz

from .report import Report

PROGRAM = """
    import threading, time
    def spin():
        while True:
            pass
    f5led.F5LED("/dev/spidev0.0", 1, chip="smd", frequency=3_400_000)  # this loads all the code
    if {busy_thread}:
        threading.Thread(target=spin, daemon=True).start()
    start = time.perf_counter()
    pixels = f5led.F5LED("/dev/spidev0.0", 8, chip=f5led.YF923_F5)
    result = time.perf_counter() - start
    pixels.fill((255, 80, 0))
    """

# Each kind of noise: the busy programs, whether a thread is busy, and how many of 20 must be right.
NOISES = {
    "quiet": (0, False, 19),
    "two busy programs": (2, False, 19),
    "a busy thread": (0, True, 16),
    "both": (2, True, None),
}


@contextlib.contextmanager
def busy_programs(count):
    programs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for program in programs:
            program.kill()
            program.wait()


def open_once(board, controller, busy_thread):
    """Return whether the colours were right, whether f5led was silent, and how long it took."""
    run = run_on(
        board,
        PROGRAM.format(busy_thread=busy_thread),
        virtual_clock=False,
        bufsiz=4096,
        bus={"controller": controller, "late": 0, "jitter_s": 0},
    )
    ((data, request_hz, _),) = run.transfers
    chain = Chain("YF923-F5", 8)
    chain.feed(spi_pulses(data, real_hz(controller, request_hz)))
    return chain.colors == [(255, 80, 0)] * 8, not run.warnings, run.result


def opens(count, board, controller, noise):
    programs, busy_thread, _ = NOISES[noise]
    with busy_programs(programs):
        return [open_once(board, controller, busy_thread) for _ in range(count)]


def slow_bus(report):
    for noise, (*_, least) in NOISES.items():
        runs = opens(20, "Orange Pi Zero", "Allwinner", noise)
        report.row(f"slow bus, {noise}", "right, of 20", sum(r for r, *_ in runs), "", least=least)
        report.row("", "wrong in silence", sum(quiet and not r for r, quiet, _ in runs), "", most=0)
        report.row("", "the longest open", max(seconds for *_, seconds in runs), "s", most=4)


def good_bus(report):
    runs = opens(40, "Nano", "Jetson Nano", "two busy programs")
    good = sum(right and silent for right, silent, _ in runs)
    report.row("good bus, two busy programs", "right and silent, of 40", good, "", least=38)
    seconds = [seconds for *_, seconds in opens(20, "Nano", "Jetson Nano", "quiet")]
    report.row("good bus, quiet", "the median open", statistics.median(seconds), "s", most=0.1)
    report.row("", "the longest open", max(seconds), "s")


def main():
    report = Report("Opening an SPI bus whose clock must be timed")
    good_bus(report)
    slow_bus(report)
    report.finish()


if __name__ == "__main__":
    main()
