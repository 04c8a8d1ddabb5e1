"""``frequency=``, on each kind of SPI route."""

import pytest

from f5led import F5LED
from f5led.sim import run_script
from support import in_ci
from support.command import refusal
from support.datasheet import TIMING, read_spi
from support.linux import command_on, real_hz, run_on
from support.ports import as_port
from support.spi_bus import real_hz as modelled_hz
from support.wire import Bus

PATH = "/dev/spidev0.0"


@pytest.mark.parametrize(
    ("board", "output"),
    [
        ("Nano", repr(PATH)),
        ("Nano", "board.MOSI"),
        ("Nano", "board.SPI()"),
        ("Pi 4", "board.D10, exact=True"),
        ("Pi 5", repr(PATH) + ", background=True"),
        ("FT232H", "board.SPI()"),
    ],
)
def test_that_clock_is_used_and_nothing_is_timed(board, output):
    call = f"f5led.F5LED({output}, n=1, chip='smd', frequency=6e6, initial=0xA5)"
    run = run_on(board, "import board; " + call)
    ((data, request_hz, _),) = run.transfers
    assert request_hz == 6_000_000 and not (run.zeros or run.warnings)
    assert read_spi("SMD-5mA", data, real_hz(board, request_hz)) == b"\0\0\xa5"


def test_any_bus_object_takes_it_with_the_usual_warning_or_refusal():
    bus = Bus()
    with pytest.warns(RuntimeWarning, match="At 8.00 MHz only the high times fit"):
        F5LED(bus, 1, chip="f5c", frequency=8_000_000).show()
    assert bus.transfers[0][1] == 8_000_000
    with pytest.raises(ValueError, match="only the high times fit"):
        F5LED(bus, 1, chip="f5c", frequency=8_000_000, exact=True)
    with pytest.raises(ValueError, match=r"frequency=1000000 .* leave the frequency out"):
        F5LED(bus, 1, chip="f5c", frequency=1_000_000)


def test_a_board_takes_it_on_a_bus_and_refuses_it_on_a_pin(board):
    program = """
        import board, f5led
        f5led.F5LED(board.SPI(), 1, chip="ws2812d", frequency=6e6, initial=5)
        f5led.F5LED(board.SPI(), 1, chip="f5c", frequency=3_500_000, exact=True, initial=5)
        for output, frequency in ((board.D18, 6000000), (board.SPI(), 6)):
            try:
                f5led.F5LED(output, 1, frequency=frequency)
            except ValueError as error:
                print(error)
        """
    usual, gapless, on_a_pin, no_clock = board.run(as_port("SAMD51") + program)
    _, hz, data = usual.split()
    assert hz == "6000000" and read_spi("WS2812D-F5", bytes.fromhex(data), 6e6) == b"\0\0\5"
    assert gapless.split()[1] == "3428571" and "this is a pin" in on_a_pin and "in Hz" in no_clock


@pytest.mark.parametrize("value", [0, 8, -8e6, 1e9, True, float("nan"), "8MHz", [8e6]])
def test_a_value_that_is_no_clock_is_refused(value):
    with pytest.raises((ValueError, TypeError), match="frequency is the SPI clock in Hz"):
        F5LED(Bus(), 1, frequency=value)


@pytest.mark.parametrize("arguments", ["board.D18, 1", "board.D18, 1, exact=True", "board.D10, 9"])
def test_a_pin_refuses_it(arguments):
    call = f"f5led.F5LED({arguments}, frequency=8e6)"
    run = run_on("Pi 4", f"import board; result = error_of(lambda: {call})")
    assert run.result.startswith("ValueError: frequency= sets the clock of an SPI bus")


@pytest.mark.parametrize("output", ["board.D18", repr(PATH)])
def test_the_bit_rate_of_a_slow_chip_is_pointed_to_a_chip_of_ones_own(output):
    call = f"f5led.F5LED({output}, 1, frequency=400000)"
    assert (
        "f5led.Chip(...)"
        in run_on("Pi 4", f"import board; result = error_of(lambda: {call})").result
    )


def test_the_simulator_takes_it_where_a_board_would(script):
    def run(output, frequency=9e6):
        return run_script(
            script(f"import board, f5led\nf5led.F5LED({output}, 1, frequency={frequency})")
        )

    assert len(run("board.SPI()")) == len(run("board.MOSI")) == 1
    with pytest.raises(ValueError, match="this is a pin"):
        run("board.D18")
    with pytest.raises(ValueError, match="cannot make"):
        run("board.SPI()", 1e6)


def test_the_commands_take_it():
    flags = ("--spi", PATH, "--chip", "ws2812d", "--frequency", "6MHz")
    assert command_on("Nano", "fill", "red", *flags).transfers[0][1] == 6_000_000
    doctor = command_on("Nano", "doctor", *flags)
    assert doctor.result[1].endswith("frequency=6000000)\n") and not doctor.zeros
    on_a_pin = command_on("Pi 4", "doctor", "--pin", "D18", "--frequency", "6MHz").result
    assert on_a_pin[0] == 2 and "--frequency sets the clock of an SPI bus" in on_a_pin[2]
    assert "not a clock" in refusal("fill", "red", "--frequency", "fast")


@pytest.mark.parametrize(
    ("board", "controller"),
    [
        ("Nano", "Jetson Nano"),
        in_ci("Orange Pi 5", "Rockchip"),
        ("BeagleBone", "BeagleBone"),
        in_ci("Orange Pi Zero", "Allwinner"),
        in_ci("Le Potato", "Amlogic"),
    ],
)
def test_the_frequency_that_doctor_prints_gives_the_same_pulses(board, controller):
    program = f"""
        import re
        from support.command import f5led as command
        for chip in {list(TIMING)}:
            report = command("doctor", "--spi", {PATH!r}, "--chip", chip).out
            printed = re.search("frequency=([0-9]+)", report)
            f5led.F5LED({PATH!r}, 1, chip=chip, initial=0xA5C3F0)
            native.zeros.clear()
            f5led.F5LED({PATH!r}, 1, chip=chip, initial=0xA5C3F0, frequency=int(printed[1]))
            assert not native.zeros
        """
    transfers = run_on(board, program, bus={"controller": controller}).transfers
    pulses = [(data.strip(b"\0"), modelled_hz(controller, hz)) for data, hz, _ in transfers]
    assert len(pulses) == 2 * len(TIMING) and pulses[0::2] == pulses[1::2]
