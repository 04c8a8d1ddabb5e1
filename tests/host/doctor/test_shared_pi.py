"""What doctor and the commands say when something else on the Pi is in the way."""

import re
import shutil
from importlib import metadata

import pytest

from support.linux import command_on, pi_5, run_on


def fixes(board, pin, config, **setup):
    """Return doctor's fixes for a pin, each on one line."""
    status, out, _ = command_on(board, "doctor", "--pin", pin, config=config, **setup).result
    found = re.findall(r"(?m)^  fix: (.*)", re.sub(r"\n    (?=\S)", " ", out))
    assert status == bool(found)
    return found


def advised(fix):
    return [int(gpio) for gpio in re.findall(r"board\.D(\d+)", fix)]


@pytest.mark.parametrize(
    ("pin", "line", "free"),
    [
        ("D21", "dtoverlay=hifiberry-dac", [12, 13]),
        ("D18", "dtoverlay=hifiberry-dac", [12, 13]),  # the card's bit clock
        ("D21", "dtparam=spi=on,i2s", [12, 13]),
        ("D18", "dtoverlay=pwm,pin=13,func=4", [21]),
        ("D13", "dtoverlay=pwm-2chan", [21]),
        ("D18", "dtparam=audio=on", [21]),
        ("D12", "dtoverlay=gpio-fan,temp=60000", [18, 13, 19, 21]),
    ],
)
def test_the_line_that_takes_a_pin_is_quoted_with_the_pins_that_are_free(pin, line, free):
    (fix,) = set(fixes("Pi 4", pin, f"arm_64bit=1\n  {line}  # mine\n"))
    assert fix.startswith(f"{line} in /boot/firmware/config.txt") and advised(fix) == free


@pytest.mark.parametrize("pin", ["D18", "D21", "D4"])
def test_with_both_taken_only_spi_is_advised(pin):
    found = fixes("Pi 4", pin, "dtparam=audio=on\ndtoverlay=max98357a")
    assert found and all("/dev/spidev0.0" in fix and not advised(fix) for fix in found)


# Names from the overlays' README, by what each one's source enables.
OVERLAYS = {
    "PCM": """adau7002-simple allo-digione audioinjector-ultra cirrus-wm5102 dionaudio-loco draws
        ghost-amp googlevoicehat-soundcard hifiberry-amp100 i-sabre-q2m i2s-dac iqaudio-codec
        justboom-both max98357a pibell pifi-40 pisound rpi-digiampplus udrc ugreen-dabboard""",
    "PWM": "audremap pwm pwm-2chan pwm-ir-tx cutiepi-panel watterott-display,drm,backlight-pwm",
    None: """pwm1 i2c-pwm-pca9685a i2s-gpio28-31 mcp3008 pifacedigital vc4-kms-v3d,noaudio
        watterott-display pwm-gpio""",
}


def test_overlays_are_told_apart_by_rule():
    program = f"""
        from f5led._linux.machine import boot_config, conflicts, model
        result = {{}}
        for kind, names in {OVERLAYS}.items():
            for name in names.split():
                boot_config.read_text = lambda path: "dtoverlay=" + name
                free = conflicts.free_pins(boot_config.BootConfig(model.this_machine()))
                result.setdefault(kind, set()).add((13 in free, 21 in free))
        """
    expected = {"PCM": {(True, False)}, "PWM": {(False, True)}, None: {(True, True)}}
    assert run_on("Pi 3", program).result == expected


@pytest.mark.parametrize(
    ("config", "taken"),
    [
        ("#dtoverlay=hifiberry-dac\n# dtparam=i2s=on", False),
        ("[pi3]\ndtoverlay=hifiberry-dac\n[pi5]\ndtparam=i2s=on", False),
        ("dtparam=i2s=on\ndtparam=i2s=off", False),
        ("[pi3]\n[pi4]\ndtoverlay=hifiberry-dac", True),
        ("[pi5]\ninclude extra.txt", False),
        ("include extra.txt", True),
    ],
)
def test_comments_sections_and_included_files_are_heeded(config, taken):
    extra = "dtoverlay=iqaudio-dac\ninclude extra.txt"
    assert bool(fixes("Pi 4", "D21", config, extra_config=extra)) == taken


