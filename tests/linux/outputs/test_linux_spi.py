"""SPI output through the real Blinka and PureIO, down to the ioctl."""

import re

import pytest

from f5led.sim import Chain, spi_pulses
from support import OPENS, THOROUGH, in_ci
from support.datasheet import NAMES, read_spi
from support.linux import command_on, real_hz, run_on
from support.wire import flat, noise

PATH = '"/dev/spidev0.0"'
LENGTHS = (1, 150, 300, 2000)


def shown(name, n, data, hz):
    chain = Chain(name, n)
    chain.feed(spi_pulses(data, hz))
    return chain


@pytest.mark.parametrize(
    ("board", "output"),
    [
        ("Pi 2", PATH),
        in_ci("Pi 3", PATH),
        in_ci("Pi 4", "board.SPI()"),
        in_ci("Pi 5", PATH),
        in_ci("Nano", "board.SPI()"),
        in_ci("Orin Nano", "board.MOSI"),
    ],
)
def test_every_chip_at_every_length_is_one_transfer_inside_its_windows(board, output):
    cases = [(name, n) for name in NAMES for n in LENGTHS][:: 1 if THOROUGH else 3]
    run = run_on(
        board,
        f"""
        import board
        from support.wire import noise
        for name, n in {cases}:
            f5led.F5LED({output}, n, chip=name)[:] = noise(n)
        """,
    )
    assert len(run.transfers) == len(cases)
    for (name, n), (data, request_hz, mode) in zip(cases, run.transfers):
        hz = real_hz(board, request_hz)
        chain = shown(name, n, data, hz)
        assert (chain.colors, chain.violations, chain.frames, mode) == (noise(n), [], 1, 0)
        assert read_spi(name, data, hz) == flat(noise(n))


@pytest.mark.parametrize("name", NAMES)
def test_a_pi_3s_pinned_core_clock_is_allowed_for(name):
    config = "[pi4]\ncore_freq=500\n[all]\ncore_freq=250 # for SPI\n[pi5]\ncore_freq=910\n"
    run = run_on("Pi 3", f"f5led.F5LED({PATH}, 1, chip='{name}', initial=0xA5)", config=config)
    ((data, request_hz, _),) = run.transfers
    assert read_spi(name, data, real_hz("Pi 3", request_hz, 250)) == b"\0\0\xa5"


def test_pixel_0_is_black_though_mosi_idles_high():
    run = run_on("Nano", f"f5led.F5LED({PATH}, 2, chip='YX1903B', initial=0)")
    ((data, hz, _),) = run.transfers
    chain = Chain("YX1903B", 2)
    chain.feed([(5_000_000, 0), *spi_pulses(data, hz)])
    assert chain.colors == [(0, 0, 0)] * 2


def test_a_path_needs_no_gpio_library():
    run = run_on(
        "Orin Nano",
        f"""
        import pathlib, sys
        f5led.F5LED(pathlib.Path({PATH}), 1, initial=1)
        result = "board" in sys.modules
        """,
        missing=["Jetson", "gpiod"],
    )
    assert (len(run.transfers), run.result) == (1, False)


@pytest.mark.parametrize("output", [PATH, "board.SPI()"])
@pytest.mark.parametrize("name", ["YF923-F5", in_ci("WS2812D-F5")])
def test_a_chain_too_long_for_the_kernel_is_refused_with_the_fix(output, name):
    def attempt(n, bufsiz):
        call = f"f5led.F5LED({output}, {n}, chip='{name}')"
        return run_on("Pi 4", f"import board; result = error_of(lambda: {call})", bufsiz=bufsiz)

    error = attempt(900, 4096).result
    assert "/boot/firmware/cmdline.txt" in error
    assert attempt(900, int(re.search(r"spidev\.bufsiz=(\d+)", error)[1])).result is None
    longest = int(re.search(r"enough for (\d+) pixels", error)[1])
    assert "bufsiz" in attempt(longest + 1, 4096).result
    program = f"import board; f5led.F5LED({output}, {longest}, chip='{name}').show()"
    assert len(run_on("Pi 4", program, bufsiz=4096).transfers) == 1


def test_a_kernel_that_hides_its_limit_is_explained_at_the_first_frame():
    program = f"result = error_of(f5led.F5LED({PATH}, 900).show)"
    run = run_on("Nano", program, bufsiz=4096, bufsiz_readable=False)
    assert "spidev.bufsiz=65536" in run.result and "extlinux.conf" in run.result


