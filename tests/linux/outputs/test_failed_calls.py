"""Whichever call beneath an output fails, the error says why, nothing stays claimed, other pixels
go on, and a second try lights."""

import re

import pytest

from support import in_ci
from support.linux import pi_5, pictures, run_on

PRELUDE = """
        import board, errno, fcntl, itertools, os, sys
        kept, result = [], []

        def claimed():
            machines = setup["extra"] == "pi5" and pi5_state()
            return len(os.listdir("/proc/self/fd")), set(native.lines), machines

        def light(output, color, **options):
            try:
                f5led.F5LED(output, 1, initial=color, **options).deinit(blank=False)
            except Exception as error:
                kept.append(error)  # so that the garbage collector cannot do the cleaning up
                return f"{type(error).__name__}: {error}"
"""

EACH_IOCTL_FAILS = """
        def ioctl(descriptor, request, *rest, kernel=fcntl.ioctl):
            is_the_wheel = "pi5_wheel" in sys._getframe(1).f_code.co_filename
            if not is_the_wheel and next(calls) == step:
                failed.append(request & 0xFF)
                raise OSError(errno.EIO, "Input/output error")
            return kernel(descriptor, request, *rest)

        other = f5led.F5LED(board.D4, 1, exact=True)
        fcntl.ioctl, calls, step = ioctl, itertools.count(), None
        output, options = {output}, {options}
        before = claimed()
        for step in itertools.count():
            calls, failed = itertools.count(), []
            error = light(output, step + 1, **options)
            if not failed:
                break
            result.append((failed[0], error))
            assert claimed() == before, error
            other.fill(step)
"""

# By the numbers in rp1_pio_if.h.
PIO_ERRORS = {
    0: "ValueError: the PIO got no DMA channel",
    11: "ValueError: the PIO has no room for another program",
    20: "ValueError: no PIO state machine is free",
    **{
        number: rf"OSError: \[Errno 5\] /dev/pio0 refused {name} \(Input/output error\): update"
        for number, name in [
            (1, "SM_XFER_DATA"),
            (30, "SM_INIT"),
            (35, "SM_SET_PINS"),
            (36, "SM_SET_PINDIRS"),
            (37, "SM_SET_ENABLED"),
            (51, "GPIO_SET_FUNCTION"),
        ]
    },
}


@pytest.mark.parametrize(
    ("options", "calls"),
    [
        in_ci({"exact": True}, set(PIO_ERRORS)),
        ({"exact": True, "background": True}, set(PIO_ERRORS)),
        pytest.param({}, {0, 11, 20, 51}, marks=pi_5),
    ],
    ids=["exact", "background", "plain"],
)
def test_each_ioctl_of_a_pi_5s_pin(options, calls):
    run = run_on("Pi 5", PRELUDE + EACH_IOCTL_FAILS.format(output="board.D18", options=options))
    assert {number for number, _ in run.result} == calls
    for number, error in run.result:
        assert re.match(PIO_ERRORS[number], error)
    steps = len(run.result)
    assert [int(color, 16) for gpio, color in pictures(run) if gpio == 4] == list(range(steps))
    assert (18, f"{steps + 1:06x}") == [each for each in pictures(run) if each[0] == 18][-1]


@pytest.mark.parametrize("output", ["'/dev/spidev0.0'", "board.SPI()"])
def test_each_ioctl_of_an_spi_device(output):
    run = run_on("Pi 5", PRELUDE + EACH_IOCTL_FAILS.format(output=output, options={}))
    assert run.result and all(error.startswith("OSError") for _, error in run.result)
    assert len(run.transfers) == 1


def test_a_line_that_is_busy_is_named_and_opens_once_it_is_free():
    program = """
        before = claimed()
        for exact in (False, True):
            native.lines.add(18)
            result.append(light(board.D18, 1, exact=exact))
            native.lines.remove(18)
            assert claimed() == before
            light(board.D18, 2, exact=exact)
        """
    run = run_on("Pi 4", PRELUDE + program)
    assert all(error.startswith("OSError: [Errno 16] GPIO 18 is in use") for error in run.result)
    assert pictures(run) == [(18, "000002")] * 2