@pi_5
def test_on_a_pi_5_only_the_pins_themselves_are_taken():
    config = "dtparam=audio=on\ndtoverlay=pwm,pin=12,func=4\ndtoverlay=hifiberry-dac"
    assert advised(fixes("Pi 5", "D18", config)[0]) == [13] and not fixes("Pi 5", "D13", config)


def with_first_on_the_path(folder, *arguments):
    program = f"""
        import sys
        sys.path.insert(0, {str(folder)!r})
        from support.command import f5led
        result = tuple(f5led(*{arguments!r}))
        """
    status, out, err = run_on("Pi 4", program).result
    return status, "".join((out + err).split())  # a long path is folded


DOCTOR, FILL = ("doctor", "--pin", "D18"), ("fill", "red", "--pin", "D18")


@pytest.mark.parametrize("command", [DOCTOR, FILL])
@pytest.mark.parametrize("file", ["board.py", "digitalio/__init__.py", "neopixel_write.py"])
def test_a_file_that_hides_a_module_of_blinka_is_named(tmp_path, command, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("SIZE = 8\n")
    status, said = with_first_on_the_path(tmp_path, *command)
    assert status and f"{tmp_path / file}hidesBlinka's" in said and "rename" in said


@pytest.mark.parametrize("command", [DOCTOR, FILL, ("fill", "red", "--spi", "/dev/spidev0.0")])
def test_one_that_the_leds_do_not_need_is_named_and_stops_nothing(tmp_path, command):
    (tmp_path / "keypad.py").touch()
    (tmp_path / "board").mkdir()  # a plain folder hides nothing
    status, said = with_first_on_the_path(tmp_path, *command)
    assert status == 0 and said.count("hides") == said.count("keypad.pyhides") > 0


def test_doctor_looks_where_the_users_programs_are(tmp_path):
    (tmp_path / "board.py").touch()
    program = f"""
        import os, sys
        from support.command import f5led
        os.chdir({str(tmp_path)!r})
        result = f5led(*{DOCTOR}).status
        """
    assert run_on("Pi 4", program).result == 1


@pytest.mark.parametrize("command", [DOCTOR, FILL])
def test_a_package_that_has_written_over_blinkas_file_is_named(tmp_path, command):
    """This is what pip leaves after installing the unrelated package that is called board."""
    record = next(file for file in metadata.files("adafruit-blinka") if file.name == "RECORD")
    shutil.copytree(record.locate().parent, tmp_path / record.parent)
    (tmp_path / "board.py").write_text("class Board: pass\n")
    (tmp_path / "board-1.0.dist-info").mkdir()
    (tmp_path / "board-1.0.dist-info/METADATA").write_text("Name: board\nVersion: 1.0\n")
    (tmp_path / "board-1.0.dist-info/RECORD").write_text("board.py,,\n")
    for name in {file.parts[0] for file in metadata.files("adafruit-blinka")}:
        if name != ".." and not (tmp_path / name).exists():
            (tmp_path / name).symlink_to(record.locate().parent.parent / name)
    status, said = with_first_on_the_path(tmp_path, *command)
    assert status and said.count("hides") == said.count("pipuninstallboard,") > 0


@pytest.mark.parametrize("pi", ["Pi 4", pytest.param("Pi 5", marks=pi_5)])
@pytest.mark.parametrize("initial", [None, 0])
def test_a_service_that_drops_root_is_told_to_send_its_first_frame_before(pi, initial):
    program = f"""
        import board
        pixels = f5led.F5LED(board.D18, 1, initial={initial})
        setup.update(root=False, forbidden=["/dev/pio0"])
        result = error_of(lambda: pixels.fill(1))
        """
    error = run_on(pi, program).result
    assert error is None if initial == 0 else "root was dropped" in error and "initial=0" in error
