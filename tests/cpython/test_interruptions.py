"""Ctrl-C and signal handlers, at each step of each operation."""

import functools

import pytest

from f5led import F5LED
from support.datasheet import read_spi
from support.steps import OPERATIONS, ctrl_c, each_step, from_another_thread
from support.wire import Bus, Wire

OPTIONS = [{}, {"gamma": 2.8, "max_current_ma": 30}]
everything = pytest.mark.parametrize(
    ("operation", "options"), [(operation, o) for operation in OPERATIONS for o in OPTIONS]
)


def on_a_bus(options):
    return lambda: F5LED(Bus(), 2, chip="YX1903B", brightness=0.8, initial=0xF0F0F0, **options)


@functools.cache
def frame_of(transfer):
    return read_spi("YX1903B", *transfer)


def on_the_leds(pixels):
    return frame_of(pixels.pin.transfers[-1])


def by_its_settings(pixels):
    """What fresh pixels with the same settings and colours send."""
    names = "brightness", "gamma", "white_balance", "max_current_ma"
    return afresh(*pixels, **{name: getattr(pixels, name) for name in names})


@functools.cache
def afresh(*colors, **settings):
    wire = Wire()
    F5LED(wire, 2, chip="YX1903B", **settings)[:] = colors
    return wire.frames[-1]


@everything
def test_ctrl_c_leaves_settings_whole_and_no_lock_held(operation, options):
    for pixels, error in each_step(on_a_bus(options), operation, lambda p: ctrl_c()):
        assert error is KeyboardInterrupt and pixels.auto_write
        assert not pixels.pin.lock.locked()
        if "deinit" not in operation:
            assert from_another_thread(pixels.show)
            assert on_the_leds(pixels) == by_its_settings(pixels)
        assert from_another_thread(pixels.deinit) and not any(on_the_leds(pixels))


@pytest.mark.parametrize("operation", OPERATIONS[:-1])
def test_after_ctrl_c_a_blanking_frame_that_fails_is_still_reported(operation):
    for pixels, _ in each_step(on_a_bus({}), operation, lambda p: ctrl_c()):
        pixels.pin.failures = 1
        with pytest.raises(OSError):
            pixels.deinit()


@everything
def test_a_handlers_deinit_is_dark_at_once_and_stays_dark(operation, options):
    def handler(pixels):
        pixels.deinit()
        assert not any(on_the_leds(pixels))

    for pixels, error in each_step(on_a_bus(options), operation, handler):
        assert error in (None, ValueError)  # an operation that had not begun finds them closed
        assert not any(on_the_leds(pixels)) and not pixels.pin.lock.locked()
        with pytest.raises(ValueError, match="deinit"):
            pixels.show()


@pytest.mark.parametrize("options", OPTIONS)
def test_a_handlers_frame_is_whole_and_is_the_one_that_stays(options):
    for pixels, error in each_step(on_a_bus(options), "p.show()", lambda p: p.fill(0x400000)):
        sent = [frame_of(transfer) for transfer in pixels.pin.transfers]
        assert not error and sent[-1] == by_its_settings(pixels) and len(set(sent)) == 2
