import re

import pytest

from support.linux import command_on, pi_5, run_on


def doctor(board, *arguments, **setup):
    run = command_on(board, "doctor", *arguments, **setup)
    assert not (run.frames or run.transfers), "it must light nothing"
    assert "--spi" in arguments or not (run.calls or run.zeros), "it must only read"
    status, out, err = run.result
    assert not err
    return status, re.sub(r"\n    (?=\S)", " ", out)  # each fix and note on one line


@pytest.mark.parametrize(
    ("board", "name"),
    [
        ("Pi 4", "Raspberry Pi 4B"),
        ("Pi 5", "Raspberry Pi 5"),
        ("Nano", "Jetson Nano"),
        ("Orin Nano", "Jetson Orin Nano"),
        ("BeagleBone", "Beaglebone Black"),
    ],
)
def test_it_names_the_board_and_ends_with_a_line_that_works(board, name):
    status, out = doctor(board, "--chip", "ws2812d", "-n", 8)
    assert status == 0 and out.startswith(f"{name}, 8 x WS2812D-F5")
    assert "3.3 V" in out and "3.5 V" in out and "in window" in out
    assert len(run_on(board, out.splitlines()[-1] + "; pixels.show()").transfers) == 1


def test_on_a_pc_it_points_to_the_simulator():
    status, out = doctor("PC")
    assert status == 0 and "PC" in out and "f5led demo" in out
    program = out.splitlines()[-1] + "; pixels.fill(1); result = pixels.pin.colors"
    assert run_on("PC", program).result == [(0, 0, 1)] * 30


def test_it_shows_each_outputs_pulses_beside_the_windows():
    rows = [line.split() for line in doctor("Pi 4")[1].splitlines()]
    assert ["T0H", "245-345", "336", "407", "(outside)"] in rows
    assert "in window relies on the threshold".split() in rows


def test_with_spi_off_it_falls_back_on_the_pin():
    status, out = doctor("Pi 4", devices=())
    assert status == 0 and "raspi-config" in out
    assert len(run_on("Pi 4", out.splitlines()[-1] + "; pixels.show()").frames) == 1


SPI, PIN = ["--spi", "/dev/spidev0.0"], ["--pin", "D18"]
PI5_BACK_END = "adafruit_raspberry_pi5_neopixel_write"


@pytest.mark.parametrize(
    ("board", "arguments", "setup", "fix"),
    [
        ("Pi 4", SPI, {"config": ""}, "core_freq=500 and core_freq_min=500"),
        ("Pi 4", SPI, {"config": "[pi3]\ncore_freq=500\ncore_freq_min=500"}, "core_freq_min=500"),
        ("Pi 3", SPI, {"config": ""}, "core_freq=250"),
        ("Pi 5", [*SPI, "-n", 900], {"bufsiz": 4096}, "spidev.bufsiz=65536"),
        ("Pi 5", SPI, {"forbidden": ["/dev/spidev0.0"]}, "usermod -aG spi"),
        ("Nano", [], {"devices": ()}, "jetson-io.py"),
        ("Pi 4", PIN, {"root": False}, "sudo"),
        ("Pi 4", PIN, {"config": "dtparam=audio=on"}, "dtparam=audio=off"),
        ("Pi 4", PIN, {"missing": ["_rpi_ws281x"]}, "Raspberry-Pi-PWM rpi_ws281x"),
        ("Pi 4", ["--pin", "D4"], {}, "board.D18"),
        ("Pi 5", PIN, {"devices": ()}, "/dev/pio0"),
        pytest.param(
            "Pi 5",
            PIN,
            {"missing": [PI5_BACK_END]},
            "Adafruit-Blinka-Raspberry-Pi5-Neopixel",
            marks=pi_5,
        ),
    ],
)
def test_what_an_output_lacks_is_named_with_its_fix(board, arguments, setup, fix):
    status, out = doctor(board, *arguments, **setup)
    assert status == 1
    assert [line for line in out.splitlines() if line.startswith("  fix:") and fix in line]


def test_the_pcm_pin_does_not_clash_with_audio():
    assert doctor("Pi 4", "--pin", "D21", config="dtparam=audio=on")[0] == 0


