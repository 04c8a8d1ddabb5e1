"""How a Pi's set-up is read, and how its problems reach the user."""

import errno
import re
import sys

import pytest

from support import ROOT, in_ci
from support.config_txt import PINNED, STOCK
from support.linux import command_on, run_on
from support.manual import blocks

SPI = "/dev/spidev0.0"
CAN = {"devices": (SPI, "/dev/pio0"), "spi_drivers": {"spi0.1": "mcp251x"}}
HEADPHONES = {"/proc/asound/cards": " 0 [Headphones     ]: bcm2835_headpho - bcm2835 Headphones\n"}
ONLY_HDMI = {"/proc/asound/cards": " 0 [vc4hdmi0       ]: vc4-hdmi - vc4-hdmi-0\n"}


def warnings_of(board, route, options="", **setup):
    """Open a route twice, and return the warnings. The frames must go out whatever they say."""
    output = repr(route) if "/" in route else "board." + route
    program = f"""
        import board
        f5led.F5LED({output}, 8, chip="yf923", initial=1, {options}).deinit(blank=False)
        f5led.F5LED({output}, 8, chip="yf923", initial=1, {options}).deinit(blank=False)
        """
    run = run_on(board, program, **setup)
    assert len(run.frames + run.transfers) == 2
    assert set(run.warned_at) <= {("<string>", 4)}, "a warning must point at the user's line"
    return run.warnings


@pytest.mark.parametrize("exact", ["", "exact=True"])
@pytest.mark.parametrize(
    ("board", "route", "setup", "words"),
    [
        ("Pi 4", SPI, {"config": STOCK}, "turn white: add core_freq=500 and core_freq_min=500"),
        ("Pi 4", "D10", {"config": STOCK}, "core_freq_min=500"),
        ("Pi 2", SPI, {"config": "arm_freq=1000\ncore_freq=500"}, "not pinned.*core_freq=250"),
        ("Pi 4", "D18", {"config": STOCK}, "change the line dtparam=audio=on to dtparam=audio=off"),
        ("Pi 4", "D21", {"config": "dtoverlay=hifiberry-dac"}, "hifiberry-dac.*I2S sound card"),
        ("Pi 4", SPI, CAN, "mcp251x device spi0.1.*no chip select"),
        ("Nano", SPI, CAN, "mcp251x device spi0.1.*no chip select"),
    ],
)
def test_a_set_up_that_would_fail_in_silence_gets_one_warning(board, route, setup, words, exact):
    (warning,) = warnings_of(board, route, exact, **setup)
    assert re.search(words, warning)


def config_warnings(board, route, configs, **setup):
    """Return the warnings that a route gets under each config.txt. One process tries them all."""
    output = repr(route) if "/" in route else "board." + route
    program = f"""
        import board
        from f5led import _warnings
        result = []
        for setup["files_now"]["/boot/firmware/config.txt"] in {configs!r}:
            f5led.F5LED({output}, 8, chip="yf923").deinit()
            result.append(native.warnings[:])
            native.warnings.clear()
            _warnings.given.clear()
        """
    return dict(zip(configs, run_on(board, program, **setup).result))


def assert_warnings(found, expected):
    for config, words in expected.items():
        if words:
            assert len(found[config]) == 1 and re.search(words, found[config][0]), config
        else:
            assert found[config] == [], config