@pytest.mark.parametrize(
    ("board", "setup", "fix"),
    [
        ("Pi 5", {"devices": ()}, "raspi-config"),
        ("Nano", {"devices": ()}, "jetson-io.py"),
        ("Pi 4", {"forbidden": ["/dev/spidev0.0"]}, "usermod -aG spi"),
    ],
)
def test_a_device_that_cannot_be_opened_names_the_fix(board, setup, fix):
    status, _, err = command_on(board, "fill", "red", "--spi", "/dev/spidev0.0", **setup).result
    assert status == 2 and fix in err


def test_a_file_that_is_no_spi_device_is_refused_and_untouched(tmp_path):
    path = tmp_path / "notes"
    path.write_text("mine")
    run = run_on("Pi 4", f"result = error_of(lambda: f5led.F5LED('{path}', 1, initial=0))")
    assert "not an SPI device" in run.result and path.read_text() == "mine"


def test_a_users_bus_stays_open_and_shares_with_other_devices():
    run = run_on(
        "Nano",
        """
        import board
        bus = board.SPI()

        def other_device():
            assert bus.try_lock()
            bus.configure(baudrate=1_000_000, polarity=1, phase=1, bits=16)
            bus.write(b"xy" * 2049)  # which PureIO sends in two pieces
            bus.unlock()

        with f5led.F5LED(bus, 200):
            other_device()
        other_device()
        """,
    )
    data, hz, mode = run.transfers.pop(2)
    assert run.transfers == [(b"yx" * 2048, 1_000_000, 3), (b"yx", 1_000_000, 3)] * 2
    assert (read_spi("YF923-F5", data, hz), mode) == (bytes(600), 0)


@pytest.mark.parametrize("output", [PATH, "board.MOSI", "bus"])
def test_nothing_leaks_over_many_opens_and_closes(output):
    run = run_on(
        "Orin Nano",
        f"""
        import board, gc, os

        def cycle(times):
            for _ in range(times):
                with f5led.F5LED({output}, 1) as pixels:
                    kept.append(pixels)  # so that only deinit() can have closed it
                assert error_of(lambda: f5led.F5LED({output}, 5000))
            descriptors = len(os.listdir("/proc/self/fd"))
            for log in (kept, native.transfers, native.calls, native.zeros):
                log.clear()
            gc.collect()
            return descriptors, len(gc.get_objects())

        bus, kept = board.SPI(), []
        result = cycle(3), cycle({OPENS})
        """,
    )
    (descriptors, objects), (descriptors_after, objects_after) = run.result
    assert descriptors_after == descriptors and objects_after - objects < 50


@pytest.mark.parametrize("shared", ["strip", "bus"])
def test_two_threads_never_send_a_mixed_frame(shared):
    run = run_on(
        "Nano",
        f"""
        import board, sys, threading
        sys.setswitchinterval(1e-6)
        bus = board.SPI()
        first = f5led.F5LED(bus, 40, gamma=1, pixel_order="GRB")
        second = first if "{shared}" == "strip" else f5led.F5LED(bus, 40)

        def paint(pixels, color):
            for _ in range(300):
                pixels.fill(color)

        jobs = [(first, 0x111111), (second, 0xEEEEEE)]
        threads = [threading.Thread(target=paint, args=job) for job in jobs]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        """,
    )
    frames = {read_spi("YF923-F5", data, hz) for data, hz, _ in set(run.transfers)}
    assert (len(run.transfers), frames) == (600, {b"\x11" * 120, b"\xee" * 120})


def test_each_error_of_the_kernel_keeps_its_number_and_a_16_bit_count_is_explained():
    program = """
        import errno, os
        def refuse():
            raise OSError(number, os.strerror(number))
        result = {}
        for name, n in [("EINVAL", 10), ("EINVAL", 6000), ("EIO", 6000), ("ETIMEDOUT", 10)]:
            pixels, number = f5led.F5LED("/dev/spidev0.0", n, chip="smd"), getattr(errno, name)
            native.during_write = refuse
            try:
                pixels.show()
            except OSError as error:
                assert error.errno == number
                result[name, n] = error.strerror
        longest = int(result["EINVAL", 6000].split("at most ")[1].split()[0])
        for n in (longest, longest + 1):
            f5led.F5LED("/dev/spidev0.0", n, chip="smd", initial=0)
        """
    run = run_on("Pi 4", program, bufsiz=200_000)
    explained = [case for case, text in run.result.items() if "split the chain" in text]
    assert len(run.result) == 4 and explained == [("EINVAL", 6000)]
    (fitting, *_), (too_long, *_) = run.transfers
    assert len(fitting) <= 65535 < len(too_long)
