"""Noise never changes the pattern in silence, and timing keeps to its budget.

The clock is virtual, and the noise is modelled. ``benchmarks/bus_timing.py`` has the real ones.
"""

import itertools
import math
import time

import pytest

from f5led._linux.bus_timing.search import Outcome, time_bus
from f5led._linux.bus_timing.stopwatch import Stopwatch
from f5led.chips._segments import find_chip
from f5led.outputs.waveform import choose
from support import THOROUGH
from support.datasheet import NAMES, TIMING
from support.spi_bus import ModelledBus, real_hz

SEEDS = range(200 if THOROUGH else 4)


@pytest.fixture
def timed(monkeypatch):
    """Gives the timing for a chip, whether that keeps the usual pattern, and the cost."""
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])

    def run(name, transfer_s):
        def send(zeros, request_hz):
            assert zeros == bytes(len(zeros)) and len(zeros) <= 4096
            now[0] += transfer_s(len(zeros), request_hz)

        chip, now[0] = find_chip(name), 0.0
        usual = choose(chip, lambda hz: hz)
        timing = time_bus(chip, usual, Stopwatch(send, 4096))
        assert now[0] <= 4
        return timing, timing.waveform is usual, now[0]

    return run


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("controller", ["as asked", "Jetson Nano"])
def test_a_clock_that_is_as_asked_changes_nothing_and_costs_a_tenth_of_a_second(
    timed, controller, name
):
    for seed in SEEDS:
        timing, is_usual, seconds = timed(name, ModelledBus(controller, seed, late=0).transfer_s)
        assert is_usual and timing.outcome is Outcome.FITS and timing.is_sure and seconds <= 0.1


# The clock in MHz that each chip must get, in the order of NAMES, and how many of its pulses
# then fit: all four, the two highs, or none for sure.
SLOW_BUSES = {
    "Rockchip": [(9.0, 4), (3.3, 4), (3.414, 4), (3.094, 4)],
    "BeagleBone": [(8.0, 2), (3.2, 4), (3.429, 4), (3.0, 4)],
    "Allwinner": [(12, 2), (3.0, 4), (3.0, 4), (3.0, 4)],
    "Amlogic": [(10.419, 2), (2.605, 0), (5.209, 2), (5.209, 4)],
}


@pytest.mark.parametrize("late", [0.2, 0.5])
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("controller", SLOW_BUSES)
def test_a_slow_bus_gets_the_same_pattern_whatever_the_noise(timed, controller, name, late):
    choices = set()
    for seed in SEEDS:
        timing, _, _ = timed(name, ModelledBus(controller, seed, late=late).transfer_s)
        waveform = timing.waveform
        fits = timing.outcome is Outcome.FITS
        choices.add((waveform.request_hz, waveform.hz, waveform.pattern, fits))
    ((request_hz, _, (clocks, high0, high1), in_window),) = choices
    hz = real_hz(controller, request_hz)
    widths = [count * 1e9 / hz for count in (high0, clocks - high0, high1, clocks - high1)]
    fits = [low <= round(ns, 3) <= high for ns, (low, high) in zip(widths, TIMING[name])]
    fitting = 4 if all(fits) else 2 * (fits[0] and fits[2])
    assert (round(hz / 1e6, 3), fitting) == SLOW_BUSES[controller][NAMES.index(name)]
    assert in_window == all(fits)


@pytest.mark.parametrize("pause", [{"idle_clocks": 1}, {"gap_s": 5e-6}], ids=str)
@pytest.mark.parametrize("controller", ["as asked", "Jetson Nano", *SLOW_BUSES])
@pytest.mark.parametrize("name", NAMES[:2])
def test_a_pause_is_not_taken_for_a_slow_clock(timed, controller, pause, name):
    for seed in SEEDS:
        timing, is_usual, _ = timed(name, ModelledBus(controller, seed, **pause).transfer_s)
        assert timing.outcome is Outcome.PAUSES and is_usual


@pytest.mark.parametrize("early_one", range(4))
def test_one_transfer_that_is_quicker_than_the_rest_changes_nothing(timed, early_one):
    bus, count = ModelledBus("Allwinner", late=0), itertools.count()

    def transfer_s(size, hz):
        return bus.transfer_s(size, hz) + (0 if next(count) == early_one else 0.0005)

    timing, _, _ = timed("f5c", transfer_s)
    assert real_hz("Allwinner", timing.waveform.request_hz) == 12e6 and timing.is_sure


@pytest.mark.parametrize("controller", ["Jetson Nano", "Rockchip"])
def test_a_deeper_sleep_after_a_millisecond_changes_nothing(timed, controller):
    bus = ModelledBus(controller, late=0)

    def transfer_s(size, hz):
        seconds = bus.transfer_s(size, hz)
        return seconds + 125e-6 * (seconds > 0.001)

    timing, _, _ = timed("f5c", transfer_s)
    assert timing.hz == pytest.approx(real_hz(controller, timing.waveform.request_hz), rel=0.01)


@pytest.mark.parametrize(
    "noise", [{"late": 0.9}, {"late": 1}, {"late": 1, "late_s": 0.05}], ids=str
)
def test_on_a_very_busy_machine_a_slow_bus_never_passes_for_a_good_one(timed, noise):
    for seed in SEEDS:
        timing, is_usual, _ = timed("f5c", ModelledBus("Allwinner", seed, **noise).transfer_s)
        assert not (is_usual and timing.is_sure and timing.outcome is Outcome.FITS)
        assert not timing.was_quiet


def test_a_scheduler_that_steadily_holds_transfers_up_is_not_taken_for_a_quiet_machine(timed):
    def until_the_next_tick(size, hz):
        return math.ceil((8 * size / hz + 0.001) / 0.004) * 0.004 + 0.001

    timing, is_usual, _ = timed("f5c", until_the_next_tick)
    assert is_usual and not timing.was_quiet


def test_transfers_that_take_no_time_or_fail_show_nothing(timed):
    def refuse(size, hz):
        raise OSError(22, "Invalid argument")

    for transfer_s in (lambda size, hz: 0, lambda size, hz: 0.001, refuse):
        timing, is_usual, seconds = timed("f5c", transfer_s)
        assert is_usual and not timing.is_sure and seconds <= 0.1


def test_a_bus_far_too_slow_is_found_within_the_budget(timed):
    timing, is_usual, _ = timed("f5c", lambda size, hz: 8 * size / min(hz, 500_000))
    assert is_usual and (timing.outcome, round(timing.hz)) == (Outcome.NO_FIT, 500_000)