def test_what_takes_gpio_18_is_read_from_config_txt_as_the_firmware_reads_it():
    expected = {
        "dtoverlay=spi1-1cs": "dtoverlay=spi1-1cs in .* gives GPIO 18 to SPI1",
        "dtoverlay=spi1-1cs,cs0_pin=16": None,
        "dtoverlay=fbtft,led_pin=18": "dtoverlay=fbtft,led_pin=18 in .* gives GPIO 18",
        "dtoverlay=fbtft\ndtparam=led_pin=0x12": "=fbtft in .*, with dtparam=led_pin=0x12 below",
        "dtoverlay=gpio-ir\ndtparam=gpio_pin=17": None,
        "dtoverlay=foo,pin_func=18,speed=18": None,
        STOCK
        + "dtparam=audio=off": "overlay above it, vc4-kms-v3d.*change the line dtparam=audio=on",
        STOCK + "dtoverlay=\ndtparam=audio=off": None,
        STOCK.replace("audio=on", "audio=off"): None,
        "dtoverlay=vc4-kms-v3d\ndtparam=audio=on": None,
        "dtparam=spi=on,audio,i2c=on": "to dtparam=spi=on,audio=off,i2c=on and",
        "\ufeffdtparam=audio=on\r\n": "analogue audio",
        "dtparam=audio=on\0\0\0": "analogue audio",
        "include\textra.txt": "dtoverlay=pwm in /boot/firmware/extra.txt",
        "[board-type=0x11]\ndtparam=audio=on": "^f5led: dtparam=audio=on",
        "[board-type=0x14]\ndtparam=audio=on": None,
        "[0x1234abcd]\n[pi4]\ndtparam=audio=on": "^f5led: dtparam=audio=on",
        "[0x99999999]\n[pi4]\ndtparam=audio=on": None,
        "[none]\n[pi4]\ndtparam=audio=on": None,
        "[none]\n[all]\ndtparam=audio=on": "analogue audio",
        "[gpio4=1]\n[pi4]\ndtparam=audio=on": r"whether \[gpio4=1\].*use board.D21 or",
        "dtparam=audio=on\n[EDID=X]\ndtparam=audio=off": "^f5led: perhaps",
        "[gpio4=1]\n[pi3]\ndtparam=audio=on": None,
        "[hdmi:1]\nhdmi_mode=4": None,
    }
    cpuinfo = {"/proc/cpuinfo": "Revision\t: c03114\nSerial\t\t: 100000001234abcd\n"}
    found = config_warnings(
        "Pi 4", "D18", list(expected), extra_config="dtoverlay=pwm", system_files=cpuinfo
    )
    assert_warnings(found, expected)


@pytest.mark.parametrize(
    ("board", "expected"),
    [
        (
            "Pi 4",
            {
                "\ufeff" + PINNED: None,
                "core_freq=500\ncore_freq_min=500\0\0": None,
                "core_freq=500\ncore_freq_min=499": "not pinned",
                "core_freq=250": "not pinned",
                "force_turbo=1": None,
                "[pi400]\n" + PINNED: "not pinned",
                "[tryboot]\n" + PINNED: r"not pinned.*whether \[tryboot\]",
                "force_turbo=1\n[gpio4=1]\ncore_freq=550": "perhaps.*550 MHz",
                None: "/boot/firmware/config.txt cannot be read",
                "core_freq=1\ncore_freq_min=" + "9" * 5000 + "\n[\n=\ninclude .": "not pinned",
            },
        ),
        ("Pi 3", {"core_freq=250": None, "core_freq=400": "core_freq=250", "enable_uart=1": None}),
        ("Pi 2", {"": None, "core_freq=500\ncore_freq_min=500": None, "core_freq=300": "pinned"}),
        ("Pi 5", {"": None, "core_freq=500": None, None: None}),
    ],
)
def test_a_core_clock_is_pinned_if_it_cannot_fall(board, expected):
    assert_warnings(config_warnings(board, SPI, list(expected)), expected)


@pytest.mark.parametrize(
    ("name", "family", "passed"),
    [
        ("Zero", "Pi 3, Zero", "pi0"),
        ("Zero W", "Pi 3, Zero", "pi0 pi0w"),
        ("Zero 2 W", "Pi 3, Zero", "pi0 pi0w pi02"),
        ("B Plus", "Pi 1, 2", "pi1"),
        ("CM1", "Pi 1, 2", "pi1 cm1"),
        ("2B", "Pi 1, 2", "pi2"),
        ("3B", "Pi 3, Zero", "pi3"),
        ("3A Plus", "Pi 3, Zero", "pi3 pi3+"),
        ("400", "Pi 4", "pi4 pi400"),
        ("CM4S", "Pi 4", "pi4 cm4s"),
        ("CM5", "Pi 5", "pi5 cm5"),
    ],
)
def test_each_model_passes_the_filters_that_its_documentation_lists(
    name, family, passed, monkeypatch
):
    from f5led._linux.machine import boot_config, model

    filters = "pi0 pi0w pi02 pi1 pi2 pi3 pi3+ pi4 pi400 pi5 pi500 cm1 cm3 cm4 cm4s cm5".split()
    text = "".join(f"[{each}]\ndtoverlay={each}\n" for each in filters)
    monkeypatch.setattr(boot_config, "read_text", lambda path: text)
    config = boot_config.BootConfig(model.Machine("Raspberry Pi " + name, family, "BCM2XXX"))
    assert [overlay.name for overlay in config.overlays] == passed.split()