# What each code of ws2811_init means to a program that has root.
INIT_ERRORS = {-2: "Out of memory.* reboot", -3: "Hardware revision.* SPI", -5: "even root"}


def test_an_exact_pin_whose_dma_does_not_start_leaves_the_other_channel_working():
    program = f"""
        other = f5led.F5LED(board.D13, 1, exact=True)
        before = claimed()
        for code in {list(INIT_ERRORS)}:
            setup["init_error"] = code
            result += light(board.D18, 9, exact=True), error_of(other.show)
            setup["init_error"] = 0
            assert claimed() == before and native.structs == 0
            other.fill(-code)
        light(board.D18, 7, exact=True)
        """
    run = run_on("Pi 4", PRELUDE + program)
    for words, *errors in zip(INIT_ERRORS.values(), run.result[::2], run.result[1::2]):
        assert all(re.match(f"RuntimeError: .*{words}", error) for error in errors)
    shown = [(gpio, int(color, 16)) for gpio, color in pictures(run)]
    assert shown == [(13, 2), (13, 3), (13, 5), (18, 7), (13, 5)]
    # The GPU gets its memory back, though the program ends with a strip open.
    assert run.structs == 0 and run.calls[-1] == "ws2811_fini"


@pytest.mark.parametrize(
    ("trouble", "has_lit_before", "words"),
    [
        *(({"init_error": code}, code == -2, words) for code, words in INIT_ERRORS.items()),
        ({"root": False}, False, "root was dropped.*initial=0"),
    ],
)
def test_a_plain_pin_whose_dma_does_not_start_is_left_alone(trouble, has_lit_before, words):
    program = f"""
        if {has_lit_before}:
            light(board.D21, 1)
        before, pixels = claimed(), f5led.F5LED(board.D18, 1)
        setup.update({trouble})
        result.append(error_of(pixels.show))
        setup.update(init_error=0, root=True)
        result += error_of(pixels.show), light(board.D21, 2)
        pixels.deinit()
        assert claimed() == before
        light(board.D18, 3, exact=True)
        """
    run = run_on("Pi 4", PRELUDE + program)
    assert len(set(run.result)) == 1 and re.match(f"RuntimeError: .*{words}", run.result[0])
    assert pictures(run) == [(21, "000001")] * has_lit_before + [(18, "000003")]
    assert run.warnings == []


def test_dropped_root_is_blamed_only_until_a_frame_has_left():
    program = """
        for frames_with_root in (0, 1):
            setup["root"] = True
            with f5led.F5LED(board.D10, 8, initial=1 if frames_with_root else None) as pixels:
                setup["root"], native.failures = False, 1
                result.append(error_of(pixels.show))
                pixels.fill(2)
        """
    run = run_on("Pi 4", PRELUDE + program)
    assert "root was dropped" in run.result[0] and "ws2811_render failed" in run.result[1]
    assert [color[:6] for _, color in pictures(run)].count("000002") == 2


@pi_5
def test_a_pi_5s_gpio_10_is_refused_just_while_pixels_have_spi_0_open():
    program = """
        def note():
            result.append("carrying SPI" in (light(board.D10, 1) or ""))

        paths = "/dev/spidev0.0", "/dev/spidev0.1", "/dev/spidev1.0"
        first, second, on_another_bus = [f5led.F5LED(path, 1) for path in paths]
        for pixels in (first, second):
            note()
            native.failures = 1
            try:
                pixels.deinit()
            except OSError as error:
                kept.append(error)
        note()
        """
    devices = "/dev/spidev0.0", "/dev/spidev0.1", "/dev/spidev1.0", "/dev/pio0"
    run = run_on("Pi 5", PRELUDE + program, devices=devices)
    assert run.result == [True, True, False] and pictures(run) == [(10, "000001")]