def test_a_jetson_is_told_what_is_unverified():
    status, out = doctor("Nano", "-n", 2000)
    assert status == 0 and "unverified" in out and "may pause" in out


@pytest.mark.parametrize(
    ("board", "arguments", "setup", "fix"),
    [
        ("Pi 4", ["--pin", "D10"], {"devices": ()}, "/dev/spidev0.0 does not exist"),
        ("Pi 4", ["--pin", "D10", "-n", 500], {"bufsiz": 4096}, "spidev.bufsiz=65536"),
        ("Pi 4", PIN, {"config": "dtparam=audio=on\ndtoverlay=vc4-kms-v3d,audio=off"}, "audio"),
        ("Pi 3", SPI, {"config": "enable_uart=1\ndtoverlay=disable-bt"}, "core_freq=250"),
        ("Pi 4", ["--pin", "D31"], {}, "no pin D31"),
        ("Pi 5", ["--pin", "D31"], {}, "no pin D31"),
        ("future Pi", [], {}, "unknown"),
        ("Nano", PIN, {}, "only through SPI"),
        ("Pi 4", PIN, {"missing": ["adafruit_blinka_raspberry_pi_pwm"]}, "Raspberry-Pi-PWM"),
    ],
)
def test_it_finds_what_is_easy_to_miss(board, arguments, setup, fix):
    test_what_an_output_lacks_is_named_with_its_fix(board, arguments, setup, fix)


@pytest.mark.parametrize(
    ("board", "config"),
    [("Pi 4", "core_freq_fixed=1"), ("Pi 3", "core_freq_fixed=1"), ("Pi 3", "enable_uart=1")],
)
def test_other_ways_to_pin_the_core_clock_count(board, config):
    assert doctor(board, *SPI, config=config)[0] == 0


def test_a_jetsons_bus_is_the_one_in_blinkas_pin_map():
    devices = ("/dev/spidev0.0", "/dev/spidev3.0")
    line = doctor("TX2", devices=devices)[1].splitlines()[-1]
    opened = run_on("TX2", line + "; import board; board.SPI()", devices=devices).calls
    assert opened == ["open /dev/spidev3.0"] * 2


@pytest.mark.parametrize(("board", "name"), [("u2if", "Pico u2if"), ("FT232H", "FT232H")])
def test_an_adapter_is_named_with_a_route_that_works(board, name):
    status, out = doctor(board, "--chip", "ws2812d")
    run = run_on(board, out.splitlines()[-1] + "; pixels.fill(1)")
    assert status == 0 and name in out and len(run.frames + run.transfers) == 1


def test_an_error_of_the_kernels_comes_with_a_fix():
    program = """
        import os
        from support.command import f5led
        def busy(path, *_):
            raise OSError(16, "Device or resource busy")
        os.open = busy
        result = " ".join(f5led("doctor", "--spi", "/dev/spidev0.0").out.split())
        """
    assert re.search(
        r"fix: /dev/spidev0.0 cannot be opened .*busy\): stop", run_on("Nano", program).result
    )


def test_an_assumed_chip_is_owned_up_to_and_a_named_one_keeps_its_name():
    assumed, named = doctor("Pi 4")[1], doctor("Pi 4", "--chip", "apa106")[1]
    assert "--chip ws2812d" in assumed and "--chip" not in named and "chip=f5led.APA106" in named


def test_a_pin_on_a_pc_is_a_problem():
    assert doctor("PC", *PIN)[0] == 1


@pytest.mark.parametrize(("options", "is_timed"), [([], True), (["--frequency", "8.9MHz"], False)])
def test_a_bus_is_timed_only_if_no_frequency_is_given(options, is_timed):
    run = command_on("Nano", "doctor", "--spi", "/dev/spidev0.0", *options)
    assert (bool(run.zeros), "timed:" in run.result[1]) == (is_timed, is_timed)


def test_a_frequency_that_fits_no_pattern_makes_the_bus_not_ready():
    status, out = doctor("Nano", "--spi", "/dev/spidev0.0", "--frequency", "1MHz")
    assert status == 1 and "not ready" in out and "leave the frequency out" in out