@pytest.mark.parametrize(
    ("route", "setup", "words"),
    [
        ("D18", {"config": STOCK, "system_files": ONLY_HDMI}, None),  # the driver is blacklisted
        ("D18", {"config": "", "system_files": HEADPHONES}, "the kernel .* analogue audio"),
        ("D21", {"devices": ["/dev/spidev1.0"]}, "the kernel gives GPIO 21 to SPI1"),
        ("D18", {"spi_drivers": {"spi1.0": "mcp251xfd"}}, None),
        ("D21", {"devices": ["/dev/spidev1.0"], "config": "dtoverlay=spi1-1cs"}, "spi1-1cs"),
        (SPI, {"spi_drivers": {"spi0.1": "spidev", "spi10.0": "spi-nor"}}, None),
        (SPI, {**CAN, "sys_error": PermissionError(errno.EACCES, "denied")}, None),
        in_ci("D18", {"config": IsADirectoryError(errno.EISDIR, "folder")}, None),
    ],
)
def test_the_running_kernel_is_asked_where_it_knows(route, setup, words):
    assert_warnings({route: warnings_of("Pi 4", route, **setup)}, {route: words})


def test_a_device_that_has_taken_the_leds_place_is_named_and_spi_is_not_called_off():
    setup = {"devices": ("/dev/pio0",), "spi_drivers": {"spi0.0": "mcp251x"}}
    _, out, _ = command_on("Pi 4", "doctor", "--spi", SPI, **setup).result
    error = run_on("Pi 4", f"result = error_of(lambda: f5led.F5LED({SPI!r}, 1))", **setup).result
    assert "mcp251x" in out and "raspi-config" not in out
    assert error.startswith("FileNotFoundError") and "mcp251x" in error


@pytest.mark.parametrize("modalias", ["spi:spidev", "spi:spi-dev", "spi:dh2228fv"])
def test_a_missing_file_of_a_device_that_is_ours_is_called_missing(modalias):
    files = {"/sys/bus/spi/devices/spi0.0/modalias": modalias}
    setup = {"devices": (), "spi_drivers": {"spi0.0": "spidev"}, "system_files": files}
    error = run_on("Nano", f"result = error_of(lambda: f5led.F5LED({SPI!r}, 1))", **setup).result
    assert f"{SPI} does not exist, though" in error and f"--device {SPI}" in error


@pytest.mark.parametrize("folder", ["/boot", "/boot/firmware"])
def test_the_kernels_command_line_is_named_beside_config_txt(folder):
    setup = {"config": None, "system_files": {folder + "/config.txt": PINNED}, "bufsiz": 4096}
    error = run_on("Pi 4", f"result = error_of(lambda: f5led.F5LED({SPI!r}, 999))", **setup).result
    assert f"the line in {folder}/cmdline.txt" in error


@pytest.mark.parametrize("folder", ["/boot", "/boot/firmware"])
def test_every_include_is_found_from_the_boot_folder_and_keeps_the_filters(folder):
    texts = {
        "config.txt": "include hats/all.txt\ndtparam=act_led_gpio=18",
        "hats/all.txt": "include fan.txt\n[pi3]\ninclude card.txt",
        "fan.txt": "dtoverlay=pwm",
        "card.txt": "dtoverlay=hifiberry-dac",
    }
    files = {f"{folder}/{name}": text for name, text in texts.items()}
    (warning,) = warnings_of("Pi 4", "D18", config=None, system_files=files)
    assert f"dtoverlay=pwm in {folder}/fan.txt" in warning


def test_an_inverting_shifter_is_not_sent_to_spi_without_a_word():
    call = "f5led.F5LED(board.D18, 1, chip='ws2812d', exact=True, invert=True)"
    error = run_on("Pi 4", f"import board; result = error_of(lambda: {call})").result
    assert SPI in error and "a level shifter that does not" in error


def test_doctor_ends_with_the_route_that_needs_the_fewest_fixes():
    setup = {"config": STOCK, "devices": (), "spi_drivers": {"spi0.0": "mcp251x"}}
    assert "F5LED(board.D18" in command_on("Pi 4", "doctor", **setup).result[1]


def test_the_manuals_filter_hides_one_warning_and_leaves_the_others():
    (filtering,) = [b.values[0] for b in blocks("python") if "filterwarnings" in b.values[0]]
    program = filtering + f"\nf5led.F5LED({SPI!r}, 1, chip='smd')"
    (warning,) = run_on("Pi 4", program, config=STOCK).warnings
    assert "core clock" in warning


def test_a_warning_that_is_made_an_error_leaves_nothing_open():
    program = """
        import board, warnings
        warnings.simplefilter("error", RuntimeWarning)
        result = [error_of(lambda: f5led.F5LED(board.D18, 1, chip="smd")) for _ in range(2)]
        """
    run = run_on("Pi 4", program, config=STOCK)
    assert all("analogue audio" in error for error in run.result) and not run.lines


@pytest.mark.parametrize("command", [["fill", "red"], ["demo", "--frames", 1]])
def test_a_command_prints_a_plain_line_with_its_own_flags(command):
    setup = {"config": STOCK, "names_no_chip": True}
    status, _, err = command_on("Pi 4", *command, "--pin", "D18", "--exact", **setup).result
    chip, audio = err.splitlines()
    assert status == 0 and audio.startswith(f"f5led {command[0]}: warning: dtparam=audio=on")
    assert "--chip WS2812D_F5" in chip and "--pin D21" in audio and "board." not in audio
    assert not command_on(
        "Pi 4", *command, "--spi", SPI, "--chip", "WS2812D_F5", **{**setup, "config": PINNED}
    ).result[2]


@pytest.mark.parametrize("pin", ["A18", "D018", "LED"])
def test_doctor_knows_no_pin_that_the_board_module_lacks(pin):
    status, out, _ = command_on("Pi 4", "doctor", "--pin", pin).result
    assert status == 1 and f"no pin {pin}" in out and ": ready" not in out


@pytest.mark.parametrize(
    ("argv", "spec", "command"),
    [
        (["my lamp.py", "-n", "8"], None, " 'my lamp.py' -n 8"),
        ([f"{ROOT}/f5led/__main__.py", "demo"], "f5led.__main__", " -m f5led demo"),
        ([""], None, ""),
    ],
)
def test_a_pin_that_needs_root_gives_the_whole_command(argv, spec, command):
    program = f"""
        import board, sys, types
        sys.argv = {argv!r}
        sys.modules["__main__"].__spec__ = {spec!r} and types.SimpleNamespace(name={spec!r})
        result = error_of(lambda: f5led.F5LED(board.D18, 1))
        """
    assert f"run sudo {sys.executable}{command};" in run_on("Pi 4", program, root=False).result


@pytest.mark.parametrize(
    ("program", "is_warned_of"),
    [
        (
            "theirs = strip(board.D21); theirs.fill(1); ours = exact(); theirs.fill(2)",
            True,
        ),
        ("ours = exact(); theirs = strip(board.D13); theirs.fill(1)", True),
        ("ours = exact(); theirs = strip(board.D10); theirs.fill(1)", False),
        ("strip(board.D21).deinit(); ours = exact()", False),
    ],
)
def test_a_neopixel_strip_that_takes_an_exact_pins_dma_is_named(program, is_warned_of):
    prelude = """import board, neopixel
strip = lambda pin: neopixel.NeoPixel(pin, 8)
exact = lambda: f5led.F5LED(board.D18, 8, chip="yf923", exact=True)
"""
    run = run_on("Pi 4", prelude + program + "\nours.fill(3); ours.fill(4)")
    assert ["neopixel" in text and "exact=True" in text for text in run.warnings] == [
        True
    ] * is_warned_of
    assert run.warned_at == [("<string>", 6)] * is_warned_of
